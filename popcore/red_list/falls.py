"""Criterion A: the share lost over three generations, in the past, the future or both."""

import contextlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from popcore import checks, replicates, trend
from popcore.checks import Array, Interval
from popcore.errors import InputError, fact
from popcore.red_list import course, criteria
from popcore.red_list.course import Course
from popcore.replicates import Seeded
from popcore.trend.observed import Observed

LONGEST_GENERATION = 1000  # years
_DRAWS = 4000


@dataclass(frozen=True)
class Fall:
    """The share of the true size that is lost over one window. Growth is a negative share.

    Attributes
    ----------
    median, interval
        The share, and its 95% interval.
    chances
        Of each category, by the thresholds of A2 to A4. They add up to 1.
    start, end
        The window's years.
    outside
        The share of the window that lies outside the years with a count.
    projected
        The share that rests on rows after the year of assessment: the user's own projection.
    regression, regression_interval
        The share that a regression of all the log counts on the year gives for a window so long,
        and its 95% interval. NaN where there is none.
    """

    median: float
    interval: Interval
    chances: dict[str, float]
    start: float
    end: float
    outside: float
    projected: float
    regression: float
    regression_interval: Interval


@dataclass(frozen=True)
class Reduction(Seeded):
    """A population's falls over three generations, or ten years if that is longer.

    Attributes
    ----------
    past, future, worst
        For A1 and A2; for A3; and for A4, the window with the largest median fall of those that
        span the year of assessment. From a model there is only the future; the others are None.
    generation_length, at
        In years, and the year of assessment. For a model that is 0.
    size
        By `year`, over the data and the windows: the true `size`, with its 95% interval (`low`,
        `high`). For a model it starts from 1.
    notes
        What the falls rest on, beyond the counts.
    """

    past: Fall | None
    future: Fall
    worst: Fall | None
    generation_length: float
    at: float
    size: pd.DataFrame
    notes: tuple[str, ...]
    _course: Course
    _observed: Observed | None = None


def _generation(value: float) -> float:
    return checks.positive(value, "The generation length", LONGEST_GENERATION)


def _fall(
    drawn: Course, start: float, end: float, at: float, line: trend.Fit | None, data: Array
) -> Fall:
    def share(first: float, last: float) -> float:
        return float(max(min(end, last) - max(start, first), 0) / (end - start))

    rates = [line.growth_rate, *line.growth_rate_interval[::-1]] if line else [math.nan] * 3
    regression = -np.expm1(np.minimum((end - start) * np.log(np.maximum(rates, 1e-300)), 300))
    lost = drawn.lost(start, end)
    return Fall(
        float(np.median(lost)),
        replicates.interval(lost),
        criteria.chances(criteria.rank(criteria.reaches(lost, criteria.A_FALL))),
        start,
        end,
        1 - share(data[0], data[-1]),
        share(at, data[-1]),
        float(regression[0]),
        (float(regression[1]), float(regression[2])),
    )


def _sizes(drawn: Course, first: float, last: float) -> pd.DataFrame:
    kept = (drawn.year >= math.floor(first)) & (drawn.year <= math.ceil(last))
    logs = replicates.quantiles(drawn.log_size[kept], [0.5, 0.025, 0.975]).clip(-300, 300)
    return pd.DataFrame(
        np.exp(logs.T), pd.Index(drawn.year[kept], name="year"), ["size", "low", "high"]
    )


def reduction(
    year: ArrayLike,
    count: ArrayLike,
    generation_length: float,
    at: float | None = None,
    seed: int = 0,
    **model: Any,
) -> Reduction:
    """How much a population fell, and will fall, over the windows of criterion A.

    A fall is the change in the true size between a window's ends, given all the counts, by the
    averaged walk of `trend.assess`. Outside the counts the walk goes on with its drift and its
    variance. Windows last max(10, 3G) years, and end at most 100 years ahead (IUCN Red List
    Categories and Criteria, version 3.1).

    Parameters
    ----------
    year, count
        As in `trend.assess`.
    generation_length
        G, in years: the mean age of parents.
    at
        The year of assessment; by default the last with a count. Later rows are taken as your own
        projection, and fitted with the rest.
    seed
        Of the draws.
    **model
        `standard_error`, `exact`, `zeros`, `covariance` and `paths`, as in `trend.assess`.

    Examples
    --------
    >>> found = reduction([2000, 2004, 2007, 2010], [1000, 800, 500, 400], 3, exact=True)
    >>> round(found.past.median, 2), found.past.chances["Endangered"]
    (0.6, 1.0)
    """
    return of_observed(Observed.given(year, count, **model), generation_length, at, seed)


