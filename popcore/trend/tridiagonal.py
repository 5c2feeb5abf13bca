"""Many symmetric tridiagonal matrices at once, in time that is linear in their size."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from popcore.checks import Array


@dataclass(frozen=True)
class Factors:
    """V = L P L′ for each matrix, with L unit lower bidiagonal and P diagonal.

    Arrays are [matrix, row]. LAPACK sees the matrices as one, since each ends in a multiplier of 0.
    """

    pivots: Array
    multipliers: Array

    @classmethod
    def of(cls, diagonal: Array, beside: Array) -> "Factors":
        joined = np.pad(beside, ((0, 0), (0, 1))).ravel()
        pivots, multipliers, _ = lapack.dpttrf(diagonal.ravel(), joined[:-1])
        return cls(
            pivots.reshape(diagonal.shape), np.append(multipliers, 0).reshape(diagonal.shape)
        )

    @property
    def log_determinant(self) -> Array:
        return np.asarray(np.log(self.pivots).sum(axis=1))

    def _column(self, values: Array) -> Array:
        return np.broadcast_to(values, self.pivots.shape).reshape(-1, 1)

    def solve(self, values: Array) -> Array:
        """V⁻¹ values."""
        found, _ = lapack.dpttrs(
            self.pivots.ravel(), self.multipliers.ravel()[:-1], self._column(values)
        )
        return np.asarray(found.reshape(self.pivots.shape))

    def _recurrence(self, coefficients: Array, values: Array, *, backward: bool) -> Array:
        band = np.array([np.ones(self.pivots.size), coefficients.ravel()])
        found, _ = lapack.dtbtrs(band, self._column(values), "L", "T" if backward else "N", "U")
        return np.asarray(found.reshape(self.pivots.shape))

    def inverse_band(self) -> tuple[Array, Array]:
        """The diagonal of V⁻¹, and the entries beside it."""
        diagonal = self._recurrence(-(self.multipliers**2), 1 / self.pivots, backward=True)
        return diagonal, -self.multipliers[:, :-1] * diagonal[:, 1:]

    def leading_forms(self, values: Array) -> Array:
        """u′ V⁻¹ u, where u is the first 1, 2, … of the values, followed by zeros."""
        whitened = self._recurrence(self.multipliers, values, backward=False) ** 2
        own = whitened / self.pivots
        return np.asarray(own.cumsum(axis=1) - own + whitened * self.inverse_band()[0])
