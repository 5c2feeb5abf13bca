"""λ from a few rates, or from a full life table."""

from itertools import combinations

import numpy as np
import pandas as pd
import streamlit as st

from pages.lotka_trend import inputs
from pages.lotka_trend.inputs import NAMES
from pages.parts.data import handover, life_tables, monitoring
from pages.parts.data.source import Data
from pages.parts.display import charts, controls, show, steps
from pages.parts.display.charts import MAIN, SIMPLE, YOURS
from pages.parts.display.figure import Figure
from pages.parts.state.work import compute
from popcore import lotka, matrix, selection, words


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
    best = [NAMES[name].lower() for name in selection.leaders(model.elasticities)]
    show.answer(
        f"At these rates the population **{words.course(model.growth_rate)}**. In proportion, "
        f"{words.most(best)}. “How sure” gives the interval.",
        show.merit("Growth rate, λ", model, "growth_rate"),
        *(
            show.merit(f"∂λ / ∂ {label.lower()}", model, f"d_{name}")
            for name, label in NAMES.items()
        ),
    )
    effects = pd.DataFrame(
        {"Partial derivative": model.derivatives, "Elasticity": model.elasticities}
    ).rename(index=NAMES)
    show.figures({"λ over two rates": _map(model, x, y)}, monitoring.notes(data), pin=True)
    show.table("The effect of each rate on λ", effects, index="Rate", style="%.3f")
    inputs.hand_over(model)


def _map(model: lotka.Solution, x: str, y: str) -> Figure:
    grid: pd.DataFrame = compute(lotka.surface, model, x, y)
    lines = compute(lotka.contours, grid)
    others = [rows for level, rows in lines.groupby("growth_rate") if level != 1]
    steady, ends = lines[lines["growth_rate"] == 1], [rows.iloc[len(rows) // 2] for rows in others]
    across, up = ([value for rows in others for value in (*rows[name], None)] for name in "xy")
    labels = {
        "mode": "text",
        "text": [f"{end['growth_rate']:g}" for end in ends],
        "textposition": "top right",
    }
    traces = [
        charts.line(across, up, "Equal λ", charts.DATA, width=1),
        charts.points([end["x"] for end in ends], [end["y"] for end in ends], "λ", showlegend=False)
        | labels,
        charts.line(steady["x"], steady["y"], "λ = 1", MAIN),
        charts.points(
            [model.rates[x]], [model.rates[y]], "These rates", YOURS, size=16, cliponaxis=False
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
    table = life_tables.of(data)
    rate = compute(lotka.from_life_table, table.survival, table.fecundity)
    model = compute(matrix.analyse, table)
    show.answer(
        f"By Lotka's equation with each age's own rates, the population "
        f"**{steps.course(rate, table.step)}**. A life table has no sample sizes, so this λ has no "
        "interval.",
        *steps.growth("Growth rate, λ", table.step, rate),
        show.merit("Net reproductive rate, R0", model, "net_reproductive_rate"),
        show.merit("Generation time (years)", model, "generation_time", style=".1f"),
    )
    age = table.age_in_years
    traces = [
        charts.line(age[: len(table.survival)], table.survival, "Survival", MAIN, marks=True),
        charts.line(
            age[: len(table.fecundity)],
            np.asarray(table.fecundity),
            "Fecundity",
            SIMPLE,
            marks=True,
        ),
    ]
    show.figures(
        {
            "Rates by age": charts.figure(
                traces, charts.whole("Age (years)", age), f"Rate ({words.per(table.step)})"
            )
        },
        table.notes,
    )
    handover.buttons(
        "the life table", lambda: handover.of_life_table("Life table from the Lotka page", table)
    )
