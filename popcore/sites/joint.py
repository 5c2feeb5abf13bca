"""The future of several sites together, with shared good and bad years and with dispersal."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits, replicates
from popcore.checks import Array
from popcore.errors import InputError, fact, named
from popcore.risk import NoStart, curve
from popcore.risk.curve import Curve
from popcore.sites.totals import Total
from popcore.sites.walks import USUAL_CORRELATION

_DRAWS = 200
_SITE_RUNS = 100_000  # sites × runs, as far as the next line allows
_RUNS_EACH = 5, 100


@dataclass(frozen=True)
class Joint(Curve):
    """The risk curve of the total of several sites, checked once a year.

    Attributes
    ----------
    sites
        By site: its `start`, its `threshold`, which is the same share of its start as the total's,
        and its `risk` with a 95% interval (`low`, `high`).
    correlation, dispersal
        As they were used.
    runs
        How many futures were simulated.
    """

    sites: pd.DataFrame
    correlation: float
    dispersal: float
    runs: int


@dataclass(frozen=True)
class _Futures:
    """Sizes and drifts as [site, draw], and each draw's SD; every draw has so many `runs`."""

    names: Array
    starts: Array
    drifts: Array
    sd: Array
    runs: int
    correlation: float
    dispersal: float

    def simulate(self, threshold: float, years: int, seed: int, notes: list[str]) -> Joint:
        threshold = checks.positive(threshold, "The threshold")
        years = checks.whole(years, "The number of years", 1, limits.YEARS)
        limits.check_work(self.starts.size * self.runs * years, "Shorten the horizon.")
        start, own = float(np.median(self.starts.sum(axis=0))), np.median(self.starts, axis=1)
        floors, rng = own * threshold / start, replicates.generator(seed)
        size = np.repeat(self.starts[:, :, None], self.runs, axis=2)
        lowest, total, kept = size.copy(), size.sum(axis=0), curve.fan_years(years)
        fallen, risks, fan = total <= threshold, [], [curve.fan(kept[:1], total.reshape(1, -1))]
        for year in replicates.paced(range(1, years + 1), years):
            size = self._next(size, rng)
            np.minimum(lowest, size, out=lowest)
            fallen |= (total := size.sum(axis=0)) <= threshold
            risks.append(fallen.mean(axis=1))
            if year in kept:
                fan.append(curve.fan(np.array([year]), total.reshape(1, -1)))
        each = self._summed_up((lowest <= floors[:, None, None]).mean(axis=2))
        columns = dict(zip(("risk", "low", "high"), each, strict=True))
        probability, low, high = self._summed_up(np.array(risks))
        return Joint(
            probability,
            low,
            high,
            "parameters" if len(self.sd) > 1 else "simulation",
            start,
            threshold,
            pd.concat(fan),
            (*notes, *curve.cautions(start, threshold, years, None)),
            pd.DataFrame(
                {"start": own, "threshold": floors, **columns}, pd.Index(self.names, name="site")
            ),
            self.correlation,
            self.dispersal,
            len(self.sd) * self.runs,
            seed=seed,
        )

    def _next(self, size: Array, rng: np.random.Generator) -> Array:
        noise = rng.standard_normal((len(size) + 1, *size.shape[1:]), dtype=np.float32)
        noise = math.sqrt(self.correlation) * noise[0] + math.sqrt(1 - self.correlation) * noise[1:]
        growth = self.drifts[:, :, None] + self.sd[:, None] * noise
        size = np.minimum(size * np.exp(np.minimum(growth, 100)), 1e100)
        if self.dispersal and len(size) > 1:
            size += self.dispersal * ((size.sum(axis=0) - size) / (len(size) - 1) - size)
        return np.asarray(size)

    def _summed_up(self, risks: Array) -> tuple[Array, Array, Array]:
        """The mean over the draws, which are the last axis, and its 95% interval."""
        mean, runs = risks.mean(axis=-1), len(self.sd) * self.runs
        low, high = replicates.share_interval(np.round(mean * runs), runs)
        if len(self.sd) > 1:
            lowest, highest = curve.band(risks)
            low, high = np.minimum(low, lowest), np.maximum(high, highest)
        return mean, low, high


