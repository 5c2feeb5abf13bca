"""λ from a series of counts: one answer, the methods to compare it with, and the years needed."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.lotka_trend import inputs, methods
from pages.parts.data import counts, handover
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import MAIN
from pages.parts.state.work import compute
from popcore import trend


def draw() -> None:
    data = inputs.counts()
    chosen = counts.of(data)
    series, found = chosen.series, chosen.assess()
    show.answer(found.summary, *_merits(found))
    show.figures(
        {"Counts and their trend": counts.figure(chosen, found)},
        [*found.notes, *series.notes],
        pin=True,
    )
    with controls.folded("Compare methods") as opened:
        if opened:
            methods.draw(series, found)
    with controls.folded("Years of monitoring needed") as opened:
        if opened:
            _power(found.recent or found, exact="exact" in chosen.model)
    if "site" in chosen.chosen:
        with controls.folded("Every site") as opened:
            if opened:
                _sites(data.table, chosen)
    handover.buttons(
        "these counts",
        lambda: handover.Parcel("Counts from the trend page", counts=chosen),
        matrix=False,
    )


def _merits(found: trend.Assessment) -> list[show.Merit]:
    """Those of the estimate in the answer. Where none are left to count, that has no rate."""
    if found.none_since is not None:
        return [show.merit("Last found in", found, "none_since", style="g")]
    path, since = (["recent"], f" since {found.turns[-1]:g}") if found.recent else ([], "")
    return [
        show.merit(f"Growth rate, λ{since}", found, *path, "growth_rate"),
        show.merit("Its 95% interval", found, *path, "growth_rate_interval"),
        show.merit("Chance of decline", found, *path, "chance_of_decline", style="%"),
    ]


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


def _sites(table: pd.DataFrame, chosen: counts.Counts) -> None:
    options = {name: value for name, value in chosen.chosen.items() if name != "site"}
    sites, notes = compute(trend.by_site, table, exact="exact" in chosen.model, **options)
    rows = [
        (row.site, row.growth_rate, (row.low, row.high), MAIN)
        for row in sites.head(60).itertuples()
    ]
    if rows:
        show.figures(
            {
                "Growth at each site"
                + (" (the first 60)" if len(sites) > 60 else ""): charts.intervals(
                    rows, "Growth rate, λ", "Site"
                )
            }
        )
    show.notes(notes)
    show.table(
        "Sites",
        sites,
        {
            "site": "Site",
            "counts": "Counts",
            "growth_rate": "λ",
            "low": "Low",
            "high": "High",
        },
        style="%.3f",
    )
