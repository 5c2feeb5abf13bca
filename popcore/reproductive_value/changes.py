"""s and σe² from yearly changes in ln V (Engen et al. 2007, section 5).

Estimators take the changes, and the demographic part σd²/N of each one's variance, in rows of
replicates.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from popcore import replicates, search
from popcore.checks import Array
from popcore.trend.regression import t_interval

Estimator = Callable[[Array, Array], tuple[Array, Array]]


def least_squares(change: Array, demographic_part: Array) -> tuple[Array, Array]:
    """Eqs. 15 and 16; with no demographic variance, Eq. 14. The variance can be negative."""
    corrected = change + demographic_part / 2
    return corrected.mean(axis=1), corrected.var(axis=1, ddof=1) - demographic_part.mean(axis=1)


def maximum_likelihood(change: Array, demographic_part: Array) -> tuple[Array, Array]:
    """Each change is normal, with mean s − σd²/2N and variance σe² + σd²/N."""
    corrected = (change + demographic_part / 2)[:, None]

    def profile(variance: Array) -> tuple[Array, Array]:
        weight = 1 / np.maximum(variance[..., None] + demographic_part[:, None], 1e-100)
        mean = (weight * corrected).sum(axis=-1) / weight.sum(axis=-1)
        return (np.log(weight) - weight * (corrected - mean[..., None]) ** 2).sum(axis=-1), mean

    grid = np.ptp(corrected, axis=-1) ** 2 * np.linspace(0, 1, 13) ** 3
    best = search.maximise(
        lambda variance: profile(variance)[0], grid, rounds=10 if len(change) == 1 else 4
    )
    return profile(best[:, None])[1][:, 0], best


def resample(
    estimator: Estimator,
    change: Array,
    demographic_part: Array,
    rng: np.random.Generator,
    size: int,
) -> Array:
    picks = rng.integers(len(change), size=(size, len(change)))
    return np.array(estimator(change[picks], demographic_part[picks]))


def with_intervals(
    estimator: Estimator,
    change: Array,
    demographic_part: Array,
    resamples: int,
    seed: int,
    **options: Any,
) -> list[float]:
    """s and σe², each followed by its 95% interval.

    The bootstrap of the changes is too narrow in a short series, so each limit is moved out to
    that of normal theory (t and χ²) where that lies further.
    """
    s, variance = (float(part[0]) for part in estimator(change[None], demographic_part[None]))
    work = partial(resample, estimator, change, demographic_part)
    block = max(min(500, 50_000 // len(change)), 1)
    drawn = np.concatenate(
        list(replicates.blocks(work, resamples, block, seed=seed, **options)), axis=1
    )
    freedom, total = len(change) - 1, float((change + demographic_part / 2).var(ddof=1))
    rates = [
        *replicates.interval(drawn[0]),
        *t_interval(s, math.sqrt(total / len(change)), freedom),
    ]
    variances = [
        *replicates.interval(drawn[1]),
        *(total * freedom / special.chdtri(freedom, [0.025, 0.975]) - demographic_part.mean()),
    ]
    return [
        s,
        min(rates),
        max(rates),
        *(max(float(x), 0.0) for x in (variance, min(variances), max(variances))),
    ]


def density_dependence_p(change: Array, log_size: Array, year: Array, seed: int) -> float | None:
    """The chance that growth would fall this clearly with N in a density-independent walk.

    A random walk's changes are correlated with its level by chance alone, so the null is
    simulated (Dennis & Taper 1994). `year` is the year that starts each change.
    """
    if len(change) < 5 or change.std() < 1e-12 or log_size.std() < 1e-12:
        return None

    def correlation(x: Array, y: Array) -> Array:
        x, y = x - x.mean(axis=-1, keepdims=True), y - y.mean(axis=-1, keepdims=True)
        return np.asarray((x * y).sum(axis=-1) / np.sqrt((x**2).sum(axis=-1) * (y**2).sum(axis=-1)))

    rng, gap = replicates.generator(seed), np.diff(year) - 1
    steps = rng.normal(change.mean(), change.std(ddof=1), (1999, len(change)))
    unseen = rng.normal(change.mean() * gap, change.std(ddof=1) * np.sqrt(gap), (1999, len(gap)))
    levels = np.column_stack([np.zeros(1999), np.cumsum(steps[:, :-1] + unseen, axis=1)])
    return float((1 + (correlation(levels, steps) <= correlation(log_size, change)).sum()) / 2000)
