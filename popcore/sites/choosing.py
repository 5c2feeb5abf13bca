"""One series from all the sites, by the method that suits their counts."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from popcore import checks, trend, words
from popcore.checks import Array
from popcore.errors import InputError, fact
from popcore.sites import indexing, totals
from popcore.sites.grid import Grid
from popcore.trend.counts import rows_of

METHODS = {
    "index": "An index of plots that move together",
    "total": "A total of colonies that go their own ways",
    "sum": "The sum, in the years when all were counted",
}
MOST_DISPERSION = 5  # χ² / df, up to which the sites count as moving together
_USED = {
    "index": "The gaps are bridged by a site-and-year index",
    "total": "The gaps are filled by a walk for each site, and the sites added up",
    "sum": "The sites are simply added up",
}


@dataclass(frozen=True, kw_only=True)
class Combined(trend.Series):
    """A `trend.Series` whose `count` is the sum, the index or the median total of several sites.

    Attributes
    ----------
    method, suited
        The one of `METHODS` that was used, and the one that suits the counts.
    reason
        Which was used and why, in a sentence.
    gaps
        How many counts are missing.
    covariance, paths
        The uncertainty of an index or of a total, for `trend.assess` and `risk.forecast`; or None.
    cells
        As in `Index` and `Total`. For a sum, the sizes are the counts, and nothing is filled in.
    sites
        By site, largest first: how many `counts` it has, how many were `filled` in, its
        `first_year` and `last_year` with a count, its `mean_size`, and its `share` of the whole.
    sums
        By year, the sum of the counts; NaN where some site has none.
    complete
        The sum in the years when every site was counted, or None if those are fewer than three.
    """

    method: str
    suited: str
    reason: str
    gaps: int
    covariance: Array | None
    paths: Array | None
    cells: pd.DataFrame
    sites: pd.DataFrame
    sums: Array
    complete: trend.Series | None


def uncertainty(series: trend.Series) -> dict[str, Any]:
    """The arguments that carry the uncertainty of a series to a trend, a risk or a fall.

    Parameters
    ----------
    series
        From `combine` or `trend.series`.
    """
    parts = {
        name: getattr(series, name, None) for name in ("standard_error", "covariance", "paths")
    }
    return {name: part for name, part in parts.items() if part is not None}


def seen(series: trend.Series) -> Array:
    """The values of any `series` to draw as data. A total has them only in complete years."""
    if isinstance(series, Combined) and series.method == "total":
        return np.where(series.count == 0, 0, series.sums)
    return series.count


def really_counted(series: trend.Series) -> trend.Series:
    """Any `series` without what was filled in, for methods that would take that for counts."""
    if not isinstance(series, Combined) or series.method == "sum":
        return series
    if series.complete is None:
        raise InputError(
            "This needs real counts, and fewer than three years have them for every site. Choose "
            "one site."
        )
    return series.complete


def combine(
    table: pd.DataFrame,
    method: str | None = None,
    seed: int = 0,
    *,
    exact: bool = False,
    **options: Any,
) -> Combined:
    """One series that uses every count of every site.

    With no gaps it is their sum. Otherwise it is the `index`, if that fits with a χ² / df of 5 or
    less, and else the `total`. Give its `uncertainty` to `trend.assess` and
    `risk.forecast` with it, so that what was filled in is not taken for counts.

    Parameters
    ----------
    table
        `site`, `year` and `count`, as `read` gives them.
    method
        "index", "total" or "sum", in place of the one that suits. Without gaps it has no effect.
    seed, exact
        As in `total`.
    **options
        `population`, `first_year`, `last_year` and `repeats`, as in `trend.series`.

    Examples
    --------
    >>> counted = [80, 41, 20, 9, 39, 21, 11]
    >>> plots = {"site": list("aaaabbb"), "year": [1, 2, 3, 4, 2, 3, 4], "count": counted}
    >>> found = combine(pd.DataFrame(plots))
    >>> assessed = trend.assess(found.year, found.count, covariance=found.covariance)
    >>> found.method, round(assessed.growth_rate, 1)
    ('index', 0.5)
    """
    if method is not None:
        checks.one_of(method, "The method", list(METHODS))
    grid, complete = Grid.of(table, **options), None
    gaps = int((~grid.counted).sum())
    suited, why, index = (
        _suited(grid) if gaps else ("sum", "every site was counted every year", None)
    )
    used = method if method and gaps else suited
    with contextlib.suppress(*[InputError] * (used != "sum")):
        complete = trend.series(table, keep_zeros=True, **options)
    covariance = paths = None
    if used == "sum":
        assert complete
        series, cells = complete, grid.cells(*[grid.count] * 3).assign(filled=False)
    elif used == "index":
        index = index or indexing.of_grid(grid)
        series, cells = _series(grid, index.index, index.notes), index.cells
        covariance = index.covariance
    else:
        total = totals.of_grid(grid, seed, exact=exact)
        series, cells, paths = (
            _series(grid, total.size["median"], total.notes),
            total.cells,
            total.paths,
        )
    reason = fact(f"{_USED[used]}, since {why}.")
    if used != suited:
        reason = (
            f"{_USED[used]}, as you chose. The {suited} suits these counts better, since {why}."
        )
    return Combined(
        **vars(replace(series, notes=(*[reason] * bool(gaps), *series.notes))),
        method=used,
        suited=suited,
        reason=reason,
        gaps=gaps,
        covariance=covariance,
        paths=paths,
        cells=cells,
        sites=_sites(grid, cells),
        sums=grid.count.sum(axis=0)[np.isin(grid.year, series.year)],
        complete=complete,
    )


def _suited(grid: Grid) -> tuple[str, str, indexing.Index | None]:
    """The method for counts with gaps, the reason, and the index where there is one."""
    try:
        index = indexing.of_grid(grid)
    except indexing.NoIndex:
        return "total", "no index can link all the years", None
    if (grid.rows["count"] % 1).any():
        return "total", "the fit of an index can be judged from whole counts only", index
    if index.degrees_of_freedom < 1:
        return "total", "the sites overlap too little to tell whether they move together", index
    fit = f"χ²/df is {words.size(index.dispersion)}, and an index needs {MOST_DISPERSION} or less"
    if index.dispersion <= MOST_DISPERSION:
        return "index", f"the sites move together ({fit})", index
    return "total", f"the sites go their own ways ({fit})", index


def _series(grid: Grid, by_year: "pd.Series[float]", notes: tuple[str, ...]) -> trend.Series:
    if len(grid.year) < 3:
        raise InputError(
            f"A trend needs counts from 3 or more years, and there are {len(grid.year)}."
        )
    values = by_year.to_numpy(float)
    return trend.Series(grid.year, values, rows_of(grid.rows, grid.year, values), notes)


def _sites(grid: Grid, cells: pd.DataFrame) -> pd.DataFrame:
    years, by_site = grid.rows.groupby(grid.rows["site"].astype(str))["year"], cells.groupby("site")
    table = pd.DataFrame(
        {
            "counts": years.nunique(),
            "filled": by_site["filled"].sum(),
            "first_year": years.min(),
            "last_year": years.max(),
            "mean_size": by_site["size"].mean(),
        }
    ).fillna(0)
    table = table.astype({"filled": int}).assign(
        share=table["mean_size"] / table["mean_size"].sum()
    )
    return table.sort_values("mean_size", ascending=False, kind="stable").rename_axis("site")
