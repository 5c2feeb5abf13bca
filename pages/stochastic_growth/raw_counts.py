"""How raw counts misjudge the environmental variance (the paper's Fig. 2)."""

import numpy as np
import streamlit as st

from pages.parts.display import charts, controls, show, steps
from pages.parts.display.charts import DATA, MAIN, OTHER, SIMPLE
from pages.parts.state.work import compute
from pages.stochastic_growth import environment
from popcore import InputError, stochastic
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
    lag = simulated["lag"].to_numpy()
    holmes = theory.holmes(lag)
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
    estimate, margin = simulated["estimate"], 1.96 * simulated["standard_error"]
    curve = [
        charts.line(lag, holmes, "Theory", OTHER),
        charts.points(
            lag,
            estimate,
            "Simulated",
            SIMPLE,
            size=7,
            error_y=charts.errors(estimate, estimate - margin, estimate + margin, SIMPLE),
        ),
    ]
    bins = np.linspace(0, max(studies.from_size.max(), studies.from_value.max()), 60)
    spread = [
        charts.histogram(studies.from_size, "From N", SIMPLE, bins),
        charts.histogram(studies.from_value, "From V", MAIN, bins),
    ]
    show.figures(
        {
            "The Holmes curve": charts.figure(
                curve,
                f"Time between counts ({steps.in_steps(world.step)})",
                {"title": "Estimate of σe² from N", "rangemode": "tozero"},
                shapes=[charts.rule(y=truth, name="True σe²")],
            ),
            f"Estimates from {count:,} studies": charts.figure(
                spread,
                "Estimate of σe²",
                "Share of studies",
                barmode="overlay",
                shapes=[charts.rule(x=truth, name="True σe²")],
            ),
        },
        [
            *model.notes,
            "With autocorrelated years the curve does not level off at σe², because runs of years "
            "add to the long-run variance."
            if world.autocorrelation
            else None,
        ],
        pin=True,
    )
    with controls.folded("How long the age structure remembers"):
        lags = np.r_[0, lag]
        memory = [
            charts.line(lags, theory.structure_autocovariance(lags), "Theory (Eq. 7)", OTHER),
            charts.points(lag, simulated["autocovariance"], "Simulated", SIMPLE, size=7),
        ]
        show.figures(
            {
                "Autocovariance of X": charts.figure(
                    memory,
                    f"Lag ({steps.in_steps(world.step)})",
                    "Autocovariance of X",
                    shapes=[charts.rule(y=0, ink=DATA)],
                )
            }
        )
