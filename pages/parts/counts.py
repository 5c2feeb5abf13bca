"""From a table of counts to one series: shared by the trend and risk pages."""

import math
from typing import Any

import streamlit as st

from pages.parts import controls
from pages.parts.source import Data
from pages.parts.work import compute
from popcore import trend

SETTINGS = "site first_year last_year repeats zeros"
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


def options(data: Data) -> dict[str, Any]:
    """The arguments of `trend.series`, from the sidebar."""
    table, chosen = data.table, {}
    with st.sidebar:
        if "site" in table and table["site"].nunique() > 1:
            sites = controls.same([*table["site"].unique()[:1000], _ALL])
            place = controls.choice(
                "site", "Site", sites, "One site, or the sum over all.", data.tie
            )
            chosen["site"] = None if place == _ALL else place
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


def series(data: Data) -> trend.Series:
    return compute(trend.series, data.table, **options(data))
