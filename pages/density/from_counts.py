"""Models of crowding fitted to counts, and whether the counts show it."""

import numpy as np
import streamlit as st

from pages.density import inputs
from pages.parts.data import counts, crowding
from pages.parts.display import charts, show
from pages.parts.display.figure import Figure
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from popcore import density, trend
from popcore.density.fitting import NAMES
from popcore.words import figure

_COLUMNS = {
    "aicc": "AICc",
    "delta": "ΔAICc",
    "weight": "Weight",
    "capacity": "K",
    "limits": "Its 95% interval",
    "theta": "θ",
    "variance": "Variance",
}


def _changes(found: density.Fit) -> Figure:
    size = np.linspace(0.8 * found.size.min(), 1.1 * found.size.max(), 60)
    traces = [charts.points(found.size, found.change, "Each year")]
    traces += [
        charts.line(size, found.expected(name, size), NAMES[name], crowding.INKS[name])
        for name in found.curves
    ]
    return charts.figure(
        traces, "Count, N", "Growth to the next year, ln(N′ / N)", shapes=[charts.rule(y=0)]
    )


def _series(series: trend.Series, capacity: float = np.nan) -> Figure:
    line = charts.line(series.year, series.count, "Counts", charts.DATA, marks=True, width=1)
    level = [] if np.isnan(capacity) else [charts.rule(y=capacity, name="K", ink=charts.LIMIT)]
    axis = {"title": "Count", "rangemode": "tozero"}
    return charts.figure([line], charts.whole("Year", series.year), axis, shapes=level)


def _state_space(series: trend.Series) -> None:
    seen = series.count > 0
    if seen.sum() < 6 or np.ptp(series.count[seen]) == 0:
        return
    found = compute(density.state_space, series.year[seen], series.count[seen])
    show.text(
        "**With counting error and gaps.** The Gompertz state-space model uses every count above "
        "zero. It assumes crowding, and so does not test it. The nearer c is to 1, the weaker it "
        "is."
    )
    show.merits(
        show.merit("State-space K", found, "capacity", style=",.1f"),
        show.merit("Its interval", found, "capacity_interval", style=",.1f"),
        show.merit("c", found, "c", style=".2f"),
        show.merit("The interval of c", found, "c_interval", style=".2f"),
        show.merit("Real variance, σ²", found, "process_variance"),
        show.merit("Counting variance, τ²", found, "observation_variance"),
    )
    show.notes(found.notes)


def draw() -> None:
    data = inputs.counted()
    chosen = counts.of(data).really_counted()
    series = chosen.series
    try:
        found = crowding.fit(chosen, data.scope)
    except density.TooFewChanges as error:
        show.answer(f"**These counts cannot show whether crowding acts.** {error}")
        show.figures({"The counts": _series(series)}, series.notes)
        _state_space(series)
        return
    models, has_capacity = found.models, not np.isnan(found.models.at["ricker", "capacity"])
    show.answer(
        found.summary,
        show.merit("P, if the counts are exact", found, "p_exact"),
        show.merit("P, allowing for counting error", found, "p_with_error"),
        *[
            show.merit("Ricker K", found, "models", ("ricker", "capacity"), style=",.1f"),
            show.merit("Its 95% interval", found, "capacity_interval", style=",.1f"),
        ]
        * has_capacity,
    )
    drawn = {
        "Growth against the count": _changes(found),
        "The counts": _series(series, models.at["ricker", "capacity"]),
    }
    show.figures(drawn, [*found.notes, *series.notes], pin=True)
    limits = [
        "–" if np.isnan(low) else figure((low, high), ",.1f")
        for low, high in zip(models["capacity_low"], models["capacity_high"], strict=True)
    ]
    show.table(
        "AICc table",
        models.assign(limits=limits).rename(index=NAMES),
        _COLUMNS,
        index="Model",
        style="%.3f",
    )
    show.caption(
        "AICc often prefers crowding where there is none, so the verdict does not rest on it."
    )
    if "exact" not in chosen.model or len(found.size) < len(series.year) - 1:
        _state_space(series)
    to_harvest = ({"view": "harvest", "harvested": "fit"},)
    st.button(
        "Take a fitted model to the harvest view →",
        on_click=current.get().memory.pending.update,
        args=to_harvest,
    )
