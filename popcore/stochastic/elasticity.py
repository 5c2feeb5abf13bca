"""Stochastic elasticities."""

import math
from dataclasses import dataclass

import numpy as np

from popcore import limits, replicates
from popcore.checks import Array
from popcore.matrix import spectrum
from popcore.replicates import Progress, Seeded
from popcore.stochastic import long_run
from popcore.stochastic.environment import Environment, checked


@dataclass(frozen=True)
class Elasticities(Seeded):
    """The response of log λs when one cell is scaled alike in every year. They sum to 1.

    Attributes
    ----------
    elasticity, standard_error
        By cell, as [to, from], and the error that is left by simulating it.
    """

    elasticity: Array
    standard_error: Array


def elasticities(
    environment: Environment,
    seed: int = 0,
    *,
    chains: int | None = None,
    progress: Progress | None = None,
) -> Elasticities:
    """Which cells matter most to long-run growth in a varying environment.

    Each is the mean of vᵢ(t + 1) Aᵢⱼ(t) uⱼ(t) / (v(t + 1) A(t) u(t)), with structure u carried
    forwards and reproductive value v backwards along the same years.

    Parameters
    ----------
    environment
        The model.
    seed
        Of the years.
    chains
        Sequences of years, of 300 steps each. By default 500, or fewer for a large model.
    progress
        A function that is told the share done.
    """
    cells, root = checked(environment).cells, spectrum.perron(environment.mean)
    u, v = root.vectors()
    skip = min(long_run.burn_in(root.rate, root.second, environment.autocorrelation), 500)
    chains = long_run.usual_chains(environment) if chains is None else chains
    steps, chains = 300, replicates.count(chains, "The number of chains")
    stored = (2 * skip + steps) * len(cells)
    limits.check_work(2 * chains * stored, "Use fewer classes or chains.")

    def work(rng: np.random.Generator, size: int) -> Array:
        years, sizes = (
            list(replicates.paced(environment.years(rng, size), 2 * skip + steps)),
            [u[:, None]],
        )
        for values in years:
            n = cells.project(values, sizes[-1])
            sizes.append(n / long_run.alive(n.sum(axis=0)))
        value, total = v[:, None], np.zeros((len(cells), size))
        for year in range(len(years) - 1, skip - 1, -1):
            worth = years[year] * value[cells.rows]
            if year < skip + steps:
                flow = worth * sizes[year][cells.columns]
                total += flow / long_run.alive(flow.sum(axis=0))
            value = cells.by_column @ worth
            value /= long_run.alive(value.sum(axis=0))
        return np.array([cells.matrix(chain) for chain in total.T / steps])

    block = max(min(100, 5_000_000 // stored), 1)
    each = np.concatenate(
        list(replicates.blocks(work, chains, block, seed=seed, progress=progress))
    )
    return Elasticities(each.mean(axis=0), each.std(axis=0, ddof=1) / math.sqrt(chains), seed=seed)
