"""The app's colours, and the traces and layout that its figures share.

One colour means one thing (the Okabe–Ito palette), and a line's dashes repeat what its colour says.
"""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pages.parts.display.figure import Figure

Trace = dict[str, Any]


@dataclass(frozen=True)
class Ink:
    colour: str
    dash: str
    symbol: str
    pattern: str = ""

    def faint(self, opacity: float) -> str:
        return (
            f"rgba({','.join(str(int(self.colour[i : i + 2], 16)) for i in (1, 3, 5))},{opacity})"
        )


MAIN = Ink("#1380C4", "solid", "circle")  # the full model, or the estimate to use
SIMPLE = Ink("#E69F00", "dash", "square", "/")  # the pooled, raw or naive one
OTHER = Ink("#009E73", "dashdot", "diamond", ".")  # an alternative, or theory
DATA = Ink("#8C8C8C", "dot", "circle-open", "x")  # observations
YOURS = Ink("#CC79A7", "solid", "star")  # the present setting, or the user's population
LIMIT = Ink("#D55E00", "dot", "x")  # a threshold
# For series that have no fixed meaning, such as scenarios.
SERIES = (
    MAIN,
    SIMPLE,
    OTHER,
    Ink("#CC79A7", "longdash", "triangle-up", "\\"),
    Ink("#56B4E9", "dot", "cross", "-"),
    Ink("#8C8C8C", "longdashdot", "x", "x"),
)


def safe(text: object) -> str:
    """A user's text, where Plotly would read tags and templates."""
    return html.escape(str(text), quote=False).replace("%", "&#37;")


def names(texts: Iterable[object]) -> list[str]:
    return [safe(text) for text in texts]


def _values(values: Any) -> Any:
    return np.asarray(values).tolist()


def line(
    x: Any,
    y: Any,
    name: str,
    ink: Ink = MAIN,
    *,
    marks: bool = False,
    width: float = 2.5,
    shape: str = "linear",
    **more: Any,
) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers" if marks else "lines",
        "x": _values(x),
        "y": _values(y),
        "name": name,
        "line": {"color": ink.colour, "dash": ink.dash, "width": width, "shape": shape},
        "marker": {"color": ink.colour, "symbol": ink.symbol, "size": 7},
        **more,
    }


def errors(value: Any, low: Any, high: Any, ink: Ink) -> dict[str, Any]:
    value = np.asarray(value)
    return {
        "type": "data",
        "array": _values(high - value),
        "arrayminus": _values(value - low),
        "color": ink.colour,
        "thickness": 1.5,
    }


def points(x: Any, y: Any, name: str, ink: Ink = DATA, *, size: float = 9, **more: Any) -> Trace:
    marker = {"color": ink.colour, "symbol": ink.symbol, "size": size}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": _values(x),
        "y": _values(y),
        "name": name,
        "marker": marker,
        **more,
    }


def band(x: Any, low: Any, high: Any, name: str, ink: Ink = MAIN, opacity: float = 0.2) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": _values(x) + _values(x)[::-1],
        "y": _values(low) + _values(high)[::-1],
        "name": name,
        "fill": "toself",
        "fillcolor": ink.faint(opacity),
        "line": {"width": 0},
        "hoverinfo": "skip",
    }


def bars(x: Any, y: Any, name: str, ink: Ink = MAIN, **more: Any) -> Trace:
    marker = {
        "color": ink.colour,
        "pattern": {"shape": ink.pattern, "fillmode": "overlay", "solidity": 0.15},
    }
    return {"type": "bar", "x": _values(x), "y": _values(y), "name": name, "marker": marker, **more}


def histogram(values: Any, name: str, ink: Ink = MAIN, bins: Any = 40) -> Trace:
    """Shares by bin, counted here so that the replicates need not travel to the browser."""
    values = np.asarray(values)
    if isinstance(bins, int) and np.ptp(values) < 1e-9:
        bins = values[0] + np.linspace(-0.01, 0.01, bins)
    counts, edges = np.histogram(values, bins)
    return bars(
        (edges[1:] + edges[:-1]) / 2,
        counts / len(values),
        name,
        ink,
        width=_values(np.diff(edges)),
        opacity=0.75,
    )


