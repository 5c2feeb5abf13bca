"""The paper's experiment with yearly variation in survival (its Figs. 2 and 3)."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.display import charts, controls, show
from pages.parts.display.figure import Figure
from pages.parts.state.work import on_request
from pages.plc_bias import figures, history
from popcore import plc

SHAPES = (0.1, 0.3, 0.5, 1.0, 1.5, 2.0, 3.0)
_BOX = {
    "lowerfence": "low",
    "q1": "lower_quartile",
    "median": "median",
    "q3": "upper_quartile",
    "upperfence": "high",
}


def _noise() -> dict[str, Any]:
    words = "The paper's intervals of 2% and 8% are CVs of 0.51% and 2.04%."
    cv = controls.slider("noise", "Noise: CV of survival (%)", 0.1, 25.0, 0.51, 0.01, words)
    words = "The paper tries 0 and 0.4."
    shared = controls.slider("correlation", "Correlation between ages", 0.0, 0.9, 0.0, 0.05, words)
    return {"width": 3.92 * cv / 100, "correlation": shared}


def _study() -> dict[str, Any]:
    return {
        "estimation_years": controls.slider(
            "estimation_years", "Years of estimation", 3, 50, 10, 1, "The models see only these."
        ),
        "testing_years": controls.slider(
            "testing_years", "Years of testing", 1, 50, 10, 1, "Growth is then observed over these."
        ),
        "replicates": controls.slider(
            "replicates", "Replicates", 100, 2000, 1000, 100, "Simulated studies at each shape."
        ),
        "seed": controls.seed(),
    }


def _settings() -> dict[str, Any]:
    """The arguments of `plc.experiment`, from the sidebar."""
    with st.sidebar:
        settings = _noise()
        with controls.folded("Years and replicates"):
            settings |= _study()
    life = history.history()
    with st.sidebar:
        label, words = (
            "Ages in the modified PLC's first stage",
            "The paper splits after the first age.",
        )
        split = controls.slider("split", label, 1, life.lifespan - 2, 1, 1, words)
    return settings | {"history": life, "split": split}


def draw() -> None:
    settings = _settings()
    show.text(
        f"Each of {settings['replicates']:,} simulated studies estimates three models from "
        f"{settings['estimation_years']} years, and is tested against the next "
        f"{settings['testing_years']}, at {len(SHAPES)} shapes."
    )
    found = on_request("Run the experiment", plc.across_shapes, SHAPES, **settings)
    table, notes = found
    rows = {
        name: int(table.index[(table["shape"] == 0.3) & (table["model"] == name)][0])
        for name in ("observed", *figures.MODELS)
    }
    medians = table.pivot(index="shape", columns="model", values="median")
    miss = medians.sub(medians["observed"], axis=0).abs().max()
    show.answer(
        "Across shapes, the median forecast misses the observed growth rate by up to "
        f"**{miss['plc']:.3f}** with the PLC, {miss['modified']:.3f} with the modified PLC, and "
        f"{miss['leslie']:.3f} with the Leslie matrix.",
        show.merit("Observed λ at b = 0.3", found, 0, (rows["observed"], "median")),
        *(
            show.merit(label, found, 0, (rows[name], "median"))
            for name, (label, _) in figures.MODELS.items()
        ),
    )
    title = "Forecasts against observed growth (whiskers span 95%)"
    show.figures({title: _boxes(table, medians["observed"])}, notes)
    _quantiles(table)


def _quantiles(table: pd.DataFrame) -> None:
    names = {"observed": "Observed"} | {name: label for name, (label, _) in figures.MODELS.items()}
    columns = {
        "shape": "Shape",
        "model": "Model",
        "low": "2.5%",
        "lower_quartile": "25%",
        "median": "Median",
        "upper_quartile": "75%",
        "high": "97.5%",
    }
    show.table(
        "Quantiles of λ", table.assign(model=table["model"].map(names)), columns, style="%.4f"
    )


def _boxes(table: pd.DataFrame, observed: pd.Series) -> Figure:
    table = table.assign(
        **{name: table[name] - table["shape"].map(observed) for name in _BOX.values()}
    )
    seen, labels = table[table["model"] == "observed"], [f"{shape:g}" for shape in SHAPES]
    traces = [
        charts.band(labels, seen["low"], seen["high"], "Observed, 95% band", charts.DATA, 0.3)
    ]
    for name, (label, ink) in figures.MODELS.items():
        rows = table[table["model"] == name]
        traces.append(
            {
                "type": "box",
                "x": labels,
                "name": label,
                "line": {"color": ink.colour, "width": 1.5},
                **{part: rows[column].tolist() for part, column in _BOX.items()},
            }
        )
    return charts.figure(
        traces,
        charts.categories(figures.SHAPE),
        "Forecast λ − observed median λ",
        boxmode="group",
        shapes=[charts.rule(y=0, name="Observed median")],
    )
