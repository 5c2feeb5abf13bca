"""A matrix's classes, and its split into survival U and reproduction F."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError, fact, listed, named

GUESSED = (
    "Which cells are reproduction was guessed: the first row apart from its first cell, and any "
    "cell that cannot be survival. R0, generation time and simulations depend on it."
)
FOLDED = (
    "The reproduction cells hold a survival rate too: of the first year, or of the mothers. With "
    "the time of the census unknown, a change in survival leaves that one out, and so does too "
    "little."
)
# What arithmetic leaves in a computed matrix must not count as survival above 1.
_ARITHMETIC = 1e-6
_MOST_SURVIVAL = 1.01  # in a column, before some of it is taken for reproduction


def class_names(a: Any, size: int, classes: Sequence[str] | None = None) -> tuple[str, ...]:
    """The given names, else a DataFrame's, else 1, 2, 3."""
    names = tuple(
        map(str, getattr(a, "columns", range(1, size + 1)) if classes is None else classes)
    )
    if len(set(names)) != size or len(names) != size:
        raise InputError(f"The matrix needs {size} different class names, not {named(names)}.")
    return names


def known_share(a: Any) -> Array | None:
    """The share of each cell that is reproduction, where `read` found it in a matrix's file."""
    cells = getattr(a, "attrs", {}).get("reproduction")
    if cells is None:
        return None
    return np.array([[cells.get((to, origin), 0.0) for origin in a.columns] for to in a.index])


def guess_reproduction(a: ArrayLike) -> Array:
    """A proposal for which cells of a matrix are reproduction. No rule is safe, so check it.

    They are the first row apart from its first cell, and every cell above 1. Where a column's
    survival still passes 1.01, its cells above the diagonal join from the top until it fits; in the
    first column, its first cell.

    Parameters
    ----------
    a
        A matrix, or several of one life cycle, which then share one answer.
    """
    given = checks.numbers(a, "The matrix")
    stack = checks.stack(given if given.ndim == 3 else [checks.square(given)])
    births: Array = np.array((stack > 1).any(axis=0))
    births[0, 1:] = True
    for column in range(len(births)):
        alive = stack[:, :, column] @ ~births[:, column]
        for row in range(max(column, 1)):
            if alive.max() <= _MOST_SURVIVAL:
                break
            if not births[row, column] and stack[:, row, column].any():
                births[row, column], alive = True, alive - stack[:, row, column]
    return np.asarray(births)


def reproduction_share(reproduction: ArrayLike | None, a: Array) -> tuple[Array, list[str]]:
    """The share of each cell that is reproduction: a mask, or fractions where a cell is both."""
    if reproduction is None:
        return np.broadcast_to(guess_reproduction(a), a.shape).astype(float), [GUESSED]
    share = checks.numbers(reproduction, "The reproduction mask")
    if share.shape not in (a.shape, a.shape[-2:]):
        raise InputError(
            f"The reproduction mask must be {a.shape[-1]} × {a.shape[-1]}, as the matrix is."
        )
    checks.vector(share.ravel(), "The reproduction mask", 0, 1)
    return np.broadcast_to(share, a.shape).copy(), []


def checked_census(census: str | None, first_year_survival: float | None) -> float | None:
    """The first year's survival, which goes with a census before breeding, and with no other."""
    if census is not None:
        checks.one_of(census, "The census", ["before", "after"])
    if (census == "before") != (first_year_survival is not None):
        raise InputError(
            "A census before breeding needs the first year's survival, and no other takes it."
        )
    if first_year_survival is None:
        return None
    return checks.positive(first_year_survival, "The first year's survival", 1)


def excess_survival(survival: Array, classes: Sequence[str]) -> tuple[str | None, str | None]:
    """Sentences on classes whose survival sums above 1, in one matrix or in any of a stack.

    The first is on those that pass 1 by more than their cells' printed rounding. The second is on
    those that do not, where there are no others.
    """
    stack = survival.reshape(-1, *survival.shape[-2:])
    totals = stack.sum(axis=1)
    over = totals > 1 + _ARITHMETIC
    beyond = np.zeros_like(over)
    for at, column in np.argwhere(over):
        cells = stack[at, :, column]
        rounding = np.count_nonzero(cells) * min(checks.last_digit(cells), 0.01) / 2
        beyond[at, column] = totals[at, column] > 1 + rounding + _ARITHMETIC
    which = np.flatnonzero((beyond if beyond.any() else over).any(axis=0))
    if not which.size:
        return None, None
    when = " in the highest year" if len(stack) > 1 else ""
    text = (
        f"Survival sums above 1 in class {named(classes[int(j)] for j in which)} "
        f"({listed(f'{totals[:, j].max():.6g}' for j in which)}{when})."
    )
    if beyond.any():
        return f"{text} Check those cells, and which cells are marked as reproduction.", None
    return None, fact(
        f"{text} That is only rounding, and is scaled back to 1 where lives are followed."
    )


def looks_transposed(a: ArrayLike) -> bool:
    """Whether a matrix is no sound life cycle, while its transpose is one.

    Parameters
    ----------
    a
        A square matrix, whose columns should be "from".
    """
    matrix = checks.square(a)
    return len(matrix) > 1 and _is_sound(matrix.T) and not _is_sound(matrix)


def _is_sound(a: Array) -> bool:
    """No survival passes 1, and the first class grows up, and does not multiply as it does."""
    alive = (a * ~guess_reproduction(a)).sum(axis=0)
    multiplies = a[1:, 0].sum() > _MOST_SURVIVAL and a[0, 0] <= 1
    leaps = np.count_nonzero(a[2:, 0]) > np.count_nonzero(a[0, 2:])
    backward = leaps and np.diag(a, 1).all() and not np.diag(a, -1).all()
    return bool(alive.max() <= _MOST_SURVIVAL and not multiplies and not backward)
