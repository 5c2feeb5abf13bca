"""The first screen: four answers, and one figure."""

from dataclasses import replace

import streamlit as st

from pages.parts import site
from pages.parts.data import reproduction
from pages.parts.data.source import Data
from pages.parts.display import show
from pages.parts.risk import comparison
from pages.parts.site import Place
from pages.parts.state import address
from pages.parts.state.drawing import current
from pages.population import figure, findings, red_list, report
from pages.population.findings import Findings
from popcore.assessment import Assessment
from popcore.errors import listed

_WAITS = "The risk hangs on which cells of the matrix are births: **confirm them below**."
_DEFAULTS = {"threshold": "threshold", "start": "start", "years": "horizon", "fall": "fall"}
# For an example: the setting that chooses it on each page, and its value there.
_CHOSEN_BY = {"lotka-trend": "counts", "stochastic-growth": "environment"}


def _link(label: str, place: Place, view: str, data: Data) -> None:
    query = {"view": view}
    if data.scope.private:
        query[address.OWN] = data.kind
    else:
        query |= current.get().memory.address if place is site.RISK else {}
        key = "simulated" if place.address == "lotka-trend" else data.key
        query |= {"view": view, _CHOSEN_BY.get(place.address, "data"): key}
    st.page_link(place.file, label=f"{label} →", query_params=query)


def _explained(data: Data) -> tuple[Place, str]:
    """The view that explains the growth rate."""
    if data.kind == site.SCENARIOS:
        return site.RISK, "scenarios"
    if data.kind == "life_table" and "fecundity" in data.table:
        return site.MATRIX, "cycle"
    home = site.home_of(data.kind)
    return home, "growth" if data.kind == "matrices" else home.takes[data.kind]


def _answers(found: Findings, answers: Assessment) -> None:
    data, (place, view) = found.data, _explained(found.data)
    lever = found.life_cycle if found.life_cycle and found.life_cycle.kind in site.MODELS else None
    next_view = "uncertainty" if data.kind in site.RECORDS and answers.growth_rate else view
    for question, text, link in (
        ("Is it growing?", answers.growth, ("The trend", place, view, data)),
        ("Will it last?", answers.outlook, ("The risk", site.RISK, "risk", data)),
        (
            "What matters most?",
            answers.matters,
            lever and ("The rates", site.MATRIX, "sensitivity", lever),
        ),
        ("What to measure next?", answers.measure_next, ("The evidence", place, next_view, data)),
    ):
        with st.container(gap=None, key=f"finding-{question[:7].strip()}"):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"##### {question}", width="content")
                if link:
                    _link(*link)
            (show.answer if text is answers.growth else show.text)(text)


def _merits(answers: Assessment, found: Assessment) -> list[show.Merit]:
    """`found` is the result that a script can name."""
    trials = getattr(answers.curve, "runs", None)
    rows = [
        show.merit("Growth rate, λ", found, "growth_rate"),
        show.merit("Its 95% interval", found, "growth_rate_interval"),
        show.merit("Risk", found, "risk", style="%", trials=trials),
        show.merit("The risk's 95% interval", found, "risk_interval", style="%"),
    ]
    return [merit for merit in rows if getattr(found, merit.path[0]) is not None]


def _assumed(found: Findings) -> str:
    ours = [name for key, name in _DEFAULTS.items() if key in current.get().defaults]
    defaults = f" The {listed(ours)} {'are our defaults' if ours[1:] else 'is our default'}."
    return f"The risk assumes that {found.assumptions}.{defaults * bool(ours)}" * bool(found.curve)


def draw() -> None:
    drawing, data = current.get(), findings.pick()
    box = st.container(key="horizon", horizontal=True, gap="medium")
    left, right = st.columns([5, 6], gap="medium")
    found = findings.of(data, box)
    result = found.answers
    answers = replace(result, outlook=_WAITS) if found.waits else result
    years = drawing.settings["years"].value if "years" in drawing.settings else 50
    assumed, drawn = _assumed(found), figure.of(answers, found.data, years)
    with left:
        _answers(found, answers)
        show.notes(notes := (*found.notes, *answers.notes))
    with right.container(key="picture"):
        show.merits(*_merits(answers, result))
        show.figures(drawn)
        if assumed:
            show.caption(assumed)
        if answers.unknown:
            show.caption(f"**What these data cannot tell.** {' '.join(answers.unknown)}")
    with left:
        notes += tuple(crowded := found.crowding())
    if crowded:
        answers = replace(answers, methods=(*answers.methods, "crowding"))
    reproduction.settle(found.cells, "The risk hangs" if found.waits else None, wait=False)
    first = len(drawing.shown)
    if chosen := findings.scenarios(found):
        st.markdown("##### Which scenario is best?")
        comparison.draw(chosen)
    compared, listed_as = drawing.shown[first:], red_list.for_report(found)
    drawing.report = lambda: report.page(
        drawing, answers, drawn, assumed, notes, compared, listed_as
    )
