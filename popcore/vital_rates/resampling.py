"""Bootstrap individuals through the whole procedure, weights included, and jackknife years."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from popcore import limits, matrix, replicates, words
from popcore.checks import Array, Interval
from popcore.errors import fact
from popcore.replicates import Progress, Seeded
from popcore.trend.regression import t_interval
from popcore.vital_rates import averaging, sample, years
from popcore.vital_rates.assembly import Matrices, Records, class_sizes
from popcore.vital_rates.averaging import Individuals
from popcore.vital_rates.recruitment import Recruitment, SeedBank


@dataclass(frozen=True)
class Bootstrap(Seeded):
    """The averaged matrix in each resample, and 95% intervals from them.

    Attributes
    ----------
    growth_rate, interval
        λ of the averaged matrix, and its interval, which allows for years where there are several.
    replicates, chance_of_decline
        λ in each resample, and the share of those below 1.
    samples
        [resample, 2, to, from]: survival, then reproduction. They are for `risk.simulate`.
    matrix_interval, elasticity_interval
        [low, high], for each cell.
    notes
        What the intervals do and do not cover.
    individuals_interval
        The interval of λ if individuals were independent, and years all alike.
    """

    growth_rate: float
    interval: Interval
    chance_of_decline: float
    replicates: Array
    samples: Array
    matrix_interval: Array
    elasticity_interval: Array
    notes: tuple[str, ...]
    individuals_interval: Interval | None = None


def _resample(
    records: Records, recruitment: Recruitment | SeedBank, rng: np.random.Generator, size: int
) -> tuple[Array, int]:
    origin = records.people["survival"].origin[0]
    members = [np.flatnonzero(origin == k) for k in range(len(records.recruits))]
    picks = np.hstack([rng.choice(rows, (size, len(rows))) for rows in members])
    values, failed, produced = {}, np.zeros(size, dtype=bool), np.zeros(size)
    for kind, method in records.methods.items():
        everyone = records.people[kind]
        outcome = everyone.outcome[0, picks]
        for k, rows in enumerate(members):
            # A resample may miss every known fate or count in a class: one is then put back.
            known = rows[~np.isnan(everyone.outcome[0, rows])]
            lacking = np.isnan(outcome[:, origin[picks[0]] == k]).all(axis=1)
            if kind != "growth" and lacking.any():
                outcome[lacking, (origin[picks[0]] == k).argmax()] = everyone.outcome[
                    0, rng.choice(known, lacking.sum())
                ]
        ranges = averaging.fit(method, Individuals(everyone.size[0, picks], origin[picks], outcome))
        values[kind] = averaging.joined(kind, ranges, "average")
        failed |= ~np.all(
            [candidate.usable for part in ranges for candidate in part.candidates], axis=0
        )
        if kind == "fecundity":
            produced = averaging.joined(kind, ranges, "separate") @ class_sizes(records)
    recruits = rng.poisson(records.recruits, (size, len(members)))
    return records.matrices(values, recruitment, recruits, produced), int(failed.sum())


def _without_each_year(matrices: Matrices, progress: Progress | None) -> Array:
    """[year, 2, to, from]. Beyond 30 years, they are left out in 30 sets."""
    study, found = matrices.rates.records, []
    assert study.year is not None and study.recruit_year is not None
    labels = np.unique(study.year)
    sets = [labels[first::30] for first in range(min(len(labels), 30))]
    for out in replicates.reported(sets, progress and (lambda share: progress(0.9 + share / 10))):
        recruits = years.recruits_of(study, ~np.isin(study.recruit_year, out))
        rows = np.flatnonzero(~np.isin(study.year, out))
        found.append(years.refitted(matrices, rows[None], recruits[None])[0][0])
    return np.array(found)


def _with_years(
    matrices: Matrices,
    samples: Array,
    own: Interval,
    rng: np.random.Generator,
    progress: Progress | None,
) -> tuple[Array, Interval]:
    """The samples and the interval of λ, widened to the jackknife's where that is wider."""
    others = _without_each_year(matrices, progress)
    rates, freedom = matrix.analyse_many(others.sum(axis=1)).growth_rate, len(others) - 1
    rate = matrices.averaged.growth_rate
    low, high = t_interval(rate, math.sqrt(freedom * rates.var()), freedom)
    interval = max(min(low, own[0]), 0.0), max(high, own[1])
    lacking = 1 - (own[1] - own[0]) ** 2 / max((high - low) ** 2, 1e-300)
    if lacking <= 0:
        return samples, interval
    # A multivariate t with the jackknife's covariance adds what the individuals' spread lacks.
    scale = np.sqrt(lacking * freedom**2 / len(others) / rng.chisquare(freedom, len(samples)))
    weights = scale[:, None] * rng.standard_normal((len(samples), len(others)))
    widened = np.maximum(samples + np.tensordot(weights, others - others.mean(axis=0), 1), 0)
    widened[:, 0] /= np.maximum(widened[:, 0].sum(axis=1, keepdims=True), 1)
    return widened, interval


