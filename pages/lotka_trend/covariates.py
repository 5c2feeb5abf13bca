"""The trend with covariates, by all subsets (the method of the paper's Table 5)."""

import streamlit as st

from pages.lotka_trend import inputs
from pages.parts.data import counts
from pages.parts.display import charts, controls, show
from pages.parts.display.figure import Figure
from pages.parts.state.work import compute
from popcore import InputError, trend
from popcore.errors import named
from popcore.words import figure


def draw() -> None:
    data = inputs.counts()
    series = counts.for_regression(data)
    offered = trend.numeric_columns(series.rows)
    if not offered:
        raise InputError(
            "These counts have no other column of numbers to try as a covariate. Add one, such as "
            "snow depth or hours of survey."
        )
    with st.sidebar:
        chosen = controls.several(
            "covariates",
            "Covariates (up to 12)",
            controls.same(offered),
            offered if len(offered) <= 12 else offered[:4],
            "Year is in every model.",
            data.scope,
        )
    found = compute(trend.all_subsets, series.rows, chosen)
    show.answer(
        f"The best of {len(found.models):,} models has "
        f"{'year with ' + named(found.selected) if found.selected else 'year alone'}. Averaged "
        f"over all, the growth rate λ is **{found.averaged_growth_rate:.3f}** (95% interval "
        f"{figure(found.averaged_growth_rate_interval)}).",
        show.merit("λ, selected model", found, "growth_rate"),
        show.merit("Its interval", found, "growth_rate_interval"),
        show.merit("R², all", found, "r_squared_all"),
        show.merit("R², selected", found, "r_squared_selected"),
        show.merit("R², year alone", found, "r_squared_year"),
    )
    unused = (
        f"Only {len(chosen)} of this file's {len(offered)} columns of numbers are in use. Choose "
        "in the sidebar."
        if len(offered) > 12
        else None
    )
    show.figures(
        {"Mallows's Cp: good models lie near or below the line": _cp(found)},
        [*series.notes, *found.notes, unused],
    )
    columns = {
        "correlation": "Correlation with ln count",
        "estimate": "Coefficient",
        "standard_error": "Standard error",
        "t": "t",
        "p": "P",
        "importance": "Summed weight",
        "inflation": "Variance inflation",
    }
    show.table(
        "Covariates, with their tests in the selected model",
        found.coefficients,
        columns,
        index="Covariate",
        style="%.3g",
    )
    columns = {
        "covariates": "Covariates besides year",
        "p": "Coefficients, p",
        "slope": "Slope",
        "r_squared": "R²",
        "cp": "Cp",
        "aic": "AIC",
        "aicc": "AICc",
        "delta": "ΔAICc",
        "weight": "Weight",
    }
    show.table("Every model", found.models, columns, style="%.3f")
    with controls.folded("Residuals against each candidate"):
        for at in range(0, len(chosen), 2):
            show.figures(
                {
                    f"Residuals against candidate {number}": charts.figure(
                        [charts.points(found.rows[name], found.residuals, "Residual", charts.MAIN)],
                        charts.safe(name),
                        "Residual of the selected model",
                        shapes=[charts.rule(y=0)],
                    )
                    for number, name in enumerate(chosen[at : at + 2], at + 1)
                }
            )


def _cp(found: trend.Subsets) -> Figure:
    models = found.models
    best, labels = models.head(1), charts.names(models["covariates"])
    ends = [models["p"].min(), models["p"].max()]
    traces = [
        charts.points(models["p"], models["cp"], "Each model", charts.MAIN, text=labels),
        charts.line(ends, ends, "Cp = p", charts.DATA),
        charts.points(best["p"], best["cp"], "Selected", charts.YOURS, size=16),
    ]
    return charts.figure(traces, charts.whole("Number of coefficients, p", ends), "Cp")
