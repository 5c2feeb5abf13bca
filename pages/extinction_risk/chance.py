"""The chance of falling below a threshold."""

from pages.extinction_risk import figures, inputs, setup, walks
from pages.parts import show
from pages.parts.work import compute
from popcore import risk
from popcore.words import chance, figure


def draw() -> None:
    data = inputs.data()
    curve: risk.Curve
    if inputs.is_matrix(data):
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
        more = [
            show.merit("Yearly drift of ln size", curve, "log_rate", style=".4f"),
            show.merit("Its yearly variance", curve, "variance", style=".4f"),
        ]
    interval = (
        "" if curve.uncertainty == "nothing" else f" (95% interval {figure(curve.interval, '%')})"
    )
    show.answer(
        f"The chance of falling from {figures.size(curve.start)} to below "
        f"{figures.size(curve.threshold)} within {curve.years:,} years is "
        f"**{chance(curve.risk, trials)}**{interval}, assuming that {assumptions}.",
        show.merit("Risk", curve, "risk", style="%", trials=trials),
        *([show.merit("95% interval", curve, "interval", style="%")] if interval else []),
        *(
            [show.merit("Median time (years)", curve, "median_time", style=",d")]
            if curve.median_time
            else []
        ),
        *more,
    )
    show.figures(
        {
            "Risk through time": figures.risk({"Risk": curve}),
            "Where the population may go": figures.fan(curve),
        },
        [*notes, figures.INTERVALS[curve.uncertainty]],
        pin=True,
    )
