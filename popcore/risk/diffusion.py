"""The diffusion approximation: ln N as a random walk in continuous time."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import special
from scipy.linalg import lapack

from popcore import checks, limits
from popcore.checks import Array


def first_passage(mu: Any, variance: Any, distance: Any, years: Any) -> Array:
    """The inverse-Gaussian law, for arrays, with d the `distance` ln(start / threshold):

    P = Φ(−(d + μt) / σ√t) + exp(−2μd / σ²) Φ(−(d − μt) / σ√t)

    The first term is for paths that end below the threshold, and the second for those that touch it
    and come back.
    """
    noisy = np.asarray(variance * years) > 1e-200
    variance, d = np.maximum(variance, 1e-200), np.maximum(distance, 0)
    sd = np.sqrt(np.maximum(variance * years, 1e-200))
    z_direct, z_reflected = (d + mu * years) / sd, (d - mu * years) / sd
    # In a decline the second term overflows as it stands, so its large parts are cancelled by hand.
    cancelled = (
        np.exp(-(np.minimum(np.abs(z_direct), 1e3) ** 2) / 2)
        * special.erfcx(np.maximum(z_reflected, 0) / math.sqrt(2))
        / 2
    )
    as_written = np.exp(-2 * np.maximum(mu, 0) * d / variance) * special.ndtr(-z_reflected)
    probability = special.ndtr(-z_direct) + np.where(z_reflected > 0, cancelled, as_written)
    return np.where(
        distance <= 0, 1.0, np.where(noisy, np.minimum(probability, 1), d + mu * years <= 0)
    )


def first_passage_by_year(mu: Array, variance: Array, distance: Array, years: int) -> Array:
    """`first_passage` as [year, draw], for years 1, 2, … Draws that cannot overflow go faster."""
    year = np.arange(1.0, years + 1)[:, None]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        exponent = -2 * mu * distance / variance
    plain = (distance > 0) & (variance > 1e-100) & (exponent < 500)
    sd = np.sqrt(np.where(plain, variance, 1))
    z_distance, z_drift = -distance / sd / np.sqrt(year), mu / sd * np.sqrt(year)
    probability = special.ndtr(z_distance + z_drift)
    probability *= np.exp(np.where(plain, exponent, 0))
    probability += special.ndtr(np.subtract(z_distance, z_drift, out=z_distance), out=z_distance)
    probability[:, ~plain] = first_passage(mu[~plain], variance[~plain], distance[~plain], year)
    return np.asarray(np.minimum(probability, 1, out=probability))


def log_distance(start: float, threshold: float) -> float:
    return math.log(checks.positive(start, "The starting size")) - math.log(
        checks.positive(threshold, "The threshold")
    )


def from_counts(
    *, mu: float, variance: float, start: float, threshold: float, years: float
) -> float:
    """The chance of falling to a threshold within some years, if ln N is a random walk.

    P = Φ(−(d + μt) / σ√t) + exp(−2μd / σ²) Φ(−(d − μt) / σ√t), with d = ln(start / threshold)
    (Dennis et al. 1991). It takes μ and σ² as certain, and leaves out crowding.

    Parameters
    ----------
    mu, variance
        μ and σ², of the yearly change in ln N, as `trend.diffusion` gives them.
    start, threshold
        The size now, and the size at which the population counts as lost, in one unit.
    years
        t, the horizon.

    Examples
    --------
    >>> round(from_counts(mu=0, variance=0.04, start=100, threshold=20, years=50), 3)
    0.255
    """
    mu, variance = (
        checks.number(mu, "μ", -1e3, 1e3),
        checks.number(variance, "The variance", 0, 1e6),
    )
    return float(
        first_passage(
            mu,
            variance,
            log_distance(start, threshold),
            checks.number(years, "The number of years", 0, 1e12),
        )
    )


def infinitesimal_moments(
    log_rate: Any, environmental: Any, demographic: float, size: Any
) -> tuple[Any, Any]:
    """The yearly mean and variance of the change in ln V: s − σd²/2V, and σe² + σd²/V."""
    return log_rate - demographic / (2 * size), environmental + demographic / size


def _grid(
    drift: Array, variance: Array, distance: float, years: int, cells: int
) -> tuple[Array, Array]:
    """Nodes in ln(V / threshold) for each parameter set, and the start's place among them."""
    # Beyond this height a population cannot come back in time, or will never come back at all.
    height = np.minimum(5 * np.sqrt(variance * years), 8 * variance / np.maximum(drift, 1e-12))
    # Cells widen upwards, since risk changes fastest near the threshold. The start is a node.
    stretch = np.log1p((height + 1e-3 * distance) / (2 * distance)) / math.log(2)
    below = np.clip(np.round(cells / (1 + stretch)), 4, cells - 4)
    return distance * np.expm1(np.arange(cells + 2) / below * math.log(2)), below[:, 0].astype(int)


