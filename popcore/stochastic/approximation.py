"""The small-noise theory: Tuljapurkar's growth rate, and the wobble of N about V."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_discrete_lyapunov

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import spectrum
from popcore.stochastic.environment import Environment, checked


@dataclass(frozen=True)
class Theory:
    """Engen et al.'s first-order results for one environment. Rates are for one step.

    Attributes
    ----------
    growth_rate
        λ of the mean matrix.
    log_rate
        s = ln λ − σe²/2 (Eq. 4a), plus Tuljapurkar's term for autocorrelation.
    environmental_variance
        σe², of one step's change in ln V.
    demographic_variance
        σd² (Appendix C), with Poisson births. None where a survival sums above 1.
    shares
        Each cell's part of σe², with covariances split evenly.
    mean, stable_distribution, reproductive_value
        The mean matrix L, and its u and v.
    noise
        S of Eq. 7: the covariance matrix of the yearly shock (M − L) u.
    autocorrelation
        Of the environment.
    settles
        Whether the structure settles, and does not cycle.
    """

    growth_rate: float
    log_rate: float
    environmental_variance: float
    demographic_variance: float | None
    shares: Array
    mean: Array
    stable_distribution: Array
    reproductive_value: Array
    noise: Array
    autocorrelation: float
    settles: bool

    @property
    def log_mean_rate(self) -> float:
        """ln λ."""
        return math.log(self.growth_rate)

    @property
    def long_run_variance(self) -> float:
        """The yearly rise in the variance of ln N: σe², unless years are autocorrelated."""
        return self.environmental_variance * (1 + self.autocorrelation) / (1 - self.autocorrelation)

    @property
    def critical_size(self) -> float | None:
        """σd² / σe²: below this size, demographic chance outweighs the environment."""
        if self.demographic_variance is None or not self.environmental_variance:
            return None
        return self.demographic_variance / self.environmental_variance

    @property
    def structure_variance(self) -> float:
        """The variance of X = ln N − ln V."""
        return float(self.structure_autocovariance([0])[0])

    def holmes(self, lags: ArrayLike) -> Array:
        """Var(ln N(t + τ) − ln N(t)) / τ at `lags` τ: what raw counts take for σe² (App. B)."""
        lag = _lags(lags, 1)
        change = self._covariances(int(lag.max()), of_change=True)
        # The variance of a sum of τ yearly changes.
        return np.asarray(np.cumsum(2 * np.cumsum(change) - change[0])[lag - 1] / lag)

    def structure_autocovariance(self, lags: ArrayLike) -> Array:
        """Cov(X(t), X(t + τ)) at `lags` τ, by Eq. 7, whose sum solves a Lyapunov equation."""
        lag = _lags(lags, 0)
        return np.asarray(self._covariances(int(lag.max()) + 1, of_change=False)[lag])

    def _covariances(self, count: int, *, of_change: bool) -> Array:
        """The state is the structure x of Eq. 6 and this year's shock, ε u / λ."""
        if not self.settles:
            raise InputError(
                "This life cycle repeats and never settles, so N wanders ever further from V, and "
                "the theory of their difference does not apply."
            )
        size, rho = len(self.mean), self.autocorrelation
        limits.check_work(count * size**2, "Use shorter lags.")
        eye, zero = np.eye(size), np.zeros((size, size))
        dominant = np.outer(self.stable_distribution, self.reproductive_value)
        decay = self.mean / self.growth_rate - dominant
        step = np.block([[decay, eye - dominant], [zero, rho * eye]])
        shock = np.block([[zero, zero], [zero, (1 - rho**2) * self.noise / self.growth_rate**2]])
        read = (
            np.r_[decay.sum(axis=0) - 1, np.ones(size)] if of_change else np.repeat([1.0, 0], size)
        )
        carried, result = solve_discrete_lyapunov(step, shock) @ read, np.empty(count)
        for lag in range(count):
            result[lag], carried = read @ carried, step @ carried
        return result


def _lags(lags: ArrayLike, least: int) -> Array:
    given = checks.numbers(lags, "The lags")
    if (checks.vector(given.ravel(), "The lags", least, limits.YEARS) % 1).any():
        raise InputError("The lags must be whole numbers of years.")
    return given.astype(int)


def variance_shares(environment: Environment, root: spectrum.Perron) -> Array:
    """Each cell's part of σe², where `root` is that of the environment's mean."""
    (u, v), cells = root.vectors(), environment.cells
    weight = v[cells.rows] * u[cells.columns] / root.rate
    return np.asarray(weight * environment.covariance(weight))


def theory(environment: Environment) -> Theory:
    """Long-run growth and its variances, for small noise (Engen et al. 2007, Eqs. 3–8).

    s = ln λ − σe²/2, with σe² = λ⁻² ΣΣ (vᵢ uⱼ)(vₖ uₗ) Cov(Mᵢⱼ, Mₖₗ). For strong noise, use
    `growth_rate`.

    Parameters
    ----------
    environment
        The model.

    Examples
    --------
    >>> from popcore.stochastic import two_stages
    >>> found = theory(two_stages())
    >>> round(found.environmental_variance, 5), round(found.log_rate, 5)
    (0.00694, -0.00347)
    """
    cells, rho = checked(environment).cells, environment.autocorrelation
    root = spectrum.perron(environment.mean)
    (u, v), rate = root.vectors(), root.rate
    shares = variance_shares(environment, root)
    variance = max(float(shares.sum()), 0.0)
    into_class = cells.by_row.toarray() * u[cells.columns]
    covariance = environment.covariance(into_class)
    autocorrelation_term = 0.0
    if rho:
        dominant, eye = np.outer(u, v), np.eye(len(u))
        resolvent = np.linalg.solve(
            eye - rho * (environment.mean / rate - dominant), eye - dominant
        )
        paired = (resolvent @ covariance)[cells.columns, np.arange(len(cells))]
        autocorrelation_term = float(rho * v[cells.rows] @ paired / rate**2)
    return Theory(
        growth_rate=rate,
        log_rate=math.log(rate) - variance / 2 + autocorrelation_term,
        environmental_variance=variance,
        demographic_variance=None
        if environment.excess_survival
        else _demographic(environment, u, v) / rate**2,
        shares=cells.matrix(shares),
        mean=environment.mean,
        stable_distribution=u,
        reproductive_value=v,
        noise=covariance @ into_class.T,
        autocorrelation=rho,
        settles=root.second < rate * (1 - 1e-9),
    )


def _demographic(environment: Environment, u: Array, v: Array) -> float:
    """Σ uⱼ Var(one individual's contribution to next year's V, given the year)."""
    cells, mean = environment.cells, environment.cell_means
    fate = cells.by_column.toarray() * v[cells.rows] * ~cells.births
    expected_square = (fate @ mean) ** 2 + (environment.covariance(fate) * fate).sum(axis=1)
    variance = cells.by_column @ (mean * v[cells.rows] ** 2) - expected_square
    if environment.census == "after":  # only survivors breed, so fates and births go together
        alive, born = cells.alive(mean), cells.by_column @ (mean * v[cells.rows] * cells.births)
        variance += (2 * (fate @ mean) + born) * born * (1 / np.where(alive > 0, alive, 1) - 1)
    return max(float(u @ variance), 0.0)
