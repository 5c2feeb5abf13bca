"""The rates, samples and counts that the page's views share."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.data import handover, models, monitoring, source
from pages.parts.data.source import Data, Example
from pages.parts.display import controls
from pages.parts.state.work import compute
from popcore import lotka

NAMES = {
    "early_survival": "Early survival",
    "reproduction": "Reproduction",
    "adult_survival": "Adult survival",
}
SETTINGS = " ".join(f"{name} {name}_size {name}_error" for name in NAMES)
_RECORDS = Example("Simulated monitoring records", "simulated_monitoring.csv", "monitoring")
_FIRST = "yellowstone-grizzly"


@cache
def published(tables: str) -> pd.DataFrame:
    return pd.read_csv(source.SAMPLES / f"eberhardt_{tables}.csv")


@cache
def _populations() -> pd.DataFrame:
    table = published("tables_2_3")
    return table.set_index(table["population"].str.lower().str.replace(" ", "-"))


def preset(key: str) -> dict[str, Any]:
    return {
        name: float(_populations().at[key, name])
        for name in (*lotka.RATES, "first_age", "last_age")
    }


def population(kinds: Sequence[str] = ()) -> Data:
    names = _populations()["population"]
    examples = {
        key: Example(names[key], preset=True)
        for key in sorted(names.index, key=lambda key: (key != _FIRST, key))
    }
    return source.pick(
        "population",
        examples | {"records": _RECORDS},
        ["monitoring", *kinds],
        "Population",
        "rates",
    )


def solution(data: Data, box: Any = st.sidebar, *, linked: bool = False) -> lotka.Solution:
    if data.kind == "monitoring":
        model = monitoring.samples(data).model
        return compute(lotka.solve, **model.rates, linked=linked)
    rates = preset(data.key)
    with box:
        for name, label, high, hint in (
            (
                "early_survival",
                "Early survival (share)",
                1.0,
                "From birth to the first breeding age.",
            ),
            ("reproduction", "Reproduction (daughters a year)", 2.0, "For each adult female."),
            ("adult_survival", "Adult survival (a year)", 1.0, "Of breeding females."),
        ):
            rates[name] = controls.slider(
                name, label, 0.01, high, rates[name], 0.005, hint, data.scope
            )
        rates |= monitoring.ages(data, rates["first_age"], rates["last_age"])
    return compute(lotka.solve, **rates, linked=linked)


def samples(data: Data) -> lotka.Samples:
    if data.kind == "monitoring":
        return monitoring.samples(data)
    with st.sidebar:
        given = controls.choice(
            "given",
            "What you know of each rate",
            {"sizes": "Its sample size", "errors": "Its standard error"},
            "Or upload monitoring records.",
        )
        box = st.container()
    model = solution(data)
    with box:
        if given == "sizes":
            units = dict(
                zip(NAMES, ("young followed", "female-years", "female-years"), strict=True)
            )
            sizes = {
                name: controls.number(
                    f"{name}_size",
                    f"{label} ({units[name]})",
                    2,
                    1_000_000,
                    100,
                    "The size of the sample behind this rate.",
                )
                for name, label in NAMES.items()
            }
            return compute(lotka.from_sizes, model, **sizes)
        errors = {
            name: controls.number(
                f"{name}_error",
                f"{label} (standard error)",
                0.0,
                5.0,
                0.02,
                "In the rate's own unit.",
            )
            for name, label in NAMES.items()
        }
    return compute(lotka.from_errors, model, **errors)


def sample_notes(data: Data, found: lotka.Samples) -> list[str]:
    made_up = (
        []
        if data.kind == "monitoring"
        else [
            "The interval rests on the sample sizes or errors in the sidebar. Those that the page "
            "opens with are made up: enter your own."
        ]
    )
    return [*made_up, *monitoring.notes(data), *found.notes]


def bootstrap(found: lotka.Samples) -> lotka.Bootstrap:
    with st.sidebar, controls.folded("Random numbers"):
        resamples = controls.number(
            "resamples",
            "Resamples",
            1000,
            200_000,
            10_000,
            "More give steadier ends to the interval.",
        )
        seed = controls.seed()
    return compute(lotka.bootstrap, found, resamples, seed)


def counts(more: dict[str, Example] | None = None) -> Data:
    return source.pick(
        "counts", {"simulated": models.COUNTS} | (more or {}), ["counts"], "Counts", "counts"
    )


def hand_over(model: lotka.Solution) -> None:
    name = "Rates from the Lotka page"
    handover.buttons(
        "these rates", lambda: handover.of_life_table(name, lotka.to_life_table(model))
    )
