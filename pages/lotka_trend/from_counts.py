"""λ from a series of counts: one answer, the methods to compare it with, and the years needed."""

import numpy as np
import streamlit as st

from pages.lotka_trend import inputs, methods, sites
from pages.parts.data import counts, handover
from pages.parts.display import charts, controls, show
from pages.parts.state.work import compute
from popcore import InputError, trend


def draw() -> None:
    data = inputs.counts()
    chosen = counts.of(data)
    series, found = chosen.series, chosen.assess()
    show.answer(found.summary, *counts.merits(found))
    show.figures(
        {"Counts and their trend": counts.figure(chosen, found)},
        [*found.notes, *series.notes],
        pin=True,
    )
    with controls.folded("Compare methods") as opened:
        if opened:
            _compare(chosen)
    with controls.folded("Years of monitoring needed") as opened:
        if opened:
            _power(found.recent or found, exact="exact" in chosen.model)
    sites.each(data.table, chosen)
    handover.buttons(
        "these counts",
        lambda: handover.Parcel("Counts from the trend page", counts=chosen),
        matrix=False,
    )


def _power(found: trend.Assessment, *, exact: bool) -> None:
    with st.container(width=350):
        decline = controls.slider(
            "decline", "Decline to detect (% a year)", 1, 30, 5, 1, "The true loss each year."
        )
    noise = decline / 100, found.process_variance, found.observation_variance
    with st.container(width=350):
        seed = controls.seed()
    needed = compute(trend.years_to_detect, *noise, exact=exact, seed=seed)
    power = compute(trend.power, *noise, exact=exact, seed=seed)
    show.text(
        f"With noise like that of these counts, a true decline of {decline}% a year has an 80% "
        f"chance of being shown, by a 95% interval below 1, after **{needed or 'more than 300'} "
        "yearly counts**. The noise is itself an estimate, so this is a rough guide."
    )
    shown = power.loc[: max(2 * (needed or 150), 20)]
    curve = [charts.line(shown.index, 100 * np.asarray(shown), "Power")]
    show.figures(
        {
            "The chance of detecting the decline": charts.figure(
                curve,
                "Yearly counts",
                {"title": "Chance of detection (%)", "range": [0, 102]},
                shapes=[charts.rule(y=80)],
            )
        },
        pin=True,
    )


def _compare(chosen: counts.Counts) -> None:
    """The classic methods would take a filled-in total for counts."""
    try:
        real = chosen if chosen.is_index else chosen.really_counted()
    except InputError:
        show.caption("The classic methods need three years in which every site was counted.")
        return
    if real is not chosen:
        show.caption("These use only the years in which every site was counted.")
    methods.draw(real.series, real.assess())