def _links(correlation: float, dispersal: float) -> tuple[float, float]:
    return (
        checks.number(correlation, "The correlation between sites", 0, 1),
        checks.number(dispersal, "The share that disperses", 0, 1),
    )


def project(
    sizes: ArrayLike,
    log_rate: float,
    sd: float,
    *,
    threshold: float,
    years: int,
    correlation: float = 0.0,
    dispersal: float = 0.0,
    runs: int = 20_000,
    seed: int = 0,
) -> Joint:
    """The chance that the total of several sites falls to a threshold, for known rates.

    Each year a site's ln N changes by μ + σ (√c Z + √(1 − c) Zᵢ), where Z is shared by all sites.
    Then a share of each site spreads evenly to the others. Crowding plays no part.

    Parameters
    ----------
    sizes
        Each site's size now.
    log_rate, sd
        μ and σ, for a year.
    threshold
        The total at or below which the population counts as lost.
    years
        The horizon.
    correlation
        c, from 0 to 1.
    dispersal
        The share that leaves each site each year.
    runs
        How many futures.
    seed
        Of the futures.

    Examples
    --------
    >>> three = {"sizes": [50] * 3, "log_rate": -0.02, "sd": 0.2, "threshold": 20, "years": 50}
    >>> [round(project(**three, correlation=c).risk, 1) for c in (0, 1)]
    [0.1, 0.3]
    """
    starts, runs = (
        checks.start(sizes, np.size(sizes))[:, None],
        replicates.count(runs, "The number of runs"),
    )
    limits.check(len(starts) * runs, 20_000_000, "values to keep (sites × runs)")
    futures = _Futures(
        np.array([f"Site {number + 1}" for number in range(len(starts))]),
        starts,
        np.full(starts.shape, checks.number(log_rate, "The drift", -10, 10)),
        np.array([checks.number(sd, "The yearly SD", 0, 10)]),
        runs,
        *_links(correlation, dispersal),
    )
    return futures.simulate(threshold, years, seed, [])


def forecast(
    total: Total,
    *,
    threshold: float,
    years: int,
    correlation: float | None = None,
    dispersal: float = 0.0,
    seed: int = 0,
) -> Joint:
    """The same as `project`, over draws of the sizes, drifts and variance that counts allow.

    Each site keeps its own drift, so in time the best site makes up the total. Sites that share
    their years also share the error in their drifts, which is added.

    Parameters
    ----------
    total
        What `sites.total` found.
    threshold, years, dispersal, seed
        As in `project`.
    correlation
        As in `project`. By default the estimate, or 0.5 where there is none.
    """
    if not isinstance(total, Total):
        raise InputError("A forecast of sites starts from the result of `sites.total`.")
    names, left, notes = np.array(total.sites), total.last_sizes.any(axis=0), []
    if not left.any():
        raise NoStart("Every site was empty at its last count, so there is nothing to start from.")
    if not left.all():
        notes.append(fact(f"Left out, as empty at the last count: {named(names[~left])}."))
    if correlation is None:
        correlation = USUAL_CORRELATION if total.correlation is None else total.correlation
    correlation, dispersal = _links(correlation, dispersal)
    variance, span = total.variances[:_DRAWS], np.ptp(total.size.index.to_numpy())
    shared = np.sqrt(correlation * variance / span * (1 - 1 / left.sum()))
    shared *= replicates.generator(seed).standard_normal(_DRAWS)
    futures = _Futures(
        names[left],
        total.last_sizes[:_DRAWS, left].T,
        total.drifts[:_DRAWS, left].T + shared,
        np.sqrt(variance),
        int(np.clip(_SITE_RUNS // (_DRAWS * left.sum()), *_RUNS_EACH)),
        correlation,
        dispersal,
    )
    found, past = futures.simulate(threshold, years, seed, notes), total.size["median"].to_numpy()
    if past[-1] < past[0] and found.fan["median"].iloc[-1] > past[-1]:
        rising = (
            "The total has fallen, yet here it grows, because the best sites are let grow without "
            "limit. If they cannot, this risk is too low: the risk from the total's own trend is "
            "the safer guide."
        )
        return replace(found, notes=(rising, *found.notes))
    return found
