"""The data source, the horizon and the threshold, which every method needs."""

from pages.parts import site
from pages.parts.data import models, source
from pages.parts.data.source import Data, Example
from pages.parts.display import controls
from pages.parts.state.settings import Scope
from pages.parts.state.drawing import current
from popcore import limits

_WALKS = {"counts": models.COUNTS, "parameters": Example("Type s, σe², σd² and V")}
LARGEST = 1e15


def data(*, matrix_only: bool = False) -> Data:
    handed = current.get().memory.files.get(source.HANDED)
    kinds = [*site.MODELS, site.SCENARIOS, *([] if matrix_only else ["counts"])]
    if handed and (handed.environment or not matrix_only):
        kinds.append(source.HANDED)
    return source.pick("data", models.EXAMPLES if matrix_only else _WALKS | models.EXAMPLES, kinds)


def is_matrix(chosen: Data) -> bool:
    return (
        bool(chosen.item.environment)
        if chosen.kind == source.HANDED
        else chosen.kind != "counts" and chosen.key != "parameters"
    )


def horizon(scope: Scope, threshold: float, years: int = 50) -> tuple[float, int]:
    years = controls.slider(
        "years",
        "Horizon (years)",
        1,
        min(max(years, 300), limits.YEARS),
        years,
        1,
        "The risk is of falling below the threshold by then.",
        scope,
    )
    return controls.number(
        "threshold",
        "Threshold (individuals)",
        0.0,
        LARGEST,
        float(threshold),
        "Below this, the population counts as lost.",
        scope,
    ), years
