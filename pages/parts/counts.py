"""From a table of counts to one series: shared by the trend and risk pages."""

import math
from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.parts import controls
from pages.parts.settings import Tie
from pages.parts.source import Data
from pages.parts.visit import current
from pages.parts.work import compute
from popcore import InputError, trend
from popcore.errors import quote

SETTINGS = "population_name site first_year last_year repeats zeros"
_ALL = "(all sites, added up)"


def years(data: Data, *tables: Any) -> dict[str, Any]:
    """Controls for a range of years."""
    low = math.floor(min(table["year"].min() for table in tables))
    high = math.ceil(max(table["year"].max() for table in tables))
    return {
        "first_year": controls.slider(
            "first_year", "First year", low, high, low, 1, "Earlier years are left out.", data.tie
        ),
        "last_year": controls.slider(
            "last_year", "Last year", low, high, high, 1, "Later years are left out.", data.tie
        ),
    }


def _site(sites: Sequence[str], tie: Tie) -> str | None:
    """One site, or None for their total."""
    names = controls.same([_ALL, *sites[:1000]])
    place = controls.choice("site", "Site", names, "The sum over all, or one site.", tie)
    current.get().subject.append(
        f"the total of {len(sites):,} sites" if place == _ALL else f"site {quote(place)}"
    )
    return None if place == _ALL else place


def options(data: Data) -> dict[str, Any]:
    """The arguments of `trend.series`, from the sidebar."""
    table = data.table
    chosen: dict[str, Any] = {}
    with st.sidebar:
        if "population_name" in table and table["population_name"].nunique() > 1:
            names = controls.same(table["population_name"].unique()[:1000])
            chosen["population"] = name = controls.choice(
                "population_name", "Which population", names, "Each is analysed apart.", data.tie
            )
            current.get().subject.append(quote(name))
            table = table[table["population_name"] == name]
        if "site" in table and table["site"].nunique() > 1:
            chosen["site"] = _site(table["site"].unique(), data.tie.to(chosen))
        found: dict[str, Any] = chosen | years(data, table)
        if table.duplicated([name for name in ("year", "site") if name in table]).any():
            rules = {"mean": "Their mean", "max": "The largest", "sum": "Their sum"}
            found["repeats"] = controls.choice(
                "repeats", "Several counts in one year", rules, "How they become one."
            )
        if (table["count"] == 0).any():
            found["drop_zeros"] = controls.toggle(
                "zeros", "Leave out counts of zero", False, "Zero has no logarithm.", data.tie
            )
    return found


def series(data: Data, chosen: dict[str, Any] | None = None) -> trend.Series:
    """The series for the sidebar's options, which may have been `chosen` already."""
    chosen = options(data) if chosen is None else chosen
    try:
        return compute(trend.series, data.table, **chosen)
    except InputError as error:
        if chosen.get("site", "") is None and not isinstance(error, trend.ZeroCounts):
            raise InputError(f"{error} Choose one site in the sidebar.") from None
        raise
