"""From a data source to an environment: shared by the stochastic, matrix and risk pages."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import site
from pages.parts.data import (
    ages,
    life_tables,
    monitoring,
    recruits,
    reproduction,
    source,
    uncertainty,
)
from pages.parts.data.source import Data, Example
from pages.parts.display import controls
from pages.parts.state.drawing import current
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute
from popcore import lotka, matrix, stochastic
from popcore.checks import Array
from popcore.errors import fact
from popcore.matrix import LifeTable, leslie
from popcore.stochastic import Environment, VaryingRates, YearlyMatrices

BIRD = Example("Simulated bird, six yearly matrices", "simulated_matrices.csv", "matrices")
GRAZER = Example("Simulated grazer, life table", "simulated_life_table.csv", "life_table")
SILENE = Example("Silene acaulis (Gross et al. 2006)", "silene_averaged.csv", "matrix")
COUNTS = Example("Simulated counts", "simulated_counts.csv", "counts")
COLONIES = Example("Simulated colonies", "simulated_colonies.csv", "counts")
PLOTS = Example("Simulated plots", "simulated_plots.csv", "counts")
TYPED_TABLE = Example("Type a life table", kind="typed life_table")
TYPED_MATRIX = Example("Type a matrix", kind="typed matrix")

SETTINGS = "start start_by_class by_year compare_years"
EXAMPLES = {
    "bird": BIRD,
    "grazer": GRAZER,
    "silene": SILENE,
    "typed_matrix": TYPED_MATRIX,
    "typed_table": TYPED_TABLE,
}


def typed_in(data: Data) -> Data:
    """Where the user chose to type, the editor and what it holds. Other data passes through."""
    if not data.kind.startswith("typed"):
        return data
    if data.kind == TYPED_TABLE.kind:
        first = pd.DataFrame(
            {
                "Age": [1.0, 2, 3, 4, 5],
                "Survival": [0.4, 0.7, 0.8, 0.7, 0],
                "Fecundity": [0, 0, 1.2, 1.6, 1.4],
                "Survival variance": 0.0,
                "Fecundity variance": 0.0,
            }
        )
        table = controls.grid(
            "typed",
            "The life table",
            first,
            "Survival is to the next age. Fecundity is daughters that reach the first age.",
            data.scope,
            rows=True,
        )
        unused = [name for name in table.columns[3:] if not table[name].any()]
        return source.typed(
            table.drop(columns=unused)
            .dropna(how="all")
            .rename(columns=lambda name: name.lower().replace(" ", "_")),
            "life_table",
            data.scope,
        )
    with st.sidebar:
        size = controls.slider(
            "classes", "Number of classes", 2, 12, 3, 1, "A new size starts a new matrix."
        )
    values = 0.5 * np.eye(size, k=-1)
    values[0, -1], values[-1, -1] = 1.2, 0.8
    names = [f"Class {index + 1}" for index in range(size)]
    table = controls.grid(
        "typed",
        "The matrix (columns: from; rows: to)",
        pd.DataFrame(values, names, names),
        "What one individual adds to each class in a year.",
        data.scope.within(size),
    )
    return source.typed(table, "matrix", data.scope)


def silene_births() -> Array:
    return np.outer(np.arange(12) < 2, np.arange(12) >= 5)


def cap(scope: Scope) -> bool:
    return controls.toggle(
        "cap",
        "Cap impossible variances",
        False,
        "Lower a variance of survival to just under the most that a beta allows.",
        scope.whole,
    )


@dataclass(frozen=True)
class Model:
    """An environment, and what a page must still say or ask about it."""

    environment: Environment
    scope: Scope
    notes: tuple[str, ...]
    samples: Array | None = None
    table: LifeTable | None = None
    start: tuple[float, ...] | None = None  # by class, where the file gives it
    cells: reproduction.Ticks | None = None  # for a view to show with `reproduction.settle`
    noise_added: bool = False  # by kind of rate, so that it hangs on those cells
    size: float | None = None  # the total now, where the data give that alone
    fits: tuple[Any, ...] = ()  # what was estimated on the way from records to the matrix

    @property
    def proposed(self) -> bool:
        """Whether the reproduction cells are still our guess."""
        return self.cells is not None and not self.cells.confirmed.value

    def whole(self) -> Environment:
        """The environment, with any variances of its life table put back."""
        return (
            compute(stochastic.from_life_table, self.table, cap=True)
            if self.table
            else self.environment
        )


def given(data: Data, *, variation: bool = True, sampled: bool = False) -> Model:
    """The data's own environment. Without `variation`, only its mean or its years matter.

    If `sampled`, records of individuals also give the uncertainty of their rates.
    """
    data = typed_in(data)
    if data.kind == source.HANDED:
        return _handed(data)
    if data.kind in site.RECORDS:
        return _of_records(data, variation, sampled)
    if data.kind == "age_records":
        return _of_ages(data)
    if data.kind == "monitoring":
        rates = monitoring.samples(data)
        table = compute(lotka.to_life_table, rates.model)
        notes = (*monitoring.notes(data), *table.notes)
        return Model(
            compute(stochastic.steady, table), data.scope, notes, table=table, fits=(rates,)
        )
    return (
        _of_table(data, variation) if data.kind == "life_table" else _of_matrices(data, variation)
    )


def _of_records(data: Data, variation: bool, sampled: bool) -> Model:
    study, found = recruits.matrices(data)
    averaged, yearly = found.averaged, study.spans_years
    if yearly:
        hint = "Otherwise one matrix, from all the years together."
        with st.sidebar:
            name = "by_year" if variation else "compare_years"
            yearly = controls.toggle(name, "A matrix for each year", variation, hint, data.scope)
    world = uncertainty.by_year(study, found) if yearly else compute(stochastic.steady, averaged)
    resampled = uncertainty.bootstrap(study, found) if sampled else None
    return Model(
        world,
        data.scope.within(averaged.classes),
        (*found.notes, *world.notes, *(resampled.notes if resampled else ())),
        resampled.samples if resampled else None,
        fits=(found, resampled),
    )


def _of_ages(data: Data) -> Model:
    fit = ages.fit(data)
    assert fit
    found = fit.estimate
    births = compute(leslie.births, len(found.classes))
    world = compute(YearlyMatrices, [found.matrix], births, classes=found.classes, step=found.step)
    return Model(world, data.scope, found.notes, size=float(found.size[-1]), fits=(found,))


def _handed(data: Data) -> Model:
    world, cells = data.item.environment, None
    changes: dict[str, Any] = {}
    if isinstance(world, YearlyMatrices):
        changes = {} if world.census else reproduction.timing(data.scope)
        if data.item.proposed:
            cells = reproduction.ticks(world, data.scope, known=False)
            changes |= {"reproduction": cells.mask} if cells.changed else {}
    notes = (*data.item.notes, *(world.notes if "reproduction" not in changes else ()))
    world = compute(YearlyMatrices, **world.arguments | changes) if changes else world
    cells = cells and replace(cells, excess_survival=world.excess_survival)
    return Model(
        world,
        data.scope,
        (*notes, *world.notes),
        data.item.samples,
        start=data.item.start,
        cells=cells,
    )


def _of_table(data: Data, variation: bool) -> Model:
    table = life_tables.of(data, timed=True)
    found: Environment
    if variation and table.variance.any():
        with st.sidebar:
            capped = cap(data.scope)
            with controls.folded("Correlations"):
                correlation, repair = _correlations(data.scope.whole, 0.0)
        found = compute(
            stochastic.from_life_table, table, correlation=correlation, cap=capped, repair=repair
        )
    else:
        found = compute(stochastic.steady, table)
    return Model(found, data.scope.within(table.classes), (*table.notes, *found.notes), table=table)


def _flip(world: YearlyMatrices, scope: Scope) -> tuple[bool, list[str]]:
    if world.arguments["reproduction"] is not None or not matrix.looks_transposed(world.mean):
        return False, []
    with st.sidebar:
        hint = "Swap rows and columns, so that columns are 'from'."
        if controls.toggle("flip", "Flip the matrix", False, hint, scope):
            return True, [fact("The matrix was flipped.")]
    return False, [
        "The matrix looks transposed: its columns should be 'from'. You can flip it in the sidebar."
    ]


def _of_matrices(data: Data, variation: bool) -> Model:
    matrices = [data.table] if data.kind == "matrix" else data.table
    known = {"silene": silene_births(), "bird": np.eye(3, k=2, dtype=bool)}.get(data.key)
    flip, notes = _flip(compute(YearlyMatrices, matrices, known), data.scope)
    first = compute(YearlyMatrices, matrices, known, transposed=flip)
    typed_as_offered = data.key == "typed" and "typed" not in current.get().memory.values
    told = first.arguments["reproduction"] is not None
    cells = reproduction.ticks(first, data.scope.within(flip), known=told or typed_as_offered)
    births = known if told and not cells.changed else cells.mask
    years = _years(first, data.scope) if variation and len(first.labels) > 1 else {}
    found = compute(
        YearlyMatrices,
        matrices,
        births,
        transposed=flip,
        **years,
        **reproduction.timing(data.scope),
    )
    start = data.reading.start if data.reading else None
    cells = replace(cells, excess_survival=found.excess_survival)
    return Model(found, data.scope, (*notes, *found.notes), start=start, cells=cells)


def _years(world: YearlyMatrices, scope: Scope) -> dict[str, Any]:
    """How the years follow each other, and how often each comes."""
    with st.sidebar:
        autocorrelation = controls.slider(
            "autocorrelation",
            "Autocorrelation between years",
            -0.5,
            0.9,
            0.0,
            0.05,
            "Above 0, good and bad years come in runs.",
            scope.whole,
        )
        with controls.folded("How often each year comes"):
            even = pd.DataFrame({"Frequency": 1.0}, world.labels)
            hint = "Give a bad year 2 to make it twice as common."
            chosen = controls.grid("frequencies", "Relative frequency", even, hint, scope)
    return {"frequencies": chosen["Frequency"].tolist(), "autocorrelation": autocorrelation}


def _correlations(scope: Scope, default: float) -> tuple[list[float], bool]:
    within = controls.slider(
        "within",
        "Correlation among like rates",
        -1.0,
        1.0,
        default,
        0.05,
        "Among survival rates, and among rates of reproduction.",
        scope,
    )
    between = controls.slider(
        "correlation",
        "Correlation of survival with reproduction",
        -1.0,
        1.0,
        default,
        0.05,
        "Above 0, a good year is good for both.",
        scope,
    )
    repair = controls.toggle(
        "repair",
        "Use the nearest possible correlations",
        False,
        "For a set that cannot all hold at once.",
        scope,
    )
    return [within, within, between], repair


def varying(
    data: Data, *, survival_cv: float, reproduction_cv: float, sampled: bool = False
) -> Model:
    """The data's environment, with yearly variation added where it is a single matrix."""
    model = given(data, sampled=sampled)
    base = model.environment
    if base.varies:
        return model
    with st.sidebar:
        each = (
            controls.choice(
                "noise",
                "Yearly variation",
                {"cv": "One CV for each kind of rate", "each": "A variance for each rate"},
                "One matrix has no good and bad years, so you must add them.",
                data.scope.whole,
            )
            == "each"
        )
        if not each:
            hint = "The standard deviation between years, as a share of the mean."
            survival_cv = controls.slider(
                "survival_cv", "CV of survival", 0.0, 0.5, survival_cv, 0.01, hint, data.scope.whole
            )
            reproduction_cv = controls.slider(
                "reproduction_cv",
                "CV of reproduction",
                0.0,
                1.5,
                reproduction_cv,
                0.01,
                hint,
                data.scope.whole,
            )
        capped = each and cap(data.scope)
        with controls.folded("Correlations"):
            correlation, repair = _correlations(data.scope.whole, 0.0 if each else 0.5)
    options: dict[str, Any] = {"correlation": correlation, "repair": repair}
    cvs: dict[str, Any] = {"survival_cv": survival_cv, "reproduction_cv": reproduction_cv}
    cycle = {
        name: getattr(base, name) for name in ("classes", "step", "census", "first_year_survival")
    }
    found: Environment
    if each:
        with current.get().below:
            zeros = pd.DataFrame(0.0, base.classes, base.classes)
            label = "Variance of each rate (columns: from; rows: to)"
            variance = controls.grid(
                "variances", label, zeros, "Between years.", model.scope
            ).to_numpy()
        found = compute(
            VaryingRates, base.mean, variance, base.reproduction, cap=capped, **cycle, **options
        )
    elif not any(cvs.values()):
        return model
    elif model.table:
        found = compute(stochastic.from_life_table, model.table, **cvs, **options)
    else:
        found = compute(stochastic.from_cv, base.mean, base.reproduction, **cvs, **cycle, **options)
    if not found.varies:
        return model
    assumed = "The yearly variation is a setting in the sidebar, not part of the data."
    return replace(
        model, environment=found, notes=(*model.notes, assumed, *found.notes), noise_added=True
    )


def start(model: Model, default: str = "stable") -> list[float] | None:
    """Controls for a starting population. None stands for the stable structure."""
    ways = {
        "stable": "The stable structure",
        "young": "All in the first class",
        "old": "All in the last class",
        "typed": "Type the numbers",
    }
    classes = model.environment.classes
    way = controls.choice(
        "structure",
        "Starting population",
        ways,
        "Away from the stable structure, size wobbles.",
        default="typed" if model.start else default,
    )
    if way == "typed":
        return list(
            controls.grid(
                "start_by_class" if model.scope.private else "start",  # a file's "start" is a total
                "Numbers at the start",
                pd.DataFrame({"Number": model.start or 50.0}, classes),
                "Individuals in each class.",
                model.scope,
            )["Number"]
        )
    return (
        None
        if way == "stable"
        else list((100 * np.eye(len(classes))[0 if way == "young" else -1]).tolist())
    )
