"""Partial life cycles when survival varies from year to year."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits, stochastic
from popcore import replicates as blocks
from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import leslie, spectrum
from popcore.plc import pooling
from popcore.plc.weibull import PAPER, LifeHistory
from popcore.replicates import Progress, Seeded
from popcore.stochastic import copula, long_run

MODELS = ("leslie", "plc", "modified")
_PLAIN_STEPS = 50_000  # the paper's run, whose precision each replicate must match
_BURN_IN = 30


@dataclass(frozen=True)
class Experiment(Seeded):
    """One λ per replicate: as observed, and as each model foretold it.

    Attributes
    ----------
    observed
        The geometric mean of the yearly growth over the years of testing.
    leslie, plc, modified
        λs of the full model, of the one split at maturity, and of the one split at `split`.
    relative_error
        The standard error of each λs over that of 50,000 plain steps, as [model, replicate].
    notes
        On variances that were capped.
    """

    observed: Array
    leslie: Array
    plc: Array
    modified: Array
    relative_error: Array
    notes: tuple[str, ...]


def _environment(
    survival: Array, fecundity: Array, variance: Array, top_variance: Array, **options: Any
) -> stochastic.VaryingRates:
    mean, variances = leslie.build(survival, fecundity), leslie.build(variance, top_variance)
    return stochastic.VaryingRates(mean, variances, leslie.births(len(mean)), **options)


def experiment(
    shape: float,
    width: float = 0.02,
    replicates: int = 1000,
    seed: int = 0,
    *,
    history: LifeHistory = PAPER,
    correlation: float = 0.0,
    estimation_years: int = 10,
    testing_years: int = 10,
    split: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Experiment:
    """Estimate three models from some years of simulated data, and foretell the next years.

    This is the test of Grear & Elderd (2008). Survival is beta-distributed between years.

    Parameters
    ----------
    shape
        The Weibull shape b.
    width
        The 95% range of survival, as a share of its mean. Its coefficient of variation is width /
        3.92.
    replicates, seed
        How many studies, and their seed.
    history
        The rest of the life history.
    correlation
        Between ages, in the data. The fitted models have none.
    estimation_years, testing_years
        The years that the models see, and the years that follow.
    split
        How many survival rates the modified model pools as juvenile.
    executor, progress
        Where to run the work, and a function that is told the share done.
    """
    p, f = history.survival(shape), history.top_row()
    if history.lifespan <= history.maturity:
        raise InputError(
            "The experiment needs adults that can survive: a lifespan above the age at maturity."
        )
    variance = (checks.number(width, "The width", 0, 4) * p / 3.92) ** 2
    truth = _environment(
        p,
        f,
        variance,
        0 * f,
        cap=True,
        correlation=checks.number(correlation, "The correlation", 0, 1),
    )
    years = (
        checks.whole(estimation_years, "The years of estimation", 2, 1000),
        checks.whole(testing_years, "The years of testing", 1, 1000),
    )
    cuts = history.maturity - 1, checks.whole(split, "The split", 1, len(p))
    total = blocks.count(replicates, least=1)
    steps = (
        2000 + 20 * sum(years) + _PLAIN_STEPS * min(width, 1) ** 4
    )  # strong noise needs long runs
    limits.check_work(total * len(f) * steps, "Use fewer replicates, years or ages, or less noise.")
    work = partial(_replicate, truth, f, years, cuts)
    parts = blocks.blocks(
        work, total, 250 if width < 0.5 else 50, seed=seed, executor=executor, progress=progress
    )
    observed, full, plc, modified, *errors = np.concatenate(list(parts), axis=1)
    return Experiment(observed, full, plc, modified, np.array(errors), truth.notes, seed=seed)


def _replicate(
    truth: stochastic.VaryingRates,
    f: Array,
    years: tuple[int, int],
    cuts: tuple[int, int],
    rng: np.random.Generator,
    size: int,
) -> Array:
    cells = truth.cells
    n = spectrum.perron(truth.mean).vectors()[0][:, None]
    seen, growth = np.zeros((years[0], size, len(f) - 1)), np.zeros(size)
    for year, values in enumerate(islice(truth.years(rng, size), _BURN_IN + sum(years)), -_BURN_IN):
        n = cells.project(values, n)
        total = long_run.alive(n.sum(axis=0))
        n /= total
        if year >= years[0]:
            growth += np.log(total)
        elif year >= 0:
            seen[year][:, cells.columns[~cells.births]] = values[~cells.births].T
    u, ages = leslie.solve(seen, f)[1], np.arange(len(f) - 1)
    models = [(seen, ages)]
    models += [
        (np.stack(pooling.pool(seen, u, cut), axis=-1), (ages >= cut).astype(int)) for cut in cuts
    ]
    rates, errors = zip(*(_forecast(rates, stage, f, rng) for rates, stage in models), strict=True)
    return np.array([np.exp(growth / years[1]), *rates, *errors])


def _forecast(seen: Array, stage: Array, f: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """λs of each replicate's fitted model, simulated until it is as precise as the paper's.

    `seen` is [year, replicate, rate], and `stage` says which rate each age uses.
    """
    mean = seen.mean(axis=0).T
    variance = np.minimum(seen.var(axis=0, ddof=1).T, copula.CAP * mean * (1 - mean))
    fitted = spectrum.analyse_many(leslie.build(mean[stage].T, f))
    u, v, rate = fitted.stable_distribution.T, fitted.reproductive_value.T, fitted.growth_rate
    weight = np.equal.outer(np.arange(len(mean)), stage) @ (v[1:] * u[:-1]) / rate
    environmental_variance = (weight**2 * variance).sum(axis=0)
    cells = stochastic.environment.Cells(
        np.stack([np.eye(len(f), k=-1), leslie.births(len(f)) * f]) > 0
    )
    skip = long_run.burn_in(1, 1 / float(np.quantile(fitted.damping_ratio, 0.1)))
    steps, size = max(skip, 60), len(rate)

    def values(survival: Array) -> Array:
        return np.vstack([survival[stage], np.repeat(f[f > 0, None], survival.shape[1], axis=1)])

    def years(mean: Array, variance: Array) -> Iterator[Array]:
        while True:
            yield values(copula.draw_beta(rng, mean, variance, mean.shape))

    count, total, squares = np.zeros((3, size))
    chains, error = np.ones(size, dtype=int), np.zeros(size)
    while chains.any():
        at = np.repeat(np.arange(size), chains)
        stream = long_run.residuals(
            years(mean[:, at], variance[:, at]),
            cells,
            values(mean[:, at]),
            rate[at],
            u[:, at],
            v[:, at],
        )
        for residual in islice(stream, skip, skip + steps):
            total += np.bincount(at, residual, size)
            squares += np.bincount(at, residual**2, size)
        count += chains * steps
        residual_variance = np.maximum(squares / count - (total / count) ** 2, 0)
        # A plain step has the variance of both parts. Take twice the steps that then seem to be
        # needed, since the spread is itself an estimate.
        needed = (
            2
            * _PLAIN_STEPS
            * residual_variance
            / (environmental_variance + residual_variance + 1e-20)
        )
        error = np.sqrt(needed / 2 / count)
        lacking = needed - count
        chains = np.clip(
            np.ceil(1.2 * lacking / steps), 0, max(20_000 // (lacking > 0).sum().clip(1), 1)
        ).astype(int)
    return np.exp(np.log(rate) - environmental_variance / 2 + total / count), error


def across_shapes(
    shapes: ArrayLike, *, progress: Progress | None = None, **options: Any
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The experiment at several shapes (Grear & Elderd's Figs. 2 and 3).

    It gives quantiles of λ by `shape` and `model`, and notes.

    Parameters
    ----------
    shapes
        Values of b.
    progress
        A function that is told the share done.
    **options
        As in `experiment`.
    """
    values, rows, notes = checks.vector(shapes, "The shapes"), [], []
    for index, shape in enumerate(values):
        run = experiment(shape, progress=blocks.stage(progress, index, len(values)), **options)
        notes += [f"At b = {shape:g}: {note}" for note in run.notes]
        for model in ("observed", *MODELS):
            rows.append(
                (shape, model, *np.quantile(getattr(run, model), [0.025, 0.25, 0.5, 0.75, 0.975]))
            )
    columns = ["shape", "model", "low", "lower_quartile", "median", "upper_quartile", "high"]
    return pd.DataFrame(rows, columns=columns), tuple(notes)


