"""What if a rate were different? Vital rates, targets, and two matrices compared.

A class's vital rates are its survival, its reproduction, and the shares of its survivors that move
to a later class (growth) or an earlier one (shrinkage), at the expense of those that stay.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from popcore import checks, replicates
from popcore.checks import Array
from popcore.errors import InputError, quote
from popcore.matrix import spectrum
from popcore.matrix.analysis import Analysis, analyse
from popcore.replicates import Progress


@dataclass(frozen=True)
class _Rate:
    """A rate that moves some columns of the matrix along a line. `slope` is [row, column]."""

    kind: str
    of: str
    columns: list[int]
    value: float
    most: float
    slope: Array

    def matrix(self, model: Analysis, value: float) -> Array:
        a = model.matrix.copy()
        a[:, self.columns] += self.slope * (value - self.value)
        return np.asarray(np.maximum(a, 0))


def _rates(model: Analysis) -> dict[str, _Rate]:
    survival, fecundity, found = model.survival, model.fecundity, []
    if first := model.first_year_survival:
        columns = np.flatnonzero(fecundity.any(axis=0)).tolist()
        of = "0" if re.fullmatch(r"[1-9][\d.]*\+?", model.classes[0]) else "the first year"
        found.append(_Rate("survival", of, columns, first, 1, fecundity[:, columns] / first))
    broods = _broods(model, survival, fecundity)
    for j, name in enumerate(model.classes):
        found += _fates(name, j, survival[:, [j]], fecundity[:, [j]] * (model.census == "after"))
        found += [brood for brood in broods if brood.columns[0] == j]
    return {f"{rate.kind} of {rate.of}": rate for rate in found}


def _fates(name: str, j: int, fates: Array, born_to_survivors: Array) -> list[_Rate]:
    """A class's survival, and the growth and shrinkage of its survivors."""
    alive, rows = fates.sum(), np.arange(len(fates))[:, None]
    if not alive:
        return []
    found = [
        _Rate("survival", name, [j], alive, max(alive, 1), (fates + born_to_survivors) / alive)
    ]
    for kind, side in (("growth", rows > j), ("shrinkage", rows < j)):
        if fates[j, 0] and (moved := fates[side].sum()):
            slope = alive * (fates * side / moved - (rows == j))
            found.append(
                _Rate(kind, name, [j], moved / alive, (moved + fates[j, 0]) / alive, slope)
            )
    return found


def _broods(model: Analysis, survival: Array, fecundity: Array) -> list[_Rate]:
    """Births, without any survival that the census is known to fold into them.

    After breeding, mothers breed in the class that they reach. Where that is one class for each,
    the rate is named for it, and so is the same rate as in a census before breeding.
    """
    breeding, alive = np.flatnonzero(fecundity.any(axis=0)).tolist(), survival.sum(axis=0)
    within = np.where(
        (alive > 0) & (model.census == "after"), alive, model.first_year_survival or 1
    )
    births, reached = fecundity.sum(axis=0) / within, survival.argmax(axis=0)
    groups = {j: [j] for j in breeding}
    if model.census == "after" and (np.count_nonzero(survival[:, breeding], axis=0) == 1).all():
        by_arrival = {int(i): [j for j in breeding if reached[j] == i] for i in reached[breeding]}
        if all(np.allclose(births[columns], births[columns[0]]) for columns in by_arrival.values()):
            groups = by_arrival
    return [
        _Rate(
            "reproduction",
            model.classes[i],
            js,
            births[js[0]],
            np.inf,
            fecundity[:, js] / births[js[0]],
        )
        for i, js in groups.items()
    ]


def _rate(model: Analysis, name: str) -> _Rate:
    rates = _rates(model)
    if name not in rates:
        raise InputError(f"This matrix has no rate {quote(name)}.")
    return rates[name]


def vital_rates(model: Analysis) -> pd.DataFrame:
    """Each vital rate by name: `kind`, `class`, `value`, `most`, `sensitivity` and `elasticity`.

    Where the model's census is known, the survival inside the reproduction cells counts as
    survival, and the results are the same for either census. Otherwise it stays fixed.

    Parameters
    ----------
    model
        From `analyse`.
    """
    rates = _rates(model)
    table = pd.DataFrame(
        [(r.kind, r.of, r.value, r.most) for r in rates.values()],
        index=list(rates),
        columns=["kind", "class", "value", "most"],
    )
    if model.sensitivity is not None:
        table["sensitivity"] = [
            (model.sensitivity[:, r.columns] * r.slope).sum() for r in rates.values()
        ]
        table["elasticity"] = table["sensitivity"] * table["value"] / model.growth_rate
    return table