def rule(
    *, x: float | None = None, y: float | None = None, name: str | None = None, ink: Ink = DATA
) -> dict[str, Any]:
    """A line across the whole plot, for the layout's `shapes`."""
    ends = (
        {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
        if y is None
        else {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
    )
    return {
        "type": "line",
        **ends,
        "line": {"color": ink.colour, "dash": ink.dash, "width": 1.5},
        "showlegend": bool(name),
        "name": name or "",
    }


def span(start: float, end: float, name: str, ink: Ink) -> dict[str, Any]:
    """A shaded stretch of the x axis, for the layout's `shapes`."""
    return rule(x=start, name=name, ink=ink) | {
        "type": "rect",
        "x1": end,
        "fillcolor": ink.faint(0.1),
        "line": {"color": ink.colour, "dash": ink.dash, "width": 1},
        "layer": "below",
    }


_MINOR_LABELS = hasattr(go.layout.YAxis, "minorloglabels")


def log_axis(title: str, values: Any) -> dict[str, Any]:
    """Plotly's own log ticks read 2, 5, 10, 2, 5, which misleads."""
    shown = np.asarray(values, dtype=float)
    shown = shown[shown > 0]
    decades = np.ptp(np.log10(shown)) if shown.size else 0
    plain = shown.size and shown.min() >= 1e-4 and shown.max() <= 1e7
    ticks = (
        {}
        if decades > 4
        else {"dtick": 1 if decades > 2.5 else "D2"}
        if decades > 0.7
        else {"nticks": 6}
    )
    return {
        "title": f"{title} (log scale)",
        "type": "log",
        "exponentformat": "none" if plain else "power",
        "separatethousands": True,
        **_in_full(ticks, shown),
    }


def _in_full(ticks: dict[str, Any], shown: Any) -> dict[str, Any]:
    """Log ticks that read 200 and 500. An older Plotly must be given their places for that."""
    if _MINOR_LABELS:
        return ticks | {"minorloglabels": "complete"}
    if ticks.get("dtick") == "D2":
        powers = np.floor(np.log10(shown.min())) + np.arange(-3, 7)
        return {"tickvals": np.outer(10.0**powers, [1, 2, 5]).ravel().tolist()}
    if "nticks" in ticks and shown.size and np.ptp(shown):
        return {"tick0": 0, "dtick": f"L{float(f'{np.ptp(shown) / 4:.1g}'):g}"}
    return ticks


def figure(
    traces: Sequence[Trace], x: str | dict[str, Any], y: str | dict[str, Any], **layout: Any
) -> Figure:
    """An axis is its title, or a dict with one."""
    axes = {}
    for name, axis in (("xaxis", x), ("yaxis", y)):
        given = {"title": axis} if isinstance(axis, str) else axis
        axes[name] = {
            # Measuring labels makes Plotly draw twice, so only names get that.
            "automargin": given.get("type") == "category",
            "zeroline": False,
            "exponentformat": "power",
            "ticksuffix": "%" * given["title"].endswith("(%)"),
            **given,
            "title": {
                "text": given["title"],
                "standoff": 14 if name == "yaxis" else 8,
                "font": {"size": 14},
            },
            "tickfont": {"size": 13},
        }
    base = {
        "height": 340,
        "margin": {"l": 76, "r": 15, "t": 42, "b": 50},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "font": {"size": 13},
            "traceorder": "normal",
        },
        "showlegend": len(traces) > 1
        or any(shape.get("showlegend") for shape in layout.get("shapes", ())),
    }
    return Figure(list(traces), base | axes | layout)


def whole(title: str, values: Any) -> dict[str, Any]:
    """An axis of whole numbers, with no tick between them. Fractions get an ordinary axis."""
    if (np.asarray(values, dtype=float) % 1).any():
        return {"title": title}
    return {
        "title": title,
        "tickformat": "d",
        **({"dtick": 1} if np.ptp(np.asarray(values)) < 10 else {}),
    }


def categories(title: str, **more: Any) -> dict[str, Any]:
    return {"title": title, "type": "category", **more}


def by_class(
    classes: Sequence[str],
    series: dict[str, tuple[Any, Ink]],
    y: str | dict[str, Any],
    x: str = "Class",
) -> Figure:
    """Bars side by side."""
    return figure(
        [bars(names(classes), values, name, ink) for name, (values, ink) in series.items()],
        categories(x),
        y,
        barmode="group",
    )


def ranked(
    labels: Sequence[str],
    series: dict[str, tuple[Any, Ink]],
    x: str | dict[str, Any],
    y: str,
    **layout: Any,
) -> Figure:
    """Bars that lie down, for long labels."""
    traces = [
        bars(values, names(labels), name, ink, orientation="h")
        for name, (values, ink) in series.items()
    ]
    return figure(
        traces,
        x,
        categories(y, autorange="reversed", dtick=1),
        height=max(350, 110 + 20 * len(labels)),
        **layout,
    )


def heat(values: Any, classes: Sequence[str], name: str, *, signed: bool = False) -> Figure:
    """A matrix, with its numbers written in where they fit. Zeros are left blank."""
    values = np.asarray(values, dtype=float)
    top = float(np.abs(values).max()) or 1
    scale = (
        [[0, SIMPLE.colour], [0.5, "#F3F3F3"], [1, "#56A8DE"]]
        if signed
        else [[0, "#F3F3F3"], [1, "#56A8DE"]]
    )
    trace = {
        "type": "heatmap",
        "z": _values(np.where(values == 0, None, values)),
        "x": names(classes),
        "y": names(classes),
        "name": name,
        "colorscale": scale,
        "zmin": -top * signed,
        "zmax": top,
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "colorbar": {
            "title": {"text": name, "side": "right"},
            "thickness": 12,
            "exponentformat": "power",
        },
    }
    if len(values) <= 12:
        cells = [
            ["" if not v else f"{v:.3f}" if abs(v) < 10 else f"{v:.3g}" for v in row]
            for row in values
        ]
        trace |= {"text": cells, "texttemplate": "%{text}", "textfont": {"color": "#111111"}}
    return figure(
        [trace],
        categories("From class", showgrid=False),
        categories("To class", autorange="reversed", showgrid=False),
        height=350 if len(values) <= 8 else 420,
    )


def intervals(
    rows: Sequence[tuple[str, float, tuple[float, float], Ink]],
    x: str,
    y: str,
    *,
    mark: float | None = 1,
) -> Figure:
    """Estimates with their intervals, one to a row."""
    traces = [
        points(
            [value],
            [safe(name)],
            safe(name),
            ink,
            size=12,
            error_x=errors([value], span[0], span[1], ink),
        )
        for name, value, span, ink in rows
    ]
    axis = categories(y, range=[len(rows) - 0.5, -0.5], dtick=1)
    return figure(
        traces,
        x,
        axis,
        showlegend=False,
        shapes=[] if mark is None else [rule(x=mark)],
        height=max(350, 80 + 22 * len(rows)),
    )


def resampled(replicates: Any, interval: tuple[float, float]) -> Figure:
    """The bootstrap distribution of λ."""
    shapes = [
        rule(x=1, name="λ = 1", ink=LIMIT),
        rule(x=interval[0], name="95% interval"),
        rule(x=interval[1]),
    ]
    return figure(
        [histogram(replicates, "Resamples")], "Growth rate, λ", "Share of resamples", shapes=shapes
    )


def with_table(drawn: Figure, table: Any) -> Figure:
    """Give a figure the table that its CSV should hold, where its traces would not serve."""
    return replace(drawn, table=table)
