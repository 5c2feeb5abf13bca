"""Risk year by year, as every method reports it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore.checks import Array, Interval
from popcore.errors import fact
from popcore.replicates import Seeded, quantiles

USUAL_FALL = 0.8  # as the usual threshold is a fifth of the present size


@dataclass(frozen=True)
class Curve(Seeded):
    """The chance of having been below the threshold, by the end of years 1, 2, …

    Attributes
    ----------
    probability
        One for each year.
    low, high
        Its 95% interval.
    uncertainty
        What the interval covers: "parameters", "simulation" or "nothing".
    start, threshold
        The size now, and the size at which the population counts as lost.
    fan
        By year, quantiles of size: `low` (2.5%), `lower_quartile`, `median`, `upper_quartile`,
        `high`.
    notes
        What the risk assumes, and where that is in doubt.
    """

    probability: Array
    low: Array
    high: Array
    uncertainty: str
    start: float
    threshold: float
    fan: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def years(self) -> int:
        """The horizon."""
        return len(self.probability)

    @property
    def risk(self) -> float:
        """By the last year."""
        return float(self.probability[-1])

    @property
    def interval(self) -> Interval:
        """The 95% interval of the `risk`."""
        return float(self.low[-1]), float(self.high[-1])

    @property
    def median_time(self) -> int | None:
        """The year by which half have fallen below; None if that is beyond the horizon."""
        return int((self.probability >= 0.5).argmax()) + 1 if self.risk >= 0.5 else None


def band(risks: Array) -> Array:
    """The central 95% of the averaged walk's risks along the last axis, as [low, high].

    Counts cannot show that a risk is at least some fraction of 1%: where counting error swamps
    real change, such limits lay above the truth in a tenth of simulated series. They become 0.
    """
    low, high = quantiles(risks, [0.025, 0.975])
    return np.array([np.where(low < 0.01, 0, low), high])


def cautions(start: float, threshold: float, years: int, span: float | None) -> list[str]:
    """Notes on a start that has fallen already, and on a horizon beyond the `span` of the data."""
    notes = ["The population is at or below the threshold already."] if start <= threshold else []
    if span is not None and years > span:
        notes.append(
            fact(
                f"{years:,} years is a long horizon for {span:g} years of data: trust the "
                "interval, not the single number."
            )
        )
    return notes


def usual_threshold(size: float, most: float = np.inf) -> float:
    """Our default threshold: a fifth of the present `size`, to one digit, and at `most` so many."""
    return min(float(f"{size / 5:.1g}"), most)


def fan_years(years: int) -> Array:
    """The years that a fan is kept for: all of them, or an even 300."""
    return np.unique(np.linspace(0, years, min(years, 300) + 1).round().astype(int))


def fan(years: Array, sizes: Array) -> pd.DataFrame:
    """Quantiles of sizes given as [year, run]."""
    bands = quantiles(sizes, [0.025, 0.25, 0.5, 0.75, 0.975]).T
    return pd.DataFrame(
        bands,
        pd.Index(years, name="year"),
        ["low", "lower_quartile", "median", "upper_quartile", "high"],
    )
