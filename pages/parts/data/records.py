"""The records of individuals, classes and candidate models behind a matrix."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from pages.parts.data.source import Data
from pages.parts.display import controls
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from popcore import vital_rates
from popcore.errors import named, quote
from popcore.vital_rates import DEFAULTS, EXTRAS, Plan
from popcore.vital_rates.simulation import EDGES

MODELS = {
    "separate": "Separate",
    "logistic": "Logistic",
    "logistic_log": "Logistic in log size",
    "constant": "Constant",
    "proportional_odds": "Proportional odds",
    "lognormal_linear": "Lognormal, linear",
    "lognormal_quadratic": "Lognormal, quadratic",
    "log_linear": "Log-linear",
    "log_quadratic": "Log-quadratic",
    "piecewise_linear": "Piecewise linear",
}
PLANT_SEED = 3  # a typical sample: with seed 0, one class is a fluke that no curve follows
SETTINGS = "years only_years filter_values survival_models growth_models fecundity_models"
_ROLES = ("size", "size_next", "stage", "stage_next", "survived", "offspring", "year")


@dataclass(frozen=True)
class Study:
    data: Data
    records: pd.DataFrame
    plan: Plan
    classes: tuple[str, ...]

    @property
    def step(self) -> float:
        return self.data.reading.step if self.data.reading else 1.0

    @property
    def spans_years(self) -> bool:
        return "year" in self.records and self.records["year"].nunique() > 1


def model_name(name: str) -> str:
    """In words, keeping any range of classes that follows it."""
    key, bracket, rest = name.partition(" (classes")
    return MODELS.get(key, key) + bracket + rest


def _filtered(data: Data) -> pd.DataFrame:
    table, filters = data.table, {}
    groups = [name for name in table if name not in _ROLES and 1 < table[name].nunique() <= 200]

    def values(name: str, label: str, column: str) -> None:
        found = {
            f"{value:g}" if isinstance(value, float) else str(value): value
            for value in sorted(table[column].dropna().unique().tolist())
        }
        if chosen := controls.several(
            name,
            label,
            controls.same(list(found)),
            [],
            "Choose none to use all.",
            data.scope.within(column),
        ):
            filters[column] = [found[key] for key in chosen]
            subject = current.get().subject
            subject[:] = [
                part for part in subject if column == "year" or not part.endswith(" together")
            ]
            subject.append(f"{quote(column)} {named(chosen)}")

    by_year = "year" in table and 1 < table["year"].nunique() <= 200
    if groups or by_year:
        with controls.folded("Filter by year or site"):
            if by_year:
                # A file's settings are shared between pages, where "years" is the horizon.
                values("only_years" if data.scope.private else "years", "Only these years", "year")
            if groups:
                column = controls.choice(
                    "filter",
                    "Column to filter by",
                    controls.same(sorted(groups, key=lambda name: name != "site")),
                    "Such as a site or a plot.",
                    data.scope,
                )
                values("filter_values", "Only these values", column)
    return compute(vital_rates.select, table, filters) if filters else table


def _edges(data: Data, records: pd.DataFrame) -> list[float]:
    box = st.container()
    with controls.folded("Suggest class edges"):
        rules = ({"paper": "The paper's"} if data.key == "plants" else {}) | {
            "counts": "Equal counts",
            "log": "Equal log widths",
        }
        rule = controls.choice(
            "rule", "Rule", rules, "Changing it replaces the edges above.", data.scope
        )
        count = (
            5
            if rule == "paper"
            else controls.slider(
                "classes",
                "Number of classes",
                2,
                20,
                5,
                1,
                "Fewer if some would be empty.",
                data.scope,
            )
        )
    suggested = (
        EDGES
        if rule == "paper"
        else compute(vital_rates.suggest_edges, records["size"], count, rule)
    )
    with box:
        return controls.numbers(
            "edges",
            "Class edges (in your unit of size)",
            suggested,
            "The sizes at which one class ends and the next begins.",
            data.scope.within(rule, count),
        )


def study(data: Data, kinds: Sequence[str] = tuple(DEFAULTS), *, fixed: bool = False) -> Study:
    """From the sidebar, with the options of these rates."""
    edges, stages, models = None, None, {}
    with st.sidebar:
        if data.key == "plants":
            n = controls.slider(
                "plants",
                "Sample size (plants)",
                50,
                2000,
                200,
                10,
                "The number marked, and followed for a year.",
            )
            with controls.folded("Random numbers"):
                records = compute(vital_rates.simulate_plants, n, controls.seed(PLANT_SEED))
        else:
            records = _filtered(data)
        if data.kind == "stage_records":
            order = vital_rates.stage_order(records)
            stages = controls.several(
                "stages",
                "Stages, in order",
                controls.same(order),
                order,
                "Only neighbours are pooled. To reorder, remove and add again.",
                data.scope.within(order),
            )
            classes = tuple(stages)
        else:
            edges = _edges(data, records)
            classes = vital_rates.class_names(edges)
        quasi = "fecundity" in kinds and controls.toggle(
            "quasi",
            "Allow for overdispersion (QAICc)",
            False,
            "For offspring counts that vary more than a Poisson allows.",
            data.scope.whole,
        )
        with controls.folded("Candidate models"):
            for kind in kinds if edges else ():
                options = {name: MODELS[name] for name in DEFAULTS[kind] + EXTRAS[kind]}
                models[kind] = controls.several(
                    f"{kind}_models",
                    f"Models of {kind}",
                    options,
                    DEFAULTS[kind],
                    "The paper's are on at first.",
                    data.scope.whole,
                )
            later = {str(index): name for index, name in enumerate(classes) if index}
            breaks = controls.several(
                "breaks",
                "Model apart, from these classes on",
                later,
                [],
                "As for small and large plants.",
                data.scope.within(classes),
            )
            free = "growth" in kinds and controls.toggle(
                "free_parameters",
                "Count only free growth parameters",
                False,
                "One fewer for each class than the paper counts.",
                data.scope.whole,
            )
    outside = _fixed(data, classes) if fixed else {}
    return Study(
        data,
        records,
        Plan(edges, stages, models, [int(at) for at in breaks], quasi, free, outside),
        classes,
    )


def _fixed(data: Data, classes: tuple[str, ...]) -> dict[str, dict[int, float]]:
    blank = pd.DataFrame(
        {"Fix survival": False, "Survival": 0.0, "Fix fecundity": False, "Fecundity": 0.0}, classes
    )
    with current.get().below, controls.folded("Fix a rate at an outside value"):
        table = controls.grid(
            "fixed",
            "Tick a rate, and give its value",
            blank,
            "It then replaces the estimate.",
            data.scope.within(classes),
        )
    return {
        kind: {
            at: float(table[kind.capitalize()].iloc[at])
            for at, on in enumerate(table[f"Fix {kind}"])
            if on
        }
        for kind in ("survival", "fecundity")
    }


@contextmanager
def offering_to_merge() -> Iterator[None]:
    """Where a class is empty, a button under the error merges it with its neighbour."""
    try:
        yield
    except vital_rates.EmptyClass as error:
        if error.merged:
            drawing, edges = current.get(), ", ".join(f"{edge:.12g}" for edge in error.merged)
            drawing.below.button(
                f"Merge it: use edges {edges}",
                on_click=drawing.memory.pending.update,
                args=({"edges": edges},),
                type="primary",
            )
        raise
