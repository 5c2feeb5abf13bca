"""Risk year by year, as every method reports it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore.checks import Array, Interval
from popcore.replicates import Seeded


@dataclass(frozen=True)
class Curve(Seeded):
    """The chance of having been below the threshold, by the end of years 1, 2, …"""

    probability: Array
    low: Array  # 95% interval
    high: Array
    uncertainty: str  # what the interval covers: "parameters", "simulation" or "nothing"
    start: float
    threshold: float
    fan: (
        pd.DataFrame
    )  # by year: quantiles of size (low, lower_quartile, median, upper_quartile, high)
    notes: tuple[str, ...]

    @property
    def years(self) -> int:
        return len(self.probability)

    @property
    def risk(self) -> float:
        """By the last year."""
        return float(self.probability[-1])

    @property
    def interval(self) -> Interval:
        return float(self.low[-1]), float(self.high[-1])

    @property
    def median_time(self) -> int | None:
        """The year by which half have fallen below; None if that is beyond the horizon."""
        return int((self.probability >= 0.5).argmax()) + 1 if self.risk >= 0.5 else None


def fan_years(years: int) -> Array:
    """The years that a fan is kept for: all of them, or an even 200."""
    return np.unique(np.linspace(0, years, min(years, 200) + 1).round().astype(int))


def fan(years: Array, sizes: Array) -> pd.DataFrame:
    """Quantiles of sizes given as [year, run]."""
    quantiles = np.quantile(sizes, [0.025, 0.25, 0.5, 0.75, 0.975], axis=1).T
    return pd.DataFrame(
        quantiles,
        pd.Index(years, name="year"),
        ["low", "lower_quartile", "median", "upper_quartile", "high"],
    )
