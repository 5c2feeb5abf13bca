"""The diffusion approximation: ln N as a random walk in continuous time."""

import math
from typing import Any

import numpy as np
from scipy import special
from scipy.linalg import lapack

from popcore import checks, limits
from popcore.checks import Array


def first_passage(mu: Any, variance: Any, distance: Any, years: Any) -> Array:
    """The inverse-Gaussian law, for arrays. `distance` is ln(start / threshold)."""
    noisy = np.asarray(variance * years) > 1e-200
    variance, gap = np.maximum(variance, 1e-200), np.maximum(distance, 0)
    spread = np.sqrt(np.maximum(variance * years, 1e-200))
    ahead, mirror = (gap + mu * years) / spread, (gap - mu * years) / spread
    # exp(−2μd/σ²) Φ(−mirror) overflows as it stands, so its large parts are cancelled by hand.
    falling = (
        np.exp(-(np.minimum(np.abs(ahead), 1e3) ** 2) / 2)
        * special.erfcx(np.maximum(mirror, 0) / math.sqrt(2))
        / 2
    )
    rising = np.exp(-2 * np.maximum(mu, 0) * gap / variance) * special.ndtr(-mirror)
    chance = special.ndtr(-ahead) + np.where(mirror > 0, falling, rising)
    return np.where(
        distance <= 0, 1.0, np.where(noisy, np.minimum(chance, 1), gap + mu * years <= 0)
    )


def first_passage_by_year(mu: Array, variance: Array, distance: Array, years: int) -> Array:
    """`first_passage` as [year, draw], for years 1, 2, … Draws that cannot overflow go faster."""
    year = np.arange(1.0, years + 1)[:, None]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        exponent = -2 * mu * distance / variance
    plain = (distance > 0) & (variance > 1e-100) & (exponent < 500)
    sd = np.sqrt(np.where(plain, variance, 1))
    far, drift = -distance / sd / np.sqrt(year), mu / sd * np.sqrt(year)
    chance = special.ndtr(far + drift)
    chance *= np.exp(np.where(plain, exponent, 0))
    chance += special.ndtr(np.subtract(far, drift, out=far), out=far)
    chance[:, ~plain] = first_passage(mu[~plain], variance[~plain], distance[~plain], year)
    return np.asarray(np.minimum(chance, 1, out=chance))


def log_distance(start: float, threshold: float) -> float:
    return math.log(checks.positive(start, "The starting size")) - math.log(
        checks.positive(threshold, "The threshold")
    )


def from_counts(
    *, mu: float, variance: float, start: float, threshold: float, years: float
) -> float:
    """The chance of falling to the threshold within some years (Dennis et al. 1991).

    `mu` and `variance` are those of the yearly change in ln N, as `trend.diffusion` gives them.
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
    rate, variance = log_rate[:, None], environmental[:, None]
    noise = variance + demographic / (threshold * math.exp(distance))
    # Beyond this height a population cannot come back in time, or will never come back at all.
    reach = (
        np.minimum(
            5 * np.sqrt(noise * years), 8 * noise / np.maximum(rate - (noise - variance) / 2, 1e-12)
        )
        + 1e-3 * distance
    )
    # Cells widen upwards, since risk changes fastest near the threshold. The start is a node.
    stretch = np.log1p(reach / (2 * distance)) / math.log(2)
    below = np.clip(np.round(cells / (1 + stretch)), 4, cells - 4)
    x = distance * np.expm1(np.arange(cells + 2) / below * math.log(2))
    chance = demographic / threshold * np.exp(-x[:, 1:-1])
    drift, left, right = rate - chance / 2, np.diff(x)[:, :-1], np.diff(x)[:, 1:]
    spread = np.maximum(variance + chance, np.abs(drift) * right)  # upwind where drift swamps noise
    down, up = (
        (spread - drift * right) / (left * (left + right)),
        (spread + drift * left) / (right * (left + right)),
    )
    up[:, -1] = 0
    inflow = np.zeros_like(down)
    inflow[:, 0] = down[:, 0]
    leaving = (down + up).ravel()
    down[:, 0] = 0
    per_year = math.ceil((cells + 100) / years)

    def solver(step: float) -> Any:
        factors = lapack.dgttrf(
            -step * down.ravel()[1:], 1 + step * leaving, -step * up.ravel()[:-1]
        )[:5]
        return lambda known: lapack.dgttrs(*factors, known + step * inflow.ravel())[0]

    at = np.arange(len(rate)) * cells + below[:, 0].astype(int) - 1
    before = np.zeros(down.size)
    now, advance, result = (
        solver(1 / per_year)(before),
        solver(2 / 3 / per_year),
        np.empty((years, len(rate))),
    )
    for step in range(1, years * per_year + 1):
        if step % per_year == 0:
            result[step // per_year - 1] = now[at]
        before, now = (
            now,
            advance((4 * now - before) / 3 + 1e-100),
        )  # the 1e-100 avoids slow subnormals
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
    """The same with demographic variance, for total reproductive value V (Engen et al. 2007).

    ln V has drift s − σd²/2V and variance σe² + σd²/V. They change as V falls, so there is no
    closed form.
    """
    s, variance, demographic, years = checked(
        log_rate, environmental_variance, demographic_variance, years
    )
    return float(
        by_year(np.array([s]), np.array([variance]), demographic, start, threshold, years)[-1, 0]
    )
