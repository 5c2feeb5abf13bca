"""The bias, and the best split, for a user's own life table."""

import numpy as np
import streamlit as st

from pages.parts.data import handover, life_tables, models, source
from pages.parts.display import charts, controls, show, steps
from pages.parts.display.figure import Figure
from pages.parts.state.work import compute
from pages.plc_bias import figures, history
from popcore import checks, plc
from popcore.errors import fact
from popcore.matrix import LifeTable
from popcore.words import period


def draw() -> None:
    data = source.pick(
        "data", {"grazer": models.GRAZER, "typed_table": models.TYPED_TABLE}, ["life_table"]
    )
    data = models.typed_in(data)
    if "fecundity" not in data.table:
        _survival_only(data)
        return
    table = life_tables.of(data)
    found = compute(
        plc.splits, table.survival, table.fecundity, pool_fecundity=history.pool_fecundity()
    )
    fit, ages = compute(plc.fit_weibull, table.survival), (table.age_in_years[0], table.step)
    show.answer(
        figures.verdict(found.usual, "Split at maturity, a two-stage model (PLC)", table.step),
        *steps.growth("Leslie λ", table.step, found, "usual", "leslie_rate"),
        *steps.growth("PLC λ", table.step, found, "usual", "plc_rate"),
        show.merit(
            steps.label(f"Best-split λ (first {found.best.split} pooled)", table.step),
            found,
            "best",
            "plc_rate",
        ),
        show.merit("Weibull shape, b", fit, "shape", style=".2f"),
    )
    show.figures(
        {
            "Survivorship and a Weibull curve": _weibull(fit, *ages),
            "Bias of each split": figures.by_split(found),
        },
        [*table.notes, _misfit(fit)],
    )
    with controls.folded("Survival by age, and every split"):
        show.figures(
            {
                "Split at maturity": figures.steps(found.usual, *ages),
                "The best split": figures.steps(found.best, *ages),
            }
        )
        figures.split_table(found)
    with st.sidebar:
        cap = bool(table.variance.any()) and models.cap(data.scope)
    handover.buttons(
        "the life table",
        lambda: handover.of_life_table("Life table from the PLC page", table, cap=cap),
    )
    if table.survival_variance is None:
        show.text(
            "These λ have no interval, because the table has no variances. Add a column of "
            "survival variances for one."
        )
    else:
        _with_variances(table, cap)


def _misfit(fit: plc.WeibullFit) -> str | None:
    if fit.largest_error > 0.05:
        return fact(
            f"A Weibull curve misses this survivorship by up to {fit.largest_error:.2f}, so b "
            "describes it poorly. The growth rates do not depend on that curve."
        )
    return None


def _weibull(fit: plc.WeibullFit, first_age: float, step: float) -> Figure:
    age = first_age + step * np.arange(len(fit.observed))
    traces = [
        charts.points(age, fit.observed, "Life table"),
        charts.line(age, fit.fitted, f"Weibull, b = {fit.shape:.2f}"),
    ]
    return charts.figure(
        traces, charts.whole("Age (years)", age), {"title": "Share still alive", "range": [0, 1.03]}
    )


def _survival_only(data: source.Data) -> None:
    fit = compute(plc.fit_weibull, data.table["survival"].dropna().to_numpy())
    age, step = data.table["age"].to_numpy(), checks.step(None, data.table)
    show.answer(
        "This table has no fecundity, so it gives a survivorship curve but **no growth rate**. "
        "Add a column of fecundity for λ and its bias.",
        show.merit("Weibull shape, b", fit, "shape", style=".2f"),
        show.merit(
            f"Weibull scale, a (per {'year' if step == 1 else period(step)})",
            fit,
            "scale",
            style=".2f",
        ),
    )
    show.figures(
        {
            "Survivorship and a Weibull curve": _weibull(
                fit, age[0] * step / (age[1] - age[0]), step
            )
        },
        [_misfit(fit)],
    )


def _with_variances(table: LifeTable, cap: bool) -> None:
    seed = controls.folded_seed()
    show.text("**With the table's yearly variances**")
    assert table.survival_variance is not None
    if table.births is not None:
        show.caption("Here F(x) carries the variance of the survival in it, as a rate of its own.")
    found = compute(
        plc.with_variances,
        table.survival,
        table.fecundity,
        table.survival_variance,
        table.fecundity_variance,
        classes=table.classes,
        cap=cap,
        seed=seed,
    )
    show.merits(
        *(
            show.merit(
                steps.label(f"Stochastic λ, {label}", table.step),
                found,
                "table",
                (name, "growth_rate"),
            )
            for name, (label, _) in figures.MODELS.items()
        )
    )
    rows = found.table
    spans = [
        (
            label,
            rows.at[name, "growth_rate"],
            (rows.at[name, "year_low"], rows.at[name, "year_high"]),
            ink,
        )
        for name, (label, ink) in figures.MODELS.items()
    ]
    show.figures(
        {
            "Long-run growth, and the range of 95% of single years": charts.intervals(
                spans, steps.label("Growth rate, λ", table.step), "Model"
            )
        },
        found.notes,
    )
    columns = {
        "growth_rate": "Stochastic λ",
        "low": "Simulation's 95%, low",
        "high": "Simulation's 95%, high",
        "year_low": "Single years, 2.5%",
        "year_high": "Single years, 97.5%",
        "juvenile_survival": "First-stage survival",
        "juvenile_variance": "First-stage variance",
        "adult_survival": "Second-stage survival",
        "adult_variance": "Second-stage variance",
    }
    show.table(
        "Stochastic growth, with rates pooled in 5,000 draws",
        rows.rename(index={name: label for name, (label, _) in figures.MODELS.items()}),
        columns,
        index="Model",
        style="%.4f",
    )
