"""A table of counts as a grid of sites by years, with its gaps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError, fact, named
from popcore.trend import counts


@dataclass(frozen=True)
class Grid:
    """The sites that ever held any, in the years when any of them was counted.

    Attributes
    ----------
    site, year
        The names, in the table's order, and the years.
    count
        As [site, year]. NaN where there is none.
    empty
        The sites with only zeros.
    rows
        The table's rows that have a count.
    """

    site: Array
    year: Array
    count: Array
    empty: tuple[str, ...]
    rows: pd.DataFrame
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        *,
        population: str | None = None,
        first_year: float | None = None,
        last_year: float | None = None,
        repeats: str = "mean",
    ) -> "Grid":
        """The options are those of `trend.series`."""
        checks.columns(table, "The counts", ["site", "year", "count"])
        # A blank count is one more gap here, and the gaps are reported.
        rows, _ = counts.selected(table, population, None, first_year, last_year)
        notes: list[str] = []
        each = counts.one_a_year(rows, repeats, notes)
        names = pd.Index(rows["site"].astype(str).unique())
        held = names.isin(each["site"][each["count"] > 0])
        if not held.any():
            raise InputError("No count is above zero, so there is no trend to find.")
        if empty := tuple(names[~held]):
            notes.append(fact(f"Site {named(empty)} has only zeros, and adds nothing."))
        names, each = names[held], each[~each["site"].isin(empty)]
        year, column = np.unique(each["year"].to_numpy(float), return_inverse=True)
        limits.check(len(year), limits.COUNTS_IN_SERIES, "years with a count")
        limits.check(len(year) * len(names), limits.SITE_YEARS, "sites × years")
        count = np.full((len(names), len(year)), np.nan)
        count[names.get_indexer(pd.Index(each["site"])), column] = each["count"]
        return cls(names.to_numpy(object), year, count, empty, rows, tuple(notes))

    @property
    def counted(self) -> Array:
        return np.asarray(~np.isnan(self.count))

    @property
    def years(self) -> "pd.Index[float]":
        return pd.Index(self.year, name="year")

    def cells(self, size: Array, low: Array, high: Array) -> pd.DataFrame:
        """A row for each site and year, with a model's sizes and limits, given as [site, year]."""
        values = {"count": self.count, "size": size, "low": low, "high": high}
        return pd.DataFrame(
            {
                "site": np.repeat(self.site, len(self.year)),
                "year": np.tile(self.year, len(self.site)),
                **{name: part.ravel().astype(float) for name, part in values.items()},
                "filled": ~self.counted.ravel(),
            }
        )

    def filled_note(self, size: Array) -> str:
        """How much of the `size`, as [site, year], was filled in. Over half is a warning."""
        gaps, share = int((~self.counted).sum()), size[~self.counted].sum() / size.sum()
        text = (
            f"{gaps:,} of {self.count.size:,} counts are missing, and were filled in; they hold "
            f"{share:.0%} of the individuals."
        )
        return (
            f"{text} The answer rests more on the model than on counts."
            if share > 0.5
            else fact(text)
        )
