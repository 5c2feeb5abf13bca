"""A harvest after each year's growth: a fixed quota, or a fixed share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize

from popcore import checks, limits, replicates
from popcore.checks import Array
from popcore.density.models import Growth
from popcore.errors import InputError


@dataclass(frozen=True)
class Yield:
    """What can be taken for ever, in years that are all alike: f(N) − N, where N is left.

    Attributes
    ----------
    maximum
        The maximum sustainable yield, in individuals a year.
    size
        The individuals that are left after that harvest.
    share
        That harvest as a share of the population before it.
    curve
        The yield, by the size that is left.
    """

    maximum: float
    size: float
    share: float
    curve: pd.Series


def _sizes(growth: Growth) -> Array:
    if growth.model == "exponential":
        raise InputError("Without crowding no yield is the largest. Choose a model with a K.")
    return np.asarray(
        growth.capacity * np.r_[np.geomspace(1e-9, 4e-3, 60), np.linspace(0.005, 1, 200)]
    )


def maximum_yield(growth: Growth) -> Yield:
    """The yield curve f(N) − N, and its peak: the maximum sustainable yield.

    Parameters
    ----------
    growth
        The model f, which must have a carrying capacity.

    Examples
    --------
    >>> round(maximum_yield(Growth("beverton_holt", r=np.log(4), capacity=300)).maximum, 6)
    100.0
    """
    sizes = _sizes(growth)
    surplus = growth.next(sizes) - sizes
    at = int(surplus.argmax())
    peak = optimize.minimize_scalar(
        lambda size: size - growth.next(size),
        bounds=(sizes[max(at - 1, 0)], sizes[min(at + 1, len(sizes) - 1)]),
        method="bounded",
        options={"xatol": 1e-10 * growth.capacity},
    )
    most, size = -float(peak.fun), float(peak.x)
    curve = pd.Series(surplus, pd.Index(sizes, name="size"), name="yield").iloc[59:]
    return Yield(most, size, most / (most + size), curve)


@dataclass(frozen=True)
class Harvest:
    """Where one harvest balances growth.

    Attributes
    ----------
    equilibria
        In rising order: the `size` left after the harvest, its `yield`, and whether it is `stable`.
        Empty where the harvest is more than any size can replace.
    """

    equilibria: pd.DataFrame

    @property
    def stable(self) -> float | None:
        """The largest stable size, if any."""
        sizes = self.equilibria["size"][self.equilibria["stable"]]
        return float(sizes.iloc[-1]) if len(sizes) else None


def harvest(growth: Growth, *, quota: float = 0.0, share: float = 0.0) -> Harvest:
    """The equilibria of N′ = (1 − share) f(N) − quota, other than none.

    Parameters
    ----------
    growth
        The model f.
    quota
        Individuals taken each year.
    share
        The share taken each year, from 0 to 1.
    """
    quota, kept = checks.number(quota, "The quota", 0), 1 - checks.number(share, "The share", 0, 1)

    def change(size: Array | float) -> Array:
        return np.asarray(kept * growth.next(size) - quota - size)

    top = maximum_yield(growth)
    sizes = np.unique(np.r_[_sizes(growth), top.size, 1.001 * growth.capacity])
    rising = change(sizes) > 0
    roots = [
        optimize.brentq(change, sizes[at], sizes[at + 1], xtol=1e-12 * growth.capacity)
        for at in np.flatnonzero(rising[1:] != rising[:-1])
    ]
    if not roots and abs(change(top.size)) < 1e-9 * growth.capacity:  # it only touches the curve
        roots = [top.size]
    rows = [
        (size, max(float(growth.next(size)) - size, 0), abs(kept * growth.slope(size)) < 1 - 1e-5)
        for size in roots
    ]
    table = pd.DataFrame(rows, columns=["size", "yield", "stable"])
    return Harvest(table.astype({"size": float, "yield": float, "stable": bool}))


def collapse(
    growth: Growth,
    *,
    quota: float,
    share: float,
    threshold: float,
    years: int = 50,
    runs: int = 4000,
    seed: int = 0,
) -> pd.DataFrame:
    """The chance of having been below a threshold after a harvest, in years that vary.

    The columns are `quota` and `share`, by year. Each has its 95% limits from the number of runs
    (`quota_low`, …) and its mean yearly catch so far (`quota_catch`, …). Both start at K, and meet
    the same years.

    Parameters
    ----------
    growth
        The model.
    quota, share
        The two harvests to compare, as in `harvest`.
    threshold
        Individuals.
    years, runs, seed
        The horizon, the number of populations, and their seed.
    """
    quota, share = checks.number(quota, "The quota", 0), checks.number(share, "The share", 0, 1)
    years = checks.whole(years, "The number of years", 1, limits.YEARS)
    runs, rng = replicates.count(runs, "The number of runs", 1), replicates.generator(seed)
    limits.check_work(10 * years * runs, "Use fewer runs or years.")
    threshold, size = (
        checks.positive(threshold, "The threshold"),
        np.full((2, runs), growth.capacity),
    )
    fallen, counts, catches = size < threshold, [], []
    for _ in range(years):
        grown = growth.next(size, rng.standard_normal(runs))
        size = np.array([np.maximum(grown[0] - quota, 0), grown[1] * (1 - share)])
        fallen |= size < threshold
        counts.append(fallen.sum(axis=1))
        catches.append((grown - size).mean(axis=1))
    year = pd.RangeIndex(1, years + 1, name="year")
    columns: dict[str, Array] = {}
    for name, count, catch in zip(
        ("quota", "share"), np.array(counts).T, np.array(catches).T, strict=True
    ):
        low, high = replicates.share_interval(count, runs)
        columns |= {name: count / runs, f"{name}_low": low, f"{name}_high": high}
        columns[f"{name}_catch"] = catch.cumsum() / year
    return pd.DataFrame(columns, year)
