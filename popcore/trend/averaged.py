"""The averaged walk: a random walk counted with error, averaged over the split between the two.

ln N has drift μ and yearly SD σ, and is counted with SD τ. A short series cannot tell σ from τ, so
each split ρ = σ / (σ + τ) is fitted, and weighted by how well it explains the counts. With scale
c = σ + τ, the m changes d in log count have covariance c² V, for V = ρ² Δt + (1 − ρ)² D, where D
has 2 on its diagonal and −1 beside it. The priors are flat in μ and in ln c.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from scipy import optimize, special

from popcore.checks import Array
from popcore.trend.regression import EXACT, t_interval
from popcore.trend.tridiagonal import Factors

# Half of the prior is spread evenly over ρ, and half sits at 1, for counts that are exact.
_SPLITS = 40
SPLIT = np.r_[(np.arange(_SPLITS) + 0.5) / _SPLITS, 1.0]
SPLIT_PRIOR = np.r_[np.full(_SPLITS, 0.5 / _SPLITS), 0.5]
_NEGLIGIBLE = 1e-40  # a weight that not even a turn would make count
_SCALES = np.geomspace(0.001, 5, 30)  # the values of c, where known errors fix the scale


def splits(*, exact: bool, even: bool = False) -> tuple[Array, Array]:
    """The values of ρ, and their prior. An `even` one gives exact counts no share of their own."""
    if exact:
        return SPLIT[-1:], np.ones(1)
    return (SPLIT[:-1], 2 * SPLIT_PRIOR[:-1]) if even else (SPLIT, SPLIT_PRIOR)


def scales(known: float, prior: Array) -> tuple[Array, Array]:
    """Values of c², and the prior on each with each split, for a typical `known` variance s².

    Flat in ln c is improper where errors are known, so c has the density c / (c² + s²).
    """
    variance = _SCALES**2
    return variance, np.outer(variance / (variance + known), prior).ravel()


class Solver(Protocol):
    """What the walk needs of V, for every split at once."""

    @property
    def log_determinant(self) -> Array: ...
    def solve(self, values: Array) -> Array: ...
    def leading_forms(self, values: Array) -> Array: ...


@dataclass(frozen=True)
class Walk:
    """One series under every split. Arrays run over the splits, and then over the counts.

    Attributes
    ----------
    year, log_count
        The series.
    process, observation
        σ², and each count's τ², in units of the scale c².
    log_prior
        Of each split.
    scaled
        Whether c is still unknown. With known counting errors it is on the grid, and 1 here.
    """

    year: Array
    log_count: Array
    process: Array
    observation: Array
    log_prior: Array
    scaled: bool

    @classmethod
    def of(
        cls,
        year: Array,
        log_count: Array,
        known: Array | None = None,
        *,
        exact: bool = False,
        even: bool = False,
    ) -> "Walk":
        """`known` is each count's counting variance on the log scale, to which τ² is added."""
        split, prior = splits(exact=exact, even=even)
        extra = (1 - split[:, None]) ** 2 * np.ones(len(year))
        if exact or known is None or not known.any():
            return cls(year, log_count, split**2, extra, np.log(prior), True)
        variance, prior = scales(known.mean(), prior)
        observation = known + np.multiply.outer(variance, extra).reshape(len(prior), -1)
        process = np.outer(variance, split**2).ravel()
        return cls(year, log_count, process, observation, np.log(prior), False).pruned()

    def taken(self, at: Array) -> Self:
        """The same with these splits alone."""
        parts = {name: getattr(self, name)[at] for name in ("process", "observation", "log_prior")}
        return replace(self, **parts)

    def pruned(self) -> Self:
        """The same without the splits that the counts rule out."""
        return self.taken(np.flatnonzero(self.weight > _NEGLIGIBLE))

    @property
    def series(self) -> Array:
        """The log counts that the splits are fitted to."""
        return self.log_count

    @cached_property
    def gap(self) -> Array:
        """Δt."""
        return np.diff(self.year)

    @property
    def freedom(self) -> int:
        """m − 1."""
        return len(self.gap) - 1

    @cached_property
    def factors(self) -> Solver:
        """Of V."""
        return self._tridiagonal

    @cached_property
    def _tridiagonal(self) -> Factors:
        error = self.observation
        return Factors.of(
            np.outer(self.process, self.gap) + error[:, :-1] + error[:, 1:], -error[:, 1:-1]
        )

    @cached_property
    def weighted_gap(self) -> Array:
        """V⁻¹ Δt."""
        return self.factors.solve(self.gap)

    @cached_property
    def information(self) -> Array:
        """I = Δt′ V⁻¹ Δt, the information on μ."""
        return np.asarray(self.weighted_gap @ self.gap)

    @cached_property
    def mu(self) -> Array:
        """The generalised least-squares estimate of the drift."""
        return np.asarray((self.weighted_gap * np.diff(self.series)).sum(axis=1) / self.information)

    @cached_property
    def _residual(self) -> Array:
        return np.asarray(np.diff(self.series) - np.outer(self.mu, self.gap))

    @cached_property
    def weighted_residual(self) -> Array:
        """V⁻¹ (d − μ Δt)."""
        return self.factors.solve(self._residual)

    @cached_property
    def squares(self) -> Array:
        """Q, the generalised residual sum of squares."""
        return np.asarray(np.maximum((self._residual * self.weighted_residual).sum(axis=1), 0))

    @property
    def noiseless(self) -> bool:
        """Whether the counts change at exactly one rate, and claim no error."""
        return self.scaled and bool(self.squares[-1] < EXACT * self.freedom)

    def log_weight(self, squares: Array) -> Array:
        """ln(prior × |V|^(−1/2) I^(−1/2) Q^(−(m−1)/2)), for Q given as [split, …]."""
        fixed = self.log_prior - (self.factors.log_determinant + np.log(self.information)) / 2
        misfit = self.freedom * np.log(np.maximum(squares, 1e-300)) if self.scaled else squares
        return np.asarray((fixed - misfit.T / 2).T)

    @cached_property
    def weight(self) -> Array:
        """Each split's share of the support."""
        return np.asarray(special.softmax(self.log_weight(self.squares)))

    @cached_property
    def scale(self) -> Array:
        """The estimate of c²: Q / (m − 1), where it is unknown."""
        return (
            self.squares / self.freedom * (not self.noiseless)
            if self.scaled
            else np.ones(len(self.mu))
        )

    @cached_property
    def mu_error(self) -> Array:
        """The standard error of each split's drift."""
        return np.asarray(np.sqrt(self.scale / self.information))

    def chance_below(self, drift: float) -> float:
        """P(μ < drift): a mixture of t distributions on m − 1 degrees of freedom."""
        if self.noiseless:
            return float(np.sign(np.round(drift - self.mu[-1], 12)) + 1) / 2
        score = (drift - self.mu) / self.mu_error
        return float(
            self.weight
            @ (special.stdtr(self.freedom, score) if self.scaled else special.ndtr(score))
        )

    def quantile(self, share: float) -> float:
        """The drift that μ lies below with this chance, which is from 1% to 99%."""
        if self.noiseless:
            return float(self.mu[-1])
        reach = 40 * self.mu_error  # the 1% point of t with one degree of freedom is −32
        low, high = (self.mu - reach).min(), (self.mu + reach).max()
        return float(
            optimize.brentq(lambda drift: self.chance_below(drift) - share, low, high, xtol=1e-13)
        )

    @property
    def counting_variance(self) -> float:
        """τ² with any known errors, averaged over the counts and the splits."""
        return float(self.weight @ (self.scale * self.observation.mean(axis=1)))

    def _corrections(self, by_change: Array) -> Array:
        """What V⁻¹ × (a surprise in the changes) adds to each log count: minus its likely error."""
        return np.asarray(self.observation * np.diff(by_change, prepend=0, append=0))

    @cached_property
    def _state_variance(self) -> Array:
        """The variance of each true ln N given μ, in units of c²."""
        error, (diagonal, beside) = self.observation, self._tridiagonal.inverse_band()
        own, shared = np.pad(diagonal, ((0, 0), (1, 1))), np.pad(beside, ((0, 0), (1, 1)))
        return np.asarray(error - error**2 * (own[:, :-1] + own[:, 1:] - 2 * shared))

    def _errors(self, rng: np.random.Generator) -> Array:
        """Random counting errors, in units of c."""
        return np.asarray(np.sqrt(self.observation) * rng.standard_normal(self.observation.shape))

    def true_sizes(self) -> tuple[Array, Array]:
        """The mean and the SD of each year's true ln N, given all the counts."""
        mean = self.series + self._corrections(self.weighted_residual)
        variance = self.scale[:, None] * (
            self._state_variance
            + self._corrections(self.weighted_gap) ** 2 / self.information[:, None]
        )
        centre = self.weight @ mean
        return centre, np.sqrt(np.maximum(self.weight @ (variance + (mean - centre) ** 2), 0))

    def band(self) -> Array:
        """Each year's true ln N and its 95% interval, as [centre, low, high]."""
        centre, error = self.true_sizes()
        reach = t_interval(0, 1, self.freedom if self.scaled else np.inf)[1] * error
        return np.array([centre, centre - reach, centre + reach])

    def _drawn(self, rng: np.random.Generator, size: int) -> tuple[Array, Array, Array, Array]:
        """Splits, shifts of μ from their estimates, values of c², and levels for one more draw.

        They are spread evenly, as a shifted lattice is, since chance clumps would move a risk's
        2.5% point by as much as 0.02.
        """
        steps = np.r_[1 / size, 1.2207440846057596 ** -np.arange(1.0, 4)]  # x⁴ = x + 1
        level = np.clip(
            (np.outer(steps, np.arange(size)) + rng.random((4, 1))) % 1, 1e-12, 1 - 1e-12
        )
        at = np.minimum(np.searchsorted(self.weight.cumsum(), level[1]), len(self.mu) - 1)
        score = special.stdtrit(self.freedom, level[0]) if self.scaled else special.ndtri(level[0])
        shift, scale = score * self.mu_error[at], self.scale[at]
        if self.scaled:  # c², given μ
            scale = scale * (self.freedom + score**2) / special.chdtri(self.freedom + 1, level[2])
        return at, shift, scale, level[3]

    def parameters(self, rng: np.random.Generator, size: int) -> tuple[Array, Array, Array]:
        """Values of μ, σ² and each count's τ² that could have given these counts."""
        at, shift, scale, _ = self._drawn(rng, size)
        return self.mu[at] + shift, scale * self.process[at], scale[:, None] * self.observation[at]

    def draws(self, rng: np.random.Generator, size: int) -> tuple[Array, Array, Array]:
        """Values of μ, σ² and the last true ln N that could have given these counts."""
        at, shift, scale, level = self._drawn(rng, size)
        centre = (self.series + self._corrections(self.weighted_residual))[at, -1]
        centre = centre - shift * self._corrections(self.weighted_gap)[at, -1]
        variance = scale * np.maximum(self._state_variance[at, -1], 0)
        last = centre + np.sqrt(variance) * special.ndtri(level)
        return self.mu[at] + shift, scale * self.process[at], last

    def paths(self, rng: np.random.Generator, size: int) -> tuple[Array, Array, Array]:
        """Values of μ, σ² and the true ln N, as [draw, year], that could have given these counts.

        Errors and changes are simulated, and the errors are then corrected by how far the
        simulated counts miss the real ones, which makes them a draw given the counts.
        """
        at, shift, scale, _ = self._drawn(rng, size)
        each, mu, unit = self.taken(at), self.mu[at] + shift, np.sqrt(scale)[:, None]
        errors = unit * each._errors(rng)
        real = np.sqrt(np.outer(each.process, self.gap)) * rng.standard_normal(errors[:, 1:].shape)
        missed = np.diff(each.series - errors) - np.outer(mu, self.gap) - unit * real
        true = each.series - errors + each._corrections(each.factors.solve(missed))
        return mu, scale * each.process, true
