"""The whole procedure: records of individuals, to three rates, to projection matrices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from popcore import checks, matrix
from popcore.checks import Array
from popcore.errors import InputError, counted, fact, named, quote
from popcore.matrix import Analysis
from popcore.vital_rates import classes, rates
from popcore.vital_rates.averaging import DEFAULTS, Individuals, Method
from popcore.vital_rates.rates import Rate
from popcore.vital_rates.recruitment import Recruitment, SeedBank

KINDS = tuple(DEFAULTS)


@dataclass(frozen=True)
class Plan:
    """How to model a set of records.

    Attributes
    ----------
    edges
        Between size classes, in the unit of size. Without them the records are by named stages.
    stages
        Their order, since only neighbours are pooled. By default `stage_order`.
    models
        The names of the candidates, by rate. A rate that is not given has the defaults.
    breaks
        Classes, counted from 0, that begin a range to be modelled apart.
    quasi, free_parameters
        As in `fecundity` and `growth`.
    fixed
        Outside values for "survival" or "fecundity", by class counted from 0.
    """

    edges: Sequence[float] | None = None
    stages: Sequence[str] | None = None
    models: Mapping[str, Sequence[str]] = field(default_factory=dict)
    breaks: Sequence[int] = ()
    quasi: bool = False
    free_parameters: bool = False
    fixed: Mapping[str, Mapping[int, float]] = field(default_factory=dict)


def select(records: pd.DataFrame, filters: Mapping[str, Sequence[object]]) -> pd.DataFrame:
    """The records that have one of the given values in each column.

    Parameters
    ----------
    records
        Any table.
    filters
        The values to keep, by column, such as `{"year": [1997, 1998]}`.
    """
    checks.columns(records, "The records", list(filters))
    for column, values in filters.items():
        records = records[records[column].isin(values)]
    if records.empty:
        raise InputError("No records pass these filters.")
    return records


@dataclass(frozen=True)
class Records:
    """Records as arrays: one method and one set of individuals for each rate."""

    plan: Plan
    methods: dict[str, Method]
    people: dict[str, Individuals]
    recruits: Array  # new recruits by class
    step: float = 1.0  # the years that each record spans
    arrivals: Array = field(default_factory=lambda: np.zeros(0, int))  # each recruit's class
    year: Array | None = None  # of each individual, where the records give them all
    recruit_year: Array | None = None

    @classmethod
    def of(cls, records: pd.DataFrame, plan: Plan) -> "Records":
        state = "stage" if plan.edges is None else "size"
        checks.columns(records, "The records", [state, f"{state}_next", "survived"])
        for kind in (*plan.models, *plan.fixed):
            checks.one_of(kind, "A rate", KINDS)
        edges = None
        if plan.edges is not None:
            cuts = classes.checked_edges(plan.edges)
            edges, names = tuple(cuts.tolist()), classes.class_names(cuts)
            size, following = (
                checks.vector(records[c], f"Column {c}", missing=True)
                for c in ("size", "size_next")
            )
            origin, arrival = classes.class_of(size, cuts), classes.class_of(following, cuts)
        else:
            found = classes.stage_order(records)
            names = found if plan.stages is None else tuple(plan.stages)
            if sorted(names) != sorted(found):
                raise InputError(f"The order of stages must name each of {named(found)} once.")
            origin, arrival = (
                pd.Index(names).get_indexer(records[c].astype("str"))
                for c in ("stage", "stage_next")
            )
            size = origin + 1.0
        survived = rates.checked_outcome("survival", records["survived"], len(records))
        if ((survived == 0) & (arrival >= 0) & (origin >= 0)).any():
            raise InputError(f"Some individuals died, yet have a next {state}.")
        outcomes = {"survival": survived, "growth": np.where(arrival >= 0, arrival, np.nan)}
        if "offspring" in records:
            outcomes["fecundity"] = rates.checked_outcome(
                "fecundity", records["offspring"], len(records)
            )
        recruit = (origin < 0) & (arrival >= 0)
        methods = {
            kind: Method(
                kind,
                names,
                edges,
                tuple(plan.models.get(kind, DEFAULTS[kind])),
                tuple(plan.breaks),
                plan.quasi,
                plan.free_parameters,
            )
            for kind in outcomes
        }
        people = {
            kind: Individuals(size[None, ~recruit], origin[None, ~recruit], y[None, ~recruit])
            for kind, y in outcomes.items()
        }
        recruits = np.bincount(arrival[recruit], minlength=len(names))
        study = cls(plan, methods, people, recruits, checks.step(None, records), arrival[recruit])
        if "year" not in records:
            return study
        year = pd.to_numeric(records["year"], errors="coerce").to_numpy(float)
        if np.isnan(year[~recruit]).any():
            return study
        return replace(study, year=year[~recruit], recruit_year=year[recruit])

    def matrices(
        self,
        values: Mapping[str, Array],
        recruitment: Recruitment | SeedBank,
        recruits: Array,
        produced: Array,
    ) -> Array:
        """[set, 2, to, from] from each rate's values, with outside values put in."""
        values = {kind: rate.copy() for kind, rate in values.items()}
        for kind, given in self.plan.fixed.items():
            checks.one_of(kind, "A rate that is fixed", ["survival", "fecundity"])
            for at, value in given.items():
                column = checks.whole(at, "The class of a fixed rate", 0, len(self.recruits) - 1)
                values[kind][:, column] = checks.number(
                    value, f"Fixed {kind}", 0, 1 if kind == "survival" else 1e12
                )
        return recruitment.matrices(
            values["growth"] * values["survival"][:, None], values["fecundity"], recruits, produced
        )


