"""What if a rate were different? Vital rates, targets, and two matrices compared.

A class's vital rates are its survival, its reproduction, and the shares of its survivors that move
to a later class (growth) or an earlier one (shrinkage), at the expense of those that stay.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError, quote
from popcore.matrix import spectrum
from popcore.matrix.analysis import Analysis, analyse


@dataclass(frozen=True)
class _Rate:
    """A rate that moves one column of the matrix along a line."""

    kind: str
    column: int
    value: float
    most: float
    slope: Array

    def matrix(self, model: Analysis, value: float) -> Array:
        a = model.matrix.copy()
        a[:, self.column] += self.slope * (value - self.value)
        return np.asarray(np.maximum(a, 0))


def _rates(model: Analysis) -> dict[str, _Rate]:
    rows = np.arange(len(model.matrix))
    found = []
    for j, (fates, births) in enumerate(zip(model.survival.T, model.fecundity.T, strict=True)):
        if alive := fates.sum():
            found.append(_Rate("survival", j, alive, max(alive, 1), fates / alive))
        for kind, side in (("growth", rows > j), ("shrinkage", rows < j)):
            if fates[j] and (moved := fates[side].sum()):
                slope = alive * (fates * side / moved - (rows == j))
                found.append(_Rate(kind, j, moved / alive, (moved + fates[j]) / alive, slope))
        if total := births.sum():
            found.append(_Rate("reproduction", j, total, np.inf, births / total))
    return {f"{rate.kind} of {model.classes[rate.column]}": rate for rate in found}


def _rate(model: Analysis, name: str) -> _Rate:
    rates = _rates(model)
    if name not in rates:
        raise InputError(f"This matrix has no rate {quote(name)}.")
    return rates[name]


def vital_rates(model: Analysis) -> pd.DataFrame:
    """Each vital rate by name: `kind`, `class`, `value`, `most`, `sensitivity` and `elasticity`.

    Reproduction is as the matrix holds it, so any survival inside it stays fixed.
    """
    rates = _rates(model)
    table = pd.DataFrame(
        [(r.kind, model.classes[r.column], r.value, r.most) for r in rates.values()],
        index=list(rates),
        columns=["kind", "class", "value", "most"],
    )
    if model.sensitivity is not None:
        table["sensitivity"] = [model.sensitivity[:, r.column] @ r.slope for r in rates.values()]
        table["elasticity"] = table["sensitivity"] * table["value"] / model.growth_rate
    return table


def scaled(model: Analysis, reproduction: float) -> Analysis:
    """The same life cycle with all its reproduction multiplied."""
    births = model.fecundity * checks.positive(reproduction, "The multiple of reproduction")
    a = model.survival + births
    return analyse(
        a,
        np.divide(births, a, out=model.reproduction.copy(), where=a > 0),
        classes=model.classes,
        step=model.step,
    )


def changed(model: Analysis, rate: str, value: float) -> float:
    """λ when one vital rate takes another value."""
    return float(response(model, rate, [value])[0])


def response(model: Analysis, rate: str, values: ArrayLike) -> Array:
    """λ at each of several values of one vital rate."""
    line = _rate(model, rate)
    points = checks.vector(values, f"The {line.kind} rate", 0, min(line.most + 1e-12, 1e12))
    return np.array([spectrum.radius(line.matrix(model, value)) for value in points])


def reach_target(model: Analysis, target: float = 1.0) -> pd.DataFrame:
    """For each vital rate alone, the `needed` value that gives a target λ; NaN where none can.

    At the target, det(target I − A) is linear in any one column, so the value is found directly.
    """
    target = checks.positive(target, "The target λ", 1e6)
    table = vital_rates(model)[["kind", "class", "value"]]
    needed = [_needed(model, rate, target) for rate in _rates(model).values()]
    return table.assign(needed=needed, change=np.array(needed) / table["value"] - 1)


def _needed(model: Analysis, rate: _Rate, target: float) -> float:
    def gap(value: float) -> float:
        return spectrum.radius(rate.matrix(model, value)) - target

    if abs(model.growth_rate - target) < 1e-12:
        return rate.value
    try:
        pull = np.linalg.solve(target * np.eye(len(model.matrix)) - model.matrix, rate.slope)
    except np.linalg.LinAlgError:  # the target is another eigenvalue
        ends = [end for end in (0, min(rate.most, 1e12)) if gap(end) * gap(rate.value) <= 0]
        return float(brentq(gap, ends[0], rate.value)) if ends else np.nan
    if abs(pull[rate.column]) < 1e-12:
        return np.nan
    value = float(rate.value + 1 / pull[rate.column])
    # The target must be the dominant eigenvalue there, not a lesser one.
    return value if 0 <= value <= rate.most and abs(gap(value)) < 1e-7 * target else np.nan


@dataclass(frozen=True)
class Ltre:
    """A difference in λ, shared out among the cells that differ."""

    treatment_rate: float
    reference_rate: float
    contributions: Array

    @property
    def difference(self) -> float:
        return self.treatment_rate - self.reference_rate

    @property
    def explained(self) -> float:
        """The sum of the contributions: near the difference, where the linear account holds."""
        return float(self.contributions.sum())


def ltre(treatment: ArrayLike, reference: ArrayLike) -> Ltre:
    """A life table response experiment: each difference times the sensitivity half-way between."""
    a, b = checks.square(treatment, "The treatment"), checks.square(reference, "The reference")
    if a.shape != b.shape:
        raise InputError(f"The matrices have {len(a)} and {len(b)} classes, and need the same.")
    u, v = spectrum.perron((a + b) / 2).vectors()
    return Ltre(spectrum.perron(a).rate, spectrum.perron(b).rate, (a - b) * np.outer(v, u))
