"""Diffusion risk with bands that carry the uncertainty of its parameters."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks, limits, replicates
from popcore.checks import Array
from popcore.errors import fact
from popcore.reproductive_value import Estimate
from popcore.risk import curve, diffusion
from popcore.risk.curve import Curve
from popcore.trend import counts, walk
from popcore.trend.averaged import Walk


@dataclass(frozen=True)
class Diffusion(Curve):
    """A `Curve`, with the parameters behind it.

    Attributes
    ----------
    log_rates, variances
        s and σe² for a year (from counts, μ and σ²): the estimates first, then their resamples.
    demographic_variance
        σd², for a year.
    """

    log_rates: Array
    variances: Array
    demographic_variance: float

    @property
    def log_rate(self) -> float:
        """The estimate of s, or of μ."""
        return float(self.log_rates[0])

    @property
    def variance(self) -> float:
        """The estimate of σe², or of σ²."""
        return float(self.variances[0])


def _curve(
    rates: Array,
    variances: Array,
    demographic: float,
    start: float,
    threshold: float,
    years: int,
    span: float | None,
    notes: list[str],
    seed: int,
    log_starts: Array | None = None,
) -> Diffusion:
    """The first `rates` and `variances` are the estimates. The rest may have `log_starts`."""
    limits.check(years * len(rates), 20_000_000, "values to keep (years × resamples)")
    probability = diffusion.by_year(rates[:1], variances[:1], demographic, start, threshold, years)[
        :, 0
    ]
    low = high = probability
    if log_starts is not None:
        horizon = np.arange(1, years + 1)[:, None]
        drawn = diffusion.first_passage(
            rates[1:], variances[1:], log_starts - math.log(threshold), horizon
        )
        low, high = curve.band(drawn)
    elif len(rates) > 1:
        drawn = diffusion.by_year(
            rates[1:], variances[1:], demographic, start, threshold, years, cells=80
        )
        low, high = np.quantile(drawn, [0.025, 0.975], axis=1)
    notes += curve.cautions(start, threshold, years, span)
    rng, kept = replicates.generator(seed), curve.fan_years(years)
    x = [np.full(500, math.log(start))]
    for gap in np.diff(kept):
        size = np.exp(np.clip(x[-1], 0, 300))
        drift, variance = diffusion.infinitesimal_moments(rates[0], variances[0], demographic, size)
        x.append(x[-1] + drift * gap + np.sqrt(variance * gap) * rng.standard_normal(500))
    return Diffusion(
        probability,
        np.minimum(low, probability),
        np.maximum(high, probability),
        "parameters" if len(rates) > 1 else "nothing",
        float(start),
        float(threshold),
        curve.fan(kept, np.exp(np.clip(x, -300, 300))),
        tuple(notes),
        rates,
        variances,
        demographic,
        seed=seed,
    )


def _resample_moments(
    rate: float,
    variance: float,
    demographic_part: float,
    span: float,
    changes: int,
    rng: np.random.Generator,
    size: int,
) -> Array:
    """Parameters that the data could have come from, by the t and χ² laws of their estimates.

    The `demographic_part` of the yearly variance is σd²/N.
    """
    total = (variance + demographic_part) * (changes - 1) / rng.chisquare(changes - 1, size)
    return np.array(
        [
            rate + np.sqrt(total / span) * rng.standard_normal(size),
            np.maximum(total - demographic_part, 0),
        ]
    )


def from_parameters(
    *,
    log_rate: float,
    environmental_variance: float,
    demographic_variance: float = 0.0,
    start: float,
    threshold: float,
    years: int,
    study_years: int | None = None,
    study_size: float | None = None,
    resamples: int = 400,
    seed: int = 0,
    step: float = 1.0,
) -> Diffusion:
    """The risk of `from_variances` year by year, with a band for the error of s and σe².

    Parameters
    ----------
    log_rate, environmental_variance, demographic_variance, start, threshold, years
        As in `from_variances`.
    study_years
        The years that the parameters were estimated from. Without it there is no band.
    study_size
        The typical number of individuals in that study. By default the start.
    resamples, seed
        The draws behind the band, from the t and χ² laws of the estimates, and their seed.
    step
        The years between that study's censuses.
    """
    s, variance, demographic, years = diffusion.checked(
        log_rate, environmental_variance, demographic_variance, years
    )
    diffusion.log_distance(start, threshold)
    drawn, notes = (
        np.zeros((2, 0)),
        [fact("These parameters are taken as certain, so there is no interval.")],
    )
    if study_years is not None:
        n = checks.whole(study_years, "The years of study", 2 * checks.step(step), limits.YEARS)
        demographic_part = demographic / checks.positive(
            study_size or start, "The size during the study"
        )
        total = replicates.count(resamples, "The number of resamples", 20)
        drawn, notes = (
            _resample_moments(
                s, variance, demographic_part, n, round(n / step), replicates.generator(seed), total
            ),
            [],
        )
    return _curve(
        np.r_[s, drawn[0]],
        np.r_[variance, drawn[1]],
        demographic,
        start,
        threshold,
        years,
        study_years,
        notes,
        seed,
    )


def from_estimate(
    estimate: Estimate,
    counted: walk.StateSpace | None = None,
    *,
    threshold: float,
    years: int,
    start: float | None = None,
    seed: int = 0,
) -> Diffusion:
    """Risk from a study by age, with size as total reproductive value (Engen et al. 2007).

    Parameters
    ----------
    estimate
        From `reproductive_value.estimate` or `from_census`.
    counted
        A fit to its total reproductive values that allows for counting error.
    threshold, years, seed
        As in `from_parameters`.
    start
        By default, the total reproductive value at the last census.
    """
    given = estimate.for_risk(counted)
    if start is not None:
        given["start"] = start
    return from_parameters(**given, threshold=threshold, years=years, seed=seed)


def from_series(
    year: ArrayLike,
    count: ArrayLike,
    *,
    threshold: float,
    years: int,
    start: float | None = None,
    counting_error: bool = False,
    resamples: int = 2000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: replicates.Progress | None = None,
) -> Diffusion:
    """Risk at the estimates of one fit to a series of counts, with a band (Dennis et al. 1991).

    `forecast` is the better call: its risk allows for the uncertainty that here is only a band.

    Parameters
    ----------
    year, count
        The counts, all above zero.
    threshold
        The size at which the population counts as lost.
    years
        The horizon.
    start
        The size now. By default the last count, or with `counting_error` its smoothed value.
    counting_error
        Use the state-space fit, whose real variation alone drives the risk. The band then comes
        from the draws of `forecast`, and otherwise from a parametric bootstrap.
    resamples, seed
        The size of the band's sample, and its seed.
    executor, progress
        Where to run the bootstrap, and a function that is told the share done.
    """
    t, y, _ = counts.logs(year, count)
    years, span = checks.whole(years, "The number of years", 1, limits.YEARS), float(t[-1] - t[0])
    total = replicates.count(resamples, "The number of resamples", 20)
    diffusion.log_distance(1 if start is None else start, threshold)
    log_starts = None
    if counting_error:
        noisy = walk.state_space(year, count)
        mu, variance, notes = noisy.mu, noisy.process_variance, list(noisy.notes)
        last = float(noisy.smoothed[-1])
        rates, variances, log_sizes = Walk.of(t, y).draws(replicates.generator(seed), total)
        log_starts = log_sizes if start is None else None
        if not variance:
            notes.append("With no real variation the single risk is far too low: trust the band.")
    else:
        plain = walk.diffusion(year, count)
        mu, variance, notes = plain.mu, plain.variance, list(plain.notes)
        last = float(f"{math.exp(y[-1]):.12g}")
        work = partial(_resample_moments, mu, variance, 0.0, span, len(t) - 1)
        parts = replicates.blocks(work, total, 250, seed=seed, executor=executor, progress=progress)
        rates, variances = np.hstack(list(parts))
    rates, variances, start = np.r_[mu, rates], np.r_[variance, variances], start or last
    return _curve(rates, variances, 0.0, start, threshold, years, span, notes, seed, log_starts)
