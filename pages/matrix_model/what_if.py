"""Change one rate and watch λ, and find the change that reaches a target."""

import numpy as np
import streamlit as st

from pages.matrix_model import inputs
from pages.parts.data import reproduction
from pages.parts.display import charts, controls, show, steps
from pages.parts.state.work import compute
from popcore import InputError, matrix
from popcore.errors import quote
from popcore.words import per


def draw() -> None:
    given, found, notes = inputs.analysis()
    reproduction.settle(given.cells)
    rates = compute(matrix.vital_rates, found)
    if rates.empty:
        raise InputError("Every cell of this matrix is zero, so there is no rate to change.")
    with st.sidebar:
        first = rates["elasticity"].idxmax() if "elasticity" in rates else None
        name = controls.choice(
            "rate",
            "Rate to change",
            controls.same(rates.index),
            "All others stay as they are.",
            given.scope,
            default=first,
        )
        now, most = float(rates.at[name, "value"]), float(rates.at[name, "most"])
        high = most if np.isfinite(most) else 4 * now
        value = controls.slider(
            "value",
            "Its new value",
            0.0,
            high,
            now,
            float(10 ** np.floor(np.log10(max(high, 1e-6) / 200))),
            f"Survival is a share, and reproduction is offspring, {per(found.step)}.",
            given.scope.within(name, now),
        )
        target = controls.slider(
            "target",
            steps.label("Target growth rate, λ", found.step),
            0.5,
            1.5,
            1.0,
            0.005,
            "1 holds the population steady.",
        )
    changed, reach = (
        compute(matrix.changed, found, name, value),
        compute(matrix.reach_target, found, target),
    )
    needed = reach.at[name, "needed"]
    way = (
        f"no value of {quote(name)} is enough"
        if np.isnan(needed)
        else f"{quote(name)} would have to go from {now:.4g} to **{needed:.4g}**"
    )
    show.answer(
        f"For a {steps.label('growth rate λ', found.step)} of {target:.3f}, {way}. Of the "
        f"{len(reach)} rates, {reach['needed'].notna().sum()} could reach it alone.",
        *steps.growth("λ as given", found.step, found, "growth_rate"),
        *steps.growth("λ with the change", found.step, changed),
    )
    values = np.linspace(
        0, max(high, 0 if np.isnan(needed) else 1.1 * needed if most > high else 0), 41
    )
    traces = [
        charts.line(values, compute(matrix.response, found, name, values), "λ"),
        charts.points([now], [found.growth_rate], "As given", size=12),
        charts.points([value], [changed], "The change", charts.YOURS, size=16),
    ]
    show.figures(
        {
            "λ against one rate": charts.figure(
                traces,
                charts.safe(name[0].upper() + name[1:]),
                steps.label("Growth rate, λ", found.step),
                shapes=[charts.rule(y=target, name="Target", ink=charts.LIMIT)],
            )
        },
        notes,
        pin=True,
    )
    inputs.caveats(given)
    table = reach.assign(
        change=100 * (reach["needed"] / reach["value"] - 1),
        possible=np.where(reach["needed"].isna(), "no", "yes"),
    )
    show.table(
        "What would reach the target",
        table,
        {"value": "Now", "possible": "Can reach it", "needed": "Needed", "change": "Change (%)"},
        index="Rate",
    )
