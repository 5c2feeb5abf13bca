"""Risk by the diffusion approximation: from counts, or from s, σe², σd² and V."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import site
from pages.parts.data import ages, counts, crowding, source
from pages.parts.data.source import Data
from pages.parts.display import controls, show
from pages.parts.risk import horizon
from pages.parts.state.drawing import Waiting
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute
from popcore import risk
from popcore.risk.curve import usual_threshold

TYPED: dict[str, Any] = {
    "log_rate": 0.01,
    "environmental_variance": 0.01,
    "demographic_variance": 0.5,
    "start": 100.0,
    "study_years": 20,
}
SETTINGS = " ".join(TYPED)
_AS_ESTIMATED = (
    "this growth and these variances go on, with size measured as total reproductive value, and "
    "that crowding plays no part"
)


@dataclass(frozen=True)
class Walk:
    curve: risk.Diffusion | risk.Forecast  # the one that the answer gives
    assumptions: str
    notes: tuple[str, ...]
    all_years: risk.Forecast | None = None  # where the answer rests on the recent years alone
    # Shows what the counts say of crowding. It can be slow, so call it after the figures.
    crowding: Callable[[], list[str]] = list
    filled: bool = False  # whether gaps in the counts of sites were filled in


def serves(data: Data) -> bool:
    """Whether the data give a walk. Other data give a matrix to simulate."""
    if data.kind == source.HANDED:
        return not data.item.environment
    return data.kind in ("counts", *site.BY_AGE) or data.key == "parameters"


def counts_of(data: Data) -> counts.Counts:
    if data.kind == "age_census":
        return counts.of_census(data)
    if data.kind != source.HANDED:
        return counts.of(data)
    handed: counts.Counts = data.item.counts
    with st.sidebar:
        return replace(handed, model=counts.model(handed.series, data.scope, handed.model))


def scope_of(chosen: dict[str, Any], scope: Scope) -> Scope:
    """That of the species and the site that were `chosen`."""
    return scope.within(chosen.get("population"), chosen.get("site"))


def _aim(chosen: counts.Counts, scope: Scope, box: Any) -> tuple[dict[str, Any], int]:
    """What the forecast starts from and falls to, and its horizon."""
    if not chosen.is_index:
        _, start, threshold, years = asked(chosen, scope, box)
        return {"threshold": threshold, "start": start}, years
    with box:
        hint = "An index has no size. Give the number there are now, to set a threshold."
        start = horizon.start(
            scope := scope_of(chosen.chosen, scope), hint, None, empty="not known"
        )
        if start is None:
            years = horizon.length(scope)
            return {"fall": horizon.fall(scope)}, years
        threshold, years = horizon.ask(scope, usual_threshold(start))
    return {"threshold": threshold, "start": start}, years


def asked(chosen: counts.Counts, scope: Scope, box: Any) -> tuple[Scope, float | None, float, int]:
    """The scope of one series, and its start, threshold and horizon from controls in `box`."""
    count = chosen.series.count
    scope = scope_of(chosen.chosen, scope)
    with box:
        hint = "Left empty, it is the size in the last year."
        start = horizon.start(scope, hint, None, empty="from the counts")
        last = count[count > 0][-1] if count.any() else 5
        return scope, start, *horizon.ask(scope, usual_threshold(last))


def from_counts(chosen: counts.Counts, scope: Scope, box: Any) -> Walk:
    """With the start, the horizon and the threshold in `box`. Raises `risk.NoStart`."""
    year, count = chosen.series.year, chosen.series.count
    (aim, years), scope = _aim(chosen, scope, box), scope_of(chosen.chosen, scope)
    ahead = compute(
        risk.forecast,
        year,
        count,
        **aim,
        years=horizon.reach(years),
        seed=controls.folded_seed(scope),
        **chosen.model,
    )
    found = ahead if ahead.years == years else compute(risk.within, ahead, years)
    lead = found.recent or found
    stretch = f"the counts since {found.turns[-1]:g}" if found.recent else "these counts"
    exact = ", that they are exact," if "exact" in chosen.model else ""
    misfits = [note for note in found.notes if not found.recent or "long horizon" not in note]
    return Walk(
        lead,
        f"the trend and variation of {stretch} go on{exact} and that crowding plays no part",
        (*misfits, *lead.notes, *chosen.series.notes),
        found if found.recent else None,
        partial(crowding.notice, chosen, scope, lead, aim.get("start")),
        chosen.is_filled,
    )


def from_ages(fit: ages.Fit, box: Any) -> Walk:
    """With the start, the horizon and the threshold in `box`."""
    scope, found = fit.data.scope, fit.estimate
    with box:
        hint = "As total reproductive value, V. Left empty, it is that of the last census."
        start = horizon.start(scope, hint, None, empty="from the last census")
        threshold, years = horizon.ask(scope, usual_threshold(found.value[-1]))
    curve = compute(
        risk.from_estimate,
        found,
        fit.counted,
        start=start,
        threshold=threshold,
        years=years,
        seed=controls.folded_seed(scope),
    )
    return Walk(curve, _AS_ESTIMATED, (*found.notes, *curve.notes))


def _from_parameters(data: Data) -> Walk:
    handed = data.kind == source.HANDED
    given = dict(data.item.parameters if handed else TYPED)
    with st.sidebar:
        threshold, years = horizon.ask(data.scope, usual_threshold(given["start"]))
        for name, label, low, high, hint in (
            (
                "start",
                "Total reproductive value at the start, V",
                0.0,
                horizon.LARGEST,
                "At the stable structure it equals population size.",
            ),
            (
                "log_rate",
                "Long-run growth, s (a year)",
                -10.0,
                10.0,
                "The stochastic growth rate of a large population.",
            ),
            (
                "environmental_variance",
                "Environmental variance, σe²",
                0.0,
                100.0,
                "From good and bad years.",
            ),
            (
                "demographic_variance",
                "Demographic variance, σd²",
                0.0,
                1e9,
                "From individuals' own luck.",
            ),
        ):
            given[name] = controls.number(name, label, low, high, given[name], hint, data.scope)
        given["study_years"] = (
            controls.number(
                "study_years",
                "Years of data behind them",
                0,
                2000,
                given["study_years"],
                "They set the band. With 0 the values count as exact.",
                data.scope,
            )
            or None
        )
    curve = compute(
        risk.from_parameters, **given, threshold=threshold, years=years, seed=controls.folded_seed()
    )
    return Walk(curve, _AS_ESTIMATED, (*(data.item.notes if handed else ()), *curve.notes))


def walk(data: Data) -> Walk:
    """With all its controls in the sidebar."""
    if data.key == "parameters" or (data.kind == source.HANDED and data.item.counts is None):
        return _from_parameters(data)
    box = st.sidebar.container()
    if data.kind in site.BY_AGE and (fit := ages.fit(data)):
        return from_ages(fit, box)
    chosen = counts_of(data)
    try:
        return from_counts(chosen, data.scope, box)
    except risk.NoStart:
        assessed = chosen.assess()
        show.answer(
            f"{assessed.summary} So there is no risk to give. If some remain, or are to be "
            "released, give their number as the starting population in the sidebar."
        )
        show.figures({"Counts and their trend": counts.figure(chosen, assessed)})
        raise Waiting from None
