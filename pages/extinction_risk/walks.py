"""Risk by the diffusion approximation: from counts, or from s, σe², σd² and V."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.extinction_risk import inputs
from pages.parts import controls, counts, source
from pages.parts.source import Data
from pages.parts.work import compute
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
    curve: risk.Diffusion
    assumptions: str
    notes: tuple[str, ...]


def _fifth(size: float) -> float:
    return float(f"{size / 5:.1g}")


def _from_counts(data: Data) -> Walk:
    box = st.sidebar.container()
    if data.kind == source.HANDED:
        (year, count), notes = data.item.counts, data.item.notes
    else:
        series = counts.series(data)
        year, count, notes = series.year, series.count, series.notes
    with box:
        threshold, years = inputs.horizon(data.tie, _fifth(count[-1]) if len(count) else 1)
        start = controls.optional_number(
            "start",
            "Starting population (individuals)",
            0.0,
            inputs.LARGEST,
            None,
            "Left empty, it is the size in the last year.",
            data.tie,
        )
        error = controls.toggle(
            "counting_error",
            "The counts have error in them",
            False,
            "Then only real variation drives the risk.",
        )
    curve = compute(
        risk.from_series,
        year,
        count,
        threshold=threshold,
        years=years,
        start=start,
        counting_error=error,
        seed=controls.folded_seed(),
    )
    return Walk(
        curve,
        "the trend and variation of these counts go on, that they are counted "
        f"{'with' if error else 'without'} error, and that crowding plays no part",
        (*notes, *curve.notes),
    )


def _from_parameters(data: Data) -> Walk:
    handed = data.kind == source.HANDED
    given = dict(data.item.parameters if handed else TYPED)
    with st.sidebar:
        threshold, years = inputs.horizon(data.tie, _fifth(given["start"]))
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
            given[name] = controls.number(name, label, low, high, given[name], hint, data.tie)
        given["study_years"] = (
            controls.number(
                "study_years",
                "Years of data behind them",
                0,
                2000,
                given["study_years"],
                "They set the band. With 0 the values count as exact.",
                data.tie,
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
