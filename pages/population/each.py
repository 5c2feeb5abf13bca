"""Every species or group in the file, a row each."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.display import charts, controls, show
from pages.parts.state.drawing import current
from pages.parts.state.settings import Scope
from pages.parts.state.work import patiently
from pages.population import findings
from popcore import InputError, assessment

_MOST_DRAWN = 60
_COLUMNS = {
    "growth_rate": "λ",
    "growth_rate_low": "λ, low",
    "growth_rate_high": "λ, high",
    "chance_of_decline": "Chance of decline",
    "threshold": "Threshold",
    "risk": "Risk",
    "risk_low": "Risk, low",
    "risk_high": "Risk, high",
    "generation_length": "Generation (years)",
    "fall": "Fall in 3 generations",
    "fall_low": "Fall, low",
    "fall_high": "Fall, high",
    "warnings": "Warnings",
}


def _generations(table: pd.DataFrame, scope: Scope) -> dict[str, float]:
    """The lengths that the user gives, by name."""
    blank = pd.DataFrame({"Years": np.nan}, table.index)
    hint = "The mean age of parents, which the fall over three generations needs."
    with st.sidebar:
        label = "Generation length, for all (years)"
        common = controls.optional_number("each_generation", label, 0.01, 1000.0, None, hint, scope)
        with controls.folded("Generation length, for each"):
            own = controls.grid("generations", "In place of that for all", blank, hint, scope)
    lengths = own["Years"].where(own["Years"] > 0, common or np.nan).dropna()
    return {str(name): float(length) for name, length in lengths.items()}


def draw() -> None:
    data = findings.pick()
    if data.file is None:
        raise InputError("Saved scenarios are of one population. Choose another file.")
    with st.sidebar:
        hint = "Each risk is of falling below that row's threshold by then."
        years = controls.slider("each_years", "Horizon (years)", 1, 300, 50, 1, hint, data.scope)
    file, seed = data.file, controls.folded_seed(data.scope)
    each: Any = partial(patiently, assessment.assess_each, file.content, data.kind, years, seed)
    table = each(**file.options)
    if lengths := _generations(table, data.scope):
        table = each(**file.options, generation_length=lengths)
    known = table.dropna(subset="growth_rate")
    falling, rising = (known["growth_rate_high"] < 1).sum(), (known["growth_rate_low"] > 1).sum()
    current.get().subject.clear()  # this view is about them all
    show.answer(
        "This file holds **one population**. With several species, each would have a row here."
        if len(table) == 1
        else f"Of **{len(table):,}** populations in this file, the 95% interval shows a decline in "
        f"**{falling:,}** and growth in **{rising:,}**."
    )
    show.table("Every population", table, _COLUMNS, index="Population", style="%.3f")
    show.caption(
        f"Each row uses all its data and our defaults. A risk is of falling to a fifth of the "
        f"present size within {years} years, and is given only where the file holds a size or "
        "an index. A fall is the share lost in three generations, or ten years if that is longer: "
        "the past ones from counts, and the coming ones from a model."
        + " Give a generation length in the sidebar to get it."
        * bool(table["fall"].isna().any())
    )
    limits = known[["growth_rate_low", "growth_rate_high"]].T.fillna(known["growth_rate"]).T
    rows = [
        (str(name), rate, tuple(limits.loc[name]), charts.MAIN)
        for name, rate in known["growth_rate"].sort_values().head(_MOST_DRAWN).items()
    ]
    if rows:
        title = "Growth, with 95% intervals" + f" (the lowest {_MOST_DRAWN})" * (
            len(known) > _MOST_DRAWN
        )
        show.figures({title: charts.intervals(rows, "Growth rate, λ", "Population")})
