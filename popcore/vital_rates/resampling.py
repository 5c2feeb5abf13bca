"""Bootstrap individuals through the whole procedure, weights included."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from popcore import limits, matrix, replicates
from popcore.checks import Array, Interval
from popcore.replicates import Progress, Seeded
from popcore.vital_rates import averaging, sample
from popcore.vital_rates.assembly import Matrices, Records, class_sizes
from popcore.vital_rates.averaging import Individuals
from popcore.vital_rates.recruitment import Recruitment, SeedBank


@dataclass(frozen=True)
class Bootstrap(Seeded):
    """The averaged matrix in each resample, and 95% intervals from them."""

    growth_rate: float
    interval: Interval
    chance_of_decline: float
    replicates: Array  # λ
    samples: Array  # [resample, 2, to, from]: survival, then reproduction
    matrix_interval: Array  # [low, high]
    elasticity_interval: Array
    notes: tuple[str, ...]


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


def bootstrap(
    matrices: Matrices,
    resamples: int = 500,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Bootstrap:
    """Resample individuals within each class, and new recruits as Poisson counts.

    Rates that came from elsewhere are held fixed, so their uncertainty is not in the intervals.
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
            progress=progress,
        )
    )
    samples, failed = np.concatenate([part[0] for part in parts]), sum(part[1] for part in parts)
    found = matrix.analyse_many(samples.sum(axis=1))
    defined = np.isfinite(found.elasticity).all(axis=(1, 2))
    notes = []
    if failed:
        notes.append(
            f"In {failed:,} of {total:,} resamples a model did not converge, and had no weight "
            "there."
        )
    if not defined.all():
        notes.append(
            f"In {(~defined).sum():,} resamples elasticities are undefined; their intervals are "
            "from the rest."
        )
    if matrices.establishment is None:
        notes.append("The rates of recruitment that you gave are taken as certain.")
    elasticity = found.elasticity[defined] if defined.any() else np.array([0 * found.elasticity[0]])
    return Bootstrap(
        growth_rate=matrices.averaged.growth_rate,
        interval=replicates.interval(found.growth_rate),
        chance_of_decline=float((found.growth_rate < 1).mean()),
        replicates=found.growth_rate,
        samples=samples,
        matrix_interval=np.quantile(samples.sum(axis=1), [0.025, 0.975], axis=0),
        elasticity_interval=np.quantile(elasticity, [0.025, 0.975], axis=0),
        notes=tuple(notes),
        seed=seed,
    )
