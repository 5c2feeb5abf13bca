"""Beta and gamma rates, drawn independently or through a Gaussian copula."""

import math

import numpy as np
from scipy import special

from popcore.checks import Array
from popcore.errors import InputError

# A capped survival's variance, as a share of the most that a beta allows.
CAP = 0.99
_NORMAL = np.linspace(-7, 7, 1401)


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
    """The closest matrix that is a correlation matrix, by alternating projections (Higham 2002)."""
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
    """Rates that follow correlated normal variables, each through its own quantile function."""

    def __init__(
        self, mean: Array, variance: Array, gamma: Array, driver: Array, correlation: Array
    ) -> None:
        """Rate i follows normal variable `driver[i]`; `correlation` is between those variables."""
        values, vectors = np.linalg.eigh(correlation)
        self._factor = (vectors * np.sqrt(np.maximum(values, 0)))[:, values > 1e-12]
        self._driver, self._correlation, self._variance = driver, correlation, variance
        level = special.ndtr(_NORMAL)
        self._quantiles = np.empty((len(mean), len(_NORMAL)))
        scale = (variance / mean)[gamma, None]
        self._quantiles[gamma] = scale * special.gammaincinv(mean[gamma, None] / scale, level)
        # A class's fates often share one beta, and its quantiles are slow to find.
        shapes = np.column_stack(beta_shapes(mean[~gamma], variance[~gamma])).astype(np.float32)
        _, first, which = np.unique(shapes, axis=0, return_index=True, return_inverse=True)
        a, b = beta_shapes(mean[~gamma][first, None], variance[~gamma][first, None])
        self._quantiles[~gamma] = np.maximum(special.betaincinv(a, b, level), 1e-300)[which.ravel()]

    def draw(self, rng: np.random.Generator, runs: int) -> Array:
        normal = self._factor @ rng.standard_normal((self._factor.shape[1], runs))
        place = (np.clip(normal, -7, 6.999) + 7) / (_NORMAL[1] - _NORMAL[0])
        below = place.astype(int)
        at = below[self._driver] + len(_NORMAL) * np.arange(len(self._driver))[:, None]
        low, high = self._quantiles.take(at), self._quantiles.take(at + 1)
        return np.asarray(low + (high - low) * (place - below)[self._driver])

    def covariance(self, terms: int = 24) -> Array:
        """By Mehler's series: Σ aₖ bₖ ρᵏ over the rates' Hermite coefficients."""
        density = np.exp(-(_NORMAL**2) / 2)
        rho = self._correlation[np.ix_(self._driver, self._driver)]
        result, left = np.zeros_like(rho), self._variance.copy()
        for k in range(1, terms):
            basis = special.eval_hermitenorm(k, _NORMAL) / math.sqrt(math.factorial(k))
            coefficient = self._quantiles @ (basis * density) / density.sum()
            result += np.outer(coefficient, coefficient) * rho**k
            left -= coefficient**2
        rest = np.sqrt(np.maximum(left, 0))
        result += np.outer(rest, rest) * rho ** (terms + 1)
        np.fill_diagonal(result, self._variance)
        return np.asarray(result)
