"""The life-cycle diagram, drawn as a figure so that it exports like any other."""

import numpy as np
import pandas as pd

from pages.parts.display import charts
from pages.parts.display.charts import MAIN, SIMPLE
from pages.parts.display.figure import Figure
from popcore.checks import Array
from popcore.matrix import Analysis

_MOST_ARROWS, _MOST_VALUES = 150, 60
_SIDES = {1: ("top", "right"), 0: ("middle", "center"), -1: ("bottom", "left")}


def _path(start: complex, end: complex, radius: float) -> Array:
    """Points in the complex plane: an arc between two classes, or a loop on one."""
    if start == end:
        outward = start / abs(start)
        return np.asarray(
            start + outward * radius * (1.7 - np.exp(1j * np.linspace(0.45, 2 * np.pi - 0.6, 20)))
        )
    t = np.linspace(0, 1, 41)
    points = start + t * (end - start) * (1 + 0.35j * (1 - t))
    clear = np.minimum(abs(points - start), abs(points - end)) > min(
        1.1 * radius, 0.3 * abs(end - start)
    )
    return np.asarray(points[clear])


def _beside_arc(path: Array) -> complex:
    at = len(path) // 2
    along = path[at + 1] - path[at - 1]
    outward = 1j * along / abs(along)
    return complex(path[at] + 0.24 * outward.real + 0.12j * outward.imag)


def _beside_loop(loop: Array, place: complex, radius: float) -> complex:
    side = 1j * place / abs(place)
    return complex(loop.mean() + radius * side + 0.24 * side.real + 0.12j * side.imag)


def _values(places: Array, values: list[float]) -> charts.Trace:
    font = {"size": 13 if len(values) <= 20 else 10}
    text = {"mode": "text", "text": [f"{value:.3g}" for value in values], "textfont": font}
    return (
        charts.points(places.real, places.imag, "Values", showlegend=False, hoverinfo="skip") | text
    )


def figure(model: Analysis, least: float) -> tuple[Figure, int]:
    """Returns the figure, and how many arrows it leaves out."""
    size = len(model.classes)
    turn = np.exp(1j * (np.pi - 2 * np.pi * np.arange(size) / size))
    place, radius = 2 * turn.real + 1j * turn.imag, min(0.16, 2 / size)
    weight = np.zeros_like(model.matrix) if model.elasticity is None else model.elasticity
    cells = sorted(zip(*np.nonzero(model.matrix), strict=True), key=lambda cell: -weight[cell])
    shown = [cell for cell in cells if weight[cell] >= least or model.elasticity is None][
        :_MOST_ARROWS
    ]
    traces, named, middles = [], set(), []
    for to, origin in shown:
        name, ink = (
            ("Reproduction", SIMPLE)
            if model.reproduction[to, origin] >= 0.5
            else ("Survival", MAIN)
        )
        path, width = (
            _path(place[origin], place[to], radius).round(3),
            1 + 5 * float(weight[to, origin] / (weight.max() or 1)),
        )
        hover = (
            f"{charts.safe(model.classes[origin])} → {charts.safe(model.classes[to])}: "
            f"{model.matrix[to, origin]:.3g}, elasticity {weight[to, origin]:.3f}"
        )
        head = {
            "symbol": "triangle-up",
            "angleref": "previous",
            "color": ink.colour,
            "opacity": 1,
            "line": {"width": 0},
            "size": [0] * (len(path) - 1) + [8 + 1.6 * width],
        }
        trace = charts.line(
            path.real,
            path.imag,
            name,
            ink,
            marks=True,
            width=width,
            marker=head,
            legendgroup=name,
            showlegend=name not in named,
            hovertext=hover,
            hoverinfo="text",
        )
        trace["line"]["dash"] = "solid" if ink is MAIN else "9px,3px"
        traces.append(trace)
        named.add(name)
        middles.append(_beside_loop(path, place[to], radius) if to == origin else _beside_arc(path))
    outward = place / abs(place)
    at = place + outward * radius * np.where(np.diag(model.matrix) > 0, 3.1, 1.1)
    sides = [
        f"{_SIDES[int(np.rint(z.imag))][0]} {_SIDES[int(np.rint(z.real))][1]}" for z in outward
    ]
    traces.append(
        charts.points(
            place.real,
            place.imag,
            "Classes",
            charts.Ink(charts.DATA.colour, "solid", "circle"),
            size=100 * radius,
            showlegend=False,
            hoverinfo="skip",
        )
    )
    names = {
        "mode": "text",
        "text": charts.names(model.classes),
        "textposition": sides,
        "textfont": {"size": 14 if size <= 15 else 10},
        "cliponaxis": False,
    }
    traces.append(
        charts.points(at.real, at.imag, "Names", showlegend=False, hoverinfo="skip") | names
    )
    values = [model.matrix[cell] for cell in shown[:_MOST_VALUES]]
    traces.append(_values(np.array(middles[: len(values)]), values))
    x, y = ({"title": "", "visible": False, "range": [-reach, reach]} for reach in (2.9, 1.7))
    side = min(5 * max(map(len, model.classes)), 90)
    margin = {"l": side, "r": side, "t": 42, "b": 10}
    table = pd.DataFrame(
        [(model.classes[j], model.classes[i], model.matrix[i, j], weight[i, j]) for i, j in cells],
        columns=["from", "to", "rate", "elasticity"],
    )
    return charts.with_table(
        charts.figure(traces, x, y | {"scaleanchor": "x"}, margin=margin), table
    ), len(cells) - len(shown)
