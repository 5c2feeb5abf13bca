"""The start, the horizon and the threshold, which every way to a risk needs."""

from pages.parts.display import controls
from pages.parts.state.settings import Scope
from popcore import limits
from popcore.risk.curve import USUAL_FALL

LARGEST = 1e15


def start(
    scope: Scope, help: str, default: float | None, *, low: float = 0.0, empty: str = ""
) -> float | None:
    """`empty` says what stands in while there is no number."""
    label = "Starting population"
    return controls.optional_number(
        "start", label, low, LARGEST, default, help, scope, marked=True, empty=empty
    )


def length(scope: Scope, years: int = 50, *, marked: bool = True) -> int:
    longest = min(max(years, 300), limits.YEARS)
    hint = "The risk is of falling below the threshold by then."
    return controls.slider(
        "years", "Horizon (years)", 1, longest, years, 1, hint, scope, marked=marked
    )


def fall(scope: Scope) -> float:
    """What stands for the threshold where there is no size."""
    label, hint = "Fall (%)", "An index has no size, so its risk is of losing this share."
    usual = round(100 * USUAL_FALL)
    return controls.slider("fall", label, 5, 99, usual, 1, hint, scope, marked=True) / 100


def ask(
    scope: Scope, threshold: float, years: int = 50, *, marked: bool = True
) -> tuple[float, int]:
    years = length(scope, years, marked=marked)
    hint = "Below this many individuals, the population counts as lost."
    chosen = controls.optional_number(
        "threshold", "Threshold", 0.0, LARGEST, float(threshold), hint, scope, marked=marked
    )
    return threshold if chosen is None else chosen, years


def reach(years: int) -> int:
    """A round horizon at or beyond this one. One forecast then serves while the slider moves."""
    return min(far for far in (50, 100, max(years, 300)) if far >= years)