def _reach(spanned: int, own: Interval) -> str:
    if spanned > 1:
        return fact(
            f"The interval allows for the differences between {spanned} years. From individuals "
            f"alone it would be {words.figure(own)}."
        )
    if spanned:
        return "The records are of one year, so the interval describes that year alone."
    return "Years are not told apart here, so the interval describes the time of the study alone."


def bootstrap(
    matrices: Matrices,
    resamples: int = 500,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    allow_for_years: bool = True,
) -> Bootstrap:
    """The uncertainty of the averaged matrix, from its individuals and from its years.

    Individuals are resampled within each class, and new recruits as Poisson counts. They share
    their years, so each of the T years is also left out in turn: the jackknife's standard error,
    with t on T − 1 degrees of freedom, widens the interval and the samples. Rates that came from
    elsewhere are held fixed.

    Parameters
    ----------
    matrices
        From `build`.
    resamples, seed
        How many, and their seed.
    executor, progress
        Where to run them, and a function that is told the share done.
    allow_for_years
        Off, the interval describes only the years that were studied.
    """
    records, total = (
        matrices.rates.records,
        replicates.count(resamples, "The number of resamples", 20),
    )
    people, classes = records.people["survival"].origin.size, len(records.recruits)
    each = 10 * people + 2 * classes**2 * (min(people, sample.MOST_POINTS) + classes**2)
    if records.plan.edges is None:
        each = 10 * people + classes**2 * 2 ** min(classes, averaging.MOST_STAGES)
    limits.check_work(total * each, "Use fewer resamples or classes.")
    limits.check(total * matrices.averaged.matrix.size, 20_000_000, "matrix cells to keep")
    work = partial(_resample, records, matrices.recruitment)
    parts = list(
        replicates.blocks(
            work,
            total,
            max(min(50, 5_000_000 // each), 1),
            seed=seed,
            executor=executor,
            progress=progress and (lambda share: progress(0.9 * share)),
        )
    )
    samples, failed = np.concatenate([part[0] for part in parts]), sum(part[1] for part in parts)
    found = matrix.analyse_many(samples.sum(axis=1))
    interval = own = replicates.interval(found.growth_rate)
    spanned = 0 if records.year is None else len(np.unique(records.year))
    if spanned > 1 and allow_for_years:
        samples, interval = _with_years(
            matrices, samples, own, replicates.generator(seed), progress
        )
        found = matrix.analyse_many(samples.sum(axis=1))
    defined = np.isfinite(found.elasticity).all(axis=(1, 2))
    notes = [_reach(spanned if allow_for_years else 0, own)]
    if failed:
        notes.append(
            fact(
                f"In {failed:,} of {total:,} resamples a model did not converge, and had no weight "
                "there."
            )
        )
    if not defined.all():
        notes.append(
            fact(
                f"In {(~defined).sum():,} resamples elasticities are undefined; their intervals "
                "are from the rest."
            )
        )
    if matrices.establishment is None:
        notes.append(fact("The rates of recruitment that you gave are taken as certain."))
    elasticity = found.elasticity[defined] if defined.any() else np.array([0 * found.elasticity[0]])
    return Bootstrap(
        growth_rate=matrices.averaged.growth_rate,
        interval=interval,
        chance_of_decline=float((found.growth_rate < 1).mean()),
        replicates=found.growth_rate,
        samples=samples,
        matrix_interval=np.quantile(samples.sum(axis=1), [0.025, 0.975], axis=0),
        elasticity_interval=np.quantile(elasticity, [0.025, 0.975], axis=0),
        notes=tuple(notes),
        individuals_interval=own,
        seed=seed,
    )
