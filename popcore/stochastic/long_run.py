"""The long-run growth rate log λs, by simulation."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from popcore import checks, limits, replicates
from popcore.checks import Array, Interval
from popcore.errors import InputError
from popcore.matrix import spectrum
from popcore.replicates import Progress, Seeded
from popcore.stochastic.approximation import theory, variance_shares
from popcore.stochastic.environment import Cells, Environment, checked

_LONGEST_BURN_IN = 2_000


@dataclass(frozen=True)
class GrowthRate(Seeded):
    """log λs, with the error that is left by simulating it.

    Attributes
    ----------
    log_rate, standard_error
        log λs for one step, and its standard error.
    method
        "fast" (by reproductive value), "plain" (by total size), or "exact" where nothing varies.
    chains
        Each chain's own estimate.
    """

    log_rate: float
    standard_error: float
    method: str
    chains: Array

    @property
    def interval(self) -> Interval:
        """The 95% interval of log λs, from the simulation alone."""
        return (
            self.log_rate - 1.96 * self.standard_error,
            self.log_rate + 1.96 * self.standard_error,
        )

    @property
    def growth_rate(self) -> float:
        """λs."""
        return math.exp(self.log_rate)


def burn_in(rate: float, second: float, autocorrelation: float = 0.0) -> int:
    """Years after which the starting structure is forgotten, from the damping ratio."""
    memory = max(second / rate, abs(autocorrelation), 0.1)
    return (
        _LONGEST_BURN_IN
        if memory >= 1 - 1e-9
        else min(math.ceil(-5 / math.log(memory)) + 5, _LONGEST_BURN_IN)
    )


def usual_chains(environment: Environment, most: int = 500) -> int:
    """As many as `most`, but fewer for a model of so many cells that they would take minutes."""
    return min(most, max(400 * most // max(len(environment.cells), 1), 8))


def alive(growth: Array) -> Array:
    if not (growth > 0).all():
        raise InputError(
            "Some run of years leaves no breeding population at all, so extinction is certain in "
            "the end and there is no long-run growth rate."
        )
    return growth


def residuals(
    years: Iterator[Array],
    cells: Cells,
    mean: Array,
    rate: Array,
    u: Array,
    v: Array,
    *,
    second_order: bool = True,
    autocorrelation: float = 0.0,
) -> Iterator[Array]:
    """Each year's log growth of V, less ln λ and less the parts whose mean is known.

    With z = V′/(λV) − 1, which has mean 0, that is ln(1 + z) − z; `second_order` adds z₁²/2, where
    z₁ = v (M − L) u / λ has variance σe². The mean matrix L may differ from chain to chain.
    """
    weight, n, last = v[cells.rows] * u[cells.columns] / rate, u, None
    for values in years:
        new = cells.project(values, n)
        growth = alive((v * new).sum(axis=0))
        deviation = values - mean
        first = (weight * deviation).sum(axis=0)
        result = np.log(growth / rate) - (growth / rate - 1)
        if second_order:
            result += first**2 / 2
        if autocorrelation:  # put back what last year foretold of z, less a part with mean 0
            if last is not None:
                foretold = (v * cells.project(last[0], n)).sum(axis=0) / rate
                result += autocorrelation * (foretold - last[1])
            last = deviation, first
        yield result
        n = new / growth


def _fast(
    environment: Environment,
    root: spectrum.Perron,
    skip: int,
    steps: int,
    rng: np.random.Generator,
    size: int,
) -> Array:
    u, v = root.vectors()
    stream = residuals(
        replicates.paced(environment.years(rng, size), skip + steps),
        environment.cells,
        environment.cell_means[:, None],
        np.array(root.rate),
        u[:, None],
        v[:, None],
        second_order=environment.exact,
        autocorrelation=environment.autocorrelation,
    )
    return np.asarray(sum(islice(stream, skip, skip + steps)) / steps)


def _plain(
    environment: Environment,
    start: Array,
    skip: int,
    steps: int,
    rng: np.random.Generator,
    size: int,
) -> Array:
    n, total = start[:, None], np.zeros(size)
    for year, values in enumerate(replicates.paced(environment.years(rng, size), skip + steps)):
        n = environment.cells.project(values, n)
        growth = alive(n.sum(axis=0))
        n /= growth
        if year >= skip:
            total += np.log(growth)
    return np.asarray(total / steps)


def growth_rate(
    environment: Environment,
    seed: int = 0,
    *,
    chains: int | None = None,
    years: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> GrowthRate:
    """log λs, the rate at which almost every trajectory grows in the end.

    Chains run side by side after a burn-in. They follow total reproductive value V: with z =
    V′/(λV) − 1, which has mean 0, log λs = ln λ + E[ln(1 + z) − z], so only a small remainder is
    simulated. Where v has zeros or the structure never settles, they follow the log of total size.

    Parameters
    ----------
    environment
        The model.
    seed
        Of the years.
    chains
        How many. By default 500, or fewer for over 400 cells.
    years
        The steps of each. By default 200 or more.
    executor, progress
        Where to run the work, and a function that is told the share done.

    Examples
    --------
    >>> from popcore.stochastic import two_stages
    >>> round(growth_rate(two_stages()).log_rate, 4)
    -0.0035
    """
    root = spectrum.perron(checked(environment).mean)
    chains = replicates.count(
        usual_chains(environment) if chains is None else chains, "The number of chains"
    )
    replicates.generator(seed)
    if root.rate == 0:
        root.vectors()
    if not environment.varies:
        return GrowthRate(
            math.log(root.rate), 0.0, "exact", np.array([math.log(root.rate)]), seed=seed
        )
    skip = burn_in(root.rate, root.second, environment.autocorrelation)
    fast = root.left is not None and bool(root.left.all()) and skip < _LONGEST_BURN_IN
    steps = max(skip, 200 if fast else 1000) if years is None else years
    steps = checks.whole(steps, "The number of years", 1, limits.YEARS)
    offset = 0.0
    if fast:
        work = partial(_fast, environment, root, skip, steps)
        variance = max(float(variance_shares(environment, root).sum()), 0.0)
        offset = math.log(root.rate) - environment.exact * variance / 2
    else:
        start = np.ones(len(environment.mean))
        if root.period > 1:  # cohorts never mix: follow one, over whole cycles
            start = (np.arange(len(start)) == root.core.argmax()).astype(float)
            steps = math.ceil(steps / root.period) * root.period
        work = partial(_plain, environment, start, skip, steps)
    limits.check_work(
        chains * (skip + steps) * len(environment.cells), "Use fewer classes, chains or years."
    )
    block = max(min(500, 1_000_000 // len(environment.cells)), 1)
    parts = replicates.blocks(work, chains, block, seed=seed, executor=executor, progress=progress)
    estimates = offset + np.concatenate(list(parts))
    error = float(estimates.std(ddof=1) / math.sqrt(chains))
    return GrowthRate(
        float(estimates.mean()), error, "fast" if fast else "plain", estimates, seed=seed
    )


def against_noise(
    environment: Environment, seed: int = 0, *, levels: int = 7, progress: Progress | None = None
) -> pd.DataFrame:
    """Tuljapurkar's s and simulated log λs as the `noise` grows; 1 is the environment as given.

    Parameters
    ----------
    environment
        The model. Every standard deviation is scaled, up to four times or as far as the rates
        allow.
    seed
        Of the years.
    levels
        How many levels of noise.
    progress
        A function that is told the share done.
    """
    most = min(checked(environment).largest_scale(), 4.0)
    rows = []
    factors = np.linspace(0, most, checks.whole(levels, "The number of levels", 2, 100))
    for index, factor in enumerate(factors):
        scaled = environment.scaled(factor)
        run = growth_rate(
            scaled,
            seed,
            chains=usual_chains(scaled, 100),
            progress=replicates.stage(progress, index, levels),
        )
        rows.append((factor, theory(scaled).log_rate, run.log_rate, run.standard_error))
    return pd.DataFrame(rows, columns=["noise", "theory", "simulated", "standard_error"])
