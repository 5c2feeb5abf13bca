"""The averaged walk for a series that was not itself counted: an index or a total of sites."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import linalg

from popcore import limits, replicates
from popcore.checks import Array
from popcore.trend.averaged import Walk, scales, splits


@dataclass(frozen=True)
class _Spectral:
    """V = c² B + K, where B depends on ρ alone and K is the known part.

    One generalised eigenproblem, U′ B U = I and U′ K U = Λ, serves every scale of a ρ:
    V⁻¹ = U (c² + Λ)⁻¹ U′. `which` gives each split's place in `vectors` (U), and `inverse` is
    its (c² + Λ)⁻¹.
    """

    vectors: Array
    which: Array
    inverse: Array
    log_determinant: Array

    def groups(self) -> Iterator[tuple[Array, Array]]:
        """The splits that share a ρ, and its U."""
        for place in np.unique(self.which):
            yield self.which == place, self.vectors[place]

    def solve(self, values: Array) -> Array:
        found = np.array(np.broadcast_to(values, self.inverse.shape))
        for rows, vectors in self.groups():
            found[rows] = (found[rows] @ vectors * self.inverse[rows]) @ vectors.T
        return found

    def leading_forms(self, values: Array) -> Array:
        found = np.empty_like(self.inverse)
        for rows, vectors in self.groups():
            found[rows] = self.inverse[rows] @ ((values[:, None] * vectors).cumsum(axis=0) ** 2).T
        return found


@dataclass(frozen=True)
class CorrelatedWalk(Walk):
    """A walk whose counting errors have a known `covariance`, with τ² added to its diagonal.

    `observation` holds that τ² alone.
    """

    covariance: Array
    spectral: _Spectral

    @classmethod
    def given(cls, year: Array, log_count: Array, covariance: Array, **prior_kind: bool) -> Walk:
        if not covariance.any():
            return Walk.of(year, log_count, None, **prior_kind)
        limits.check(len(year), limits.YEARS_IN_INDEX, "years in an index")
        split, prior = splits(**prior_kind)
        scale, prior = scales(np.diag(covariance).mean(), prior)
        change = np.diff(np.eye(len(year)), axis=0)
        known, counting = change @ covariance @ change.T, change @ change.T
        shapes = [rho**2 * np.diag(np.diff(year)) + (1 - rho) ** 2 * counting for rho in split]
        roots, vectors = map(np.array, zip(*(linalg.eigh(known, b) for b in shapes), strict=True))
        which = np.tile(np.arange(len(split)), len(scale))
        spectrum = np.repeat(scale, len(split))[:, None] + np.maximum(roots, 0)[which]
        log_determinant = np.linalg.slogdet(shapes)[1][which] + np.log(spectrum).sum(axis=1)
        return cls(
            year,
            log_count,
            np.outer(scale, split**2).ravel(),
            np.outer(np.outer(scale, (1 - split) ** 2), np.ones(len(year))),
            np.log(prior),
            False,
            covariance,
            _Spectral(vectors, which, 1 / spectrum, log_determinant),
        ).pruned()

    def taken(self, at: Array) -> Self:
        whole = self.spectral
        part = _Spectral(
            whole.vectors, whole.which[at], whole.inverse[at], whole.log_determinant[at]
        )
        return replace(super().taken(at), spectral=part)

    @cached_property
    def factors(self) -> _Spectral:
        return self.spectral

    @property
    def counting_variance(self) -> float:
        return super().counting_variance + float(np.diag(self.covariance).mean())

    def _corrections(self, by_change: Array) -> Array:
        known = np.diff(by_change, prepend=0, append=0) @ self.covariance
        return np.asarray(super()._corrections(by_change) + known)

    @cached_property
    def _state_variance(self) -> Array:
        doubt = np.diag(self.covariance) + self.observation
        for rows, vectors in self.spectral.groups():
            own = np.diff(vectors.T, prepend=0, append=0)
            known, inverse = own @ self.covariance, self.spectral.inverse[rows]
            extra = self.observation[rows]
            doubt[rows] -= (
                inverse @ known**2
                + 2 * extra * (inverse @ (known * own))
                + extra**2 * (inverse @ own**2)
            )
        return np.asarray(doubt)

    def _errors(self, rng: np.random.Generator) -> Array:
        known = rng.standard_normal(self.observation.shape) @ replicates.square_root(
            self.covariance
        )
        return np.asarray(super()._errors(rng) + known)


@dataclass(frozen=True)
class PooledWalk(Walk):
    """Draws of the true ln N, `drawn` as [draw, year], each fitted as if counted exactly.

    The draws stand where a plain walk has its splits, and weigh the same.
    """

    drawn: Array

    @classmethod
    def through(cls, year: Array, log_count: Array, drawn: Array) -> "PooledWalk":
        ones = np.ones(len(drawn))
        return cls(year, log_count, ones, np.zeros(drawn.shape), np.log(ones), True, drawn)

    def taken(self, at: Array) -> Self:
        return replace(super().taken(at), drawn=self.drawn[at])

    @property
    def series(self) -> Array:
        return self.drawn

    @property
    def counting_variance(self) -> float:
        return float(self.drawn.var(axis=0).mean())

    def log_weight(self, squares: Array) -> Array:
        """Relative to each draw's own fit, since the counts have weighed the draws already."""
        ratio = np.maximum(squares.T, 1e-300) / np.maximum(self.squares, 1e-300)
        return np.asarray(-self.freedom / 2 * np.log(ratio).T)

    def band(self) -> Array:
        return np.asarray(np.quantile(self.drawn, [0.5, 0.025, 0.975], axis=0))
