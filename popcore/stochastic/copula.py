"""Beta and gamma rates, drawn independently or through a Gaussian copula."""

import math
from functools import cached_property

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator
from scipy.sparse import csr_array

from popcore import limits, replicates
from popcore.checks import Array
from popcore.errors import InputError

# A capped survival's variance, as a share of the most that a beta allows.
CAP = 0.99
_NORMAL = np.linspace(-7, 7, 1401)
_TERMS = 24


class ImpossibleCorrelations(InputError):
    """Correlations that cannot all hold at once."""


def beta_shapes(mean: Array, variance: Array) -> tuple[Array, Array]:
    total = mean * (1 - mean) / variance - 1
    return mean * total, (1 - mean) * total


def draw_beta(
    rng: np.random.Generator, mean: Array, variance: Array, shape: tuple[int, ...]
) -> Array:
    """Beta draws by mean and variance. A rate with no variance is its mean."""
    steady = variance <= 1e-24
    a, b = beta_shapes(np.where(steady, 0.5, mean), np.where(steady, 0.1, variance))
    return np.where(steady, mean, np.maximum(rng.beta(a, b, shape), 1e-300))


def nearest_correlation(wanted: Array) -> Array:
    """The closest matrix that is a correlation matrix, by alternating projections."""
    result, correction = wanted.copy(), np.zeros_like(wanted)
    for _ in range(500):
        target = result - correction
        values, vectors = np.linalg.eigh(target)
        possible = vectors * np.maximum(values, 0) @ vectors.T
        correction, result = possible - target, possible.copy()
        np.fill_diagonal(result, 1)
        if np.abs(np.diag(possible) - 1).max() < 1e-10:
            break
    scale = np.sqrt(np.diag(possible))
    return np.asarray(possible / np.outer(scale, scale))


class Copula:
    """Rates that follow normal variables, each through its own quantile function.

    A class's cells often follow one variable, and differ only in scale. They are then one unit,
    so that the work goes with the number of classes and not with that of cells. Where the units
    are independent, they are drawn directly.
    """

    def __init__(
        self, mean: Array, variance: Array, gamma: Array, driver: Array, correlation: Array
    ) -> None:
        """Rate i follows normal variable `driver[i]`; `correlation` is between those variables."""
        scale = np.where(gamma, mean, 1)
        form = np.column_stack([driver, gamma, mean / scale, variance / scale**2])
        _, first, unit = np.unique(
            form.astype(np.float32), axis=0, return_index=True, return_inverse=True
        )
        limits.check(len(first), limits.CORRELATED, "correlated rates")
        self._driver, self._gamma = driver[first], gamma[first]
        self._mean, self._variance = form[first, 2:].T
        self._unit, self._correlation = unit.ravel(), correlation
        self._scale = mean / self._mean[self._unit]
        self.independent = len(first) == len(correlation) == np.count_nonzero(correlation)

    @cached_property
    def _factor(self) -> Array:
        values, vectors = np.linalg.eigh(self._correlation)
        if (np.diff(values[values > 1e-12]) < 1e-9).any():  # then the eigenvectors are arbitrary
            return replicates.square_root(self._correlation)
        # Saved scenarios get their numbers from this factor.
        return np.asarray((vectors * np.sqrt(np.maximum(values, 0)))[:, values > 1e-12])

    @cached_property
    def _quantiles(self) -> Array:
        """[unit, point of the normal variable]. They are slow to find, so each shape comes once."""
        form = np.column_stack([self._gamma, self._mean, self._variance]).astype(np.float32)
        _, first, which = np.unique(form, axis=0, return_index=True, return_inverse=True)
        found = np.array(
            [_quantiles(self._mean[at], self._variance[at], self._gamma[at]) for at in first]
        )
        return np.asarray(found[which.ravel()])

    def draw(self, rng: np.random.Generator, runs: int) -> Array:
        units = self._directly(rng, runs) if self.independent else self._through_normals(rng, runs)
        return np.asarray(units[self._unit] * self._scale[:, None])

    def _directly(self, rng: np.random.Generator, runs: int) -> Array:
        units, beta = np.empty((len(self._mean), runs)), ~self._gamma
        units[beta] = draw_beta(
            rng, self._mean[beta, None], self._variance[beta, None], (beta.sum(), runs)
        )
        scale = self._variance[self._gamma, None]
        units[self._gamma] = scale * rng.standard_gamma(1 / scale, (len(scale), runs))
        return units

    def _through_normals(self, rng: np.random.Generator, runs: int) -> Array:
        normal = self._factor @ rng.standard_normal((self._factor.shape[1], runs))
        place = (np.clip(normal, -7, 6.999) + 7) / (_NORMAL[1] - _NORMAL[0])
        below = place.astype(int)
        at = below[self._driver] + len(_NORMAL) * np.arange(len(self._driver))[:, None]
        low, high = self._quantiles.take(at), self._quantiles.take(at + 1)
        return np.asarray(low + (high - low) * (place - below)[self._driver])

    @cached_property
    def _between_units(self) -> Array:
        """Their covariance, by Mehler's series: Σ aₖ bₖ ρᵏ over their Hermite coefficients."""
        if self.independent:
            return np.diag(self._variance)
        density = np.exp(-(_NORMAL**2) / 2)
        rho = self._correlation[np.ix_(self._driver, self._driver)]
        result, left, power = np.zeros_like(rho), self._variance.copy(), rho
        for k in range(1, _TERMS):
            basis = special.eval_hermitenorm(k, _NORMAL) / math.sqrt(math.factorial(k))
            coefficient = self._quantiles @ (basis * density) / density.sum()
            result += np.outer(coefficient, coefficient) * power
            left, power = left - coefficient**2, power * rho
        rest = np.sqrt(np.maximum(left, 0))
        result += np.outer(rest, rest) * power * rho
        np.fill_diagonal(result, self._variance)
        return np.asarray(result)

    def covariance(self, weights: Array) -> Array:
        """`weights` (…, rates) times the covariance matrix of the rates."""
        rates = np.arange(len(self._unit))
        by_unit = weights @ csr_array((self._scale, (rates, self._unit)))
        return np.asarray((by_unit @ self._between_units)[..., self._unit] * self._scale)


def _quantiles(mean: float, variance: float, gamma: bool) -> Array:
    """Of a gamma with mean 1, or of a beta. One with a single peak is smooth, so interpolated."""
    level = special.ndtr(_NORMAL)
    if gamma:
        return np.asarray(variance * special.gammaincinv(1 / variance, level))
    a, b = beta_shapes(np.array(mean), np.array(variance))
    if min(a, b) < 1:
        return np.asarray(np.maximum(special.betaincinv(a, b, level), 1e-300))
    coarse = np.maximum(special.betaincinv(a, b, level[::20]), 1e-300)
    return np.asarray(np.clip(PchipInterpolator(_NORMAL[::20], coarse)(_NORMAL), 1e-300, 1))
