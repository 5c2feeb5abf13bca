"""How sure is λ? The bootstrap, the delta method, and what more fieldwork would buy."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits, replicates
from popcore.checks import Array, Interval
from popcore.lotka.equation import RATES, roots
from popcore.lotka.samples import Samples
from popcore.replicates import Progress, Seeded


@dataclass(frozen=True)
class Delta:
    """The error of λ, to first order.

    Attributes
    ----------
    growth_rate, standard_error
        λ for a year, and its standard error.
    components
        Each rate's share of the variance of λ (Eberhardt's Fig. 1).
    """

    growth_rate: float
    standard_error: float
    components: dict[str, float]

    @property
    def interval(self) -> Interval:
        """λ ± 1.96 standard errors."""
        return max(
            self.growth_rate - 1.96 * self.standard_error, 0
        ), self.growth_rate + 1.96 * self.standard_error


def delta(samples: Samples) -> Delta:
    """The standard error of λ by the delta method, and which rate it comes from.

    Var λ = Σ (∂λ/∂θ)² Var θ, over three rates from independent samples (Eberhardt 2002).

    Parameters
    ----------
    samples
        From `from_errors`, `from_sizes` or `from_records`.
    """
    terms = {
        name: (d * samples.rates[name].standard_error) ** 2
        for name, d in samples.model.derivatives.items()
    }
    total = sum(terms.values())
    return Delta(
        samples.model.growth_rate,
        math.sqrt(total),
        {name: term / (total or 1) for name, term in terms.items()},
    )


@dataclass(frozen=True)
class Bootstrap(Seeded):
    """λ in each resample. One with no surviving young, or no births, has λ = 0.

    Attributes
    ----------
    growth_rate
        λ for a year, at the estimates.
    replicates
        λ in each resample.
    interval, standard_error
        Their central 95%, and their standard deviation.
    chance_of_decline
        The share of them below 1.
    """

    growth_rate: float
    replicates: Array
    interval: Interval
    standard_error: float
    chance_of_decline: float

    @property
    def coefficient_of_variation(self) -> float:
        """The standard error as a share of λ."""
        return self.standard_error / self.growth_rate


def _resample(samples: Samples, rng: np.random.Generator, size: int) -> Array:
    early, births, adult = (samples.rates[name].draw(rng, size) for name in RATES)
    return roots(early, births, adult, samples.model.first_age, samples.model.last_age)[0]


def bootstrap(
    samples: Samples,
    resamples: int = 10_000,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Bootstrap:
    """The uncertainty of λ: draw each of the three rates again, and solve (Eberhardt 2002).

    From records, animals are resampled within each sample. The ages of breeding are taken as
    certain.

    Parameters
    ----------
    samples
        From `from_errors`, `from_sizes` or `from_records`.
    resamples, seed
        How many, and their seed.
    executor, progress
        Where to run the work, and a function that is told the share done.
    """
    total = replicates.count(resamples, "The number of resamples")
    kinds = sum(1 if s.kinds is None else s.kinds.shape[1] for s in samples.rates.values())
    limits.check_work(5 * total * kinds, "Use fewer resamples, or round the years.")
    block = max(min(2500, 5_000_000 // kinds), 1)
    parts = replicates.blocks(
        partial(_resample, samples), total, block, seed=seed, executor=executor, progress=progress
    )
    rates = np.concatenate(list(parts))
    return Bootstrap(
        samples.model.growth_rate,
        rates,
        replicates.interval(rates),
        float(rates.std(ddof=1)),
        float((rates < 1).mean()),
        seed=seed,
    )


def plan(samples: Samples, multiples: ArrayLike = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)) -> pd.DataFrame:
    """The width of λ's 95% interval if one sample, or `all` three, were some times larger.

    It uses the delta method, with each variance inversely proportional to its sample's size.

    Parameters
    ----------
    samples
        From `from_errors`, `from_sizes` or `from_records`.
    multiples
        The sizes to try, as multiples of the present sample. They are the rows.
    """
    times = checks.vector(multiples, "The multiples", 1e-3)
    found = delta(samples)
    shares = found.components | {"all": 1.0}
    widths = {
        name: 3.92 * found.standard_error * np.sqrt(1 - share + share / times)
        for name, share in shares.items()
    }
    return pd.DataFrame(widths, index=pd.Index(times, name="multiple"))
