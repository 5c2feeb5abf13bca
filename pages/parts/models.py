"""From a data source to an environment: shared by the stochastic, matrix and risk pages."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import controls, source
from pages.parts.settings import Tie
from pages.parts.source import Data, Example
from pages.parts.visit import current
from pages.parts.work import compute
from popcore import matrix, stochastic
from popcore.checks import Array
from popcore.matrix import LifeTable
from popcore.stochastic import Environment, VaryingRates, YearlyMatrices

LIFE_TABLE_SETTINGS = "census open"
SETTINGS = (
    f"{LIFE_TABLE_SETTINGS} typed classes flip births frequencies autocorrelation noise "
    "survival_cv reproduction_cv variances correlation within repair cap"
)
BIRD = Example("Simulated bird, six yearly matrices", "simulated_matrices.csv", "matrices")
GRAZER = Example("Simulated grazer, life table", "simulated_life_table.csv", "life_table")
SILENE = Example("Silene acaulis (Gross et al. 2006)", "silene_averaged.csv", "matrix")
COUNTS = Example("Simulated counts", "simulated_counts.csv", "counts")
TYPED_TABLE = Example("Type a life table", kind="typed life_table")
TYPED_MATRIX = Example("Type a matrix", kind="typed matrix")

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
            "Your life table",
            first,
            "Survival is to the next age. Fecundity is daughters that reach the first age.",
            data.tie,
            rows=True,
        )
        unused = [name for name in table.columns[3:] if not table[name].any()]
        return source.typed(
            table.drop(columns=unused)
            .dropna(how="all")
            .rename(columns=lambda name: name.lower().replace(" ", "_")),
            "life_table",
            data.tie,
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
        "Your matrix (columns: from; rows: to)",
        pd.DataFrame(values, names, names),
        "What one individual adds to each class in a year.",
        data.tie.to(size),
    )
    return source.typed(table, "matrix", data.tie)


def silene_births() -> Array:
    return np.outer(np.arange(12) < 2, np.arange(12) >= 5)


def life_table(data: Data) -> LifeTable:
    """With switches for the census and an open last age, where the table leaves them open."""
    assert data.reading
    meaning, census, is_open = data.reading.answer("fecundity") or "top_row", "before", None
    with st.sidebar:
        if meaning == "births":
            times = {"before": "Just before breeding", "after": "Just after breeding"}
            census = controls.choice(
                "census", "Census", times, "It changes the classes, but not λ."
            )
        if data.table["survival"].iloc[-1] > 0:
            is_open = controls.toggle(
                "open",
                "The last age is open-ended",
                True,
                "Its animals live on at the last survival rate.",
                data.tie,
            )
    return compute(
        matrix.life_table, data.table, fecundity=meaning, census=census, open_last=is_open
    )


def cap() -> bool:
    return controls.toggle(
        "cap",
        "Cap impossible variances",
        False,
        "Lower a variance of survival to just under the most that a beta allows.",
    )


def _constant(table: LifeTable) -> Environment:
    return compute(
        YearlyMatrices, [table.matrix], table.reproduction, classes=table.classes, step=table.step
    )


def of_life_table(table: LifeTable, **options: Any) -> Environment:
    if not table.variance.any():
        return _constant(table)
    return compute(
        VaryingRates,
        table.matrix,
        table.variance,
        table.reproduction,
        classes=table.classes,
        step=table.step,
        **options,
    )


@dataclass(frozen=True)
class Model:
    environment: Environment
    tie: Tie
    notes: tuple[str, ...]
    samples: Array | None = None
    table: LifeTable | None = None
    start: tuple[float, ...] | None = None  # by class, where the file gives it

    def whole(self) -> Environment:
        """The environment, with any variances of its life table put back."""
        return of_life_table(self.table, cap=True) if self.table else self.environment


def given(data: Data, *, variation: bool = True) -> Model:
    """The data's own environment. Without `variation`, only its mean or its years matter."""
    data = typed_in(data)
    if data.kind == source.HANDED:
        return Model(
            data.item.environment,
            data.tie,
            (*data.item.notes, *data.item.environment.notes),
            data.item.samples,
        )
    if data.kind == "life_table":
        table = life_table(data)
        if not (variation and table.variance.any()):
            found: Environment = _constant(table)
        else:
            with st.sidebar:
                capped = cap()
                with controls.folded("Correlations"):
                    correlation, repair = _correlations(0.0)
            found = of_life_table(table, correlation=correlation, cap=capped, repair=repair)
        return Model(found, data.tie.to(table.classes), (*table.notes, *found.notes), table=table)
    matrices, flip, notes = [data.table] if data.kind == "matrix" else data.table, False, []
    first = compute(YearlyMatrices, matrices)
    if matrix.looks_transposed(first.mean) and first.arguments["reproduction"] is None:
        with st.sidebar:
            flip = controls.toggle(
                "flip",
                "Flip the matrix",
                False,
                "Swap rows and columns, so that columns are 'from'.",
                data.tie,
            )
        notes.append(
            "The matrix was flipped."
            if flip
            else "The matrix looks transposed: its columns should be 'from'. You can flip it in "
            "the sidebar."
        )
    known = {"silene": silene_births(), "bird": np.eye(3, k=2, dtype=bool)}.get(data.key)
    guess = pd.DataFrame(
        first.reproduction > 0 if known is None else known, first.classes, first.classes
    )
    with current.get().below, controls.folded("Which cells are reproduction"):
        ticks = controls.grid(
            "births",
            "Tick the cells that are births (columns: from; rows: to)",
            guess,
            "The rest are survival.",
            data.tie,
        )
    births = known if ticks.equals(guess) else ticks.to_numpy()
    frequencies, autocorrelation = None, 0.0
    if variation and len(first.labels) > 1:
        with st.sidebar:
            autocorrelation = controls.slider(
                "autocorrelation",
                "Autocorrelation between years",
                -0.5,
                0.9,
                0.0,
                0.05,
                "Above 0, good and bad years come in runs.",
            )
            with controls.folded("How often each year comes"):
                even = pd.DataFrame({"Frequency": 1.0}, first.labels)
                frequencies = controls.grid(
                    "frequencies",
                    "Relative frequency",
                    even,
                    "Give a bad year 2 to make it twice as common.",
                    data.tie,
                )["Frequency"].tolist()
    found = compute(
        YearlyMatrices,
        matrices,
        births,
        frequencies=frequencies,
        autocorrelation=autocorrelation,
        transposed=flip,
    )
    guessed = "Change that below, under “Which cells are reproduction”."
    return Model(
        found,
        data.tie,
        (*notes, *(f"{note} {guessed}" if "guessed" in note else note for note in found.notes)),
        start=data.reading.start if data.reading else None,
    )


