"""Simulated trajectories of size N and total reproductive value V, and studies of them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits, replicates
from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import spectrum
from popcore.replicates import Progress, Seeded
from popcore.stochastic import long_run
from popcore.stochastic.environment import Environment, checked


@dataclass(frozen=True)
class Paths(Seeded):
    """Simulated populations, from year 0.

    Attributes
    ----------
    log_size, log_value
        ln N, and ln of total reproductive value V, as [step, run].
    step
        In years.
    """

    log_size: Array
    log_value: Array
    step: float = 1.0

    @property
    def year(self) -> Array:
        """The year at which each step ends."""
        return self.step * np.arange(len(self.log_size))

    @property
    def residual(self) -> Array:
        """X = ln N − ln V, which the age structure alone sets."""
        return np.asarray(self.log_size - self.log_value)

    def fan(self) -> pd.DataFrame:
        """By step, as logs: the `mean` and `median` of N, and the central 95% (`low`, `high`)."""
        low, median, high = np.quantile(self.log_size, [0.025, 0.5, 0.975], axis=1)
        top = self.log_size.max(axis=1)
        mean = top + np.log(np.exp(self.log_size - top[:, None]).mean(axis=1))
        return pd.DataFrame({"mean": mean, "median": median, "low": low, "high": high})


def trajectories(
    environment: Environment,
    start: ArrayLike | None = None,
    *,
    years: int = 50,
    runs: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
) -> Paths:
    """Populations projected through random years, with no demographic chance.

    Parameters
    ----------
    environment
        The model.
    start
        Individuals in each class. By default 100 at the stable structure.
    years
        How far ahead.
    runs, seed
        How many populations, and their seed.
    progress
        A function that is told the share done.
    """
    steps = checks.steps_in(years, checked(environment).step)
    with replicates.listening(progress):
        return _paths(environment, start, steps, runs, seed)


def _paths(
    environment: Environment, start: ArrayLike | None, steps: int, runs: int, seed: int
) -> Paths:
    u, v = spectrum.perron(environment.mean).vectors()
    n = (100 * u if start is None else checks.start(start, len(u)))[:, None]
    if not v @ n:
        raise InputError("Nobody in the starting population will ever reproduce, so V is 0.")
    runs = replicates.count(runs, "The number of runs", 1)
    limits.check(max(steps, len(environment.cells)) * runs, 20_000_000, "values to keep")
    limits.check_work(steps * runs * len(environment.cells), "Use fewer years or runs.")
    size, value = np.empty((2, steps + 1, runs))
    size[0], value[0] = n.sum(), v @ n
    n = n / n.sum()
    for year, values in enumerate(
        replicates.paced(environment.years(replicates.generator(seed), runs), steps), 1
    ):
        n = environment.cells.project(values, n)
        size[year] = n.sum(axis=0)
        n /= long_run.alive(size[year])
        value[year] = v @ n
    value[0] /= size[0]
    log_size = np.log(size).cumsum(axis=0)
    return Paths(log_size, log_size + np.log(long_run.alive(value)), environment.step, seed=seed)


def _settled(
    environment: Environment, steps: int, runs: int, seed: int, progress: Progress | None
) -> tuple[Array, Array]:
    root = spectrum.perron(checked(environment).mean)
    root.vectors()
    skip = min(long_run.burn_in(root.rate, root.second, environment.autocorrelation), 300)
    with replicates.listening(progress):
        paths = _paths(environment, None, skip + steps, runs, seed)
    return paths.log_size[skip:], paths.log_value[skip:]


def simulate_holmes(
    environment: Environment,
    longest: int = 20,
    *,
    runs: int = 400,
    seed: int = 0,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """What raw counts take for σe²: Var(ln N(t + τ) − ln N(t)) / τ, by simulation.

    By `lag` τ, in steps, it gives that `estimate`, its `standard_error`, and the `autocovariance`
    of X = ln N − ln V. `Theory.holmes` has the same from theory.

    Parameters
    ----------
    environment
        The model.
    longest
        The longest lag, in steps.
    runs, seed
        How many populations, and their seed.
    progress
        A function that is told the share done.
    """
    longest = checks.whole(longest, "The longest lag", 1, 200)
    size, value = _settled(
        environment, 5 * longest + 50, replicates.count(runs, "The number of runs"), seed, progress
    )
    residual = size - value - (size - value).mean()
    rows = []
    for lag in range(1, longest + 1):
        change = size[lag:] - size[:-lag]
        each = ((change - change.mean()) ** 2).mean(axis=0) / lag
        rows.append(
            (
                lag,
                each.mean(),
                each.std(ddof=1) / math.sqrt(runs),
                (residual[lag:] * residual[:-lag]).mean(),
            )
        )
    return pd.DataFrame(rows, columns=["lag", "estimate", "standard_error", "autocovariance"])


@dataclass(frozen=True)
class Studies(Seeded):
    """σe² as each of many simulated studies would estimate it (Engen et al.'s Eq. 14).

    Attributes
    ----------
    from_size, from_value
        The variance of each study's changes in ln N, and in ln V.
    """

    from_size: Array
    from_value: Array

    @property
    def mean_from_size(self) -> float:
        """The mean estimate from N, which age structure biases."""
        return float(self.from_size.mean())

    @property
    def mean_from_value(self) -> float:
        """The mean estimate from V."""
        return float(self.from_value.mean())


def studies(
    environment: Environment,
    years: int = 20,
    *,
    count: int = 1000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Studies:
    """How well σe² is estimated from N and from V, in studies of a settled population.

    Parameters
    ----------
    environment
        The model.
    years
        The censuses in each study.
    count, seed
        How many studies, and their seed.
    progress
        A function that is told the share done.
    """
    years = checks.whole(years, "The length of a study", 3, limits.YEARS)
    size, value = _settled(
        environment, years - 1, replicates.count(count, "The number of studies"), seed, progress
    )
    return Studies(
        *(np.diff(series, axis=0).var(axis=0, ddof=1) for series in (size, value)), seed=seed
    )
