"""Several sites: their index or total, a panel for each of the largest, and what was filled in."""

import pandas as pd

from pages.lotka_trend import panels
from pages.parts.data import counts, models, source
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import MAIN
from pages.parts.state.work import compute
from popcore import limits, trend
from popcore.sites import Combined

_SITES = {
    "counts": "Counts",
    "filled": "Filled in",
    "first_year": "First year",
    "last_year": "Last year",
    "mean_size": "Mean size",
    "share": "Share of all",
}
_FILLED = {"site": "Site", "year": "Year", "size": "Filled in as", "low": "Low", "high": "High"}


def draw() -> None:
    examples = {"colonies": models.COLONIES, "plots": models.PLOTS}
    data = source.pick("sited", examples, ["counts"], "Counts")
    chosen = counts.of(data, together=True)
    series, found = chosen.series, chosen.assess()
    whole = {"All the sites together": counts.figure(chosen, found)}
    if not isinstance(series, Combined):
        show.answer(
            "These counts are of **one site**. For several, give the file a column of site names, "
            "or a column of counts for each site. The sidebar has two examples."
        )
        show.figures({"Counts and their trend": counts.figure(chosen, found)})
        return
    show.answer(found.summary, *counts.merits(found))
    show.figures(whole, [series.reason, *found.notes, *series.notes])
    largest = series.sites.index[series.sites["mean_size"] > 0]
    title = f"The {panels.MOST} largest sites" if len(largest) > panels.MOST else "Each site"
    show.figures({title: panels.figure(series.cells, list(largest[: panels.MOST]))})
    show.table("All the sites", _whole_years(series.sites), _SITES, index="Site", style="%.3g")
    if series.cells["filled"].any():
        with controls.folded("Which counts were filled in") as opened:
            if opened:
                filled = series.cells[series.cells["filled"]].reset_index(drop=True)
                show.table("Filled in, with 95% limits", _whole_years(filled), _FILLED)
    each(data.table, chosen)


def _whole_years(table: pd.DataFrame) -> pd.DataFrame:
    years = table.filter(like="year")
    return table if (years % 1).any(axis=None) else table.astype(dict.fromkeys(years, int))


def each(table: pd.DataFrame, chosen: counts.Counts) -> None:
    """A fold with every site's own trend, where the counts have sites."""
    if "site" in chosen.chosen:
        with controls.folded("Every site") as opened:
            if opened and table["site"].nunique() > limits.CLASSES:
                show.caption(f"Over {limits.CLASSES} sites are too many to fit one by one.")
            elif opened:
                _trends(table, chosen)


def _trends(table: pd.DataFrame, chosen: counts.Counts) -> None:
    options = counts.of_sites(chosen.chosen)
    sites, notes = compute(trend.by_site, table, exact="exact" in chosen.model, **options)
    rows = [
        (row.site, row.growth_rate, (row.low, row.high), MAIN)
        for row in sites.head(60).itertuples()
    ]
    if rows:
        show.figures(
            {
                "Growth at each site"
                + (" (the first 60)" if len(sites) > 60 else ""): charts.intervals(
                    rows, "Growth rate, λ", "Site"
                )
            }
        )
    show.notes(notes)
    show.table(
        "Sites",
        sites,
        {
            "site": "Site",
            "counts": "Counts",
            "growth_rate": "λ",
            "low": "Low",
            "high": "High",
        },
        style="%.3f",
    )