def scaled(model: Analysis, reproduction: float) -> Analysis:
    """The same life cycle with all its reproduction multiplied.

    Parameters
    ----------
    model
        From `analyse`.
    reproduction
        The multiple, above 0.
    """
    births = model.fecundity * checks.positive(reproduction, "The multiple of reproduction")
    a = model.survival + births
    return analyse(
        a,
        np.divide(births, a, out=model.reproduction.copy(), where=a > 0),
        classes=model.classes,
        step=model.step,
        census=model.census,
        first_year_survival=model.first_year_survival,
    )


def changed(model: Analysis, rate: str, value: float) -> float:
    """λ, for one step, when one vital rate takes another value.

    Parameters
    ----------
    model
        From `analyse`.
    rate
        A name from `vital_rates`, such as "survival of adult".
    value
        Its new value, from 0 to the rate's `most`.
    """
    return float(response(model, rate, [value])[0])


def response(
    model: Analysis, rate: str, values: ArrayLike, *, progress: Progress | None = None
) -> Array:
    """λ, for one step, at each of several values of one vital rate.

    Parameters
    ----------
    model, rate
        As in `changed`.
    values
        From 0 to the rate's `most`.
    progress
        A function that is told the share done.
    """
    line = _rate(model, rate)
    points = checks.vector(values, f"The {line.kind} rate", 0, min(line.most + 1e-12, 1e12))
    steps = replicates.reported(points.tolist(), progress)
    return np.array([spectrum.radius(line.matrix(model, value)) for value in steps])


def reach_target(
    model: Analysis, target: float = 1.0, *, progress: Progress | None = None
) -> pd.DataFrame:
    """For each vital rate alone, the `needed` value that gives a target λ; NaN where none can.

    At the target, det(target I − A) is 0. A rate moves A along a line, which gives the value.

    Parameters
    ----------
    model
        From `analyse`.
    target
        λ, for one step.
    progress
        A function that is told the share done.
    """
    target = checks.positive(target, "The target λ", 1e6)
    table = vital_rates(model)[["kind", "class", "value"]]
    try:
        inverse = np.linalg.inv(target * np.eye(len(model.matrix)) - model.matrix)
    except np.linalg.LinAlgError:  # the target is another eigenvalue
        inverse = None
    rates = replicates.reported(list(_rates(model).values()), progress)
    needed = [_needed(model, rate, target, inverse) for rate in rates]
    return table.assign(needed=needed, change=np.array(needed) / table["value"] - 1)


def _needed(model: Analysis, rate: _Rate, target: float, inverse: Array | None) -> float:
    def gap(value: float) -> float:
        return spectrum.radius(rate.matrix(model, value)) - target

    if abs(model.growth_rate - target) < 1e-12:
        return rate.value
    if inverse is None:
        ends = [end for end in (0, min(rate.most, 1e12)) if gap(end) * gap(rate.value) <= 0]
        return float(brentq(gap, ends[0], rate.value)) if ends else np.nan
    resolved = inverse @ rate.slope
    roots, vectors = np.linalg.eig(resolved[rate.columns])
    for at in np.flatnonzero((np.abs(roots) > 1e-12) & (np.abs(roots.imag) < 1e-12)):
        value, structure = float(rate.value + 1 / roots[at].real), resolved @ vectors[:, at].real
        # The target must be the dominant eigenvalue there. With a positive eigenvector it is.
        positive = (structure / structure[np.abs(structure).argmax()]).min()
        if (
            0 <= value <= rate.most
            and positive > -1e-9
            and (positive > 1e-12 or abs(gap(value)) < 1e-7 * target)
        ):
            return value
    return np.nan


@dataclass(frozen=True)
class Ltre:
    """A difference in λ, shared out among the cells that differ.

    Attributes
    ----------
    treatment_rate, reference_rate
        λ of each matrix.
    contributions
        Each cell's part of the difference, as [to, from].
    """

    treatment_rate: float
    reference_rate: float
    contributions: Array

    @property
    def difference(self) -> float:
        """λ of the treatment, less that of the reference."""
        return self.treatment_rate - self.reference_rate

    @property
    def explained(self) -> float:
        """The sum of the contributions: near the difference, where the linear account holds."""
        return float(self.contributions.sum())


def ltre(treatment: ArrayLike, reference: ArrayLike) -> Ltre:
    """A life table response experiment: which cells make two matrices differ in λ.

    A cell contributes its difference times its sensitivity in the matrix half-way between (Caswell
    2001).

    Parameters
    ----------
    treatment, reference
        Two projection matrices with the same classes.
    """
    a, b = checks.square(treatment, "The treatment"), checks.square(reference, "The reference")
    if a.shape != b.shape:
        raise InputError(f"The matrices have {len(a)} and {len(b)} classes, and need the same.")
    u, v = spectrum.perron((a + b) / 2).vectors()
    return Ltre(spectrum.perron(a).rate, spectrum.perron(b).rate, (a - b) * np.outer(v, u))
