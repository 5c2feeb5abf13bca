"""The start, the horizon and the threshold, which every way to a risk needs."""

from pages.parts.display import controls
from pages.parts.state.settings import Scope
from popcore import limits

LARGEST = 1e15


def start(
    scope: Scope, help: str, default: float | None, *, low: float = 0.0, empty: str = ""
) -> float | None:
    """`empty` says what stands in while there is no number."""
    label = "Starting population"
    return controls.optional_number(
        "start", label, low, LARGEST, default, help, scope, marked=True, empty=empty
    )


def ask(
    scope: Scope, threshold: float, years: int = 50, *, marked: bool = True
) -> tuple[float, int]:
    years = controls.slider(
        "years",
        "Horizon (years)",
        1,
        min(max(years, 300), limits.YEARS),
        years,
        1,
        "The risk is of falling below the threshold by then.",
        scope,
        marked=marked,
    )
    hint = "Below this many individuals, the population counts as lost."
    chosen = controls.optional_number(
        "threshold", "Threshold", 0.0, LARGEST, float(threshold), hint, scope, marked=marked
    )
    return threshold if chosen is None else chosen, years


def reach(years: int) -> int:
    """A round horizon at or beyond this one. One forecast then serves while the slider moves."""
    return min(far for far in (50, 100, max(years, 300)) if far >= years)
