"""Counts made ready for a trend: one site, chosen years, no zeros."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError, counted, listed, named, quote


class ZeroCounts(InputError):
    """A count of zero, which has no logarithm."""


def require_positive(year: Array, count: Array) -> None:
    if (count == 0).any():
        raise ZeroCounts(
            f"The count is zero in {listed(np.unique(year[count == 0]).tolist())}, and zero has no "
            "logarithm. Those years can be left out, though that hides the worst of a decline."
        )


def logs(year: ArrayLike, count: ArrayLike, least: int = 3) -> tuple[Array, Array, list[str]]:
    """Sorted distinct years and their log counts, with notes on what that took."""
    t = checks.vector(year, "The years", -1e6, 1e6)
    n = checks.vector(count, "The counts", 0, missing=True, length=len(t))
    notes = []
    if (blank := np.isnan(n)).any():
        notes.append(f"Left out, with no count: {listed(t[blank].tolist())}.")
        t, n = t[~blank], n[~blank]
    require_positive(t, n)
    years, which, times = np.unique(t.round(6), return_inverse=True, return_counts=True)
    if len(years) < len(t):
        notes.append(
            "Several counts in one year were averaged on the log scale: "
            f"{listed(years[times > 1].tolist())}."
        )
    if len(years) < least:
        raise InputError(
            f"A trend needs counts from {least} or more years, and there are {len(years)}."
        )
    limits.check(len(years), limits.COUNTS_IN_SERIES, "years with a count")
    return years, np.bincount(which, np.log(n)) / times, notes


@dataclass(frozen=True)
class Series:
    """One count for each year, and the rows that they came from."""

    year: Array
    count: Array
    rows: pd.DataFrame
    notes: tuple[str, ...]


def series(
    table: pd.DataFrame,
    *,
    site: str | None = None,
    first_year: float | None = None,
    last_year: float | None = None,
    repeats: str = "mean",
    drop_zeros: bool = False,
) -> Series:
    """One series from a table of `year`, `count` and perhaps `site`.

    Several counts of a site in one year become their "mean", "max" or "sum". With no `site`
    given, sites are added up, in the years when every one was counted.
    """
    checks.columns(table, "The counts", ["year", "count"])
    checks.one_of(repeats, "The rule for repeated counts", ["mean", "max", "sum"])
    year = checks.vector(table["year"], "The years")
    count = checks.vector(table["count"], "The counts", 0, missing=True)
    place = table["site"].astype(str) if "site" in table else pd.Series("", table.index)
    if site is not None and not (place == site).any():
        raise InputError(f"There is no site {quote(site)}. There are {named(place.unique())}.")
    low, high = (
        (-np.inf if first_year is None else first_year),
        (np.inf if last_year is None else last_year),
    )
    chosen = (year >= low) & (year <= high) & (site is None or (place == site).to_numpy())
    notes = []
    if (blank := chosen & np.isnan(count)).any():
        notes.append(f"Left out, with no count: {listed(year[blank].tolist())}.")
    rows = table.assign(year=year, count=count)[chosen & ~blank]
    if rows.empty:
        raise InputError("There are no counts in those years.")
    grouped = rows.groupby(["year", place.to_numpy()[chosen & ~blank]])["count"]
    if extra := int((grouped.size() > 1).sum()):
        notes.append(
            f"In {counted(extra, 'case')} a year has several counts: their {repeats} is used."
        )
    counts = grouped.agg(repeats)
    sites, present = counts.index.get_level_values(1).nunique(), counts.groupby(level=0).size()
    total = counts.groupby(level=0).sum()[present == sites]
    if sites > 1:
        notes.append(f"{sites} sites were added up.")
        if len(total) < len(present):
            notes.append(
                "Left out, as not every site was counted: "
                f"{listed(present.index[present < sites].tolist())}."
            )
    if drop_zeros and (total == 0).any():
        notes.append(
            f"Left out, with a count of zero: {listed(total.index[total == 0].tolist())}. That "
            "hides the worst of any decline."
        )
        total = total[total > 0]
    years, values = total.index.to_numpy(float), total.to_numpy(float)
    require_positive(years, values)
    if len(years) < 3:
        raise InputError(
            " ".join(
                [f"A trend needs counts from 3 or more years, and there are {len(years)}.", *notes]
            )
        )
    return Series(
        years, values, rows[rows["year"].isin(years)].reset_index(drop=True), tuple(notes)
    )
