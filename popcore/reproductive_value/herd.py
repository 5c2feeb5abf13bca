"""A simulated herd with known parameters, standing in for the paper's bighorn sheep."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from popcore import checks, limits, replicates
from popcore.matrix import leslie, spectrum
from popcore.replicates import Seeded
from popcore.stochastic import VaryingRates, theory

# Made-up rates for ages 1, 2 and 3+, chosen to give the paper's s, σe² and σd².
_SURVIVAL, _DAUGHTERS = np.array([0.9, 0.9458, 0.9458]), np.array([0, 0.1, 0.1927])
_SURVIVAL_SD, _DAUGHTERS_SD = np.array([0.08, 0.02, 0.04]), np.array([0, 0.05, 0.0951])


@dataclass(frozen=True)
class Herd(Seeded):
    """Simulated records and census, and the truth behind them.

    Attributes
    ----------
    records, census
        Tables of the kinds `age_records` and `age_census`.
    log_rate, environmental_variance, demographic_variance
        The true s, σe² and σd², for a year.
    """

    records: pd.DataFrame
    census: pd.DataFrame
    log_rate: float
    environmental_variance: float
    demographic_variance: float


def simulate_herd(years: int = 12, start: int = 40, seed: int = 0) -> Herd:
    """Females that have at most one daughter a year, with s = 0.088, σe² = 0.0036, σd² = 0.112.

    The rates are made up, to give the estimates of Engen et al. (2007) for bighorn sheep.

    Parameters
    ----------
    years
        How many yearly censuses.
    start
        The females at the first.
    seed
        Of the years and of the individuals' fates.
    """
    years = checks.whole(years, "The number of years", 3, 100)
    start = checks.whole(start, "The starting size", 2)
    limits.check(start * 13 * 1.1**years, limits.ROWS, "records, or so")
    mean, variance = (
        leslie.build(_SURVIVAL, _DAUGHTERS),
        leslie.build(_SURVIVAL_SD, _DAUGHTERS_SD) ** 2,
    )
    # The chance of a daughter is a share too, so it is drawn as a survival is: from a beta.
    survival, births = (
        VaryingRates(mean * part, variance * part, 0 * mean)
        for part in (~leslie.births(3), leslie.births(3))
    )
    root, rng = spectrum.perron(mean), replicates.generator(seed)
    u, v = root.vectors()
    age = np.repeat([1, 2, 3], rng.multinomial(start, u))
    # Adults of one age would age together, and their rates by age would soak up the years' effects.
    age += (age == 3) * (rng.geometric(1 - _SURVIVAL[-1] / root.rate, start) - 1)
    records, census = [], []
    for year, (p, m) in enumerate(
        islice(zip(survival.years(rng, 1), births.years(rng, 1), strict=True), years), 1
    ):
        census.append(pd.DataFrame({"year": year, "age": age}))
        group = np.minimum(age, 3) - 1
        lives, bears = (
            rng.random(len(age)) < part.cells.matrix(x[:, 0]).sum(axis=0)[group]
            for part, x in ((survival, p), (births, m))
        )
        records.append(census[-1].assign(survived=lives.astype(int), offspring=bears.astype(int)))
        age = np.concatenate([np.ones(bears.sum(), dtype=int), age[lives] + 1])
    truth = theory(VaryingRates(mean, variance, leslie.births(3)))
    each = v[0] ** 2 * (_DAUGHTERS * (1 - _DAUGHTERS) - _DAUGHTERS_SD**2) + v[[1, 2, 2]] ** 2 * (
        _SURVIVAL * (1 - _SURVIVAL) - _SURVIVAL_SD**2
    )
    return Herd(
        pd.concat(records[:-1], ignore_index=True),
        pd.concat(census).value_counts(sort=False).sort_index().reset_index(),
        truth.log_rate,
        truth.environmental_variance,
        float(u @ each / root.rate**2),
        seed=seed,
    )
