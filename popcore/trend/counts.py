"""Counts made ready for a trend: one site, chosen years, no zeros."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError, counted, fact, listed, named, quote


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
        notes.append(fact(f"Left out, with no count: {listed(t[blank].tolist())}."))
        t, n = t[~blank], n[~blank]
    require_positive(t, n)
    years, which, times = np.unique(t.round(6), return_inverse=True, return_counts=True)
    if len(years) < len(t):
        notes.append(
            fact(
                "Several counts in one year were averaged on the log scale: "
                f"{listed(years[times > 1].tolist())}."
            )
        )
    if len(years) < least:
        raise InputError(
            f"A trend needs counts from {least} or more years, and there are {len(years)}."
        )
    limits.check(len(years), limits.COUNTS_IN_SERIES, "years with a count")
    return years, np.bincount(which, np.log(n)) / times, notes


@dataclass(frozen=True)
class Series:
    """One count for each year.

    Attributes
    ----------
    year, count
        The years, in order, and their counts.
    rows
        The rows of the table that they came from. For several sites, a row for each year, with
        their total count and the mean of each other column of numbers.
    notes
        What was added up, averaged or left out.
    standard_error
        Of each count, NaN where unknown. None where the table has none.
    """

    year: Array
    count: Array
    rows: pd.DataFrame
    notes: tuple[str, ...]
    standard_error: Array | None = None


def series(
    table: pd.DataFrame,
    *,
    site: str | None = None,
    first_year: float | None = None,
    last_year: float | None = None,
    repeats: str = "mean",
    drop_zeros: bool = False,
    population: str | None = None,
    keep_zeros: bool = False,
) -> Series:
    """One series from a table of counts, as `read` gives it.

    Errors of different sites and of repeated counts are taken as independent.

    Parameters
    ----------
    table
        `year` and `count`, and perhaps `site`, `population_name` and `standard_error`.
    site
        One site. By default sites are added up, in the years when every one was counted.
    first_year, last_year
        The first and the last year to use.
    repeats
        How several counts of a site in one year become one: "mean", "max" or "sum".
    drop_zeros
        Leave out years with a count of zero, which are otherwise refused.
    population
        One value of `population_name`, which is needed where there are several.
    keep_zeros
        Keep years with a count of zero, for `assess` and `risk.forecast`, which know what to do.
    """
    rows, notes = selected(table, population, site, first_year, last_year)
    total = _added_up(one_a_year(rows, repeats, notes), notes)
    if drop_zeros and (zero := total["count"] == 0).any():
        notes.append(
            f"Left out, with a count of zero: {listed(total.index[zero].tolist())}. That "
            "hides the worst of any decline."
        )
        if zero.iloc[-1] and not zero.all():
            notes.append(f"None found since {total.index[~zero][-1]:g}.")
        total = total[~zero]
    years, values = total.index.to_numpy(float), total["count"].to_numpy(float)
    if not keep_zeros:
        require_positive(years, values)
    if len(years) < 3:
        lack = f"A trend needs counts from 3 or more years, and there are {len(years)}."
        raise InputError(" ".join([lack, *notes]))
    errors = np.sqrt(total["variance"].to_numpy(float)) if "standard_error" in table else None
    return Series(years, values, rows_of(rows, years, values), tuple(notes), errors)


def selected(
    table: pd.DataFrame,
    population: str | None = None,
    site: str | None = None,
    first_year: float | None = None,
    last_year: float | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The rows that have a count, chosen as in `series`, and a note on those that have none."""
    checks.columns(table, "The counts", ["year", "count"])
    rows = _of_one(of_population(table, population), "site", site)
    rows = rows.assign(
        year=checks.vector(rows["year"], "The years"),
        count=checks.vector(rows["count"], "The counts", 0, missing=True),
    )
    low, high = (
        -np.inf if first_year is None else first_year,
        np.inf if last_year is None else last_year,
    )
    rows, notes = rows[rows["year"].between(low, high)], []
    if (blank := rows["count"].isna()).any():
        notes.append(fact(f"Left out, with no count: {listed(rows['year'][blank].tolist())}."))
    if (rows := rows[~blank]).empty:
        raise InputError("There are no counts in those years.")
    return rows, notes


