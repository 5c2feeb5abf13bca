"""From records or a census by age to long-run growth and its variances."""

from dataclasses import dataclass

import streamlit as st

from pages.parts.data import counts, life_tables, source
from pages.parts.data.source import Data
from pages.parts.display import controls
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from popcore import checks, reproductive_value, trend
from popcore.reproductive_value import Estimate


@dataclass(frozen=True)
class Fit:
    data: Data  # the file that leads
    estimate: Estimate
    counted: trend.StateSpace | None  # the fit to V with counting error, if that is asked for


def _from_records(data: Data) -> Estimate:
    census = None
    if data.key == "herd":
        census = source.sample("simulated_herd_census.csv", "age_census").table
    elif "age_census" in current.get().files:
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
        seed=controls.folded_seed(data.scope),
    )


def _from_census(data: Data) -> Estimate:
    table = life_tables.of(source.yours("life_table"))
    with st.sidebar:
        years = counts.years(data, data.table)
        variance = controls.optional_number(
            "demographic_variance",
            "Demographic variance, σd²",
            0.0,
            100.0,
            None,
            "Left empty, it comes from the life table.",
            data.scope.whole,
        )
    return compute(
        reproductive_value.from_census,
        data.table,
        table,
        demographic_variance=variance,
        **years,
        seed=controls.folded_seed(data.scope),
    )


def fit(data: Data) -> Fit | None:
    """None for a census with neither records nor a life table, which gives only totals."""
    files = current.get().files
    if data.kind == "age_census" and "life_table" not in files:
        if "age_records" not in files:
            return None
        data = source.yours("age_records")
    found = _from_records(data) if data.kind == "age_records" else _from_census(data)
    with st.sidebar:
        with_error = controls.toggle(
            "counting_error",
            "The censuses are estimates",
            False,
            "Also fit ln V with counting error, as a Kalman filter does.",
            data.scope.whole,
        )
    state = compute(trend.state_space, found.year, found.value) if with_error else None
    return Fit(data, found, state)
