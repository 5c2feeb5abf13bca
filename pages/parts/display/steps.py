"""Words and figures of merit for models whose step need not be a year."""

from typing import Any

from pages.parts.display import show
from pages.parts.state.work import compute, follow
from popcore import matrix, words


def label(name: str, step: float) -> str:
    """A rate's name, with the time that it spans where that is not a year."""
    return name if step == 1 else f"{name} ({words.per(step)})"


def growth(name: str, step: float, result: Any, *path: Any) -> list[show.Merit]:
    """λ for the step and, where the step is not a year, for a year too."""
    merits = [show.merit(label(name, step), result, *path)]
    if step != 1:
        yearly = compute(matrix.per_year, follow(result, path)[0], step)
        merits.append(show.merit(f"{name} (a year)", yearly))
    return merits


def course(growth_rate: float, step: float) -> str:
    """'grows by 3.6% a year', from λ for a step."""
    return words.course(matrix.per_year(growth_rate, step))


def in_steps(step: float) -> str:
    """The unit in which censuses are counted, for a label."""
    return "years" if step == 1 else f"steps of {words.period(step)}"
