"""Several scenarios, edited in one table and compared."""

from pages.extinction_risk import inputs
from pages.parts.data import source
from pages.parts.display import show
from pages.parts.risk import comparison, setup
from pages.parts.state.drawing import current
from popcore import risk

_NEEDS_RATES = (
    "This is an example. Scenarios act on rates by class, so they need a matrix or a life table; "
    "counts cannot serve."
)


def draw() -> None:
    drawing, data = current.get(), inputs.data(matrix_only=True)
    chosen = setup.of(data, several=True)
    held = {*drawing.files, *drawing.memory.carried}
    only_counts = not data.scope.private and {"counts", source.HANDED} & held
    comparison.draw(chosen, _NEEDS_RATES if only_counts else None)
    show.download(
        "Save these scenarios (JSON)",
        lambda: risk.dumps(chosen.scenarios),
        "scenarios.json",
        help="To load them again, upload the file on this page.",
    )
