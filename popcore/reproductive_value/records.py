"""Records of females by age and year, to a mean matrix and the demographic variance."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError, listed
from popcore.matrix import leslie, spectrum
from popcore.trend.regression import t_interval

# An age with fewer records than this joins the open last class.
FEW_RECORDS = 20


def in_years(
    table: pd.DataFrame, name: str, needed: list[str], years: tuple[float, float]
) -> pd.DataFrame:
    """The needed columns, checked, in a range of years."""
    checks.columns(table, name, needed)
    found = pd.DataFrame(
        {
            column: checks.vector(
                table[column],
                f"{name}, {column}",
                -1e6 if column == "year" else 0,
                missing=column in ("survived", "offspring"),
            )
            for column in needed
        }
    )
    if (found[["year", "age"]] % 1).any(axis=None):
        raise InputError(f"{name} must have whole years and ages.")
    found = found[found["year"].between(*years)]
    if found.empty:
        raise InputError(f"{name} has nothing in those years.")
    return found


def in_classes(table: pd.DataFrame, youngest: float, width: float) -> pd.DataFrame:
    """With ages counted in classes of some width from the youngest, so that a step adds 1."""
    older = table["age"] >= youngest
    return table.assign(age=table["age"].mask(older, youngest + (table["age"] - youngest) // width))


def default_classes(age: Array) -> int:
    """Open the last class at the first age with too few records, once enough lie beyond it."""
    each = np.bincount(np.minimum(age - age.min(), limits.CLASSES - 1).astype(int))
    enough = min(FEW_RECORDS, each.max() / 2)
    peak = int((each >= enough).argmax())
    thin = np.flatnonzero((each < 2) | ((each < enough) & (np.arange(len(each)) > peak)))
    last = int(thin[0]) if thin.size else len(each) - 1
    while last > 0 and each[last:].sum() < enough:
        last -= 1
    return last + 1


@dataclass(frozen=True)
class MeanModel:
    matrix: Array
    demographic_variance: float
    demographic_interval: checks.Interval
    rate_variance: float  # of λ, from sampling individuals


def _without_each_year(records: pd.DataFrame, group: Array, matrix: Array) -> Array:
    """σd² with each year left out in turn (or each of 20 sets of years): a jackknife.

    Individuals share their year, and u and v are estimates too. Both widen the interval.
    """
    year, classes = pd.factorize(records["year"])[0], len(matrix)
    outcomes = records[["survived", "offspring"]].reset_index(drop=True)
    cohorts = outcomes.groupby([group, year])
    a, b = (outcomes - cohorts.transform("mean")).to_numpy().T
    free = 1 - 1 / cohorts["survived"].transform("size").to_numpy()
    parts = np.zeros((min(year.max() + 1, 20), classes, 7))
    np.add.at(
        parts, (year % 20, group), np.column_stack([a * 0 + 1, outcomes, free, a * a, a * b, b * b])
    )
    whole, found = parts.sum(axis=0), []
    for rest in whole - parts:
        # A class that one year alone informs keeps its values.
        n, survived, offspring, freedom, aa, ab, bb = np.where(rest[:, 3:4] > 0.4, rest, whole).T
        root = spectrum.perron(leslie.build(survived / n, offspring / n))
        try:
            u, v = root.vectors()
        except InputError:
            continue
        ahead = np.r_[v[1:], v[-1]]
        squares = ahead**2 * aa + 2 * ahead * v[0] * ab + v[0] ** 2 * bb
        found.append(u @ (squares / np.maximum(freedom, 0.5)) / root.rate**2)
    return np.array(found)


def mean_model(records: pd.DataFrame, youngest: float, classes: int) -> MeanModel:
    """With W = v₁ × offspring + v_next × survived, σd² = λ⁻² Σ uⱼ Var(W | class j, year)."""
    group = np.minimum(records["age"].to_numpy() - youngest, classes - 1).astype(int)
    survived, offspring = records["survived"].to_numpy(), records["offspring"].to_numpy()
    size = np.bincount(group, minlength=classes)
    if not size.all():
        raise InputError(
            "There are no records at age "
            f"{listed((youngest + np.flatnonzero(size == 0)).tolist())}. Open the last class at a "
            "younger age."
        )
    matrix = leslie.build(np.bincount(group, survived) / size, np.bincount(group, offspring) / size)
    if not offspring.any():
        raise InputError("The records hold no offspring, so there are no reproductive values.")
    root = spectrum.perron(matrix)
    u, v = root.vectors()
    if not v[0] or not u[0]:
        raise InputError(
            "In these records the oldest class never breeds and outlasts the rest. Open the last "
            "class at a younger age."
        )
    worth = pd.Series(v[0] * offspring + v[np.minimum(group + 1, classes - 1)] * survived)
    cohorts = worth.groupby([group, records["year"].to_numpy()])
    squares = ((worth - cohorts.transform("mean")) ** 2).to_numpy()
    freedom = np.bincount(group, 1 - 1 / cohorts.transform("size").to_numpy())
    if (lone := (freedom < 0.5) & (u * v > 0)).any():
        raise InputError(
            "No year has two records at age "
            f"{listed((youngest + np.flatnonzero(lone)).tolist())}, so demographic "
            "variance cannot be estimated there. Open the last class at a younger age."
        )
    weight = u / np.maximum(freedom, 0.5) / root.rate**2
    totals = np.bincount(group, squares)
    variance = float(weight @ totals)
    # Residuals within a cohort come in pairs at least, which the factor n / (n − 1) allows for.
    scatter = (
        np.bincount(group, (squares - (totals / size)[group]) ** 2)
        * size
        / np.maximum(freedom, 0.5)
    )
    low, high = t_interval(variance, math.sqrt(weight**2 @ scatter), max(freedom.sum(), 1))
    if len(others := _without_each_year(records, group, matrix)) > 2:
        error = math.sqrt((len(others) - 1) * others.var())
        wide = t_interval(variance, error, len(others) - 1)
        low, high = min(low, wide[0]), max(high, wide[1])
    return MeanModel(
        matrix, variance, (max(low, 0), high), float(root.rate**2 * (u * weight) @ (totals / size))
    )


def totals(table: pd.DataFrame, youngest: float, v: Array) -> pd.DataFrame:
    """`size` N and total reproductive `value` V by year."""
    if table["age"].min() < youngest:
        raise InputError(
            f"The census starts at age {table['age'].min():g}, but the rates only at age "
            f"{youngest:g}."
        )
    value = v[np.minimum(table["age"].to_numpy() - youngest, len(v) - 1).astype(int)]
    return (
        table.assign(size=table["count"], value=table["count"] * value)
        .groupby("year")[["size", "value"]]
        .sum()
    )
