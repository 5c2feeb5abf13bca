"""Draws of a population's true course: through its counts, and before and after them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from popcore.checks import Array
from popcore.red_list.criteria import FURTHEST
from popcore.trend.observed import Observed


@dataclass(frozen=True)
class Course:
    """ln N as [year, draw], and the yearly drift and variance of each draw's future."""

    year: Array
    log_size: Array
    drift: Array
    variance: Array

    def at(self, year: float) -> Array:
        after = int(np.clip(np.searchsorted(self.year, year), 1, len(self.year) - 1))
        share = (year - self.year[after - 1]) / (self.year[after] - self.year[after - 1])
        return np.asarray((1 - share) * self.log_size[after - 1] + share * self.log_size[after])

    def lost(self, start: float, end: float) -> Array:
        """The share of the size at the `start` that is gone at the `end`. Growth is negative."""
        return np.asarray(-np.expm1(np.minimum(self.at(end) - self.at(start), 300)))


def of_counts(
    observed: Observed, at: float, back: float, rng: np.random.Generator, draws: int
) -> Course:
    """From so many years `back` before the year `at`, to the furthest that the criteria look.

    Between counts the walk is a Brownian bridge, and beyond them it goes on with its drift: after
    a turn, with the recent one. The steps are drawn from the last year backward, so that a longer
    window keeps the random numbers of a shorter.
    """
    counted = observed.walk.year
    # With half the prior on exact counts, the median fall would be that of the two raw counts.
    drift, variance, known = replace(observed, even=True).walk.paths(rng, draws)
    ahead = (drift, variance)
    if observed.turns:
        ahead = observed.since(observed.turns[-1]).walk.draws(rng, draws)[:2]
    year = np.union1d((at + np.arange(-math.ceil(back), FURTHEST + 1)).round(6), counted)
    later = (year[1:] > counted[-1])[:, None]
    gap, noise = np.diff(year)[:, None], rng.standard_normal((len(year) - 1, draws))[::-1]
    steps = (
        gap * np.where(later, ahead[0], drift)
        + np.sqrt(gap * np.where(later, ahead[1], variance)) * noise
    )
    free = np.pad(steps.cumsum(axis=0), ((1, 0), (0, 0)))
    missed = Course(counted, known.T - free[np.searchsorted(year, counted)], *ahead)
    return Course(year, free + [missed.at(t) for t in year.clip(counted[0], counted[-1])], *ahead)


def of_rate(drift: Array, variance: float, rng: np.random.Generator) -> Course:
    """The future from year 0 and a size of 1, for draws of the `drift`."""
    steps = drift + math.sqrt(variance) * rng.standard_normal((FURTHEST, len(drift)))
    logs = np.pad(steps.cumsum(axis=0), ((1, 0), (0, 0)))
    return Course(np.arange(FURTHEST + 1.0), logs, drift, np.full(len(drift), variance))