def of_observed(
    observed: Observed, generation_length: float, at: float | None, seed: int
) -> Reduction:
    generation = _generation(generation_length)
    data, window = observed.walk.year, criteria.a_window(generation)
    at = float(
        data[-1]
        if at is None
        else checks.number(at, "The year of assessment", data[0], data[-1] + 100)
    )
    drawn, line = course.of_counts(observed, at, window, replicates.generator(seed), _DRAWS), None
    with contextlib.suppress(InputError):
        line = trend.fit(observed.year[observed.count > 0], observed.count[observed.count > 0])
    ahead = min(window, criteria.FURTHEST)
    ends = at + np.arange(1, min(math.ceil(window), criteria.FURTHEST + 1))
    end = float(max(ends, key=lambda end: np.median(drawn.at(end - window) - drawn.at(end))))
    windows = (at - window, at), (at, at + ahead), (end - window, end)
    past, future, worst = (_fall(drawn, *one, at, line, data) for one in windows)
    return Reduction(
        past,
        future,
        worst,
        generation,
        at,
        _sizes(drawn, min(data[0], past.start), max(data[-1], future.end)),
        _notes(observed, at, past),
        drawn,
        observed,
        seed=seed,
    )


def _notes(observed: Observed, at: float, past: Fall) -> tuple[str, ...]:
    notes, last = [], observed.walk.year[-1]
    if past.outside > 0.5:
        notes.append(
            f"{past.outside:.0%} of the past window lies outside the data, where the trend is "
            "only assumed to have been the same."
        )
    if last > at:
        notes.append(
            fact(f"The rows after {at:g} are taken as your own projection, not as counts.")
        )
    if observed.turns:
        notes.append(
            fact(f"After {last:g} the trend goes on as it has since {observed.turns[-1]:g}.")
        )
    if observed.none_since is not None:
        notes.append(
            f"None found since {observed.none_since:g}. The figures take the later zeros as "
            f"{observed.stand_in:g}, and the population may be lost already."
        )
    return tuple(notes)


def projected(
    growth_rate: float,
    interval: Interval | None,
    generation_length: float,
    variance: float = 0.0,
    seed: int = 0,
) -> Reduction:
    """The future fall, for criterion A3, if a model's rates go on: 1 − λ^window, with its spread.

    Parameters
    ----------
    growth_rate, interval
        λ for a year, and its 95% interval, taken as normal on the log scale. With no interval, the
        fall has no chances unless the years vary.
    generation_length
        G, in years.
    variance
        σe², the yearly variance of ln N from good and bad years.
    seed
        Of the draws.

    Examples
    --------
    >>> round(projected(0.95, None, 5).future.median, 3)
    0.537
    """
    generation, variance = (
        _generation(generation_length),
        checks.number(variance, "The variance", 0, 100),
    )
    drift = np.array([math.log(max(checks.number(growth_rate, "The growth rate", 0), 1e-9))])
    if interval is not None or variance:
        ends = checks.vector(interval or [1, 1], "The interval", 0, length=2)
        error = np.ptp(np.log(np.maximum(ends, 1e-9))) / 2 / special.ndtri(0.975)
        drift = drift + error * special.ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
    drawn = course.of_rate(drift, variance, replicates.generator(seed))
    end = min(criteria.a_window(generation), criteria.FURTHEST)
    future = _fall(drawn, 0, end, 0, None, np.zeros(1))
    notes = (fact("A model has no past, so its fall is projected from its rates."),)
    return Reduction(
        None, future, None, generation, 0, _sizes(drawn, 0, end), notes, drawn, seed=seed
    )
