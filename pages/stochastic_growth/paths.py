"""Population size N and total reproductive value V through time (the paper's Fig. 1)."""

import numpy as np
import streamlit as st

from pages.parts.data import models
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import MAIN, OTHER, SIMPLE
from pages.parts.state.work import compute
from pages.stochastic_growth import environment
from popcore import stochastic
from popcore.stochastic.long_run import usual_chains


def draw() -> None:
    model = environment.chosen()
    with st.sidebar:
        years = controls.slider("years", "Years", 10, 200, 50, 5, "The length of each path.")
        start = models.start(model)
    seed = controls.folded_seed()
    environment.headline(model, seed)
    runs = max(usual_chains(model.environment, 200), 40)
    paths = compute(
        stochastic.trajectories, model.environment, start, years=years, runs=runs, seed=seed
    )
    year = paths.year
    size, value = np.exp(np.clip([paths.log_size[:, 0], paths.log_value[:, 0]], -700, 700))
    one = [
        charts.line(year, size, "Population size, N", SIMPLE),
        charts.line(year, value, "Total reproductive value, V", MAIN),
    ]
    show.figures(
        {"One path": charts.figure(one, "Year", charts.log_axis("Individuals", [size, value]))},
        model.notes,
        pin=True,
    )
    with controls.folded("A fan of many paths, and what the age structure adds"):
        fan = np.exp(paths.fan().clip(-700, 700))
        many = [
            charts.band(year, fan["low"], fan["high"], "95% of paths"),
            charts.line(year, fan["median"], "Median", MAIN),
            charts.line(year, fan["mean"], "Mean", OTHER),
        ]
        residual = [charts.line(year, paths.residual[:, 0], "X", SIMPLE)]
        show.figures(
            {
                f"{paths.log_size.shape[1]} paths": charts.figure(
                    many, "Year", charts.log_axis("Population size, N", fan)
                ),
                "The residual X along the one path": charts.figure(
                    residual, "Year", "X = ln N − ln V", shapes=[charts.rule(y=0)]
                ),
            },
            pin=True,
        )
    environment.hand_over(model)
