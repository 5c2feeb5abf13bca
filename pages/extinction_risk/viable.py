"""The smallest start that keeps the risk under a chosen level."""

import streamlit as st

from pages.extinction_risk import inputs
from pages.parts.display import charts, controls, show
from pages.parts.risk import figures, setup, walks
from pages.parts.state.work import compute
from popcore import InputError, risk
from popcore.matrix import life_cycle
from popcore.risk.wording import is_relative
from popcore.words import size


def draw() -> None:
    data = inputs.data()
    with st.sidebar:
        level = controls.slider(
            "level", "Acceptable risk (%)", 1, 50, 5, 1, "Over the whole horizon."
        )
    walk = None
    if not walks.serves(data):
        chosen = setup.of(data)
        given, assumptions = chosen.scenarios, chosen.assumptions
        (plan,) = given.scenarios.values()
        options = given.shared
        found = compute(
            risk.viable_by_simulation,
            options.pop("environment"),
            options.pop("start"),
            level / 100,
            **options,
            management=plan,
        )
        years, threshold = given.years, given.threshold
        notes = [
            *chosen.notes,
            life_cycle.FOLDED if plan.changes_survival and not given.environment.census else None,
            None if given.environment.varies else risk.simulation.ONE_MATRIX,
            figures.INTERVALS["simulation" if given.samples is None else "parameters"],
        ]
    else:
        walk = walks.walk(data)
        if is_relative(walk.curve):
            raise InputError(
                "An index has no size, and a viable population needs a threshold in individuals. "
                "Give the starting population in the sidebar."
            )
        found, assumptions = (
            compute(risk.viable_by_diffusion, walk.curve, level / 100),
            walk.assumptions,
        )
        years, threshold, notes = (
            walk.curve.years,
            walk.curve.threshold,
            [*walk.notes, figures.INTERVALS[walk.curve.uncertainty]],
        )
    low, high = (f"{end:,}" if end else "over a billion" for end in (found.low, found.high))
    start = (
        f"A start of **{found.size:,}** (95% interval {low} to {high})"
        if found.size
        else "**No start up to a billion**"
    )
    show.answer(
        f"{start} keeps the chance of falling below {size(threshold)} within {years:,} "
        f"years under {level}%, assuming that {assumptions}.",
        *(
            [show.merit("Minimum viable population", found, "size", style=",d")]
            if found.size
            else []
        ),
    )
    curve = 100 * found.curve
    traces = [
        charts.band(curve.index, curve["low"], curve["high"], "95% interval"),
        charts.line(curve.index, curve["risk"], "Risk", marks=True),
    ]
    rules = [charts.rule(y=level, name="Acceptable risk", ink=charts.LIMIT)]
    above = st.container()
    show.figures(
        {
            "Risk against the starting size": charts.figure(
                traces,
                charts.log_axis("Starting population", curve.index),
                {"title": "Risk (%)", "rangemode": "tozero"},
                shapes=rules,
            )
        },
        notes,
        pin=True,
    )
    if walk:
        with above:
            walk.crowding()
