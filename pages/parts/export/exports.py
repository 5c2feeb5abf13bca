"""A figure as files: SVG and PNG made in the browser, standalone HTML, and its numbers as CSV."""

import base64
import html
import re
from typing import Any

import numpy as np
import pandas as pd
import plotly.io

from pages.parts.display.figure import Figure

WIDTHS = {"One column, 85 mm": 85, "One and a half, 130 mm": 130, "Full page, 175 mm": 175}
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
}


def for_print(figure: Figure, font: int = 13) -> dict[str, Any]:
    """Black on white, whatever the theme on screen."""
    spec: dict[str, Any] = figure.to_dict()
    layout = spec["layout"]
    axis = {"showline": True, "linecolor": "#222222", "ticks": "outside", "showgrid": False}
    layout["template"] = {"layout": {"xaxis": axis, "yaxis": axis}}
    layout |= {
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "font": {"family": "Arial, Helvetica, sans-serif", "size": font, "color": "#111111"},
    }
    small = font - 2 * ("xaxis2" in layout)  # for panels
    for name in [name for name in layout if name.startswith(("xaxis", "yaxis"))]:
        layout[name] |= {"automargin": True, "tickfont": {"size": small}}
        layout[name]["title"]["font"] = {"size": font}
    if layout["xaxis"].get("visible", True):  # a diagram's margins hold its labels
        layout["margin"] = {"l": 10, "r": 15, "t": 15, "b": 10}
    layout["legend"]["font"] = {"size": font}
    return spec


def image_buttons(figure: Figure, name: str, millimetres: int) -> str:
    """HTML for the script `save.js` to act on."""
    spec = for_print(figure, 10 if millimetres < 100 else 12)
    data = base64.b64encode(plotly.io.to_json(spec, validate=False).encode()).decode()
    return (
        f'<div class="save-image" data-name="{name}" data-width="{millimetres}" '
        f'data-figure="{data}"><button type="button" data-format="svg">SVG</button>'
        '<button type="button" data-format="png">PNG, 300 dpi</button></div>'
    )


def web_page(figure: Figure, *, whole: bool = True) -> str:
    return str(
        plotly.io.to_html(
            for_print(figure),
            CONFIG | {"responsive": True},
            include_plotlyjs=whole,
            full_html=whole,
            validate=False,
        )
    )


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell


def has_index(table: pd.DataFrame) -> bool:
    """Whether the index says more than the row's number."""
    return table.index.name is not None or not isinstance(table.index, pd.RangeIndex)


def csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with a mark, which Excel needs in order to show λ."""
    safe = (
        table.map(_inert)
        .rename(index=_inert, columns=_inert)
        .rename_axis(index=_inert(table.index.name))
    )
    return str(safe.to_csv(index=has_index(table), lineterminator="\n")).encode("utf-8-sig")


def numbers(figure: Figure) -> pd.DataFrame:
    """Everything that a figure draws, one point to a row."""
    if figure.table is not None:
        return figure.table
    spec = figure.to_dict()
    x, y = (
        html.unescape(spec["layout"][axis]["title"]["text"]).removesuffix(" (log scale)")
        for axis in ("xaxis", "yaxis")
    )
    parts = []
    for trace in spec["data"]:
        if "z" in trace:
            grid = np.meshgrid(trace["x"], trace["y"])
            columns = {
                x: grid[0].ravel(),
                y: grid[1].ravel(),
                "value": np.nan_to_num(np.array(trace["z"], float)).ravel(),
            }
        elif trace["type"] == "box":
            named = {
                "median": y,
                "lowerfence": "low",
                "q1": "lower quartile",
                "q3": "upper quartile",
                "upperfence": "high",
            }
            columns = {x: trace["x"]} | {title: trace[key] for key, title in named.items()}
        elif trace.get("fill") == "toself":
            half = len(trace["x"]) // 2
            columns = {
                x: trace["x"][:half],
                "low": trace["y"][:half],
                "high": trace["y"][half:][::-1],
            }
        else:
            columns = {x: trace["x"], y: trace["y"]} | (
                {"label": trace["text"]} if "text" in trace else {}
            )
            for axis in "xy":
                if bar := trace.get(f"error_{axis}"):
                    columns |= {
                        "low": np.subtract(trace[axis], bar["arrayminus"]),
                        "high": np.add(trace[axis], bar["array"]),
                    }
        parts.append(pd.DataFrame({"series": trace["name"], **columns}))
    return pd.concat(parts, ignore_index=True).map(
        lambda cell: html.unescape(cell) if isinstance(cell, str) else cell
    )
