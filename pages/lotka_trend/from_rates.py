"""λ from a few rates, or from a full life table."""

from itertools import combinations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.lotka_trend import inputs
from pages.lotka_trend.inputs import NAMES
from pages.parts import charts, controls, handover, models, show
from pages.parts.charts import LIMIT, MAIN, SIMPLE, YOURS
from pages.parts.source import Data
from pages.parts.work import compute
from popcore import lotka, matrix, words


def draw() -> None:
    data = inputs.population(["life_table"])
    if data.kind == "life_table":
        _life_table(data)
        return
    box = st.sidebar.container()
    with st.sidebar, controls.folded("Map and derivatives"):
        pairs = {
            f"{x}-{y}": f"{NAMES[x]} and {NAMES[y].lower()}"
            for x, y in combinations(reversed(NAMES), 2)
        }
        x, y = controls.choice(
            "axes", "Rates on the map", pairs, "The other rates stay as they are."
        ).split("-")
        linked = controls.toggle(
            "linked",
            "Early survival moves with adult survival",
            False,
            "As where subadults share the adults' survival.",
        )
    model = inputs.solution(data, box, linked=linked)
    best = max(model.elasticities, key=model.elasticities.__getitem__)
    show.answer(
        f"At these rates the population **{words.course(model.growth_rate)}**. In proportion, "
        f"{NAMES[best].lower()} matters most. “How sure” gives the interval.",
        show.merit("Growth rate, λ", model, "growth_rate"),
        *(
            show.merit(f"∂λ / ∂ {label.lower()}", model, f"d_{name}")
            for name, label in NAMES.items()
        ),
    )
    effects = {
        "Partial derivative": ([model.derivatives[name] for name in NAMES], SIMPLE),
        "Elasticity": ([model.elasticities[name] for name in NAMES], MAIN),
    }
    show.figures(
        {
            "λ over two rates": _map(model, x, y),
            "The effect of each rate": charts.by_class(
                list(NAMES.values()), effects, "Effect on λ", "Rate"
            ),
        },
        inputs.notes(data),
        pin=True,
    )
    inputs.hand_over(model)


def _map(model: lotka.Solution, x: str, y: str) -> go.Figure:
    grid: pd.DataFrame = compute(lotka.surface, model, x, y)
    shared = {
        "type": "contour",
        "x": grid.columns.tolist(),
        "y": grid.index.tolist(),
        "z": grid.to_numpy().round(6).tolist(),
        "showscale": False,
    }
    lines = {"coloring": "none", "showlabels": True}
    traces = [
        {
            **shared,
            "name": "λ",
            "ncontours": 12,
            "contours": lines,
            "line": {"color": charts.DATA.colour, "width": 1},
            "showlegend": False,
        },
        {
            **shared,
            "name": "λ = 1",
            "contours": {"type": "constraint", "operation": "=", "value": 1},
            "line": {"color": LIMIT.colour, "width": 3},
            "hoverinfo": "skip",
        },
        charts.points(
            [model.rates[x]], [model.rates[y]], "Your rates", YOURS, size=16, cliponaxis=False
        ),
    ]
    table = grid.rename_axis(index=NAMES[y], columns=NAMES[x]).stack().rename("λ").reset_index()
    axes = [
        {
            "title": NAMES[name],
            "range": [float(values.min()), float(values.max())],
            "showgrid": False,
        }
        for name, values in ((x, grid.columns), (y, grid.index))
    ]
    return charts.with_table(charts.figure(traces, *axes), table)


def _life_table(data: Data) -> None:
    table = models.life_table(data)
    rate = compute(lotka.from_life_table, table.survival, table.fecundity)
    model = compute(matrix.analyse, table.matrix, table.reproduction, classes=table.classes)
    show.answer(
        f"By Lotka's equation with each age's own rates, the population **{words.course(rate)}**. "
        "A life table has no sample sizes, so this λ has no interval.",
        show.merit("Growth rate, λ", rate),
        show.merit("Net reproductive rate, R0", model, "net_reproductive_rate"),
        show.merit("Generation time (years)", model, "generation_time", style=".1f"),
    )
    traces = [
        charts.line(table.age[: len(table.survival)], table.survival, "Survival", MAIN, marks=True),
        charts.line(
            table.age[: len(table.fecundity)],
            np.asarray(table.fecundity),
            "Fecundity",
            SIMPLE,
            marks=True,
        ),
    ]
    show.figures(
        {
            "Rates by age": charts.figure(
                traces, charts.whole("Age (years)", table.age), "Rate (a year)"
            )
        },
        table.notes,
    )
    handover.buttons(
        "the life table",
        lambda: handover.of_matrix(
            "Life table from the Lotka page", table.matrix, table.reproduction, table.classes
        ),
    )