@dataclass(frozen=True)
class Stochastic(Seeded):
    """λs of a life table with variances, in full and pooled.

    Attributes
    ----------
    table
        By model: `growth_rate`; `low` and `high`, its 95% interval from simulation; `year_low` and
        `year_high`, the range of 95% of single years; and the pooled means and variances.
    notes
        On variances that were capped.
    """

    table: pd.DataFrame
    notes: tuple[str, ...]


def with_variances(
    survival: ArrayLike,
    fecundity: ArrayLike,
    survival_variance: ArrayLike | None,
    fecundity_variance: ArrayLike | None = None,
    *,
    classes: tuple[str, ...] | None = None,
    cap: bool = False,
    draws: int = 5000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Stochastic:
    """λs of a life table with variances: in full, split at maturity, and at the best split.

    This is Grear & Elderd's red deer analysis. Each draw of every age's survival is pooled by its
    own stable distribution; the means and variances of the pooled rates then drive the two-stage
    models.

    Parameters
    ----------
    survival, fecundity
        The means, as in `compare`.
    survival_variance, fecundity_variance
        Of each rate between years. None is for rates that do not vary.
    classes
        The names of the ages, for notes and errors.
    cap
        Lower an impossible variance with a note, in place of an error.
    draws, seed
        The years that are drawn to be pooled, and the seed of all the simulations.
    progress
        A function that is told the share done.
    """
    p, f = pooling.schedule(survival, fecundity)
    var_p = (
        0 * p
        if survival_variance is None
        else checks.vector(
            survival_variance, "The variance of survival", 0, length=np.size(survival)
        )[: len(p)]
    )
    var_f = (
        0 * f
        if fecundity_variance is None
        else checks.vector(fecundity_variance, "The variance of fecundity", 0, length=len(f))
    )
    full = _environment(p, f, var_p, var_f, classes=classes, cap=cap)
    draws, cells = blocks.count(draws, "The number of draws"), full.cells
    limits.check(draws * len(f), 20_000_000, "values to keep")
    drawn = np.zeros((draws, len(p)))
    drawn[:, cells.columns[~cells.births]] = next(full.years(blocks.generator(seed), draws))[
        ~cells.births
    ].T
    u, options = leslie.solve(drawn, f)[1], pooling.splits(p, f)
    rows = {"leslie": _summary(full, seed, blocks.stage(progress, 0, 3))}
    for index, (name, cut) in enumerate(
        (("plc", options.usual.split), ("modified", options.best.split)), 1
    ):
        pooled = np.array(pooling.pool(drawn, u, cut))
        means, variances = pooled.mean(axis=1), pooled.var(axis=1, ddof=1)
        stage = (np.arange(len(p)) >= cut).astype(int)
        together = leslie.build(stage + 1.0, 0 * f)
        model = _environment(means[stage], f, variances[stage], var_f, together=together, cap=True)
        rows[name] = _summary(model, seed, blocks.stage(progress, index, 3)) | {"split": cut}
        for which in set(stage):
            label = ("juvenile", "adult")[which]
            rows[name] |= {f"{label}_survival": means[which], f"{label}_variance": variances[which]}
    return Stochastic(pd.DataFrame.from_dict(rows, orient="index"), full.notes, seed=seed)


def _summary(
    model: stochastic.VaryingRates, seed: int, progress: Progress | None
) -> dict[str, float]:
    run = stochastic.growth_rate(model, seed, chains=200, progress=progress)
    swing = 1.96 * math.sqrt(stochastic.theory(model).environmental_variance)
    logs = [run.log_rate, *run.interval, run.log_rate - swing, run.log_rate + swing]
    return dict(
        zip(
            ("growth_rate", "low", "high", "year_low", "year_high"),
            map(math.exp, logs),
            strict=True,
        )
    )
