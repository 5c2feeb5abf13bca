"""A small panel for each site, with its counts and what was filled in."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from pages.parts.display import charts
from pages.parts.display.charts import DATA, SIMPLE
from pages.parts.display.figure import Figure

MOST = 12
_COLUMNS = 3
_LONGEST_NAME = 22


def _traces(cells: pd.DataFrame, modelled: bool) -> list[charts.Trace]:
    counted, filled = cells.dropna(subset="count"), cells[cells["filled"]]
    traces = [charts.points(counted["year"], counted["count"], "Counted", DATA, size=5)]
    if modelled:
        traces = [
            charts.band(cells["year"], cells["low"], cells["high"], "95% interval"),
            charts.line(cells["year"], cells["size"], "Model", width=1.5),
            *traces,
            charts.points(filled["year"], filled["size"], "Filled in", SIMPLE, size=4),
        ]
    return traces


def figure(cells: pd.DataFrame, names: Sequence[str]) -> Figure:
    """Each panel has its own scale from zero, which leaves out the far edge of a wide band."""
    cells, rows = cells[cells["site"].isin(names)], math.ceil(len(names) / _COLUMNS)
    traces: list[charts.Trace] = []
    axes: dict[str, Any] = {}
    titles, named = [], set()
    for place, name in enumerate(names):
        own, number = cells[cells["site"] == name], str(place + 1) if place else ""
        (row, column), lowest = divmod(place, _COLUMNS), place + _COLUMNS >= len(names)
        for trace in _traces(own, modelled=not cells["size"].equals(cells["count"])):
            first = trace["name"] not in named and bool(trace["x"])
            named |= {trace["name"]} if first else set()
            where = {"xaxis": f"x{number}", "yaxis": f"y{number}", "legendgroup": trace["name"]}
            traces.append(trace | where | {"showlegend": first})
        highest = own[["count", "size"]].max(axis=None)
        x = charts.whole("Year" * lowest, cells["year"]) | {
            "dtick": None,
            "nticks": 4,
            "tickangle": 0,
        }
        y = {
            "title": "Count" * (not column),
            "range": [0, 1.1 * max(highest, min(own["high"].max(), 2 * highest))],
            "nticks": 4,
            "exponentformat": "SI",
        }
        panel = charts.figure([], x, y).layout
        across, down = column / (_COLUMNS - 0.22), 1 - row / (rows - 0.18)
        axes[f"xaxis{number}"] = panel["xaxis"] | {
            "domain": [across, min(across + 0.78 / (_COLUMNS - 0.22), 1)],
            "anchor": f"y{number}",
        }
        axes[f"yaxis{number}"] = panel["yaxis"] | {
            "domain": [max(down - 0.82 / (rows - 0.18), 0), down - 0.16 / rows],
            "anchor": f"x{number}",
        }
        titles.append(_title(name, number))
    height = 110 + 150 * rows
    drawn = charts.figure(traces, "", "", annotations=titles, height=height, **axes)
    return charts.with_table(drawn, cells.reset_index(drop=True))


def _title(name: str, number: str) -> dict[str, Any]:
    short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
    where = {"xref": f"x{number} domain", "yref": f"y{number} domain", "x": 0, "y": 1}
    return where | {
        "text": charts.safe(short),
        "xanchor": "left",
        "yanchor": "bottom",
        "showarrow": False,
    }
