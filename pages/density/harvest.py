"""A fixed quota against a fixed share."""

import pandas as pd
import streamlit as st

from pages.density import inputs
from pages.parts.data import counts, crowding
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import MAIN, OTHER, SIMPLE, Ink
from pages.parts.display.figure import Figure
from pages.parts.state.drawing import current
from pages.parts.state.settings import WHOLE_PAGE, Scope
from pages.parts.state.work import compute
from popcore import density
from popcore.density.fitting import NAMES
from popcore.errors import fact
from popcore.words import chance, size

_INKS = {"quota": SIMPLE, "share": OTHER}
_YEARS, _RUNS = 50, 4000


def _growth() -> tuple[density.Growth, Scope, list[str]]:
    drawing, ways = (
        current.get(),
        {"sliders": "A model from the sliders", "fit": "A model fitted to counts"},
    )
    own = "counts" in drawing.files and not drawing.memory.examples
    with drawing.source:
        hint = "Fit one under “From counts”."
        way = controls.choice("harvested", "Harvest", ways, hint, default="fit" if own else None)
    if way == "sliders":
        return inputs.growth(), WHOLE_PAGE, []
    data = inputs.counted()
    found = crowding.fit(counts.of(data), data.scope)
    ranked = found.models.drop("none").sort_values("aicc", kind="stable")
    with st.sidebar:
        model = controls.choice(
            "fitted",
            "Fitted model",
            {name: NAMES[name] for name in found.models.index[1:]},
            "At first, the best by AICc that has a carrying capacity.",
            data.scope,
            default=ranked["capacity"].notna().idxmax(),
        )
    doubt = "The counts do not show that crowding acts, so this yield may not exist at all."
    notes = [doubt] * (found.verdict != "crowded")
    notes.append(
        "The fit is taken as exact. Counting error makes a population seem to bounce back faster "
        "than it does, and so overstates the yield: set no real quota from this alone."
    )
    return compute(density.fitted_growth, found, model), data.scope, notes


def _yield_curve(
    most: density.Yield, lines: dict[str, pd.Series], balances: dict[str, density.Harvest]
) -> Figure:
    traces = [charts.line(most.curve.index, most.curve, "Yield", MAIN)]
    traces += [
        charts.line(line.index, line, name.capitalize(), _INKS[name])
        for name, line in lines.items()
    ]
    points = pd.concat([balance.equilibria for balance in balances.values()])
    for name, stable, symbol in (("Stable", True, "circle"), ("Unstable", False, "circle-open")):
        rows = points[points["stable"] == stable]
        ink = Ink(charts.LIMIT.colour, "solid", symbol)
        traces.append(
            charts.points(rows["size"], rows["yield"], name, ink, size=12, cliponaxis=False)
        )
    return charts.figure(
        traces,
        {"title": "Population left after the harvest", "range": [0, 1.02 * most.curve.index[-1]]},
        {"title": "Individuals a year", "range": [0, 1.55 * most.maximum]},
    )


def _collapse(risks: pd.DataFrame) -> Figure:
    traces = []
    for name, ink in _INKS.items():
        low, high = (100 * risks[f"{name}_{end}"] for end in ("low", "high"))
        traces.append(
            charts.band(risks.index, low, high, f"{name.capitalize()}, 95% interval", ink)
            | {"showlegend": False}
        )
        traces.append(charts.line(risks.index, 100 * risks[name], name.capitalize(), ink))
    return charts.figure(
        traces, "Years of harvest", {"title": "Chance of collapse (%)", "range": [0, 102]}
    )


def draw() -> None:
    box = st.sidebar.container()
    growth, scope, notes = _growth()
    most = compute(density.maximum_yield, growth)
    with box:
        hint = "The same number is taken each year, however many there are."
        part = controls.slider(
            "quota", "Quota (% of the maximum yield)", 0, 150, 90, 1, hint, scope
        )
        hint = "The same share is taken each year. It begins at the one with the maximum yield."
        usual = min(round(100 * most.share), 95)
        share = (
            controls.slider("share", "Share taken (% a year)", 0, 95, usual, 1, hint, scope) / 100
        )
    quota, threshold = part * most.maximum / 100, growth.capacity / 20
    balances = {
        "quota": compute(density.harvest, growth, quota=quota),
        "share": compute(density.harvest, growth, share=share),
    }
    seed = controls.folded_seed(scope)
    risks = compute(
        density.collapse,
        growth,
        quota=quota,
        share=share,
        threshold=threshold,
        years=_YEARS,
        runs=_RUNS,
        seed=seed,
    )
    last = risks.loc[_YEARS]
    show.answer(
        f"The maximum sustainable yield is **{size(most.maximum)} a year**. Within {_YEARS} years, "
        f"a quota of {size(quota)} has a chance of collapse of **{chance(last['quota'], _RUNS)}**, "
        f"and a share of {share:.0%} has one of **{chance(last['share'], _RUNS)}**.",
        show.merit("Maximum sustainable yield", most, "maximum", style=",.1f"),
        show.merit("Population left at that yield", most, "size", style=",.1f"),
        *(
            show.merit(f"Mean catch, {name}", risks, (_YEARS, f"{name}_catch"), style=",.1f")
            for name in _INKS
        ),
    )
    ends = pd.Index([0, growth.capacity])
    lines = {"quota": pd.Series(quota, ends), "share": pd.Series(ends * share / (1 - share), ends)}
    notes += [
        fact(f"The {name} has no stable balance with growth.")
        for name, balance in balances.items()
        if balance.stable is None
    ]
    notes.append(
        fact(f"A collapse is a fall below {size(threshold)}, a twentieth of K, from a start at K.")
    )
    show.figures(
        {
            "Yield and its equilibria": _yield_curve(most, lines, balances),
            "Collapse, when years vary": _collapse(risks),
        },
        notes,
        pin=True,
    )
    table = pd.concat(
        {name.capitalize(): one.equilibria for name, one in balances.items()}
    ).droplevel(1)
    table["stable"] = table["stable"].map({True: "stable", False: "unstable"})
    if len(table):
        show.table(
            "Equilibria",
            table,
            {"size": "Population left", "yield": "Yield", "stable": "Kind"},
            index="Harvest",
        )
