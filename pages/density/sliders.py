"""A model of crowding through time, and its way into cycles and chaos."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from pages.density import inputs
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import DATA, LIMIT, MAIN, OTHER, YOURS
from pages.parts.display.figure import Figure
from pages.parts.state.work import compute
from popcore import density
from popcore.density import Growth

_RATES = np.linspace(0.05, inputs.MOST_R, 139).round(3).tolist()
_WORDS = {
    "unbounded": "**grows without limit**, since nothing crowds it",
    "dies out": "**dies out**: it is, or crashes to, too few to recover",
    "smooth": "**approaches K smoothly**",
    "overshoot": "**overshoots K**, and then settles there",
    "cycle": "never settles, but **cycles every {} years**",
    "chaos": "is **chaotic**: it never settles and never repeats",
}


def _headline(growth: Growth) -> pd.DataFrame:
    """Returns the path."""
    with st.sidebar:
        share = controls.slider("first_size", "Start (% of K)", 1, 200, 5, 1, "The size in year 0.")
        years = controls.slider("length", "Years", 10, 200, 50, 5, "The length of the path.")
    start = share * growth.capacity / 100
    path = compute(density.trajectory, growth, start, years, controls.folded_seed())
    found, doubling = (
        compute(density.behaviour, growth, start),
        compute(density.first_doubling, growth),
    )
    show.answer(
        f"In years that are all alike, the population {_WORDS[found.kind].format(found.period)}.",
        show.merit("Size in the last year", path, (years, "size"), style=",.0f"),
        *(
            []
            if found.slope is None
            else [show.merit("Slope of N′ on N at K", found, "slope", style=".2f")]
        ),
        *([show.merit("Cycles begin at r", doubling, style=".2f")] if doubling else []),
    )
    return path


def _levels(growth: Growth, axis: str) -> list[dict[str, object]]:
    named = {
        "K": growth.capacity * (growth.model != "exponential"),
        "Allee threshold": growth.allee,
    }
    return [
        charts.rule(
            **{axis: level}, name=name if axis == "y" else None, ink=DATA if name == "K" else LIMIT
        )
        for name, level in named.items()
        if level
    ]


def _through_time(growth: Growth, path: pd.DataFrame) -> Figure:
    traces = [charts.line(path.index, path["size"], "With noise" if growth.noise else "N", MAIN)]
    if growth.noise:
        traces.append(charts.line(path.index, path["steady"], "Without", OTHER, width=1.5))
    top = max(2.4 * growth.capacity, 1.05 * path.to_numpy().max())
    axis = {"title": "Population size, N", "range": [0, top], "separatethousands": True}
    if growth.model == "exponential":
        axis = charts.log_axis("Population size, N", path)
    return charts.figure(traces, "Year", axis, shapes=_levels(growth, "y"))


def _against_size(growth: Growth, path: pd.DataFrame) -> Figure:
    size = growth.capacity * np.linspace(0.01, 2, 200)
    seen = path["size"].to_numpy()[-61:]
    shown = seen[:-1] > 0
    rate = growth.next(size) / size
    traces = [
        charts.line(size, rate, "The model", OTHER),
        charts.points(seen[:-1][shown], seen[1:][shown] / seen[:-1][shown], "Years", MAIN, size=5),
    ]
    return charts.figure(
        traces,
        {"title": "Population size, N", "range": [0, size[-1]]},
        {"title": "Growth in a year, N′ / N", "range": [0, max(1.15 * rate.max(), 3)]},
        shapes=[charts.rule(y=1), *_levels(growth, "x")],
    )


def through_time() -> None:
    path = _headline(growth := inputs.growth())
    drawn = {
        "N through time": _through_time(growth, path),
        "Growth against N": _against_size(growth, path),
    }
    show.figures(drawn, pin=True)


def _bifurcation(growth: Growth) -> Figure:
    """Short dashes of one line, since thousands of markers would be slow to draw."""
    table = compute(density.bifurcation, replace(growth, r=1.0, noise=0.0), _RATES)
    top = 4 * growth.capacity
    points = table[table["size"] <= top]
    points = points[~points.assign(size=(200 * points["size"] / top).round()).duplicated()].round(3)
    x = [end for r in points["r"] for end in (round(r - 0.011, 3), round(r + 0.011, 3), None)]
    y = [end for size in points["size"] for end in (size, size, None)]
    figure = charts.figure(
        [charts.line(x, y, "Sizes in the long run", MAIN, width=1.3, hoverinfo="skip")],
        {"title": "Growth rate when sparse, r", "range": [0, inputs.MOST_R + 0.05]},
        {"title": "Population size, N", "range": [-0.02 * top, top], "separatethousands": True},
        shapes=[charts.rule(x=growth.r, name="This r", ink=YOURS)],
    )
    return charts.with_table(figure, table)


def chaos() -> None:
    path = _headline(growth := inputs.growth())
    drawn = {
        "Bifurcation diagram": _bifurcation(growth),
        "N through time": _through_time(growth, path),
    }
    show.figures(drawn)
    show.caption(
        "For each r, the diagram has the sizes that the population keeps visiting without noise: "
        "one for a stable K, two for a two-year cycle, and a smear for chaos."
        + " With no crowding there are none."
        * (growth.model == "exponential")
    )
