"""From a table of counts to one series, and its picture: shared by the trend and risk pages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from pages.parts.data.source import Data
from pages.parts.display import charts, controls, show
from pages.parts.display.figure import Figure
from pages.parts.state.drawing import current
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute
from popcore import InputError, trend
from popcore.errors import quote

_ALL = "(all sites, added up)"


@dataclass(frozen=True)
class Counts:
    """A series, with the options that made it and those of the model that it is given to."""

    series: trend.Series
    chosen: dict[str, Any]
    model: dict[str, Any]  # for `trend.assess` and `risk.forecast` alike

    def assess(self) -> trend.Assessment:
        return compute(trend.assess, self.series.year, self.series.count, **self.model)


def years(data: Data, *tables: Any) -> dict[str, Any]:
    """Controls for a range of years."""
    low = math.floor(min(table["year"].min() for table in tables))
    high = math.ceil(max(table["year"].max() for table in tables))
    return {
        "first_year": controls.slider(
            "first_year", "First year", low, high, low, 1, "Earlier years are left out.", data.scope
        ),
        "last_year": controls.slider(
            "last_year", "Last year", low, high, high, 1, "Later years are left out.", data.scope
        ),
    }


def _site(sites: Sequence[str], scope: Scope) -> str | None:
    """One site, or None for their total."""
    names = controls.same([_ALL, *sites[:1000]])
    place = controls.choice("site", "Site", names, "The sum over all, or one site.", scope)
    current.get().subject.append(
        f"the total of {len(sites):,} sites" if place == _ALL else f"site {quote(place)}"
    )
    return None if place == _ALL else place


def _options(data: Data) -> dict[str, Any]:
    """The arguments of `trend.series`."""
    table = data.table
    chosen: dict[str, Any] = {}
    if "population_name" in table and table["population_name"].nunique() > 1:
        names = controls.same(table["population_name"].unique()[:1000])
        chosen["population"] = name = controls.choice(
            "population_name", "Which population", names, "Each is analysed apart.", data.scope
        )
        current.get().subject.append(quote(name))
        table = table[table["population_name"] == name]
    if "site" in table and table["site"].nunique() > 1:
        chosen["site"] = _site(table["site"].unique(), data.scope.within(chosen))
    chosen |= years(data, table)
    if table.duplicated([name for name in ("year", "site") if name in table]).any():
        rules = {"mean": "Their mean", "max": "The largest", "sum": "Their sum"}
        chosen["repeats"] = controls.choice(
            "repeats", "Several counts in one year", rules, "How they become one.", data.scope.whole
        )
    return chosen


def model(
    series: trend.Series, scope: Scope, given: dict[str, Any] | None = None
) -> dict[str, Any]:
    """Controls for the counts' error and their zeros, which begin as `given` on another page."""
    given = given or {}
    hint = "Switch this off if every individual was counted, every time."
    error = controls.toggle(
        "counting_error",
        "The counts may have error in them",
        not given.get("exact"),
        hint,
        scope.whole,
    )
    found: dict[str, Any] = {} if error else {"exact": True}
    if error and series.standard_error is not None:
        found["standard_error"] = series.standard_error
    if (np.trim_zeros(series.count, "b") == 0).any():
        hint = "Zero has no logarithm. Left in, it is taken as a very low count."
        missed = controls.toggle(
            "zeros", "Leave out counts of zero", "zeros" not in given, hint, scope
        )
        found |= {} if missed else {"zeros": "low"}
    return found


def of(data: Data) -> Counts:
    """The series that the sidebar's controls give."""
    with st.sidebar:
        chosen = _options(data)
    try:
        series = compute(trend.series, data.table, **chosen, keep_zeros=True)
    except InputError as error:
        if chosen.get("site", "") is None:
            raise InputError(f"{error} Choose one site in the sidebar.") from None
        raise
    with st.sidebar:
        return Counts(series, chosen, model(series, data.scope))


def of_census(data: Data) -> Counts:
    """The totals of a census by age."""
    series = compute(trend.totals, data.table)
    with st.sidebar:
        return Counts(series, {}, model(series, data.scope))


def for_regression(data: Data) -> trend.Series:
    """The same without zeros, which a regression cannot take. Its notes say what that hides."""
    chosen = of(data)
    if chosen.series.count.all():
        return chosen.series
    found = chosen.assess()
    if found.none_since is not None:
        raise InputError(f"{found.notes[0]} To fit the years before, make that the last year.")
    show.notes(found.notes)
    return compute(trend.series, data.table, **chosen.chosen, drop_zeros=True)


def figure(counts: Counts, found: trend.Assessment) -> Figure:
    """The counts with their errors, the true size that they point to, and any turn."""
    year, count, smooth = counts.series.year, counts.series.count, found.smoothed
    seen, error = count > 0, counts.model.get("standard_error")
    bars: dict[str, Any] = {}
    if error is not None:
        spread = np.exp(np.sqrt(np.log1p((np.nan_to_num(error[seen]) / count[seen]) ** 2)))
        bars = {
            "error_y": charts.errors(
                count[seen], count[seen] / spread, count[seen] * spread, charts.DATA
            )
        }
    traces = [
        charts.band(smooth.index, smooth["low"], smooth["high"], "95% interval"),
        charts.line(smooth.index, smooth["size"], "Likely true size"),
        charts.points(year[seen], count[seen], "Counts ± SE" if bars else "Counts", **bars),
    ]
    floor = min(count[seen].min() / 2, smooth["size"].min())
    if not seen.all():
        zeros = year[~seen]
        traces.append(
            charts.points(
                zeros,
                [floor] * len(zeros),
                "None found",
                charts.LIMIT,
                text=["0"] * len(zeros),
                hoverinfo="x+text",
            )
        )
    turns = [
        charts.rule(x=turn, name=None if at else "The trend changed", ink=charts.LIMIT)
        for at, turn in enumerate(found.turns)
    ]
    return charts.figure(
        traces,
        charts.whole("Year", year),
        charts.log_axis("Count", np.r_[count, smooth["size"]]),
        shapes=turns,
    )
