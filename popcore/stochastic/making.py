"""Environments from one matrix or one life table, with good and bad years added."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks
from popcore.errors import InputError
from popcore.matrix import Analysis, LifeTable, leslie
from popcore.stochastic.environment import Environment
from popcore.stochastic.split import SplitRates
from popcore.stochastic.varying import VaryingRates
from popcore.stochastic.yearly import YearlyMatrices


def _checked(survival_cv: float, reproduction_cv: float) -> list[float]:
    name = "A coefficient of variation"
    return [checks.number(cv, name, 0, 10) for cv in (survival_cv, reproduction_cv)]


def from_cv(
    mean: ArrayLike,
    reproduction: ArrayLike | None = None,
    *,
    survival_cv: float = 0.0,
    reproduction_cv: float = 0.0,
    correlation: ArrayLike = 0.0,
    classes: Sequence[str] | None = None,
    repair: bool = False,
    step: float | None = None,
    census: str | None = None,
    first_year_survival: float | None = None,
) -> Environment:
    """Give one matrix good and bad years, by coefficients of variation.

    Each class's survival is drawn, then shared out among its fates; its reproduction likewise.
    A survival too near 1 to vary so much is capped, with a note.

    Parameters
    ----------
    mean, reproduction, classes, step, census, first_year_survival
        As in `matrix.analyse`. With a `census`, the survival inside reproduction varies too.
    survival_cv, reproduction_cv
        The standard deviation between years, as a share of the mean.
    correlation, repair
        As in `VaryingRates`.
    """
    timing: dict[str, Any] = {"census": census, "first_year_survival": first_year_survival}
    a, cv = checks.square(mean, "The mean matrix"), _checked(survival_cv, reproduction_cv)
    steady = VaryingRates(mean, 0 * a, reproduction, classes=classes, step=step, **timing)
    variance = np.zeros((2, *a.shape))
    rates = steady.cell_means / steady.survival_within(steady.cell_means)
    variance[steady.cells.index] = (np.where(steady.cells.births, cv[1], cv[0]) * rates) ** 2
    options: dict[str, Any] = steady.arguments | {
        "variance": variance,
        "correlation": correlation,
        "together": np.broadcast_to(np.arange(1, 2 * len(a) + 1).reshape(2, 1, -1), variance.shape),
        "cap": True,
        "repair": repair,
    }
    if census is None:
        return VaryingRates(**options)
    return SplitRates(**options, first_year_variance=(cv[0] * (first_year_survival or 0)) ** 2)


def from_life_table(
    table: LifeTable,
    survival_cv: float = 0.0,
    reproduction_cv: float = 0.0,
    *,
    correlation: ArrayLike = 0.0,
    cap: bool = False,
    repair: bool = False,
) -> Environment:
    """The environment of a life table, with its survival and its births kept apart.

    The top row of a Leslie matrix is a survival times a birth rate. Here each is drawn on its own,
    so that multipliers, crowding and demographic chance act on the true rates, and the growth rate
    does not hang on when the census is made. A table of F(x) allows that only where
    `matrix.life_table` was told its census.

    Parameters
    ----------
    table
        From `matrix.life_table`.
    survival_cv, reproduction_cv
        The standard deviation between years, as a share of the mean, for a kind of rate whose
        variances the table does not give. A survival too near 1 for it is capped, with a note.
    correlation, cap, repair
        As in `VaryingRates`.

    Examples
    --------
    >>> import pandas as pd
    >>> from popcore import matrix, risk
    >>> rates = pd.DataFrame({"age": [0, 1], "survival": [0.3, 0.55], "fecundity": [0, 1.6]})
    >>> years = from_life_table(matrix.life_table(rates, fecundity="births"))
    >>> worse = risk.simulate(years, [1000], years=1, management=risk.Management(survival=0.9))
    >>> round(float(worse.fan["median"][1]))
    927
    """
    if not isinstance(table, LifeTable):
        raise InputError("The life table must be one that `matrix.life_table` gave.")
    cv, apart = _checked(survival_cv, reproduction_cv), table.births is not None
    given = table.survival_variance is not None and (
        table.survival_variance.any() or table.first_year_variance
    )
    options: dict[str, Any] = {
        "correlation": correlation,
        "classes": table.classes,
        "repair": repair,
        "step": table.step,
        "census": table.census,
        "first_year_survival": table.first_year_survival,
    }
    if not apart and not table.variance.any():
        return from_cv(
            table.matrix, table.reproduction, survival_cv=cv[0], reproduction_cv=cv[1], **options
        )
    births = table.fecundity if table.births is None else table.births
    known = table.births_variance if apart else table.fecundity_variance
    of_births = (cv[1] * births) ** 2 if known is None else known
    of_survival = table.survival_variance if given else (cv[0] * table.survival) ** 2
    assert of_survival is not None
    variance = np.array(
        [
            leslie.build(of_survival, 0 * births),
            leslie.build(0 * of_survival, of_births * (table.fecundity > 0)),
        ]
    )
    options["cap"] = cap or not given
    if not apart:
        return VaryingRates(table.matrix, variance, table.reproduction, **options)
    together = np.zeros_like(variance)
    if table.census == "after" and len(table.survival) == len(births):
        together[1, 0, -2:] = 1  # both last classes breed at the open age
    first = table.first_year_variance if given else (cv[0] * (table.first_year_survival or 0)) ** 2
    return SplitRates(
        table.matrix,
        variance,
        table.reproduction,
        first_year_variance=first,
        together=together,
        **options,
    )


def steady(model: Analysis | LifeTable) -> YearlyMatrices:
    """The environment in which every year has the same matrix.

    Parameters
    ----------
    model
        From `matrix.analyse` or `matrix.life_table`.
    """
    names = ("classes", "step", "census", "first_year_survival")
    cycle = {name: getattr(model, name) for name in names}
    return YearlyMatrices([model.matrix], model.reproduction, **cycle)
