"""The Red List thresholds that the population meets."""

import contextlib
import datetime
import math
from typing import Any

import numpy as np
import streamlit as st

from pages.parts import site
from pages.parts.data import reproduction
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import OTHER, SIMPLE
from pages.parts.display.figure import Figure
from pages.parts.risk.horizon import LARGEST
from pages.parts.state.drawing import current
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute, patiently
from pages.population import figure, findings
from pages.population.findings import Findings
from popcore import InputError, assessment, red_list
from popcore.assessment import Evidence
from popcore.errors import fact, is_fact, listed
from popcore.red_list.falls import LONGEST_GENERATION
from popcore.red_list.listing import CAVEAT, lost

_EXAMPLE_GENERATION = 5.0  # years, for the simulated counts
_COUNTED = {"unsaid": "Not said yet", **red_list.COUNTED, "part": "A sample, or an index"}
_MEANING = "The mean age of the parents of newborns. The windows are three times as long."
_NO_GENERATION = "The thresholds need the **generation length**: the mean age of parents, in years."


def _generation(found: Findings, scope: Scope, box: Any) -> tuple[float | None, list[str]]:
    """From the life cycle or the user, and then from its slider."""
    given, notes = (found.second or found.evidence).generation_length, []
    with box:
        if given:
            notes = [fact(f"The life cycle gives a generation length of {given:.1f} years.")]
        elif not scope.private:
            given = _EXAMPLE_GENERATION
        else:
            label, longest = "Generation length (years)", float(LONGEST_GENERATION)
            given = controls.optional_number(
                "generation_length", label, 0.1, longest, None, _MEANING, scope, empty="needed"
            )
        if given is None:
            return None, notes
        given = min(max(round(given, 1), 0.1), LONGEST_GENERATION)
        low, high = max(round(given / 3, 1), 0.1), min(max(3 * given, 10.0), LONGEST_GENERATION)
        label, tried = "Generation length, G (years)", scope.within(given)
        return controls.slider("generation", label, low, high, given, 0.1, _MEANING, tried), notes


def _year(evidence: Evidence, scope: Scope) -> float | None:
    """The year of assessment. Rows that lie in the future cannot be counts."""
    if evidence.observed is None:
        return None
    year = evidence.observed.walk.year
    first, last = math.ceil(year[0]), math.ceil(year[-1])
    today = datetime.date.today().year
    hint = "The past window ends here. Any later rows are taken as your own projection."
    with st.sidebar:
        usual = today if first < today < last else last
        return controls.slider(
            "assessed", "Year of assessment", first, last + 10, usual, 1, hint, scope
        )


def _size(found: Findings, scope: Scope, box: Any) -> dict[str, Any]:
    """The arguments of `thresholds` that say how many are mature."""
    observed, counted = found.evidence.observed, "part"
    with box:
        if observed and observed.noun != "index":
            hint = "Criteria C1, D and E need the mature individuals of both sexes."
            usual = "unsaid" if scope.private else "mature"
            counted = controls.choice(
                "counted", "The counts are of", _COUNTED, hint, scope, default=usual
            )
        if counted == "all":
            hint = "Of those counted. If you counted females only, choose the last option above."
            share = controls.optional_number(
                "mature_share",
                "Share that is mature",
                0.001,
                1.0,
                None,
                hint,
                scope,
                empty="needed",
            )
            return {"counted": counted, "mature_share": share}
        if counted != "part":
            return {"counted": counted} if counted in red_list.COUNTED else {}
        label, hint = "Mature individuals now", "Of both sexes. Criteria C1, D and E need this."
        mature = controls.optional_number(
            "mature", label, 1.0, LARGEST, None, hint, scope, empty="not known"
        )
    return {"mature": mature}


def _extinction(found: Findings, mature: float | None, scope: Scope) -> dict[str, Any]:
    if found.evidence.observed or not (found.model and mature):
        return {}
    with st.sidebar:
        label, hint = "The model follows females only", "They are then half of the mature."
        females = controls.toggle(
            "females", label, found.data.kind not in site.RECORDS, hint, scope
        )
    curve = patiently(
        red_list.extinction,
        found.model.environment,
        mature,
        females_only=females,
        samples=found.model.samples,
        seed=controls.folded_seed(scope),
    )
    return {"extinction": curve}


def _picture(evidence: Evidence, falls: red_list.Reduction) -> Figure:
    size = falls.size if falls.past else 100 * falls.size
    traces = [
        charts.band(size.index, size["low"], size["high"], "95% interval"),
        charts.line(size.index, size["size"], "Likely size"),
    ]
    if falls.past:
        data = evidence.past["count"][evidence.past["count"] > 0]
        name, later = figure.data_name(evidence), data.index > falls.at
        traces.append(charts.points(data.index[~later], data[~later], name, size=7))
        if later.any():
            traces.append(
                charts.points(
                    data.index[later], data[later], "Your projection", charts.YOURS, size=7
                )
            )
    shapes = [
        charts.span(fall.start, fall.end, name, ink)
        for fall, name, ink in (
            (falls.past, "Past window", SIMPLE),
            (falls.future, "Future window", OTHER),
        )
        if fall
    ]
    shown = np.concatenate([trace["y"] for trace in traces[1:]])
    ends = np.array(
        [max(size["low"].min(), shown.min() / 3), min(size["high"].max(), shown.max() * 3)]
    )
    ends = np.array([min(ends[0], shown.min()) / 1.15, max(ends[1], shown.max()) * 1.15])
    index = bool(evidence.observed and evidence.observed.noun == "index")
    title = "Index" if index else "Population size" if falls.past else "Size, as % of today's"
    y = charts.log_axis(title, ends) | {"range": np.log10(ends).tolist()}
    x = {"title": "Year", "tickformat": "d"} if falls.past else "Years from now"
    return charts.figure(traces, x, y, shapes=shapes)


