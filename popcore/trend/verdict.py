"""Is it growing? Which estimate to believe, and how long until one could tell."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from popcore import checks, limits
from popcore.checks import Interval
from popcore.errors import InputError, quote
from popcore.trend import counts, regression, walk

# With fewer counts than this, the two variances cannot be told apart.
SHORT_SERIES = 15


@dataclass(frozen=True)
class Assessment:
    """Three estimates of one trend, and the one that a verdict should rest on."""

    regression: regression.Fit
    diffusion: walk.Diffusion
    state_space: walk.StateSpace | None  # needs four counts
    method: str  # "state-space" or "diffusion"
    reason: str
    growth_rate: float
    growth_rate_interval: Interval
    mu_standard_error: float
    process_variance: float
    observation_variance: float

    @property
    def verdict(self) -> str:
        """One of "growing", "declining" and "uncertain"."""
        low, high = self.growth_rate_interval
        return "growing" if low > 1 + 1e-12 else "declining" if high < 1 - 1e-12 else "uncertain"


def assess(year: ArrayLike, count: ArrayLike) -> Assessment:
    """Rest on the state-space fit, or on the diffusion where that fit cannot be trusted."""
    line, plain = regression.fit(year, count), walk.diffusion(year, count)
    noisy = walk.state_space(year, count) if line.n > 3 else None
    best: walk.Diffusion | walk.StateSpace = plain
    variances, method = (plain.variance, 0.0), "diffusion"
    if noisy is None or line.n < SHORT_SERIES:
        reason = f"fewer than {SHORT_SERIES} counts cannot separate counting error from real change"
    elif not noisy.process_variance:
        reason = "the state-space fit finds no real variation, which would make it overconfident"
    elif noisy.mu_interval[1] - noisy.mu > plain.mu_interval[1] - plain.mu:
        reason = "the amount of counting error is too doubtful for the state-space fit to do better"
    else:
        best, variances = noisy, (noisy.process_variance, noisy.observation_variance)
        method, reason = "state-space", "it allows for both counting error and real change"
    return Assessment(
        line,
        plain,
        noisy,
        method,
        reason,
        best.growth_rate,
        best.growth_rate_interval,
        best.mu_standard_error,
        *variances,
    )


def by_site(table: pd.DataFrame, **options: Any) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Each site's verdict, and notes on the sites that have none. Options go to `series`."""
    checks.columns(table, "The counts", ["site"])
    table = counts.of_population(table, options.pop("population", None))
    limits.check(table["site"].nunique(), limits.CLASSES, "sites")
    rows, notes = [], []
    for site, part in table.groupby(table["site"].astype(str), sort=False):
        try:
            one = counts.series(part, **options)
            found = assess(one.year, one.count)
        except InputError as error:
            notes.append(f"Site {quote(site)}: {error}")
            continue
        rows.append(
            (site, len(one.year), found.growth_rate, *found.growth_rate_interval, found.method)
        )
    return pd.DataFrame(
        rows, columns=["site", "counts", "growth_rate", "low", "high", "method"]
    ), tuple(notes)


def power(
    decline: float,
    process_variance: float,
    observation_variance: float = 0.0,
    *,
    longest: int = 300,
) -> pd.Series:
    """By the number of yearly counts, the chance that the 95% interval of λ lies below 1.

    `decline` is the true share lost each year. The two variances are taken as known in weighting
    the counts, and the test is a t test.
    """
    mu = -math.log1p(-checks.positive(decline, "The yearly decline", 0.99))
    process = checks.number(process_variance, "The process variance", 0)
    observation = checks.number(observation_variance, "The observation variance", 0)
    lengths = np.arange(
        3, checks.whole(longest, "The longest study", 3, limits.COUNTS_IN_SERIES) + 1
    )
    # For yearly counts, the basis of `Differences` is a sine transform.
    order = np.arange(1, lengths[-1], 2)
    angle = np.minimum(order / lengths[:, None], 1) * np.pi / 2
    spread = np.maximum(process + 4 * observation * np.sin(angle) ** 2, 1e-200)
    information = (2 / lengths[:, None] / np.tan(angle) ** 2 / spread).sum(axis=1)
    critical, shift = special.stdtrit(lengths - 2, 0.975), mu * np.sqrt(information)
    missed = np.nan_to_num(special.nctdtr(lengths - 2, np.minimum(shift, 200), critical))
    return pd.Series(1 - missed, index=pd.Index(lengths, name="years"), name="power")


def years_to_detect(
    decline: float,
    process_variance: float,
    observation_variance: float = 0.0,
    *,
    chance: float = 0.8,
) -> int | None:
    """The yearly counts needed to show a decline with this chance; None if more than 300."""
    enough = power(decline, process_variance, observation_variance) >= checks.positive(
        chance, "The chance", 1
    )
    return int(enough.idxmax()) if enough.any() else None