def rows_of(rows: pd.DataFrame, years: Array, values: Array) -> pd.DataFrame:
    """The `rows` of a `Series` that has these `years` and `values`."""
    used = rows[rows["year"].isin(years)].reset_index(drop=True)
    if "site" in used and used["site"].nunique() > 1:
        means = used.drop(columns="site").groupby("year", as_index=False).mean(numeric_only=True)
        used = means.assign(count=values)
    return used


def totals(census: pd.DataFrame) -> Series:
    """The yearly totals of a census, as a series of counts.

    Parameters
    ----------
    census
        A `year` and a `count` in each row, as in an `age_census`.
    """
    checks.columns(census, "The census", ["year", "count"])
    return replace(series(census[["year", "count"]], repeats="sum", keep_zeros=True), notes=())


def of_population(table: pd.DataFrame, population: str | None) -> pd.DataFrame:
    """The rows of one population, which must be named where there are several."""
    if population is None and "population_name" in table and table["population_name"].nunique() > 1:
        raise InputError(
            f"The counts are of separate populations: {named(table['population_name'].unique())}. "
            "Choose one as the `population`."
        )
    return _of_one(table, "population_name", population)


def _of_one(table: pd.DataFrame, column: str, name: str | None) -> pd.DataFrame:
    if name is None:
        return table
    names = table[column].astype(str) if column in table else pd.Series("", table.index)
    if not (names == name).any():
        what = column.removesuffix("_name")
        raise InputError(f"There is no {what} {quote(name)}. There are {named(names.unique())}.")
    return table[names == name]


def one_a_year(rows: pd.DataFrame, repeats: str, notes: list[str]) -> pd.DataFrame:
    """A `count` and its `variance` for each `year` and `site`. What that took joins the `notes`."""
    checks.one_of(repeats, "The rule for repeated counts", ["mean", "max", "sum"])
    error = rows["standard_error"] if "standard_error" in rows else np.zeros(len(rows))
    each = pd.DataFrame(
        {
            "year": rows["year"].to_numpy(),
            "site": rows["site"].astype(str).to_numpy() if "site" in rows else "",
            "count": rows["count"].to_numpy(),
            "variance": checks.vector(error, "The standard errors", 0, missing=True) ** 2,
        }
    )
    grouped = each.groupby(["year", "site"])
    times = grouped.size()
    if extra := int((times > 1).sum()):
        notes.append(
            fact(f"In {counted(extra, 'case')} a year has several counts: their {repeats} is used.")
        )
    if repeats == "max":
        return each.loc[grouped["count"].idxmax()]
    total = _sums(grouped)
    if repeats == "mean":
        total = total.assign(count=total["count"] / times, variance=total["variance"] / times**2)
    return total.reset_index()


def _sums(grouped: Any) -> pd.DataFrame:
    """Each group's sums, unknown where any part is."""
    sums: pd.DataFrame = grouped.sum().where(grouped.count().eq(grouped.size(), axis=0))
    return sums


def _added_up(each: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The total by year, where every site that ever held any was counted."""
    largest = each.groupby("site")["count"].max()
    if largest.any() and len(empty := largest.index[largest == 0]):
        notes.append(fact(f"Site {named(empty)} has only zeros, and adds nothing to the total."))
        each = each[~each["site"].isin(empty)]
    years, sites = each.groupby("year")[["count", "variance"]], each["site"].nunique()
    complete = years.size() == sites
    if sites > 1:
        notes.append(fact(f"{sites} sites were added up."))
    if not complete.all():
        partial = listed(complete.index[~complete].tolist())
        notes.append(f"Left out, as not every site was counted: {partial}.")
    return _sums(years)[complete]
