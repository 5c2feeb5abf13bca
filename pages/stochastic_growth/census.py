"""Growth and its variances from a user's records or census by age (the paper's Fig. 3)."""

import pandas as pd
import streamlit as st

from pages.parts.data import counts, handover, models, source
from pages.parts.data.source import Data, Example
from pages.parts.display import charts, controls, show, steps
from pages.parts.display.charts import MAIN, OTHER, SIMPLE
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from popcore import checks, reproductive_value, trend
from popcore.errors import fact
from popcore.matrix import leslie
from popcore.reproductive_value import Estimate
from popcore.words import figure

_HERD = Example("Simulated herd", "simulated_herd_records.csv", "age_records")
_METHODS = {
    "naive": "Naive, from N",
    "eq14": "From V, Eq. 14",
    "eq15_eq16": "From V, Eqs. 15–16",
    "maximum_likelihood": "From V, maximum likelihood",
}


def _from_records(data: Data) -> Estimate:
    census = None
    if data.key == "herd":
        census = source.sample("simulated_herd_census.csv", "age_census").table
    elif "age_census" in current.get().memory.files:
        with st.sidebar:
            used = controls.toggle(
                "records_census",
                "Use your census too",
                True,
                "Without it, numbers by age are counted from the records.",
                data.scope,
            )
        census = source.yours("age_census").table if used else None
    ages = data.table["age"]
    with st.sidebar:
        years = counts.years(data, data.table, *([] if census is None else [census]))
        first = int(ages.min())
        oldest = controls.optional_number(
            "oldest",
            "The open last class begins at age",
            first + 1,
            first + 199,
            None,
            "Left empty, it is chosen from the records.",
            data.scope,
        )
    classes = None if oldest is None else int((oldest - first) // checks.step(None, data.table)) + 1
    return compute(
        reproductive_value.estimate,
        data.table,
        census,
        classes,
        **years,
        seed=controls.folded_seed(),
    )


def _from_census(data: Data) -> Estimate:
    table = models.life_table(source.yours("life_table"))
    with st.sidebar:
        years = counts.years(data, data.table)
        variance = controls.optional_number(
            "demographic_variance",
            "Demographic variance, σd²",
            0.0,
            100.0,
            None,
            "Left empty, it comes from the life table.",
        )
    return compute(
        reproductive_value.from_census,
        data.table,
        table,
        demographic_variance=variance,
        **years,
        seed=controls.folded_seed(),
    )


def _totals_only(data: Data) -> None:
    totals = compute(trend.series, data.table[["year", "count"]], repeats="sum")
    found = compute(trend.diffusion, totals.year, totals.count)
    show.answer(
        f"From the total N alone, growth is **{figure(found.mu, '.4f')}** a year on the log scale "
        f"(95% interval {figure(found.mu_interval, '.4f')}).",
        show.merit("Naive growth, from N", found, "mu", style=".4f"),
        show.merit("Naive variance, from N", found, "variance", style=".5f"),
    )
    traces = [charts.line(totals.year, totals.count, "Population size, N", SIMPLE, marks=True)]
    more = (
        "A census gives no reproductive values by itself, so this variance is not σe². For that, "
        "also upload records of individuals, or a mean life table."
    )
    show.figures(
        {"N through time": charts.figure(traces, charts.whole("Year", totals.year), "Individuals")},
        [more, *found.notes],
    )


def draw() -> None:
    files = current.get().memory.files
    data = source.pick("data", {"herd": _HERD}, ["age_records", "age_census"])
    if data.kind == "age_census" and "age_records" in files and "life_table" not in files:
        data = source.yours("age_records")
    if data.kind != "age_census" and "life_table" in files:
        show.notes(
            [
                fact(
                    "Your life table is not used here without a census by age. The other views "
                    "show it."
                )
            ]
        )
    if data.kind == "age_census" and "life_table" not in files:
        _totals_only(data)
        return
    found = _from_records(data) if data.kind == "age_records" else _from_census(data)
    with st.sidebar:
        with_error = controls.toggle(
            "counting_error",
            "The censuses are estimates",
            False,
            "Also fit ln V with counting error, as a Kalman filter does.",
        )
    show.answer(
        f"Long-run growth s is **{figure(found.log_rate, '.4f')}** a year (95% interval "
        f"{figure(found.log_rate_interval, '.4f')}), from {found.changes} changes in total "
        "reproductive value V.",
        *steps.growth("Growth rate λ, mean matrix", found.step, found, "growth_rate"),
        show.merit("Long-run growth, s", found, "log_rate", style=".4f"),
        show.merit("Environmental variance, σe²", found, "environmental_variance", style=".5f"),
        show.merit("Demographic variance, σd²", found, "demographic_variance"),
    )
    traces = [
        charts.line(found.year, found.size, "Population size, N", SIMPLE, marks=True),
        charts.line(found.year, found.value, "Total reproductive value, V", MAIN, marks=True),
    ]
    state = compute(trend.state_space, found.year, found.value) if with_error else None
    if state:
        traces.append(charts.line(state.year, state.smoothed, "V without counting error", OTHER))
    show.figures(
        {
            "N and V through time": charts.figure(
                traces, charts.whole("Year", found.year), "Individuals"
            )
        },
        [*found.notes, *(state.notes if state else ())],
    )
    if state:
        show.merits(
            show.merit("Growth of ln V, with counting error", state, "mu", style=".4f"),
            show.merit("Its 95% interval", state, "mu_interval", style=".4f"),
            show.merit("Real variance (σe² + σd²/V)", state, "process_variance", style=".5f"),
            show.merit("Variance of counting error", state, "observation_variance", style=".5f"),
        )
    _details(found)
    handover.buttons(
        "these estimates",
        lambda: handover.Parcel(
            "Estimates from the census", parameters=found.for_risk(state), notes=found.notes
        ),
        matrix=False,
    )
    births = leslie.births(len(found.classes))
    handover.buttons(
        "the mean matrix",
        lambda: handover.of_matrix(
            "Mean matrix from the census", found.matrix, births, found.classes, found.step
        ),
    )


def _details(found: Estimate) -> None:
    columns = {
        "log_rate": "s",
        "log_rate_low": "s, low",
        "log_rate_high": "s, high",
        "environmental_variance": "σe²",
        "variance_low": "σe², low",
        "variance_high": "σe², high",
    }
    show.table(
        "Estimates with 95% intervals",
        found.methods.rename(index=_METHODS),
        columns,
        index="Method",
        style="%.5f",
    )
    if found.growth_rate_interval:
        show.merits(
            show.merit(steps.label("95% interval of λ", found.step), found, "growth_rate_interval"),
            show.merit("95% interval of σd²", found, "demographic_variance_interval"),
        )
    with controls.folded("The mean matrix and reproductive values"):
        show.figures(
            {
                "Reproductive value by age": charts.by_class(
                    found.classes,
                    {"v": (found.reproductive_value, MAIN)},
                    "Reproductive value, v",
                    "Age",
                )
            }
        )
        show.matrix("Mean matrix", found.matrix, found.classes)
        show.table(
            "N and V by year",
            pd.DataFrame(
                {"Year": found.year.astype(int).astype(str), "N": found.size, "V": found.value}
            ),
        )
