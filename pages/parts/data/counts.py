"""From a table of counts to one series, and its picture: shared by the trend and risk pages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st

from pages.parts.data.source import Data
from pages.parts.display import charts, controls, show
from pages.parts.display.figure import Figure
from pages.parts.state.drawing import current
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute
from popcore import InputError, sites, trend
from popcore.errors import quote
from popcore.sites import choosing

_ALL = "(all sites, added up)"
_BY_FIT = {"fit": "Whichever fits"}


@dataclass(frozen=True)
class Counts:
    """A series, with the options that made it and those of the model that it is given to."""

    series: trend.Series
    chosen: dict[str, Any]
    model: dict[str, Any]  # for `trend.assess` and `risk.forecast` alike

    def assess(self) -> trend.Assessment:
        return compute(trend.assess, self.series.year, self.series.count, **self.model)

    @property
    def is_index(self) -> bool:
        """Whether the series has no absolute size."""
        return "covariance" in self.model

    @property
    def is_filled(self) -> bool:
        """Whether the series is an index or a total of sites with gaps."""
        return self.is_index or "paths" in self.model

    def really_counted(self) -> "Counts":
        """Only the years when every site was counted, for methods that need real counts."""
        if not self.is_filled:
            return self
        series = compute(choosing.really_counted, self.series)
        kept = {name: self.model[name] for name in ("exact", "zeros") if name in self.model}
        return replace(self, series=series, model=_errors(series, "exact" in kept) | kept)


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


def _site(names: Sequence[str], scope: Scope) -> str | None:
    """One site, or None for them all."""
    options = {_ALL: "(all sites together)"} | controls.same(names[:1000])
    place = controls.choice("site", "Site", options, "All of them together, or one site.", scope)
    if place == _ALL:
        return None
    current.get().subject.append(f"site {quote(place)}")
    return place


def _options(data: Data, together: bool) -> dict[str, Any]:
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
        chosen["site"] = (
            None if together else _site(table["site"].unique(), data.scope.within(chosen))
        )
    chosen |= years(data, table)
    if table.duplicated([name for name in ("year", "site") if name in table]).any():
        rules = {"mean": "Their mean", "max": "The largest", "sum": "Their sum"}
        chosen["repeats"] = controls.choice(
            "repeats", "Several counts in one year", rules, "How they become one.", data.scope.whole
        )
    return chosen


def _exact(scope: Scope, default: bool = False) -> bool:
    label = "The counts may have error in them"
    hint = "Switch this off if every individual was counted, every time."
    return not controls.toggle("counting_error", label, not default, hint, scope.whole)


def _errors(series: trend.Series, exact: bool) -> dict[str, Any]:
    found = choosing.uncertainty(series)
    if exact:
        found.pop("standard_error", None)
    return found | ({"exact": True} if exact else {})


def _zeros(series: trend.Series, scope: Scope, default: bool = True) -> dict[str, Any]:
    if not (np.trim_zeros(series.count, "b") == 0).any():
        return {}
    hint = "Zero has no logarithm. Left in, it is taken as a very low count."
    missed = controls.toggle("zeros", "Leave out counts of zero", default, hint, scope)
    return {} if missed else {"zeros": "low"}


def model(
    series: trend.Series, scope: Scope, given: dict[str, Any] | None = None
) -> dict[str, Any]:
    """Controls for the counts' error and their zeros, which begin as `given` on another page."""
    given = given or {}
    errors = _errors(series, _exact(scope, "exact" in given))
    return errors | _zeros(series, scope, "zeros" not in given)


def of_sites(chosen: dict[str, Any]) -> dict[str, Any]:
    """Of the options of a series, those that the calls for all its sites take."""
    return {name: value for name, value in chosen.items() if name != "site"}


def _combined(data: Data, chosen: dict[str, Any], exact: bool) -> sites.Combined:
    options: dict[str, Any] = of_sites(chosen)
    options |= {"seed": controls.folded_seed(data.scope), "exact": exact}
    found = compute(sites.combine, data.table, **options)
    if found.gaps:
        hint = "Some counts are missing. By default we choose by how well the index fits them."
        with st.sidebar:
            method = controls.choice(
                "gaps", "Across the gaps", _BY_FIT | sites.METHODS, hint, data.scope
            )
        if method in sites.METHODS and method != found.method:
            found = compute(sites.combine, data.table, method, **options)
    whole = "the total of" if found.method == "sum" else "all"
    current.get().subject.append(f"{whole} {len(found.sites):,} sites")
    return found


def options(data: Data, *, together: bool) -> tuple[dict[str, Any], bool]:
    """From the sidebar: the arguments of `trend.series`, and whether the counts are exact."""
    with st.sidebar:
        return _options(data, together), _exact(data.scope)


def of(data: Data, *, together: bool = False) -> Counts:
    """The series that the sidebar's controls give. If `together`, no one site can be chosen."""
    chosen, exact = options(data, together=together)
    series: trend.Series
    if chosen.get("site", "") is not None:
        series = compute(trend.series, data.table, **chosen, keep_zeros=True)
    else:
        try:
            series = _combined(data, chosen, exact)
        except InputError as error:
            raise InputError(
                str(error) + " Choose one site in the sidebar." * (not together)
            ) from None
    with st.sidebar:
        return Counts(series, chosen, _errors(series, exact) | _zeros(series, data.scope))


def of_census(data: Data) -> Counts:
    """The totals of a census by age."""
    series = compute(trend.totals, data.table)
    with st.sidebar:
        return Counts(series, {}, model(series, data.scope))


def for_regression(data: Data) -> trend.Series:
    """The same without zeros, which a regression cannot take. Its notes say what that hides."""
    chosen = of(data)
    chosen = chosen if chosen.is_index else chosen.really_counted()
    if chosen.series.count.all():
        return chosen.series
    found = chosen.assess()
    if found.none_since is not None:
        raise InputError(f"{found.notes[0]} To fit the years before, make that the last year.")
    show.notes(found.notes)
    return compute(trend.series, data.table, **chosen.chosen, drop_zeros=True)


def merits(found: trend.Assessment) -> list[show.Merit]:
    """Those of the estimate in the answer. Where none are left to count, that has no rate."""
    if found.none_since is not None:
        return [show.merit("Last found in", found, "none_since", style="g")]
    path, since = (["recent"], f" since {found.turns[-1]:g}") if found.recent else ([], "")
    return [
        show.merit(f"Growth rate, λ{since}", found, *path, "growth_rate"),
        show.merit("Its 95% interval", found, *path, "growth_rate_interval"),
        show.merit("Chance of decline", found, *path, "chance_of_decline", style="%"),
    ]


def figure(counts: Counts, found: trend.Assessment) -> Figure:
    """The counts with their errors, the true size that they point to, and any turn."""
    year, count, smooth = counts.series.year, choosing.seen(counts.series), found.smoothed
    name, unit = ("Index", "Index") if counts.is_index else ("Counts", "Count")
    name = "Sum, where all sites were counted" if "paths" in counts.model else name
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
        charts.line(
            smooth.index, smooth["size"], f"Likely true {'level' if counts.is_index else 'size'}"
        ),
        charts.points(year[seen], count[seen], "Counts ± SE" if bars else name, **bars),
    ]
    floor = min(count[seen].min(initial=np.inf) / 2, smooth["size"].min())
    if len(zeros := year[count == 0]):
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
        charts.log_axis(unit, np.r_[count, smooth["size"]]),
        shapes=turns,
    )
