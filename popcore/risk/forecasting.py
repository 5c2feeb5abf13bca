"""Risk from counts by the averaged walk, allowing for all that the counts leave unknown."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits, replicates, words
from popcore.checks import Array
from popcore.errors import InputError, listed
from popcore.risk import curve, diffusion
from popcore.risk.curve import Curve
from popcore.trend import walk, wording
from popcore.trend.observed import Observed


class NoStart(InputError):
    """A series that ends in zeros has no size for a forecast to start from."""


@dataclass(frozen=True)
class Forecast(Curve):
    """A risk curve that is the mean over draws of what the population's course may truly be.

    `start` is the median of the drawn starts, and `interval` the central 95% of the draws' risks.

    Attributes
    ----------
    log_rates, variances, log_starts
        Each draw's yearly drift μ, yearly variance σ², and ln of its true size now.
    textbook
        The risk by Dennis et al. (1991): the counts taken as exact, and the estimates as certain.
    turns
        The years in which the trend changed, if it did.
    recent
        The same forecast from the counts since the last turn, or None.
    other_zeros
        The same forecast with the zeros treated the other way, or None.
    relative
        Whether sizes are percentages of the present one.
    """

    log_rates: Array
    variances: Array
    log_starts: Array
    textbook: float
    turns: tuple[float, ...] = ()
    recent: "Forecast | None" = None
    other_zeros: "Forecast | None" = None
    _observed: Observed | None = None
    _textbooks: Array | None = None  # by year
    relative: bool = False


def forecast(
    year: ArrayLike,
    count: ArrayLike,
    *,
    threshold: float | None = None,
    years: int,
    standard_error: ArrayLike | None = None,
    start: float | None = None,
    exact: bool = False,
    zeros: str = "leave_out",
    draws: int = 4000,
    seed: int = 0,
    fall: float | None = None,
    covariance: ArrayLike | None = None,
    paths: ArrayLike | None = None,
) -> Forecast:
    """The chance of falling to a threshold, from the model behind `trend.assess`.

    The drift, the real variance and the last true size are drawn as the counts allow. Each draw's
    risk is the inverse-Gaussian law of Dennis et al. (1991), and the fan follows the same draws.
    It assumes that the trend and the variation go on, and that crowding plays no part.

    Parameters
    ----------
    year, count, standard_error, exact, zeros, covariance, paths
        As in `trend.assess`.
    threshold
        The size at which the population counts as lost, in the unit of the counts.
    years
        The horizon, in years from the last count.
    start
        The size now, taken as certain. By default it is estimated from the counts, which must then
        not end in zeros.
    draws
        How many.
    seed
        Of the draws.
    fall
        In place of a threshold and a start, as for an index: the share of the present size that is
        lost. Sizes are then percentages of the present one.

    Examples
    --------
    >>> found = forecast(range(8), [50, 55, 48, 44, 52, 47, 41, 45], threshold=20, years=20)
    >>> round(found.risk, 1), found.interval[1] > 0.9
    (0.3, True)
    """
    observed = Observed.given(
        year, count, standard_error, exact=exact, zeros=zeros, covariance=covariance, paths=paths
    )
    if start is None and observed.none_since is not None:
        raise NoStart(
            f"None found since {observed.none_since:g}, so there is no population to start from. "
            "If some remain, or are to be released, give their number as the start."
        )
    if (threshold is None) == (fall is None) or (fall is not None and start is not None):
        raise InputError("Give a threshold, with a start if you wish, or else a fall.")
    if threshold is None:
        start, threshold = (
            100.0,
            round(100 * (1 - checks.number(fall, "The fall", 0.001, 0.9999)), 9),
        )
    years = checks.whole(years, "The number of years", 1, limits.YEARS)
    draws = replicates.count(draws, "The number of draws", 20)
    limits.check(years * draws, 20_000_000, "values to keep (years × draws)")
    diffusion.log_distance(1 if start is None else start, threshold)

    def of(part: Observed) -> Forecast:
        found = _forecast(part, start, float(threshold), years, draws, seed)
        return replace(found, relative=fall is not None)

    other, turns = observed.other_zeros(), observed.turns
    found = replace(
        of(observed),
        turns=turns,
        recent=of(observed.since(turns[-1])) if turns else None,
        other_zeros=of(other) if other else None,
    )
    return within(found, years)


def within(found: Forecast, years: int) -> Forecast:
    """The same forecast for a shorter horizon, at almost no cost.

    Up to 300 years it is just what `forecast` gives for that horizon.

    Parameters
    ----------
    found
        From `forecast`.
    years
        The horizon, no longer than its own.
    """
    years = checks.whole(years, "The number of years", 1, found.years)
    recent, other = (one and _cut(one, years) for one in (found.recent, found.other_zeros))
    found = replace(_cut(found, years), recent=recent, other_zeros=other)
    assert found._observed
    return replace(found, notes=(*_misfits(found, found._observed), *found.notes))


def _cut(found: Forecast, years: int) -> Forecast:
    observed = found._observed
    assert observed and found._textbooks is not None, "Only a result of `forecast` can be cut."
    span = float(np.ptp(observed.walk.year))
    return replace(
        found,
        probability=found.probability[:years],
        low=found.low[:years],
        high=found.high[:years],
        fan=found.fan.loc[:years],
        textbook=float(found._textbooks[years - 1]),
        notes=(*observed.all_notes, *curve.cautions(found.start, found.threshold, years, span)),
    )


def _forecast(
    observed: Observed, start: float | None, threshold: float, years: int, draws: int, seed: int
) -> Forecast:
    fitted, rng = observed.walk, replicates.generator(seed)
    mu, variance, log_start = fitted.draws(rng, draws)
    log_start = log_start if start is None else np.full(draws, math.log(start))
    risks = diffusion.first_passage_by_year(mu, variance, log_start - math.log(threshold), years)
    probability, (low, high) = risks.mean(axis=1), curve.band(risks)
    counted = np.exp(fitted.log_count)
    plain, now = (
        walk.diffusion(fitted.year, counted),
        float(f"{math.exp(np.median(log_start)):.12g}"),
    )
    distance = diffusion.log_distance(start or counted[-1], threshold)
    textbooks = diffusion.first_passage(plain.mu, plain.variance, distance, np.arange(1, years + 1))
    return Forecast(
        probability,
        np.minimum(low, probability),
        np.maximum(high, probability),
        "parameters",
        now,
        threshold,
        _fan(curve.fan_years(years), mu, variance, log_start, rng),
        (),
        mu,
        variance,
        log_start,
        float(textbooks[-1]),
        _observed=observed,
        _textbooks=textbooks,
        seed=seed,
    )


def _fan(
    kept: Array, mu: Array, variance: Array, log_start: Array, rng: np.random.Generator
) -> pd.DataFrame:
    """One path for each draw. Single precision is ample for the changes, and twice as fast."""
    gap = np.diff(kept, prepend=0).astype(np.float32)[:, None]
    paths = rng.standard_normal((len(gap), len(mu)), dtype=np.float32)
    paths *= np.sqrt(gap) * np.sqrt(variance).astype(np.float32)
    paths += gap * mu.astype(np.float32)
    middle = np.median(log_start)
    paths[0] += log_start - middle
    for row in range(1, len(paths)):
        paths[row] += paths[row - 1]
    return np.exp((middle + curve.fan(kept, paths)).clip(-300, 300))


def _risk(found: Forecast) -> str:
    risk, interval = words.chance(found.risk), words.figure(found.interval, "%")
    return f"the risk is {risk}" + f" ({interval})" * (interval != risk)


def _misfits(found: Forecast, observed: Observed) -> list[str]:
    notes = [] if observed.none_since is None else [f"None found since {observed.none_since:g}."]
    if found.recent:
        notes.append(
            f"The trend changed in about {listed(found.turns)}. From the counts since then "
            f"{_risk(found.recent)}; from all the years {_risk(found)}."
        )
    other = _risk(found.other_zeros) if found.other_zeros else None
    return notes + wording.misfits(observed, _risk(found), other)
