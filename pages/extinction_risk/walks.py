"""Risk by the diffusion approximation: from counts, or from s, σe², σd² and V."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pages.extinction_risk import inputs
from pages.parts.data import counts, source
from pages.parts.data.source import Data
from pages.parts.display import controls, show
from pages.parts.state.drawing import Waiting
from pages.parts.state.work import compute
from popcore import risk

TYPED: dict[str, Any] = {
    "log_rate": 0.01,
    "environmental_variance": 0.01,
    "demographic_variance": 0.5,
    "start": 100.0,
    "study_years": 20,
}


@dataclass(frozen=True)
class Walk:
    curve: risk.Diffusion | risk.Forecast  # the one that the answer gives
    assumptions: str
    notes: tuple[str, ...]
    all_years: risk.Forecast | None = None  # where the answer rests on the recent years alone


def _fifth(size: float) -> float:
    return float(f"{size / 5:.1g}")


def _counts(data: Data) -> counts.Counts:
    if data.kind != source.HANDED:
        return counts.of(data)
    handed: counts.Counts = data.item.counts
    with st.sidebar:
        return replace(handed, model=counts.model(handed.series, data.scope, handed.model))


def _from_counts(data: Data) -> Walk:
    box = st.sidebar.container()
    chosen = _counts(data)
    year, count = chosen.series.year, chosen.series.count
    with box:
        threshold, years = inputs.horizon(
            data.scope, _fifth(count[count > 0][-1]) if count.any() else 1
        )
        start = controls.optional_number(
            "start",
            "Starting population (individuals)",
            0.0,
            inputs.LARGEST,
            None,
            "Left empty, it is the likely true size in the last year.",
            data.scope,
        )
    horizon: dict[str, Any] = {
        "threshold": threshold,
        "years": years,
        "start": start,
        "seed": controls.folded_seed(),
    }
    try:
        found = compute(risk.forecast, year, count, **horizon, **chosen.model)
    except risk.NoStart:
        assessed = chosen.assess()
        show.answer(
            f"{assessed.summary} So there is no risk to give. If some remain, or are to be "
            "released, give their number as the starting population in the sidebar."
        )
        show.figures({"Counts and their trend": counts.figure(chosen, assessed)})
        raise Waiting from None
    lead = found.recent or found
    stretch = f"the counts since {found.turns[-1]:g}" if found.recent else "these counts"
    exact = ", that they are exact," if "exact" in chosen.model else ""
    misfits = [note for note in found.notes if not found.recent or "long horizon" not in note]
    return Walk(
        lead,
        f"the trend and variation of {stretch} go on{exact} and that crowding plays no part",
        (*misfits, *lead.notes, *chosen.series.notes),
        found if found.recent else None,
    )


def _from_parameters(data: Data) -> Walk:
    handed = data.kind == source.HANDED
    given = dict(data.item.parameters if handed else TYPED)
    with st.sidebar:
        threshold, years = inputs.horizon(data.scope, _fifth(given["start"]))
        for name, label, low, high, hint in (
            (
                "start",
                "Total reproductive value at the start, V",
                0.0,
                inputs.LARGEST,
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
    return Walk(
        curve,
        "this growth and these variances go on, with size measured as total reproductive value, "
        "and that crowding plays no part",
        (*(data.item.notes if handed else ()), *curve.notes),
    )


def walk(data: Data) -> Walk:
    from_counts = data.kind == "counts" or (
        data.kind == source.HANDED and data.item.counts is not None
    )
    return _from_counts(data) if from_counts else _from_parameters(data)
