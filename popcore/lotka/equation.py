"""Lotka's equation with constant adult rates (Eberhardt 2002)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError, fact
from popcore.lotka.numerics import geometric, newton
from popcore.matrix import leslie
from popcore.matrix.leslie import LifeTable

RATES = ("early_survival", "reproduction", "adult_survival")
ARGUMENTS = (*RATES, "first_age", "last_age")


def log_lotka_sum(r: Any, l_a: Any, m: Any, s: Any, a: Any, w: Any) -> tuple[Array, Array]:
    """The log of the right side of Eq. 1 at r = ln λ, and the mean of x − a over its terms:

    1 = Σ λ⁻ˣ lₓ mₓ, for ages x from a to w, with lₓ = lₐ s^(x − a) and mₓ = m
      = lₐ m λ⁻ᵃ Σ (s/λ)^(x − a)

    The polynomial form, Eq. 2, is not used, since it has a false root at λ = s.
    """
    log_series, adult_years = geometric(np.log(np.maximum(s, 1e-300)) - r, w - a + 1)
    return np.log(l_a * m) - a * r + log_series, adult_years


def roots(early: Any, reproduction: Any, adult: Any, first: Any, last: Any) -> tuple[Array, Array]:
    """λ, and the mean years that mothers have been adult, for arrays of rates."""
    breeds = np.asarray(early * reproduction) > 0
    rates = np.where(breeds, early, 1), np.where(breeds, reproduction, 1), adult, first, last

    def value_and_slope(r: Array) -> tuple[Array, Array]:
        value, adult_years = log_lotka_sum(r, *rates)
        return value, -(first + adult_years)

    r = newton(value_and_slope, np.zeros(np.broadcast(*rates).shape))
    return np.where(breeds, np.exp(r), 0), log_lotka_sum(r, *rates)[1]


@dataclass(frozen=True)
class Solution:
    """λ and its partial derivatives, with the rates that gave them.

    Attributes
    ----------
    growth_rate
        λ, for a year.
    d_early_survival, d_reproduction, d_adult_survival
        The partial derivative of λ with respect to each rate.
    generation_time
        The mean age of mothers in the stable population, in years.
    early_survival, reproduction, adult_survival, first_age, last_age
        As given to `solve`.
    """

    growth_rate: float
    d_early_survival: float
    d_reproduction: float
    d_adult_survival: float
    generation_time: float
    early_survival: float
    reproduction: float
    adult_survival: float
    first_age: float
    last_age: float

    @property
    def rates(self) -> dict[str, float]:
        """The five arguments of `solve`, by name."""
        return {name: getattr(self, name) for name in ARGUMENTS}

    @property
    def derivatives(self) -> dict[str, float]:
        """∂λ/∂θ, by the name of each rate θ."""
        return {name: getattr(self, f"d_{name}") for name in RATES}

    @property
    def elasticities(self) -> dict[str, float]:
        """(θ/λ) ∂λ/∂θ, by the name of each rate θ."""
        return {
            name: d * getattr(self, name) / self.growth_rate for name, d in self.derivatives.items()
        }


def solve(
    *,
    early_survival: float,
    reproduction: float,
    adult_survival: float,
    first_age: float,
    last_age: float,
    linked: bool = False,
) -> Solution:
    """λ of a population whose adults share one survival and one birth rate.

    It solves 1 = Σ λ⁻ˣ lₐ s^(x − a) m, over ages x from a to w (Eberhardt 2002, Eq. 1), and assumes
    constant rates and a stable age structure. With T the mean age of mothers, ∂λ/∂lₐ = λ / (T lₐ),
    ∂λ/∂m = λ / (T m) and ∂λ/∂s = λ (T − a) / (T s).

    Parameters
    ----------
    early_survival
        lₐ, the share that live from birth to the first age of breeding.
    reproduction
        m, daughters per female and year.
    adult_survival
        s, the share of adults that live through a year.
    first_age, last_age
        a and w, the first and last ages of breeding, in years. They may be fractional.
    linked
        In the derivative for s, let early survival vary as s^(a − 1) too, as some columns of the
        paper's Table 2 do.

    Examples
    --------
    >>> bear = solve(
    ...     early_survival=0.44, reproduction=0.35, adult_survival=0.94, first_age=4, last_age=20
    ... )
    >>> round(bear.growth_rate, 3)
    1.053
    """
    early = checks.positive(early_survival, "Early survival", 1)
    births = checks.positive(reproduction, "Reproduction", 1e9)
    adult = checks.number(adult_survival, "Adult survival", 0, 1)
    first = checks.number(first_age, "The first age of breeding", 0.1, 1e4)
    last = checks.number(last_age, "The last age of breeding", first, 1e6)
    rate, adult_years = map(float, roots(early, births, adult, first, last))
    if not rate or (linked and not adult):
        raise InputError("These rates are too near 0 for λ to have derivatives.")
    mean_age = first + adult_years
    powers_of_s = adult_years + linked * (first - 1)
    return Solution(
        growth_rate=rate,
        d_early_survival=rate / (mean_age * early),
        d_reproduction=rate / (mean_age * births),
        d_adult_survival=rate * powers_of_s / (mean_age * max(adult, 1e-300)),
        generation_time=mean_age,
        early_survival=early,
        reproduction=births,
        adult_survival=adult,
        first_age=first,
        last_age=last,
    )


def solve_table(table: pd.DataFrame, *, linked: bool = False) -> pd.DataFrame:
    """A table of rates, one population to a row, with λ and its derivatives added.

    Parameters
    ----------
    table
        A column for each of the five rates and ages of `solve`.
    linked
        As in `solve`.
    """
    checks.columns(table, "The rates", ARGUMENTS)
    solved = [solve(**row, linked=linked) for row in table[list(ARGUMENTS)].to_dict("records")]
    return table.assign(
        **{
            name: [getattr(one, name) for one in solved]
            for name in ("growth_rate", *(f"d_{r}" for r in RATES))
        }
    )


def surface(model: Solution, x: str, y: str, *, points: int = 41) -> pd.DataFrame:
    """λ over a grid of two rates about a model's own, with the others held.

    Parameters
    ----------
    model
        From `solve`.
    x, y
        The names of the rates across the columns and down the index. One may be "first_age".
    points
        Along each side.
    """
    if checks.one_of(x, "The first rate", ARGUMENTS[:4]) == checks.one_of(
        y, "The second rate", ARGUMENTS[:4]
    ):
        raise InputError("Choose two different rates for the map.")
    spans = {
        "early_survival": (min(0.02, model.early_survival), 1),
        "reproduction": (model.reproduction / 10, 2 * model.reproduction),
        "adult_survival": (max(math.floor(model.adult_survival * 10 - 2) / 10, 0), 1),
        "first_age": (min(1, model.first_age), min(2 * model.first_age + 2, model.last_age)),
    }
    across, down = (
        np.linspace(*spans[name], checks.whole(points, "The number of points", 2, 500))
        for name in (x, y)
    )
    rates = model.rates | {x: across, y: down[:, None]}
    return pd.DataFrame(roots(*rates.values())[0], pd.Index(down, name=y), pd.Index(across, name=x))


def contours(grid: pd.DataFrame) -> pd.DataFrame:
    """Points `x` and `y` along lines of equal `growth_rate`, at round values of λ.

    Parameters
    ----------
    grid
        From `surface`.
    """
    values, x, y = grid.to_numpy(), grid.columns.to_numpy(), grid.index.to_numpy()
    step = next((s for s in (0.01, 0.02, 0.05, 0.1, 0.2) if np.ptp(values) < 12 * s), 0.5)
    rows = []
    for level in (step * np.arange(np.ceil(values.min() / step), values.max() / step)).round(2):
        # λ rises with every rate, so a level crosses each row and each column once at most.
        points = [
            (at, np.interp(level, column, y, np.nan, np.nan))
            for at, column in zip(x, values.T, strict=True)
        ]
        points += [(np.interp(level, values[row], x, np.nan, np.nan), y[row]) for row in (0, -1)]
        rows += [(level, *point) for point in sorted(p for p in points if not np.isnan(sum(p)))]
    return pd.DataFrame(rows, columns=["growth_rate", "x", "y"])


def from_life_table(survival: ArrayLike, fecundity: ArrayLike) -> float:
    """λ for one step, by Eberhardt's Eq. 1 with each age's own rates.

    Parameters
    ----------
    survival
        The share that live from each age to the next: one fewer than the fecundities, or as many
        where the last age is open.
    fecundity
        The top row of the Leslie matrix, as `matrix.life_table` gives it.
    """
    f = checks.vector(fecundity, "Fecundity", 0)
    p = checks.vector(survival, "Survival", 0, 1) if np.size(survival) else np.zeros(0)
    if len(p) not in (len(f) - 1, len(f)):
        raise InputError(
            "Give one survival fewer than fecundities, or as many where the last age is open."
        )
    return float(leslie.solve(p, f)[0])


def to_life_table(model: Solution) -> LifeTable:
    """An age-classified matrix with the same λ, counted before breeding.

    Early survival is spread evenly over the years before breeding.

    Parameters
    ----------
    model
        From `solve`.
    """
    first = math.ceil(model.first_age)
    last = max(math.floor(model.last_age), first)
    limits.check(last, limits.CLASSES, "classes")
    early = model.early_survival * model.adult_survival ** (first - model.first_age)
    age = np.arange(1, last + 1)
    survival = np.where(age < first, early ** (1 / first), model.adult_survival) * (age < last)
    total, _ = geometric(
        np.log(max(model.adult_survival, 1e-300) / model.growth_rate), last - first + 1
    )
    births = (
        checks.positive(early, "Survival to the first whole age of breeding") ** (1 / first - 1)
        * model.growth_rate**first
        / math.exp(total)
    )
    table = leslie.life_table(
        pd.DataFrame({"age": age, "survival": survival, "fecundity": births * (age >= first)}),
        first_year_survival=early ** (1 / first),
    )
    notes = [fact("Early survival was spread evenly over the years before breeding.")]
    if (first, last) != (model.first_age, model.last_age):
        notes.append(
            fact(f"Breeding runs from age {first} to {last}, with reproduction scaled to keep λ.")
        )
    return replace(table, notes=tuple(notes))
