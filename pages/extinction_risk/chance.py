"""The chance of falling below a threshold."""

import streamlit as st

from pages.extinction_risk import inputs
from pages.parts.display import show
from pages.parts.risk import figures, setup, walks
from pages.parts.state.work import compute
from popcore import risk
from popcore.risk.wording import falling
from popcore.words import chance


def draw() -> None:
    data = inputs.data()
    curve: risk.Curve
    curves: dict[str, risk.Curve] = {}
    walk = None
    if not walks.serves(data):
        chosen = setup.of(data)
        (plan,) = chosen.scenarios.scenarios.values()
        curve = found = compute(risk.simulate, **chosen.scenarios.shared, management=plan)
        assumptions, notes, trials = (
            chosen.assumptions,
            (*chosen.notes, *found.notes),
            found.runs,
        )
        more = [show.merit("Expected minimum size", curve, "expected_minimum", style=",.1f")]
    else:
        walk = walks.walk(data)
        curve, assumptions, notes, trials = walk.curve, walk.assumptions, walk.notes, None
        more = _of_walk(walk)
        if walk.all_years:
            curves = {f"Since {walk.all_years.turns[-1]:g}": curve, "All years": walk.all_years}
    interval = curve.uncertainty != "nothing"
    show.answer(
        f"{falling(curve, interval=interval)}, assuming that {assumptions}.",
        show.merit("Risk", curve, "risk", style="%", trials=trials),
        *([show.merit("95% interval", curve, "interval", style="%")] if interval else []),
        *(
            [show.merit("Median time (years)", curve, "median_time", style=",d")]
            if curve.median_time
            else []
        ),
        *more,
    )
    if isinstance(curve, risk.Forecast) and not (walk and walk.filled):
        show.caption(
            f"The textbook figure is {chance(curve.textbook)}: the diffusion of Dennis et al. "
            "(1991), which takes the counts as exact and their trend as known. A run in the fan "
            "may recover after it has fallen below, and still counts as fallen."
        )
    above = st.container()
    show.figures(
        {
            "Risk through time": figures.risk(curves or {"Risk": curve}),
            "Where the population may go": figures.fan(curve),
        },
        [*notes, figures.INTERVALS[curve.uncertainty]],
        pin=True,
    )
    if walk:
        with above:
            walk.crowding()


def _of_walk(walk: walks.Walk) -> list[show.Merit]:
    if walk.all_years:
        return [show.merit("Risk from all years", walk.all_years, "risk", style="%")]
    if isinstance(walk.curve, risk.Forecast):
        return []
    return [
        show.merit("Yearly drift of ln size", walk.curve, "log_rate", style=".4f"),
        show.merit("Its yearly variance", walk.curve, "variance", style=".4f"),
    ]