def _correlations(default: float) -> tuple[list[float], bool]:
    within = controls.slider(
        "within",
        "Correlation among like rates",
        -1.0,
        1.0,
        default,
        0.05,
        "Among survival rates, and among rates of reproduction.",
    )
    between = controls.slider(
        "correlation",
        "Correlation of survival with reproduction",
        -1.0,
        1.0,
        default,
        0.05,
        "Above 0, a good year is good for both.",
    )
    repair = controls.toggle(
        "repair",
        "Use the nearest possible correlations",
        False,
        "For a set that cannot all hold at once.",
    )
    return [within, within, between], repair


def varying(data: Data, *, survival_cv: float, reproduction_cv: float) -> Model:
    """The data's environment, with yearly variation added where it is a single matrix."""
    model = given(data)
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
            )
            == "each"
        )
        if not each:
            hint = "The standard deviation between years, as a share of the mean."
            survival_cv = controls.slider(
                "survival_cv", "CV of survival", 0.0, 0.5, survival_cv, 0.01, hint
            )
            reproduction_cv = controls.slider(
                "reproduction_cv", "CV of reproduction", 0.0, 1.5, reproduction_cv, 0.01, hint
            )
        capped = each and cap()
        with controls.folded("Correlations"):
            correlation, repair = _correlations(0.0 if each else 0.5)
    if each:
        with current.get().below:
            zeros = pd.DataFrame(0.0, base.classes, base.classes)
            variance = controls.grid(
                "variances",
                "Variance of each rate (columns: from; rows: to)",
                zeros,
                "Between years.",
                model.tie,
            ).to_numpy()
        found = compute(
            VaryingRates,
            base.mean,
            variance,
            base.reproduction,
            classes=base.classes,
            correlation=correlation,
            cap=capped,
            repair=repair,
            step=base.step,
        )
    else:
        found = compute(
            stochastic.from_cv,
            base.mean,
            base.reproduction,
            classes=base.classes,
            survival_cv=survival_cv,
            reproduction_cv=reproduction_cv,
            correlation=correlation,
            repair=repair,
            step=base.step,
        )
    assumed = (
        ("The yearly variation is your setting in the sidebar, not part of the data.",)
        if found.varies
        else ()
    )
    return Model(
        found, model.tie, (*model.notes, *assumed, *found.notes), model.samples, start=model.start
    )


def scaled_start(model: Model, total: float, counted: Array | None = None) -> Array:
    """Whole individuals in the file's structure or the stable one, so many of them counted."""
    mean = model.environment.mean
    u = compute(matrix.analyse, mean, model.environment.reproduction).stable_distribution
    u = np.array(model.start) if model.start else u
    counted = np.ones(len(mean), dtype=bool) if counted is None else counted
    shares = np.ones(len(mean)) if u is None or u[counted].sum() < 1e-9 else u
    start = shares * total / (shares[counted].sum() or 1)
    start[counted] = np.diff(start[counted].cumsum().round(), prepend=0)
    return np.asarray(start.round())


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
                "start",
                "Numbers at the start",
                pd.DataFrame({"Number": model.start or 50.0}, classes),
                "Individuals in each class.",
                model.tie,
            )["Number"]
        )
    return (
        None
        if way == "stable"
        else list((100 * np.eye(len(classes))[0 if way == "young" else -1]).tolist())
    )
