"""λ from a series of counts: three estimates, the checks on them, and the years needed."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.lotka_trend import inputs
from pages.parts import charts, controls, counts, handover, show
from pages.parts.charts import MAIN, OTHER, SIMPLE
from pages.parts.work import compute
from popcore import trend
from popcore.words import figure

_VERDICTS = {
    "growing": "The population **is growing**",
    "declining": "The population **is declining**",
    "uncertain": "These counts **cannot tell growth from decline**",
}


def draw() -> None:
    data = inputs.counts()
    options = counts.options(data)
    series = counts.series(data, options)
    found = compute(trend.assess, series.year, series.count)
    line, walk, state = found.regression, found.diffusion, found.state_space
    show.answer(
        f"{_VERDICTS[found.verdict]}: the {found.method} estimate of the growth rate λ is "
        f"{found.growth_rate:.3f} (95% interval {figure(found.growth_rate_interval)}).",
        show.merit("Regression λ", line, "growth_rate"),
        show.merit("Regression interval", line, "growth_rate_interval"),
        show.merit("Diffusion λ", walk, "growth_rate"),
        show.merit("Diffusion interval", walk, "growth_rate_interval"),
    )
    traces = [
        charts.points(series.year, series.count, "Counts"),
        charts.line(line.year, line.fitted, "Fitted line", SIMPLE),
    ]
    rows = [
        ("Regression", line.growth_rate, line.growth_rate_interval, SIMPLE),
        ("Diffusion", walk.growth_rate, walk.growth_rate_interval, OTHER),
    ]
    if state:
        traces.append(charts.line(state.year, state.smoothed, "State-space", MAIN))
        rows.append(("State-space", state.growth_rate, state.growth_rate_interval, MAIN))
    show.figures(
        {
            "Counts and their trend": charts.figure(
                traces, charts.whole("Year", series.year), charts.log_axis("Count", series.count)
            ),
            "Three estimates with 95% intervals": charts.intervals(
                rows, "Growth rate, λ", "Method"
            ),
        },
        [*series.notes, *line.notes, *walk.notes, *(state.notes if state else ())],
        pin=True,
    )
    show.text(
        "The regression takes all noise for counting error, and the diffusion takes it all for "
        f"real change. The verdict rests on the {found.method} estimate: {found.reason}."
    )
    with controls.folded("Checks on the fitted line"):
        _checks(line)
    with controls.folded("Years of monitoring needed") as opened:
        if opened:
            _power(found)
    if "site" in options:
        with controls.folded("Every site") as opened:
            if opened:
                _sites(
                    data.table, {name: value for name, value in options.items() if name != "site"}
                )
    handover.buttons(
        "these counts",
        lambda: handover.Parcel(
            "Counts from the trend page", counts=(series.year, series.count), notes=series.notes
        ),
        matrix=False,
    )


def _checks(line: trend.Fit) -> None:
    show.merits(
        show.merit("R²", line, "r_squared"),
        show.merit("Mean square", line, "mean_square", style=".4f"),
        show.merit("Durbin–Watson d", line, "durbin_watson", style=".2f"),
        show.merit("Durbin–Watson P", line, "durbin_watson_p", style=".2g"),
        show.merit("Curvature F", line, "curvature_f", style=".2f"),
        show.merit("Curvature P", line, "curvature_p", style=".2g"),
    )
    show.text(
        "**R²** is the share of the variation in log counts that the line explains; it is low for "
        "any steady population, however well counted."
    )
    show.text(
        "The **mean square** is the scatter about the line, and so the better measure of precision."
    )
    show.text(
        "**Durbin–Watson** asks whether residuals come in runs: d is near 2 if they do not, and "
        "an exact P below 0.05 says that the line's interval cannot be trusted."
    )
    show.text(
        "The **curvature** test sets a parabola against the line: P below 0.05 says that the "
        "growth rate has changed over these years."
    )
    residuals = [charts.line(line.year, line.residuals, "Residual", SIMPLE, marks=True, width=1)]
    show.figures(
        {
            "Residuals": charts.figure(
                residuals,
                charts.whole("Year", line.year),
                "Residual of ln count",
                shapes=[charts.rule(y=0)],
            )
        }
    )


def _power(found: trend.Assessment) -> None:
    with st.container(width=350):
        decline = controls.slider(
            "decline", "Decline to detect (% a year)", 1, 30, 5, 1, "The true loss each year."
        )
    noise = decline / 100, found.process_variance, found.observation_variance
    needed, power = compute(trend.years_to_detect, *noise), compute(trend.power, *noise)
    show.text(
        f"With noise like that of these counts, an 80% chance of showing a decline of {decline}% "
        f"a year takes **{needed or 'more than 300'} yearly counts**. The noise is itself an "
        "estimate, so this is a rough guide."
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


def _sites(table: pd.DataFrame, options: dict[str, object]) -> None:
    sites, notes = compute(trend.by_site, table, **options)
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
    show.warnings(notes)
    show.table(
        "Sites",
        sites,
        {
            "site": "Site",
            "counts": "Counts",
            "growth_rate": "λ",
            "low": "Low",
            "high": "High",
            "method": "Method",
        },
        style="%.3f",
    )
