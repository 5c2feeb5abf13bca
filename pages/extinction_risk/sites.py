"""The risk for several sites together and for each, with shared years and dispersal."""

from typing import Any

import streamlit as st

from pages.parts.data import counts, models, source
from pages.parts.data.source import Data, Example
from pages.parts.display import charts, controls, show
from pages.parts.display.figure import Figure
from pages.parts.risk import figures, horizon, walks
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute, patiently
from popcore import InputError, sites, words
from popcore.errors import counted, fact
from popcore.risk.curve import usual_threshold
from popcore.risk.wording import falling
from popcore.sites.walks import USUAL_CORRELATION

THREE: dict[str, Any] = {
    "sizes": [50] * 3,
    "log_rate": -0.02,
    "sd": 0.2,
    "threshold": 20,
    "years": 50,
}
_EXAMPLES = {"three": Example("Three sites of 50", preset=True), "colonies": models.COLONIES}
_MOST_DRAWN = 12
_COLUMNS = {
    "start": "Start",
    "threshold": "Threshold",
    "risk": "Risk",
    "low": "Low",
    "high": "High",
}


def _links(scope: Scope, correlation: float) -> dict[str, Any]:
    shared = "At 0 each site has its own good and bad years. At 1 they all have the same."
    moving = "The share of each site that spreads evenly to the others each year."
    return {
        "correlation": controls.slider(
            "site_correlation",
            "Correlation between sites",
            0.0,
            1.0,
            correlation,
            0.01,
            shared,
            scope,
        ),
        "dispersal": controls.slider(
            "dispersal", "Dispersal (share a year)", 0.0, 0.5, 0.0, 0.01, moving, scope
        ),
    }


def _from_sliders(scope: Scope) -> None:
    with st.sidebar:
        links = _links(scope, 0.0)
        number = controls.slider("sites", "Sites", 1, 10, 3, 1, "They share 150 equally.", scope)
        drift = controls.slider(
            "drift", "Drift, μ (a year)", -0.1, 0.1, -0.02, 0.005, "The mean change in ln N.", scope
        )
        sd = controls.slider(
            "sd", "Yearly SD, σ", 0.0, 0.5, 0.2, 0.01, "Of each site's ln N.", scope
        )
        threshold, years = horizon.ask(scope, THREE["threshold"], marked=False)
    whole = sum(THREE["sizes"])
    shared: dict[str, Any] = {
        "threshold": threshold,
        "years": years,
        "seed": controls.folded_seed(scope),
    }
    found = compute(sites.project, [whole / number] * number, drift, sd, **shared, **links)
    one = compute(sites.project, [whole], drift, sd, **shared)
    _show(
        found,
        {counted(number, "site"): found, "All in one place": one},
        [fact("The interval covers only the luck of the simulation.")],
        show.merit("All in one place", one, "risk", style="%", trials=one.runs),
    )


def _from_counts(data: Data) -> None:
    box = st.sidebar.container()
    chosen, exact = counts.options(data, together=True)
    if "site" not in chosen:
        raise InputError(
            "These counts are of one site, whose risk is under Risk. To see what several sites "
            "do, choose an example in the sidebar."
        )
    seed, scope = controls.folded_seed(data.scope), walks.scope_of(chosen, data.scope)
    total = compute(sites.total, data.table, seed, exact=exact, **counts.of_sites(chosen))
    estimate = USUAL_CORRELATION if total.correlation is None else round(total.correlation, 2)
    with box:
        links = _links(scope.within(estimate), estimate)
        last = total.size["median"].iloc[-1]
        threshold, years = horizon.ask(scope, usual_threshold(last or 5))
    found = patiently(sites.forecast, total, threshold=threshold, years=years, seed=seed, **links)
    said = (
        f"The counts cannot show the correlation, so it starts at {estimate}."
        if total.correlation is None
        else f"The counts put the correlation at {estimate:.2f} (95% interval "
        f"{words.figure(total.correlation_interval, '.2f')})."
    )
    apart = (
        "Dispersal is your guess. Here each site keeps its own trend, and the best come to make up "
        "the total; under Risk the total keeps its past trend, which usually gives more risk."
    )
    _show(found, {"All the sites": found}, [fact(f"{said} {apart}"), *total.notes])


def _each(found: sites.Joint) -> Figure:
    largest = found.sites.sort_values("start", ascending=False, kind="stable").head(_MOST_DRAWN)
    whole = 100 * found.risk, (100 * found.interval[0], 100 * found.interval[1])
    rows = [("All together", *whole, charts.MAIN)] + [
        (str(name), row["risk"], (row["low"], row["high"]), charts.OTHER)
        for name, row in (100 * largest).iterrows()
    ]
    return charts.intervals(rows, "Risk (%)", "Site", mark=None)


def _show(found: sites.Joint, curves: dict[str, Any], notes: list[str], *more: show.Merit) -> None:
    show.answer(
        f"{falling(found, interval=True)} for the {counted(len(found.sites), 'site')} together, "
        f"with a correlation of {found.correlation:.2f} and {found.dispersal:.0%} dispersal, "
        "assuming that crowding plays no part.",
        show.merit("Risk, all together", found, "risk", style="%", trials=found.runs),
        show.merit("95% interval", found, "interval", style="%"),
        *more,
    )
    title = (
        "Each site's own risk" if len(found.sites) <= _MOST_DRAWN else "The largest sites' risks"
    )
    own = fact("A site's threshold is the same share of its start as the total's.")
    show.figures(
        {"Risk through time": figures.risk(curves), title: _each(found)},
        [*found.notes, own, *notes],
        pin=True,
    )
    with controls.folded("The risk at every site") as opened:
        if opened:
            show.table("Risk by site", found.sites, _COLUMNS, index="Site", style="%.3f")


def draw() -> None:
    data = source.pick("sited", _EXAMPLES, ["counts"])
    if data.kind == "counts":
        _from_counts(data)
    else:
        _from_sliders(data.scope)
