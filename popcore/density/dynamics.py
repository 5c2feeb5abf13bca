"""What a model of crowding does: a smooth approach, overshoot, cycles or chaos."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize

from popcore import checks, limits, replicates
from popcore.density.models import Growth

_SETTLING, _LONGEST_CYCLE = 600, 64  # years


def trajectory(growth: Growth, start: float, years: int = 50, seed: int = 0) -> pd.DataFrame:
    """By year: the `size`, and the `steady` size that it would have without noise.

    Parameters
    ----------
    growth
        The model.
    start
        Individuals in year 0.
    years
        How far ahead.
    seed
        Of the noise. One seed gives every model the same good and bad years.
    """
    years = checks.whole(years, "The number of years", 1, limits.YEARS)
    sizes = [np.full(2, checks.positive(start, "The start"))]
    for shock in replicates.generator(seed).standard_normal(years):
        sizes.append(growth.next(sizes[-1], np.array([shock, 0])))
    return pd.DataFrame(sizes, pd.RangeIndex(years + 1, name="year"), ["size", "steady"])


@dataclass(frozen=True)
class Behaviour:
    """What a model does in the long run, without noise.

    Attributes
    ----------
    kind
        "unbounded", "dies out", "smooth", "overshoot", "cycle" or "chaos".
    period
        The years in one cycle; else None.
    slope
        dN′/dN at K: from 0 to 1 the approach is smooth, and below −1 K is unstable. None with no K.
    """

    kind: str
    period: int | None = None
    slope: float | None = None


def behaviour(growth: Growth, start: float) -> Behaviour:
    """Whether a model settles, overshoots, cycles or is chaotic, without noise.

    It is judged by the slope dN′/dN at K and, where K is unstable, by the years 600 to 1,000.

    Parameters
    ----------
    growth
        The model.
    start
        Individuals in year 0.

    Examples
    --------
    >>> behaviour(Growth("ricker", r=2.3, capacity=100), 10).period
    2
    """
    if checks.positive(start, "The start") < growth.allee:
        return Behaviour("dies out")
    if growth.model in ("exponential", "ceiling"):
        return Behaviour("smooth" if growth.model == "ceiling" else "unbounded")
    slope = round(growth.slope(growth.capacity), 8)
    if slope >= -1 and not growth.allee:
        return Behaviour("smooth" if slope >= 0 else "overshoot", None, slope)
    path = trajectory(replace(growth, noise=0), start * (1 + 1e-9), _SETTLING + 400)["steady"]
    late = path.to_numpy()[_SETTLING:]
    if late[-1] < max(growth.allee, 1e-90):
        return Behaviour("dies out", None, slope)
    if slope >= -1:
        return Behaviour("smooth" if slope >= 0 else "overshoot", None, slope)
    for period in range(2, _LONGEST_CYCLE + 1):
        if np.allclose(late[period:], late[:-period], rtol=2e-3, atol=0):
            return Behaviour("cycle", period, slope)
    return Behaviour("chaos", None, slope)


def first_doubling(growth: Growth) -> float | None:
    """The r at which K gives way to a two-year cycle; None if it never does.

    That is where the slope at K is −1: r = 2 for Ricker, and 2/θ for the theta-logistic.

    Parameters
    ----------
    growth
        The model, whose own r is not used.
    """

    def margin(r: float) -> float:
        return replace(growth, r=r).slope(growth.capacity) + 1

    return float(optimize.brentq(margin, 1e-6, 100)) if margin(100) < 0 else None


def bifurcation(growth: Growth, rates: ArrayLike, visits: int = 32) -> pd.DataFrame:
    """The sizes that a population keeps visiting, without noise: columns `r` and `size`.

    Parameters
    ----------
    growth
        The model, whose own r is not used.
    rates
        The values of r.
    visits
        The years that are kept for each.
    """
    r = checks.vector(rates, "The values of r", 1e-9, 100)
    size, kept = np.full(len(r), (growth.allee + 9 * growth.capacity) / 10), []
    for year in range(_SETTLING // 2 + checks.whole(visits, "The number of visits", 1, 10_000)):
        size = growth.next(size, r=r)
        kept += [size] if year >= _SETTLING // 2 else []
    return pd.DataFrame({"r": np.tile(r, len(kept)), "size": np.concatenate(kept)})
