"""How raw counts misjudge the environmental variance (the paper's Fig. 2)."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.display import charts, controls, show, steps
from pages.parts.display.charts import DATA, MAIN, OTHER, SIMPLE
from pages.parts.display.figure import Figure
from pages.parts.state.work import compute
from pages.stochastic_growth import environment
from popcore import InputError, stochastic
from popcore.checks import Array
from popcore.stochastic.long_run import usual_chains


def draw() -> None:
    model = environment.chosen()
    with st.sidebar:
        years = controls.slider(
            "study_years",
            f"Length of a study ({steps.in_steps(model.environment.step)})",
            5,
            100,
            20,
            1,
            "Each simulated study counts for this long.",
        )
    world, seed = model.environment, controls.folded_seed()
    theory = compute(stochastic.theory, world)
    truth = theory.environmental_variance
    if truth < 1e-15:
        raise InputError(
            "Nothing varies between years here, so there is no variance to estimate. Add some in "
            "the sidebar."
        )
    simulated = compute(
        stochastic.simulate_holmes, world, 20, runs=usual_chains(world, 400), seed=seed
    )
    count = max(usual_chains(world, 1000), 50)
    studies = compute(stochastic.studies, world, years, count=count, seed=seed)
    holmes = theory.holmes(simulated["lag"].to_numpy())
    show.answer(
        f"From census to census, changes in the raw count N show **{holmes[0] / truth:.2f} "
        "times** the true environmental variance σe². Total reproductive value V is free of the "
        "age structure that causes this.",
        show.merit(
            steps.label("True σe²", world.step), theory, "environmental_variance", style=".5f"
        ),
        show.merit("Mean estimate from N", studies, "mean_from_size", style=".5f"),
        show.merit("Mean estimate from V", studies, "mean_from_value", style=".5f"),
        show.merit("Variance of X = ln N − ln V", theory, "structure_variance", style=".5f"),
    )
    autocorrelated = (
        "With autocorrelated years the curve does not level off at σe², because runs of years "
        "add to the long-run variance."
    )
    unit = steps.in_steps(world.step)
    show.figures(
        {
            "The Holmes curve": _holmes(holmes, truth, simulated, unit),
            f"Estimates from {count:,} studies": _estimates(studies, truth),
        },
        [*model.notes, autocorrelated if world.autocorrelation else None],
        pin=True,
    )
    with controls.folded("How long the age structure remembers"):
        show.figures({"Autocovariance of X": _autocovariance(theory, simulated, unit)})


def _holmes(holmes: Array, truth: float, simulated: pd.DataFrame, unit: str) -> Figure:
    lag, estimate = simulated["lag"].to_numpy(), simulated["estimate"]
    margin = 1.96 * simulated["standard_error"]
    errors = charts.errors(estimate, estimate - margin, estimate + margin, SIMPLE)
    return charts.figure(
        [
            charts.line(lag, holmes, "Theory", OTHER),
            charts.points(lag, estimate, "Simulated", SIMPLE, size=7, error_y=errors),
        ],
        f"Time between counts ({unit})",
        {"title": "Estimate of σe² from N", "rangemode": "tozero"},
        shapes=[charts.rule(y=truth, name="True σe²")],
    )


def _estimates(studies: stochastic.Studies, truth: float) -> Figure:
    bins = np.linspace(0, max(studies.from_size.max(), studies.from_value.max()), 60)
    return charts.figure(
        [
            charts.histogram(studies.from_size, "From N", SIMPLE, bins),
            charts.histogram(studies.from_value, "From V", MAIN, bins),
        ],
        "Estimate of σe²",
        "Share of studies",
        barmode="overlay",
        shapes=[charts.rule(x=truth, name="True σe²")],
    )


def _autocovariance(theory: stochastic.Theory, simulated: pd.DataFrame, unit: str) -> Figure:
    lag = np.r_[0, simulated["lag"]]
    return charts.figure(
        [
            charts.line(lag, theory.structure_autocovariance(lag), "Theory (Eq. 7)", OTHER),
            charts.points(lag[1:], simulated["autocovariance"], "Simulated", SIMPLE, size=7),
        ],
        f"Lag ({unit})",
        "Autocovariance of X",
        shapes=[charts.rule(y=0, ink=DATA)],
    )
