"""Dominant eigenvalues and eigenvectors of non-negative matrices."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError


@dataclass(frozen=True)
class Perron:
    """The dominant eigenvalue λ, with u (sum 1) and v (v·u = 1) where they are defined."""

    rate: float
    right: Array | None
    left: Array | None
    second: float  # the modulus of the next eigenvalue
    period: int
    core: Array  # the classes of the loop that sets λ

    def vectors(self) -> tuple[Array, Array]:
        """u and v, for methods that cannot do without them."""
        if self.right is None or self.left is None:
            raise InputError(
                "This matrix has no single stable structure: "
                + ("everyone dies out." if self.rate == 0 else "two parts of it grow equally fast.")
            )
        return self.right, self.left


def reaches(a: Array) -> Array:
    """Whether class j leads to class i, in any number of years."""
    paths = (a > 0) | np.eye(len(a), dtype=bool)
    for _ in range((len(a) - 1).bit_length()):
        paths = paths.astype(float) @ paths > 0
    return np.asarray(paths)


def radius(a: Array) -> float:
    return float(np.abs(np.linalg.eigvals(a)).max())


def perron(a: Array) -> Perron:
    """Works loop by loop, so that a value which the life cycle makes zero is exactly zero."""
    paths = reaches(a)
    loop = (paths & paths.T).argmax(axis=1)
    moduli = {i: np.abs(np.linalg.eigvals(a[np.ix_(loop == i, loop == i)])) for i in set(loop)}
    *_, second, rate = sorted([0.0, *map(float, np.concatenate(list(moduli.values())))])
    leading = [i for i, values in moduli.items() if values.max() >= rate * (1 - 1e-12)]
    core = loop == leading[0]
    if rate == 0:
        return Perron(0.0, None, None, 0.0, 1, core)
    last = [i for i in leading if paths[leading, i].sum() == 1]
    right = _eigenvector(a, paths[:, last[0]]) if len(last) == 1 else None
    if right is None or len(leading) > 1:
        return Perron(rate, right, None, second, 1, core)
    left = _eigenvector(a.T, paths[leading[0]])
    return Perron(rate, right, left / (left @ right), second, _period(a[np.ix_(core, core)]), core)


def _eigenvector(a: Array, support: Array) -> Array:
    values, vectors = np.linalg.eig(a[np.ix_(support, support)])
    result = np.zeros(len(a))
    result[support] = np.abs(vectors[:, values.real.argmax()])
    return np.asarray(result / result.sum())


def _period(a: Array) -> int:
    """The greatest common divisor of the lengths of a loop's cycles."""
    depth = np.full(len(a), -1)
    front, year = np.arange(len(a)) == 0, 0
    while front.any():
        depth[front] = year
        front, year = (a[:, front] > 0).any(axis=1) & (depth < 0), year + 1
    to, origin = np.nonzero(a)
    return math.gcd(*np.unique(depth[origin] + 1 - depth[to]).tolist())


@dataclass(frozen=True)
class Analyses:
    """One entry per matrix. Where λ is a repeated root, what hangs on u and v is NaN.

    Attributes
    ----------
    growth_rate, damping_ratio, stable_distribution, reproductive_value, sensitivity, elasticity
        As in `Analysis`, with the matrix as the first axis.
    """

    growth_rate: Array
    damping_ratio: Array
    stable_distribution: Array
    reproductive_value: Array
    sensitivity: Array
    elasticity: Array


def analyse_many(matrices: ArrayLike) -> Analyses:
    """λ, u, v, sensitivities and elasticities of a stack of matrices, all at once.

    Parameters
    ----------
    matrices
        As [matrix, to, from].
    """
    stack = checks.stack(matrices)
    limits.check_work(stack.size * stack.shape[1] / 10, "Use fewer matrices.")
    size = stack.shape[1]
    moduli = np.sort(np.abs(np.linalg.eigvals(stack)), axis=1)
    rate = moduli[:, -1]
    # Adding a constant to every cell of λI − A makes it invertible, and fixes the vector's sum.
    bordered = rate[:, None, None] * (np.eye(size) + 1) - stack
    singular = np.linalg.slogdet(bordered)[0] == 0
    bordered[singular] = np.eye(size)
    inverse = np.linalg.inv(bordered)
    u, v = np.maximum(inverse.sum(axis=2), 0), np.maximum(inverse.sum(axis=1), 0)
    u[singular] = np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        u /= u.sum(axis=1, keepdims=True)
        v /= (u * v).sum(axis=1, keepdims=True)
        v[~np.isfinite(v).all(axis=1)] = np.nan
        sensitivity = v[:, :, None] * u[:, None, :]
        damping = rate / moduli[:, -2] if size > 1 else np.full(len(stack), np.inf)
        return Analyses(rate, damping, u, v, sensitivity, sensitivity * stack / rate[:, None, None])