def _jump_rates(x: Array, drift: Array, variance: Array) -> tuple[Array, Array]:
    """The rates of moving a node down and up that give this drift and this variance."""
    left, right = np.diff(x)[:, :-1], np.diff(x)[:, 1:]
    variance = np.maximum(variance, np.abs(drift) * right)  # upwind where drift swamps noise
    down = (variance - drift * right) / (left * (left + right))
    up = (variance + drift * left) / (right * (left + right))
    up[:, -1] = 0
    return down, up


def backward(
    log_rate: Array,
    environmental: Array,
    demographic: float,
    distance: float,
    threshold: float,
    years: int,
    cells: int,
) -> Array:
    """Risk as [year, parameter set], from the backward equation on a grid in ln V.

    All sets are solved as one tridiagonal system, by second-order implicit steps (BDF2).
    """
    moments = partial(infinitesimal_moments, log_rate[:, None], environmental[:, None], demographic)
    x, start = _grid(*moments(threshold * math.exp(distance)), distance, years, cells)
    down, up = _jump_rates(x, *moments(threshold * np.exp(np.minimum(x[:, 1:-1], 300))))
    leaving, absorbed = (down + up).ravel(), np.zeros_like(down)
    absorbed[:, 0], down[:, 0] = down[:, 0], 0
    per_year = math.ceil((cells + 100) / years)

    def solver(step: float) -> Any:
        factors = lapack.dgttrf(
            -step * down.ravel()[1:], 1 + step * leaving, -step * up.ravel()[:-1]
        )[:5]
        return lambda known: lapack.dgttrs(*factors, known + step * absorbed.ravel())[0]

    at, result = np.arange(len(x)) * cells + start - 1, np.empty((years, len(x)))
    before, advance = np.zeros(down.size), solver(2 / 3 / per_year)
    now = solver(1 / per_year)(before)
    for step in range(1, years * per_year + 1):
        if step % per_year == 0:
            result[step // per_year - 1] = now[at]
        before, now = now, advance((4 * now - before) / 3 + 1e-100)  # subnormals would be slow
    return np.asarray(np.maximum.accumulate(np.clip(result, 0, 1), axis=0))


def by_year(
    log_rate: Array,
    environmental: Array,
    demographic: float,
    start: float,
    threshold: float,
    years: int,
    cells: int = 800,
) -> Array:
    """Risk as [year, parameter set], in closed form where there is one."""
    distance = log_distance(start, threshold)
    if not demographic or distance <= 1e-9:
        return first_passage(
            log_rate, environmental, distance * (distance > 1e-9), np.arange(1, years + 1)[:, None]
        )
    limits.check_work(5 * years * cells * len(log_rate), "Use fewer years.")
    return backward(log_rate, environmental, demographic, distance, threshold, years, cells)


def checked(
    log_rate: float, environmental: float, demographic: float, years: int
) -> tuple[float, float, float, int]:
    return (
        checks.number(log_rate, "The growth rate s", -100, 100),
        checks.number(environmental, "The environmental variance", 0, 1e3),
        checks.number(demographic, "The demographic variance", 0, 1e6),
        checks.whole(years, "The number of years", 1, limits.YEARS),
    )


def from_variances(
    *,
    log_rate: float,
    environmental_variance: float,
    demographic_variance: float,
    start: float,
    threshold: float,
    years: int,
) -> float:
    """The same as `from_counts`, with demographic variance (Engen et al. 2007).

    The log of total reproductive value V has drift s − σd²/2V and variance σe² + σd²/V. They change
    as V falls, so the risk is solved on a grid.

    Parameters
    ----------
    log_rate, environmental_variance, demographic_variance
        s, σe² and σd², for a year.
    start, threshold
        V now, and V at which the population counts as lost, in individuals.
    years
        The horizon.
    """
    s, variance, demographic, years = checked(
        log_rate, environmental_variance, demographic_variance, years
    )
    return float(
        by_year(np.array([s]), np.array([variance]), demographic, start, threshold, years)[-1, 0]
    )
