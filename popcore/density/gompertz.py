"""The Gompertz state-space model: crowding, counted with error (Dennis et al. 2006)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from popcore.checks import Array, Interval
from popcore.errors import InputError, fact
from popcore.trend import counts

_EDGE, _CHI_SQUARED = 0.999, 3.841  # the largest |c|; the 95% point on one degree of freedom


@dataclass(frozen=True)
class StateSpace:
    """True ln N goes to a + c ln N + noise, and is counted with error.

    Attributes
    ----------
    a, c, c_interval
        c is 1 with no crowding, and lower the faster N returns. Its interval is a 95% profile one.
    process_variance, observation_variance
        σ² and τ², on the log scale.
    capacity, capacity_interval
        K = exp(a / (1 − c)), with its 95% profile interval.
    log_likelihood
        At the highest peak.
    notes
        On other peaks, and on estimates at the edge of their range.
    """

    a: float
    c: float
    c_interval: Interval
    process_variance: float
    observation_variance: float
    capacity: float
    capacity_interval: Interval
    log_likelihood: float
    notes: tuple[str, ...]


def _profile(
    gap: Array, log_count: Array, c: Array, real: Array
) -> tuple[Array, Array, Array, Array]:
    """ln L, the mean, the total variance and the mean's information, by a Kalman filter.

    `real` is the share of the total variance that is not counting error.
    """
    state, state_variance = np.zeros((2, *c.shape)), real + 0.0
    sums, log_determinant = np.zeros((3, *c.shape)), np.zeros(c.shape)
    for value, years in zip(log_count, np.append(gap, 0), strict=True):
        count, one = innovation = np.array([value - state[0], 1 - state[1]])
        variance = np.maximum(state_variance + 1 - real, 1e-12)
        sums += np.array([count**2, count * one, one**2]) / variance
        log_determinant += np.log(variance)
        gain, kept = state_variance / variance, c**years
        state, state_variance = (
            kept * (state + gain * innovation),
            real + kept**2 * (state_variance * (1 - gain) - real),
        )
    n, mean = len(log_count), sums[1] / sums[2]
    total = np.maximum(sums[0] - mean * sums[1], 1e-300) / n
    return -(n * np.log(2 * np.pi * total) + n + log_determinant) / 2, mean, total, sums[2]


def _peaks(gap: Array, log_count: Array, c: Array, real: Array, height: Array) -> Array:
    """[c or real, peak]: the grid's highest peaks, each refined on ever finer grids."""
    tops = np.flatnonzero(height == ndimage.maximum_filter(height, 3, mode="nearest"))
    tops = tops[np.argsort(-height.flat[tops])[:4]]
    at, lowest = np.array([c.flat[tops], real.flat[tops]]), c.min()
    around = np.array(np.meshgrid(*[np.linspace(-0.05, 0.05, 11)] * 2)).reshape(2, 1, -1)
    for step in range(14):
        tried = at[..., None] + around / 2**step
        tried = np.array([tried[0].clip(lowest, _EDGE), tried[1].clip(0, 1)])
        at = tried[:, range(len(tops)), _profile(gap, log_count, *tried)[0].argmax(axis=1)]
    return at


def state_space(year: ArrayLike, count: ArrayLike) -> StateSpace:
    """Fit crowding and counting error together, by maximum likelihood.

    Log counts are normal, with mean a / (1 − c) and covariance σ² c^|t−s| / (1 − c²) + τ² I. The
    population is taken to have settled about K. The likelihood can have several peaks.

    Parameters
    ----------
    year, count
        Six or more counts above zero. Gaps are fine.
    """
    t, log_count, notes = counts.logs(year, count, least=6)
    if np.ptp(log_count) < 1e-9:
        raise InputError("The counts never change, so there is no variance to explain.")
    gap, centre = np.diff(t).round(6), log_count.mean()
    y, lowest = log_count - centre, 0.001 if (gap % 1).any() else -_EDGE
    c, real = np.meshgrid(np.linspace(lowest, _EDGE, 101), np.linspace(0, 1, 41))
    height, mean, total, information = _profile(gap, y, c, real)
    peaks = _peaks(gap, y, c, real, height)
    heights, means, totals, _ = _profile(gap, y, *peaks)
    best = int(heights.argmax())
    (own_c, own_real), level = peaks[:, best], centre + means[best]
    room = _CHI_SQUARED - 2 * (heights[best] - height)
    inside = room > 0
    reach = np.sqrt(np.expm1(room[inside] / len(y)) * len(y) * total[inside] / information[inside])
    levels = np.r_[centre + mean[inside] - reach, centre + mean[inside] + reach, level]
    rivals = heights[
        (np.abs(peaks - peaks[:, [best]]).max(axis=0) > 0.02) & (heights > heights[best] - 2)
    ]
    if len(rivals):
        notes.append(
            fact(
                f"The state-space fit has a second peak, nearly as high (ln L {rivals.max():.2f})."
            )
        )
    if own_real > 0.9999:
        notes.append(fact("The state-space fit finds no counting error."))
    cs = np.r_[c[inside], own_c]
    return StateSpace(
        float(level * (1 - own_c)),
        float(own_c),
        (float(cs.min()), float(cs.max())),
        float(totals[best] * own_real * (1 - own_c**2)),
        float(totals[best] * (1 - own_real)),
        math.exp(level),
        (math.exp(levels.min()), math.exp(min(levels.max(), 700))),
        float(heights[best]),
        tuple(notes),
    )
