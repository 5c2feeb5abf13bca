"""How many years of counts it takes to show a decline."""

import math

import numpy as np
import pandas as pd
from scipy import special

from popcore import checks, limits, replicates
from popcore.checks import Array
from popcore.trend.averaged import SPLIT, SPLIT_PRIOR

_STUDIES = 2000  # simulated for each length, which gives a power to within 0.02


def power(
    decline: float,
    process_variance: float,
    observation_variance: float = 0.0,
    *,
    longest: int = 300,
    exact: bool = False,
    seed: int = 0,
) -> pd.Series:
    """By the number of yearly counts, the chance that `assess` gives the verdict "declining".

    Studies are simulated, and judged as `assess` judges them, which must learn the variances from
    the counts. Lengths between those that are simulated are interpolated.

    Parameters
    ----------
    decline
        The true share lost each year.
    process_variance
        σ², the variance of the real yearly change in ln N.
    observation_variance
        τ², the variance of the error in a log count.
    longest
        The largest number of yearly counts.
    exact
        Whether the counts will be declared exact.
    seed
        Of the simulated studies.
    """
    mu = math.log1p(-checks.positive(decline, "The yearly decline", 0.99))
    process = checks.number(process_variance, "The process variance", 0)
    observation = checks.number(observation_variance, "The observation variance", 0)
    longest = checks.whole(longest, "The longest study", 3, limits.COUNTS_IN_SERIES)
    rng, normal = replicates.generator(seed), np.empty((0, _STUDIES))
    tried: list[int] = []
    chances: list[float] = []
    while not tried or (tried[-1] < longest and chances[-1] < 0.999):
        tried.append(max(tried[-1] + 1, round(1.15 * tried[-1])) if tried else 3)
        normal = np.vstack([normal, rng.standard_normal((tried[-1] - 1 - len(normal), _STUDIES))])
        chances.append(_share_shown(normal.T, mu, process, observation, exact))
    lengths = np.arange(3, longest + 1)
    found = np.interp(lengths, tried, np.maximum.accumulate(chances))
    return pd.Series(found, index=pd.Index(lengths, name="years"), name="power")


def _share_shown(
    normal: Array, mu: float, process: float, observation: float, exact: bool
) -> float:
    """The share of studies, one to a row of normal variables, whose interval of μ lies below 0.

    For yearly counts a sine transform makes the changes independent under every split.
    """
    m = normal.shape[1]
    order = np.arange(1, m + 1)
    angle = order * np.pi / (2 * (m + 1))
    noise, drift = 4 * np.sin(angle) ** 2, order % 2 * math.sqrt(2 / (m + 1)) / np.tan(angle)
    residual = normal * np.sqrt(process + observation * noise)
    split, prior = (SPLIT[-1:], SPLIT_PRIOR[-1:]) if exact else (SPLIT, SPLIT_PRIOR)
    precision = 1 / (split**2 + np.outer(noise, (1 - split) ** 2))
    information = drift**2 @ precision
    miss = (residual * drift) @ precision / information
    squares = np.maximum(residual**2 @ precision - miss**2 * information, 1e-200)
    fit = np.log(precision).sum(axis=0) - np.log(information) - (m - 1) * np.log(squares)
    weight = special.softmax(np.log(prior) + fit / 2, axis=1)
    score = -(mu + miss) / np.sqrt(squares / (m - 1) / information)
    grid = np.sinh(np.linspace(-7, 7, 1401))  # a table is far quicker than the t distribution
    declining = (weight * np.interp(score, grid, special.stdtr(m - 1, grid))).sum(axis=1)
    return float((declining > 0.975).mean())


def years_to_detect(
    decline: float,
    process_variance: float,
    observation_variance: float = 0.0,
    *,
    chance: float = 0.8,
    exact: bool = False,
    seed: int = 0,
) -> int | None:
    """The yearly counts after which `assess` shows a decline; None if more than 300.

    Parameters
    ----------
    decline, process_variance, observation_variance, exact, seed
        As in `power`.
    chance
        The power that is wanted.

    Examples
    --------
    >>> years_to_detect(0.05, 0.03**2, 0.2**2)
    29
    """
    chances = power(decline, process_variance, observation_variance, exact=exact, seed=seed)
    enough = chances >= checks.positive(chance, "The chance", 1)
    return int(enough.idxmax()) if enough.any() else None
