"""Crowding in a series of counts: its fit, and the notice that other pages give of it."""

import streamlit as st

from pages.parts import site
from pages.parts.data.counts import Counts
from pages.parts.display import charts, controls, show
from pages.parts.risk import horizon
from pages.parts.state import address
from pages.parts.state.drawing import current
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute, patiently
from popcore import InputError, density, risk
from popcore.density.wording import notice as worded
from popcore.density.wording import spread as spread

INKS = dict(zip([*density.fitting.NAMES, "ceiling"], charts.SERIES, strict=False))
_SHARED = ("years", "threshold", "start", "first_year", "last_year", "counting_error")


def fit(chosen: Counts, scope: Scope) -> density.Fit:
    chosen = chosen.really_counted()
    model = {name: value for name, value in chosen.model.items() if name != "zeros"}
    series, seed = chosen.series, controls.folded_seed(scope)
    return compute(density.fit, series.year, series.count, seed, **model)


def notice(chosen: Counts, scope: Scope, curve: risk.Curve, start: float | None) -> list[str]:
    """Show a warning or a caption where the counts call for one, and return it."""
    if chosen.is_index:
        return []
    try:
        found = fit(chosen, scope)
    except InputError:  # too few counts to say anything of crowding
        return []
    if found.verdict == "not shown":
        return []
    risks = patiently(
        density.risks,
        found,
        threshold=curve.threshold,
        years=horizon.reach(curve.years),
        start=start or (not chosen.is_filled and found.last) or curve.start,
        bands=False,
        seed=controls.folded_seed(scope),
    )
    show.notes(notes := [worded(found, risks, curve.years)])
    drawing, query = current.get(), {"view": "risk", address.OWN: "counts"}
    if not drawing.opened:
        given = drawing.memory.address
        query = {"view": "risk", "counts": "simulated"} | {
            n: given[n] for n in _SHARED if n in given
        }
    st.page_link(
        site.DENSITY.file, label="The risk under each model of crowding →", query_params=query
    )
    return notes