def _chances(listing: red_list.Listing) -> dict[str, Figure]:
    shares = 100 * np.array(list(listing.chances.values()))
    if np.isnan(shares).any():
        return {}
    axis = {"title": "Chance (%)", "range": [0, 100]}
    drawn = charts.ranked(red_list.CATEGORIES, {"Chance": (shares, charts.MAIN)}, axis, "Category")
    return {"The chance of each category": drawn}


def _windows(falls: red_list.Reduction) -> list[str]:
    if not (falls.past and falls.worst):
        return []
    past, each = falls.past, {"past": falls.past, "future": falls.future, "A4": falls.worst}
    outside = listed(f"{fall.outside:.0%} of the {name} window" for name, fall in each.items())
    notes = [f"Outside the data lie {outside}."]
    if not math.isnan(past.regression):
        low, high = past.regression_interval
        notes.append(
            f"A log-linear regression gives {lost(past.regression)} ({lost(high)} to {lost(low)}) "
            f"for a window so long, where we find {lost(past.median)}."
        )
    return [fact(note) for note in notes]


def _merits(falls: red_list.Reduction) -> list[show.Merit]:
    merits = []
    for name, when in (("past", "Past"), ("future", "Coming")):
        if fall := getattr(falls, name):
            label = f"{when} fall, in {fall.end - fall.start:.0f} years"
            merits.append(show.merit(label, falls, name, "median", style=".0%"))
            if np.ptp(fall.interval):
                label = f"The {when.lower()} fall's 95% interval"
                merits.append(show.merit(label, falls, name, "interval", style=".0%"))
    return merits


def _assess(found: Findings, box: Any) -> bool:
    """Show the thresholds, with what they need asked in `box`. False if there is no answer yet."""
    evidence, scope = found.evidence, found.scope or found.data.scope
    generation, notes = _generation(found, scope, box)
    if generation is None:
        return False
    size, at = _size(found, scope, box), _year(evidence, scope)
    falls = compute(assessment.reduction, evidence, generation, at, controls.folded_seed(scope))
    if falls.past:
        with st.sidebar:
            hint = "Its causes are understood, reversible and have ceased. A1 then replaces A2."
            size["ceased"] = controls.toggle("ceased", "The past fall is over", False, hint, scope)
    listing = compute(
        red_list.thresholds, falls, **size, **_extinction(found, size.get("mature"), scope)
    )
    show.answer(listing.summary, *_merits(falls))
    show.caption(CAVEAT)
    warnings = [note for note in (*found.notes, *evidence.notes) if not is_fact(note)]
    show.figures(
        {"The windows of three generations": _picture(evidence, falls), **_chances(listing)},
        [*(note for note in listing.notes if note != CAVEAT), *warnings, *notes, *_windows(falls)],
    )
    table = listing.table.copy()
    table[list(red_list.CATEGORIES)] *= 100
    columns = {"measure": "What it measures", "category": "Threshold met"}
    columns |= {name: f"{name} (%)" for name in red_list.CATEGORIES if table[name].notna().any()}
    show.table("Each criterion, and its chances", table, columns, index="Criterion", style="%.0f")
    return True


def _has_trend(evidence: Evidence) -> bool:
    return evidence.observed is not None or evidence.growth_rate is not None


def draw() -> None:
    data = findings.pick()
    box = st.container(key="horizon", horizontal=True, gap="medium")
    found = findings.of(data, None)
    if not _has_trend(found.evidence):
        raise InputError(f"{found.evidence.growth} So they cannot be set against the thresholds.")
    if found.model:
        reproduction.settle(found.model.cells, "The generation length hangs")
    if not _assess(found, box):
        show.answer(
            f"{_NO_GENERATION} Give it above, or add the population's matrix or life table."
        )
        show.figures(figure.of(found.answers, data, 50))


def for_report(found: Findings) -> list[tuple[str, Any]]:
    """The record of this view, with its settings as the user left them."""
    drawing, why = current.get(), f"{_NO_GENERATION} Give it in the view Red List."
    first, subject, drawing.subject = len(drawing.shown), drawing.subject, []
    try:
        if not _has_trend(found.evidence):
            why = "These data give no trend."
        elif found.model and found.model.proposed:
            why = "The generation length hangs on which cells of the matrix are births."
        else:
            with controls.unseen():
                _assess(found, contextlib.nullcontext())
    except InputError as error:
        why = str(error)
    finally:
        drawing.subject = subject
    record, drawing.shown[first:] = drawing.shown[first:], []
    figures = [at for at, (kind, _) in enumerate(record) if kind == "figure"]
    return [item for at, item in enumerate(record) if at not in figures[1:]] or [
        ("text", f"Not assessed. {why}")
    ]