@dataclass(frozen=True)
class Rates:
    """The three rates of one set of records.

    Attributes
    ----------
    survival, growth, fecundity
        Each a `Rate`. Fecundity is None where the records have no offspring.
    recruits
        The new recruits in each class.
    records
        The individuals, kept for resampling.
    """

    survival: Rate
    growth: Rate
    fecundity: Rate | None
    recruits: Array
    records: Records


def fit(records: pd.DataFrame, plan: Plan, kind: str) -> Rate:
    """One rate alone, as `fit_all` would give it.

    Parameters
    ----------
    records, plan
        As in `fit_all`.
    kind
        "survival", "growth" or "fecundity".
    """
    study = Records.of(records, plan)
    if checks.one_of(kind, "The rate", KINDS) not in study.methods:
        raise InputError("The records have no column of offspring.")
    return rates.describe(study.methods[kind], study.people[kind])


def class_counts(records: pd.DataFrame, plan: Plan) -> pd.Series:
    """The individuals that begin in each class.

    Parameters
    ----------
    records, plan
        As in `fit_all`.
    """
    study = Records.of(records, plan)
    return pd.Series(class_sizes(study), study.methods["survival"].names)


def fit_all(records: pd.DataFrame, plan: Plan) -> Rates:
    """Survival, growth and fecundity, each averaged over its models by AICc (Gross et al. 2006).

    Sizes get the curves of `survival`, `growth` and `fecundity`. Named stages get every pooling of
    neighbours.

    Parameters
    ----------
    records
        `size_records` or `stage_records`, as `read` gives them.
    plan
        The classes and the models.
    """
    study = Records.of(records, plan)
    found = {
        kind: rates.describe(method, study.people[kind]) for kind, method in study.methods.items()
    }
    return Rates(found["survival"], found["growth"], found.get("fecundity"), study.recruits, study)


@dataclass(frozen=True)
class Matrices:
    """Three projection matrices from one set of records.

    Attributes
    ----------
    separate, best, averaged
        From the raw proportions, from the best curves, and from the AICc average.
    establishment
        Recruits for each offspring, where that was estimated from the records.
    rates, recruitment
        What they were built from.
    notes
        What was assumed about recruits and outside values.
    """

    separate: Analysis
    best: Analysis
    averaged: Analysis
    establishment: float | None
    rates: Rates
    recruitment: Recruitment | SeedBank
    notes: tuple[str, ...]


def class_sizes(study: Records) -> Array:
    origin = study.people["survival"].origin[0]
    return np.bincount(origin[origin >= 0], minlength=len(study.recruits))


def build(fitted: Rates, recruitment: Recruitment | SeedBank) -> Matrices:
    """Projection matrices from fitted rates, and from how offspring become recruits.

    A transition is survival times growth given survival (Gross et al. 2006).

    Parameters
    ----------
    fitted
        From `fit_all`.
    recruitment
        How offspring enter the classes: directly, or through a seed bank.
    """
    study, notes, establishment = fitted.records, [], None
    if fitted.fecundity is None:
        raise InputError("The records have no column of offspring, and a matrix needs one.")
    produced, recruits = (
        float(fitted.fecundity.separate @ class_sizes(study)),
        int(fitted.recruits.sum()),
    )
    if isinstance(recruitment, Recruitment) and recruitment.establishment is None:
        if not recruits or not produced:
            raise InputError(
                f"The records have no {'offspring' if recruits else 'new recruits'}, so they "
                "cannot say how many offspring "
                "establish. Give an establishment rate, or the rates of a seed bank."
            )
        establishment = recruits / produced
        notes.append(
            fact(
                f"Establishment is {establishment:.3g}: {counted(recruits, 'recruit')} from "
                f"{produced:,.0f} offspring."
            )
        )
    names = fitted.survival.classes
    if recruitment.sizes is None and not recruits:
        notes.append(fact(f"All recruits enter class {quote(names[0])}."))
    for kind, given in study.plan.fixed.items():
        if given:
            notes.append(
                fact(
                    f"Outside values, taken as certain, stand for {kind} in "
                    f"{counted(len(given), 'case')}."
                )
            )
    found = []
    for estimator in ("separate", "best", "average"):
        values = {kind: getattr(getattr(fitted, kind), estimator)[None] for kind in KINDS}
        parts = study.matrices(values, recruitment, fitted.recruits[None], np.array([produced]))[0]
        found.append(
            matrix.analyse(
                parts.sum(axis=0),
                reproduction_share(parts),
                classes=(*recruitment.extra_classes, *names),
                step=study.step,
            )
        )
    return Matrices(found[0], found[1], found[2], establishment, fitted, recruitment, tuple(notes))


def reproduction_share(parts: Array) -> Array:
    """The share of each cell that is reproduction, from [..., 2, to, from]."""
    total = parts.sum(axis=-3)
    return np.asarray(parts[..., 1, :, :] / np.where(total > 0, total, 1))


def __getattr__(name: str) -> object:
    """Released programs find `by_year` here. Its own module needs this one first."""
    if name != "by_year":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from popcore.vital_rates.years import by_year

    return by_year
