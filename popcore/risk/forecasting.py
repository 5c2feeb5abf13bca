"""Risk from counts by the averaged walk, allowing for all that the counts leave unknown."""

import math
from dataclasses import dataclass, replace

import numpy as np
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
    """

    log_rates: Array
    variances: Array
    log_starts: Array
    textbook: float
    turns: tuple[float, ...] = ()
    recent: "Forecast | None" = None
    other_zeros: "Forecast | None" = None


def forecast(
    year: ArrayLike,
    count: ArrayLike,
    *,
    threshold: float,
    years: int,
    standard_error: ArrayLike | None = None,
    start: float | None = None,
    exact: bool = False,
    zeros: str = "leave_out",
    draws: int = 4000,
    seed: int = 0,
) -> Forecast:
    """The chance of falling to a threshold, from the model behind `trend.assess`.

    The drift, the real variance and the last true size are drawn as the counts allow. Each draw's
    risk is the inverse-Gaussian law of Dennis et al. (1991), and the fan follows the same draws.
    It assumes that the trend and the variation go on, and that crowding plays no part.

    Parameters
    ----------
    year, count, standard_error, exact, zeros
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

    Examples
    --------
    >>> found = forecast(range(8), [50, 55, 48, 44, 52, 47, 41, 45], threshold=20, years=20)
    >>> round(found.risk, 1), found.interval[1] > 0.9
    (0.3, True)
    """
    observed = Observed.of(year, count, standard_error, exact=exact, zeros=zeros)
    if start is None and observed.none_since is not None:
        raise NoStart(
            f"None found since {observed.none_since:g}, so there is no population to start from. "
            "If some remain, or are to be released, give their number as the start."
        )
    years = checks.whole(years, "The number of years", 1, limits.YEARS)
    draws = replicates.count(draws, "The number of draws", 20)
    limits.check(years * draws, 20_000_000, "values to keep (years × draws)")
    diffusion.log_distance(1 if start is None else start, threshold)

    def of(part: Observed) -> Forecast:
        return _forecast(part, start, float(threshold), years, draws, seed)

    other, turns = observed.other_zeros(), observed.turns
    found = replace(
        of(observed),
        turns=turns,
        recent=of(observed.since(turns[-1])) if turns else None,
        other_zeros=of(other) if other else None,
    )
    return replace(found, notes=(*_misfits(found, observed), *found.notes))


def _forecast(
    observed: Observed, start: float | None, threshold: float, years: int, draws: int, seed: int
) -> Forecast:
    fitted, rng = observed.walk, replicates.generator(seed)
    mu, variance, log_start = fitted.draws(rng, draws)
    log_start = log_start if start is None else np.full(draws, math.log(start))
    risks = diffusion.first_passage(
        mu, variance, log_start - math.log(threshold), np.arange(1, years + 1)[:, None]
    )
    probability, (low, high) = risks.mean(axis=1), curve.band(risks)
    kept = curve.fan_years(years)
    gap = np.diff(kept, prepend=0)[:, None]
    paths = log_start + (
        mu * gap + np.sqrt(variance * gap) * rng.standard_normal((len(gap), draws))
    ).cumsum(axis=0)
    counted = np.exp(fitted.log_count)
    plain, now = (
        walk.diffusion(fitted.year, counted),
        float(f"{math.exp(np.median(log_start)):.12g}"),
    )
    return Forecast(
        probability,
        np.minimum(low, probability),
        np.maximum(high, probability),
        "parameters",
        now,
        threshold,
        curve.fan(kept, np.exp(np.clip(paths, -300, 300))),
        (*observed.all_notes, *curve.cautions(now, threshold, years, float(np.ptp(fitted.year)))),
        mu,
        variance,
        log_start,
        diffusion.from_counts(
            mu=plain.mu,
            variance=plain.variance,
            start=start or counted[-1],
            threshold=threshold,
            years=years,
        ),
        seed=seed,
    )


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
