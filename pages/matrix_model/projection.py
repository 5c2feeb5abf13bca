"""A projection from a starting population."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.matrix_model import inputs
from pages.parts.data import models, reproduction
from pages.parts.display import charts, controls, show
from pages.parts.state.work import compute
from popcore import InputError, matrix
from popcore.words import figure, period


def draw() -> None:
    given, found, notes = inputs.analysis()
    reproduction.settle(given.cells)
    with st.sidebar:
        years = controls.slider(
            "years", "Years", 5, 200, 30 if found.step <= 5 else 100, 5, "How far ahead to project."
        )
        start = models.start(given, "typed")
    if start is None:
        if found.stable_distribution is None:
            raise InputError("This matrix has no single stable structure. Choose another start.")
        start = list(100 * found.stable_distribution)
    path = compute(matrix.project, found, start, years)
    year, total = path.year, np.exp(np.minimum(path.log_total, 700))
    inputs.headline(
        found,
        f"From {figure(total[0], ',.0f')} it goes to "
        f"{figure(total[-1], ',.0f' if total[-1] >= 10 else '.2g')} in {year[-1]:.4g} years.",
        show.merit(
            f"Reactivity: size after {period(found.step)}, over a stable start's",
            path,
            "reactivity",
        ),
        show.merit("Inertia: the same in the long run", path, "inertia"),
    )
    stable = total[0] * np.exp(
        np.minimum(year * np.log(max(found.annual_growth_rate, 1e-300)), 600)
    )
    sizes = [
        charts.line(year, total, "From this start"),
        charts.line(year, stable, "From the stable structure", charts.OTHER),
    ]
    biggest = np.sort(np.argsort(-np.nan_to_num(path.structure).max(axis=0))[: len(charts.SERIES)])
    shares = [
        charts.line(year, 100 * path.structure[:, at], charts.safe(found.classes[at]), ink)
        for at, ink in zip(biggest, charts.SERIES, strict=False)
    ]
    title = (
        "Structure"
        if len(biggest) == len(found.classes)
        else f"Structure: the {len(biggest)} largest classes"
    )
    show.figures(
        {
            "Population size": charts.figure(
                sizes, "Year", charts.log_axis("Individuals", [total, stable])
            ),
            title: charts.figure(shares, "Year", "Share of the population (%)"),
        },
        notes,
        pin=True,
    )
    with controls.folded("The numbers by class"):
        show.table(
            "Projection",
            pd.DataFrame(
                path.structure * total[:, None],
                pd.Index([f"{at:.6g}" for at in year]),
                found.classes,
            ),
            index="Year",
        )
    inputs.hand_over(given)
