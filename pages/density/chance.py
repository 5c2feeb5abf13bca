"""The risk under each model of crowding, side by side."""

import streamlit as st

from pages.density import inputs
from pages.parts.data import counts, crowding
from pages.parts.display import charts, controls, show
from pages.parts.display.figure import Figure
from pages.parts.risk import horizon, walks
from pages.parts.state.work import patiently
from popcore import density
from popcore.errors import fact
from popcore.words import chance, figure, size

_NAMES = density.fitting.NAMES | {"ceiling": "Ceiling"}


def _through_time(found: density.Risks, years: int) -> Figure:
    shown = 100 * found.probability.loc[:years]
    traces = [
        charts.line(shown.index, shown[name], _NAMES[name], crowding.INKS[name]) for name in shown
    ]
    return charts.figure(
        traces,
        "Years from now",
        {"title": "Chance of having fallen below (%)", "rangemode": "tozero"},
    )


def draw() -> None:
    data, box = inputs.counted(), st.sidebar.container()
    chosen = counts.of(data).really_counted()
    fit = crowding.fit(chosen, data.scope)
    scope, start, threshold, years = walks.asked(chosen, data.scope, box)
    with box:
        hint = (
            "If you know the most that the habitat holds. It adds a model with no other crowding."
        )
        ceiling = controls.optional_number(
            "ceiling", "Ceiling", 1e-9, horizon.LARGEST, None, hint, scope
        )
    found = patiently(
        density.risks,
        fit,
        threshold=threshold,
        years=horizon.reach(years),
        start=start,
        ceiling=ceiling,
        seed=controls.folded_seed(scope),
    )
    table = found.at(years)
    show.answer(
        f"The chance of falling from {size(found.start)} to below {size(threshold)} within "
        f"{years:,} years is **{crowding.spread(found, years)}**, depending on the model.",
        *(
            show.merit(
                _NAMES[name], found, "probability", (years, name), style="%", trials=found.runs
            )
            for name in table.index
        ),
    )
    rows = [
        (_NAMES[name], row["risk"], (row["low"], row["high"]), crowding.INKS[name])
        for name, row in (100 * table).iterrows()
    ]
    doubt = (
        "The counts do not show that crowding acts, so do not rely on a lower risk that needs it."
    )
    show.figures(
        {
            "Each model's risk, with its 95% band": charts.intervals(
                rows, "Risk (%)", "Model", mark=None
            ),
            "Risk through time": _through_time(found, years),
        },
        [
            None if fit.verdict == "crowded" else doubt,
            *fit.notes,
            fact(
                "Every model here takes the counts as exact, and is checked once a year. So the "
                "risk with no crowding differs from that of the risk page."
            ),
        ],
    )
    shown = table.assign(
        risk=[chance(value, found.runs) for value in table["risk"]],
        band=[
            figure((low, high), "%") for low, high in zip(table["low"], table["high"], strict=True)
        ],
        weight=fit.models["weight"],
    )
    columns = {"risk": "Risk", "band": "95% band", "weight": "AICc weight"}
    show.table("Risk by model", shown.rename(index=_NAMES), columns, index="Model", style="%.2f")
