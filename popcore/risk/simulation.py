"""Risk by simulating a structured population."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from popcore import checks, limits, replicates
from popcore.checks import Array, Interval
from popcore.errors import InputError, fact
from popcore.matrix import life_cycle
from popcore.risk import curve, dynamics
from popcore.risk.curve import Curve
from popcore.risk.management import Management
from popcore.stochastic.copula import beta_shapes
from popcore.stochastic.environment import Environment, checked

ONE_MATRIX = (
    "One matrix holds no good and bad years, and so understates the risk. Add yearly variation."
)
_FAN_RUNS = 1000


@dataclass(frozen=True)
class Simulation(Curve):
    """A simulated `Curve`. Sizes are totals of the counted classes.

    Attributes
    ----------
    runs
        How many populations were simulated.
    expected_minimum, expected_minimum_interval
        The mean of each run's smallest size, and its 95% interval from the number of runs.
    fell, minimum
        With `keep_runs`: whether each run fell below the threshold, and its smallest size.
    """

    runs: int
    expected_minimum: float
    expected_minimum_interval: Interval
    fell: Array | None = None
    minimum: Array | None = None


def prepare(
    environment: Environment,
    start: ArrayLike,
    years: int,
    threshold: float,
    demographic: bool,
    counted: ArrayLike | None,
    management: Management | None,
    samples: ArrayLike | None,
) -> dynamics.Model:
    size = len(checked(environment).mean)
    n = checks.start(start, size)
    if demographic and environment.excess_survival:
        raise InputError(f"Fates cannot be drawn. {environment.excess_survival}")
    if demographic and (np.abs(n - n.round()) > 1e-9).any():
        raise InputError("With demographic chance, the starting population needs whole numbers.")
    mask = (
        checks.vector(
            np.ones(size) if counted is None else counted, "The counted classes", 0, 1, length=size
        )
        > 0
    )
    if not mask.any():
        raise InputError("At least one class must count towards the threshold.")
    drawn = None if samples is None else checks.numbers(samples, "The bootstrap matrices")
    if drawn is not None:
        if drawn.ndim != 4 or drawn.shape[1:] != (2, size, size):
            raise InputError(
                f"The bootstrap matrices must be pairs, survival and reproduction, of {size} × "
                f"{size}."
            )
        checks.stack(drawn.reshape(-1, size, size), "The bootstrap matrices")
    return dynamics.Model(
        environment,
        n.round() if demographic else n,
        checks.whole(years, "The number of years", 1, limits.YEARS),
        checks.positive(threshold, "The threshold"),
        bool(demographic),
        mask,
        (management or Management()).checked(size, whole=demographic),
        drawn,
    )


def work(model: dynamics.Model, runs: int) -> int:
    """The steps that a simulation takes; a draw of fates costs about five."""
    each = max(runs * max(len(model.environment.cells), 4), 800)  # a step has a cost of its own
    return each * model.steps * (5 if model.demographic else 1)


def usual_runs(environment: Environment) -> int:
    """5,000, but fewer for an `environment` so large that they would pass the limit on work."""
    each = 5 * max(len(environment.cells), 1) * 50 / environment.step
    return int(np.clip(round(limits.STEPS / 12 / each, -2), 100, 5000))


def simulate(
    environment: Environment,
    start: ArrayLike,
    *,
    years: int = 50,
    threshold: float = 1.0,
    runs: int = 5000,
    demographic: bool = False,
    seed: int = 0,
    counted: ArrayLike | None = None,
    management: Management | None = None,
    samples: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: replicates.Progress | None = None,
    keep_runs: bool = False,
) -> Simulation:
    """The chance, by each year, that the total has been below the threshold at a census.

    Each run multiplies the population by a matrix drawn for each step. The interval is the exact
    binomial one, which covers the number of runs alone unless there are `samples`.

    Parameters
    ----------
    environment
        From `popcore.stochastic`.
    start
        Individuals in each class.
    years
        The horizon.
    threshold
        The population is lost once it has fewer individuals than this.
    runs, seed
        How many populations, and their seed. One seed gives every `management` the same years and
        catastrophes.
    demographic
        Add demographic chance: fates are multinomial and births Poisson.
    counted
        1 for each class that counts towards the total, and 0 for the others. By default all count.
    management
        Changed rates, crowding, catastrophes, removals and releases.
    samples
        From `vital_rates.bootstrap`. Each run then has its own mean rates, and the interval carries
        their uncertainty.
    executor, progress
        Where to run the work, and a function that is told the share done.
    keep_runs
        Keep each run's outcome, to pair it with another scenario's.

    Examples
    --------
    >>> from popcore import stochastic
    >>> halving = stochastic.YearlyMatrices([[[0.5]]])
    >>> simulate(halving, [100], years=3, threshold=20).probability.tolist()
    [0.0, 0.0, 1.0]
    """
    model = prepare(environment, start, years, threshold, demographic, counted, management, samples)
    runs = replicates.count(runs, "The number of runs", 1)
    limits.check_work(work(model, runs), "Use fewer runs, years or classes.")
    groups = 1 if model.samples is None else len(model.samples)
    limits.check(groups * model.years, 20_000_000, "values to keep (years × bootstrap matrices)")
    fallen, sums = np.zeros((groups, model.years + 2)), np.zeros(2)
    sizes: list[Array] = []
    each: list[Array] = []
    block, first = (
        max(min(1000, 500_000 // max(len(environment.cells), 1)), 1),
        float(model.counted @ model.start),
    )
    for outcome in replicates.blocks(
        model.run, runs, block, seed=seed, executor=executor, progress=progress
    ):
        np.add.at(fallen, (outcome.sample, outcome.fell), 1)
        sums += outcome.minimum.sum(), ((first - outcome.minimum) ** 2).sum()
        if keep_runs:
            each.append(np.array([outcome.fell <= model.years, outcome.minimum]))
        if len(sizes) * block < _FAN_RUNS:
            sizes.append(outcome.sizes)
    events = fallen.cumsum(axis=1)[:, 1:-1]
    low, high = replicates.share_interval(events.sum(axis=0), runs)
    notes = [*environment.notes, *([] if environment.varies else [ONE_MATRIX])]
    if environment.census is None and model.management.changes_survival:
        notes.append(life_cycle.FOLDED)
    carried = groups > 1 and runs >= 2 * groups
    if carried:
        wide = _between_samples(events, fallen.sum(axis=1))
        low, high = np.minimum(low, wide[0]), np.maximum(high, wide[1])
    elif groups > 1:
        notes.append(
            f"With under {2 * groups:,} runs, the interval cannot show the uncertainty of the "
            "rates."
        )
    if (seen := model.steps * environment.step) < model.years - max(1e-6, 1 - environment.step):
        notes.append(fact(f"The last census within {model.years:,} years is at year {seen:g}."))
    if first < model.threshold:
        notes.append("The population is below the threshold already.")
    if max(part.max() for part in sizes) >= dynamics.CAP:
        notes.append(fact("Some populations grew past 10¹⁵⁰, and were held there."))
    fell, minimum = np.hstack(each) if keep_runs else (None, None)
    mean = float(sums[0] / runs)
    half = 1.96 * math.sqrt(max(sums[1] / runs - (first - mean) ** 2, 0) / max(runs - 1, 1))
    return Simulation(
        events.sum(axis=0) / runs,
        low,
        high,
        "parameters" if carried else "simulation",
        first,
        model.threshold,
        curve.fan(_fan_years(model), np.hstack(sizes)),
        tuple(notes),
        runs,
        mean,
        (max(mean - half, 0), mean + half),
        None if fell is None else fell > 0,
        minimum,
        seed=seed,
    )


def _fan_years(model: dynamics.Model) -> Array:
    step = model.environment.step
    return curve.fan_years(model.steps) * (int(step) if step % 1 == 0 else step)


def _between_samples(events: Array, runs: Array) -> Array:
    """The central 95% of the risks that the bootstrap matrices imply.

    Each matrix has few runs, so binomial noise is taken out of their spread, and a beta with the
    remaining variance gives the limits.
    """
    events, runs = events[runs > 1], runs[runs > 1, None]
    mean = (events / runs).mean(axis=0)
    between = (events * (events - 1) / (runs * (runs - 1))).mean(axis=0) - mean**2
    varies = between > 1e-12
    a, b = beta_shapes(
        np.where(varies, mean, 0.5),
        np.where(varies, np.minimum(between, 0.99 * mean * (1 - mean)), 0.1),
    )
    return np.asarray(np.where(varies, special.betaincinv(a, b, [[0.025], [0.975]]), mean))
