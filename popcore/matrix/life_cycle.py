"""A matrix's classes, and its split into survival U and reproduction F."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError, listed, named

GUESSED = (
    "Which cells are reproduction was guessed: the first row, apart from its first cell. "
    "R0, generation time and simulations depend on it."
)
# Rounding in a computed matrix must not count as survival above 1.
_ROUNDING = 1e-6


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


def reproduction_share(
    reproduction: ArrayLike | None, shape: tuple[int, ...]
) -> tuple[Array, list[str]]:
    """The share of each cell that is reproduction: a mask, or fractions where a cell is both."""
    if reproduction is None:
        share = np.zeros(shape)
        share[..., 0, 1:] = 1
        return share, [GUESSED]
    share = checks.numbers(reproduction, "The reproduction mask")
    if share.shape not in (shape, shape[-2:]):
        raise InputError(
            f"The reproduction mask must be {shape[-1]} × {shape[-1]}, as the matrix is."
        )
    checks.vector(share.ravel(), "The reproduction mask", 0, 1)
    return np.broadcast_to(share, shape).copy(), []


def excess_survival(survival: Array, classes: Sequence[str]) -> str | None:
    """A sentence on the classes whose survival sums above 1, in one matrix or in any of a stack."""
    totals = survival.sum(axis=-2).reshape(-1, len(classes)).max(axis=0)
    over = np.flatnonzero(totals > 1 + _ROUNDING)
    if not over.size:
        return None
    when = " in the highest year" if survival.size > len(classes) ** 2 else ""
    return (
        f"Survival sums above 1 in class {named(classes[int(j)] for j in over)} "
        f"({listed(f'{totals[j]:.6g}' for j in over)}{when}). Check those cells, and which cells "
        "are marked as reproduction."
    )
