"""The thresholds and their windows. Each row runs from Critically Endangered to Vulnerable."""

import math

import numpy as np
from numpy.typing import ArrayLike

from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import Analysis

CATEGORIES = ("Critically Endangered", "Endangered", "Vulnerable", "No threshold met")
NONE_MET = 3
FURTHEST = 100  # years into the future

A1_FALL = (0.9, 0.7, 0.5)
A_FALL = (0.8, 0.5, 0.3)
C1_MATURE = (250, 2_500, 10_000)
C1_FALL = (0.25, 0.2, 0.1)
D_MATURE = (50, 250, 1_000)
E_RISK = (0.5, 0.2, 0.1)
_ROUNDING = 1e-9


def a_window(generation: float) -> float:
    return max(10, 3 * generation)


def c1_windows(generation: float) -> list[float]:
    return [max(3, generation), max(5, 2 * generation), max(10, 3 * generation)]


def e_windows(generation: float) -> list[float]:
    return [min(years, FURTHEST) for years in (a_window(generation), max(20, 5 * generation), 100)]


def reaches(values: ArrayLike, thresholds: tuple[float, ...]) -> Array:
    """Whether shares are at or above each category's threshold, as [category, draw]."""
    return np.asarray(np.atleast_2d(values) >= np.array(thresholds)[:, None] - _ROUNDING)


def under(values: ArrayLike, thresholds: tuple[float, ...]) -> Array:
    """Whether sizes are below each category's threshold, as [category, draw]."""
    return np.asarray(np.atleast_2d(values) < np.array(thresholds)[:, None] * (1 - _ROUNDING))


def rank(met: Array) -> Array:
    """For each draw, the place in `CATEGORIES` of the highest that is `met`."""
    return np.asarray(np.where(met.any(axis=0), met.argmax(axis=0), NONE_MET))


def chances(ranks: Array) -> dict[str, float]:
    """The share of the draws in each category. One draw alone gives no chances, but NaN."""
    shares = np.bincount(ranks, minlength=len(CATEGORIES)) / len(ranks)
    return {
        name: float(share) if len(ranks) > 1 else math.nan
        for name, share in zip(CATEGORIES, shares, strict=True)
    }


def generation_length(model: Analysis) -> float:
    """IUCN's generation length, in years: the mean age of the parents of newborns.

    At the stable structure it is λ v·u / (v F u) steps, with F the matrix's reproduction, and u and
    v its eigenvectors. It differs from the `generation_time` ln R0 / ln λ unless λ is 1.

    Parameters
    ----------
    model
        What `matrix.analyse` found. The result rests on its reproduction cells.

    Examples
    --------
    >>> from popcore import matrix
    >>> round(generation_length(matrix.analyse([[0.5, 1], [0.5, 0]], [[1, 1], [0, 0]])), 2)
    1.5
    """
    u, v = model.stable_distribution, model.reproductive_value
    if u is None or v is None or (births := v @ model.fecundity @ u) <= 0:
        raise InputError(
            "This life cycle has no births at a stable structure, so no generation length."
        )
    return float(model.step * model.growth_rate * (v @ u) / births)
