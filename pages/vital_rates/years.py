"""A matrix for each year: as estimated, beside the same without the noise of sampling."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.data import handover
from pages.parts.display import charts, controls, show, steps
from pages.parts.display.charts import MAIN, SIMPLE
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from pages.vital_rates import inputs
from popcore import stochastic, vital_rates
from popcore.vital_rates import Matrices

_RECRUITMENT = {"pooled": "That of all years together", "yearly": "Each year's own"}


def spanned(study: inputs.Study) -> bool:
    return "year" in study.records and study.records["year"].nunique() > 1


def options(study: inputs.Study, pooled: Matrices) -> dict[str, Any]:
    """The arguments of `yearly_variation`, from the sidebar."""
    with st.sidebar, controls.folded("A matrix for each year"):
        hint = "Where recruits may come from a seed bank, one year's offspring do not explain them."
        own = pooled.establishment is not None
        way = (
            controls.choice(
                "yearly_recruitment", "Recruitment", _RECRUITMENT, hint, study.data.scope
            )
            if own
            else "pooled"
        )
        seed = current.get().seed
        return {"recruitment": way, "seed": controls.seed() if seed is None else seed}


def parcel(
    name: str, study: inputs.Study, pooled: Matrices, chosen: dict[str, Any], **more: Any
) -> Callable[[], handover.Parcel]:
    """What makes the yearly matrices for another page, with a switch for their correction."""
    with st.sidebar:
        hint = "Left in, it passes for good and bad years, and overstates the risk."
        corrected = controls.toggle(
            "corrected", "Take out sampling noise", True, hint, study.data.scope
        )
    years = partial(vital_rates.by_year, study.records, pooled, corrected=corrected, **chosen)
    return lambda: handover.Parcel(name, years(), **more)


def draw(found: vital_rates.YearlyVariation) -> None:
    raw, corrected = (compute(stochastic.theory, one) for one in (found.raw, found.corrected))
    step, rates = found.raw.step, found.growth_rates
    show.merits(
        show.merit(
            steps.label("σe², as estimated", step), raw, "environmental_variance", style=".4f"
        ),
        show.merit(
            steps.label("σe², without sampling noise", step),
            corrected,
            "environmental_variance",
            style=".4f",
        ),
    )
    years, name = charts.names(rates.index), steps.label("Growth rate, λ", step)
    traces = [
        charts.points(years, rates["raw"], "As estimated", SIMPLE),
        charts.line(years, rates["corrected"], "Without sampling noise", MAIN, marks=True),
    ]
    figure = charts.figure(traces, charts.categories("Year"), name, shapes=[charts.rule(y=1)])
    show.figures({"λ of each year's matrix": figure}, found.corrected.notes)
    columns = {
        "raw": "As estimated",
        "moments": "Corrected by moments",
        "likelihood": "Corrected by likelihood",
    }
    show.table(
        "Variance of survival between years", found.survival, columns, index="Class", style="%.4f"
    )
