"""Engen et al.'s analysis of a field study, from tables to estimates."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from popcore import checks, limits, replicates, stochastic, words
from popcore.checks import Array, Interval
from popcore.errors import InputError, counted, fact, listed
from popcore.matrix import spectrum
from popcore.matrix.leslie import LifeTable
from popcore.replicates import Progress, Seeded
from popcore.reproductive_value import changes
from popcore.reproductive_value import records as tables
from popcore.trend import StateSpace

_COLUMNS = [
    "log_rate",
    "log_rate_low",
    "log_rate_high",
    "environmental_variance",
    "variance_low",
    "variance_high",
]


@dataclass(frozen=True)
class Estimate(Seeded):
    """Growth and its variances. The main fields are by Eqs. 15 and 16, and are for a year.

    Attributes
    ----------
    growth_rate, growth_rate_interval
        λ of the mean matrix, for one step. Its interval is None where the matrix came with no data.
    demographic_variance, demographic_variance_interval
        σd², from the chances of individuals. Its interval is None without their records.
    log_rate, log_rate_interval
        s, the long-run growth of ln N in a large population.
    environmental_variance, environmental_variance_interval
        σe², from good and bad years. Every interval is a 95% one.
    methods
        s and σe² with their limits, by `naive` (from N), `eq14`, `eq15_eq16` and
        `maximum_likelihood`.
    matrix, classes, reproductive_value
        The mean matrix, its classes, and their values v, with v·u = 1.
    year, size, value
        Each census's year, its number N, and its total reproductive value V.
    changes
        How many pairs of consecutive censuses there are.
    density_dependence_p
        The chance that growth would fall so clearly with N without crowding; None for under five
        changes.
    notes
        What was left out, and where the method does not fit.
    step
        The years between censuses.
    """

    growth_rate: float
    growth_rate_interval: Interval | None
    demographic_variance: float
    demographic_variance_interval: Interval | None
    log_rate: float
    log_rate_interval: Interval
    environmental_variance: float
    environmental_variance_interval: Interval
    methods: pd.DataFrame
    matrix: Array
    classes: tuple[str, ...]
    reproductive_value: Array
    year: Array
    size: Array
    value: Array
    changes: int
    density_dependence_p: float | None
    notes: tuple[str, ...]
    step: float = 1.0

    def for_risk(self, counted: StateSpace | None = None) -> dict[str, Any]:
        """Arguments for `risk.from_parameters`. `counted` is a fit to V with counting error."""
        size = float(1 / (1 / self.size).mean())
        given = {
            "log_rate": self.log_rate,
            "environmental_variance": self.environmental_variance,
            "demographic_variance": self.demographic_variance,
            "start": float(self.value[-1]),
            "study_years": round(self.changes * self.step),
            "study_size": size,
        } | ({} if self.step == 1 else {"step": self.step})
        if counted:
            demographic_part = self.demographic_variance / size
            given |= {
                "log_rate": counted.mu + demographic_part / 2,
                "environmental_variance": max(counted.process_variance - demographic_part, 0.0),
                "start": float(counted.smoothed[-1]),
            }
        return given


def _span(first: float | None, last: float | None) -> tuple[float, float]:
    return -math.inf if first is None else first, math.inf if last is None else last


def estimate(
    records: pd.DataFrame,
    census: pd.DataFrame | None = None,
    classes: int | None = None,
    *,
    first_year: float | None = None,
    last_year: float | None = None,
    resamples: int = 2000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """s, σe² and σd² from records of females by age and year (Engen et al. 2007).

    σd² comes from how much the females of one age and year differ in what they add to next year's
    total reproductive value V. Then s is the mean of Δln V + σd²/2N (Eq. 15), and σe² is its
    variance less the mean of σd²/N (Eq. 16). Growth must not depend on N.

    Parameters
    ----------
    records
        `year`, `age`, `survived` and `offspring`: daughters that enter the first class at the next
        census.
    census
        `year`, `age` and `count`. By default the numbers are counted from the records.
    classes
        How many age classes, from the youngest; the last is open. By default it opens where records
        grow few.
    first_year, last_year
        The first and the last year to use.
    resamples, seed
        Of the bootstrap of the yearly changes.
    executor, progress
        Where to run the work, and a function that is told the share done.

    Examples
    --------
    >>> from popcore.reproductive_value import simulate_herd
    >>> herd = simulate_herd()
    >>> low, high = estimate(herd.records, herd.census).log_rate_interval
    >>> low < herd.log_rate < high
    True
    """
    years = _span(first_year, last_year)
    every = tables.in_years(records, "The records", ["year", "age", "survived", "offspring"], years)
    step, youngest = checks.step(None, records), float(every["age"].min())
    every = tables.in_classes(every, youngest, step)
    if not every["survived"].dropna().isin([0, 1]).all():
        raise InputError("In the records, survived must be 1 or 0.")
    known, notes = every.dropna(), []
    if len(known) < len(every):
        notes.append(
            fact(
                "Left out of the rates, for an unknown fate or offspring: "
                f"{counted(len(every) - len(known), 'record')}."
            )
        )
    if known.empty:
        raise InputError("No record has both a fate and a number of offspring.")
    if classes is None:
        classes = tables.default_classes(known["age"].to_numpy())
        notes.append(
            fact(
                f"The last class was opened at age {youngest + (classes - 1) * step:g}, where "
                "records grow too few."
            )
        )
    classes = checks.whole(classes, "The number of classes", 1, limits.CLASSES)
    model = tables.mean_model(known, youngest, classes)
    if census is None:
        numbers = every.assign(count=1.0)
        notes.append(
            "Numbers by age were counted from the records, which must then cover every female."
        )
    else:
        numbers = tables.in_years(census, "The census", ["year", "age", "count"], years)
        numbers = tables.in_classes(numbers, youngest, step)
    names = tuple(f"{youngest + j * step:g}" + "+" * (j == classes - 1) for j in range(classes))
    found = _from_numbers(
        numbers,
        youngest,
        model.matrix,
        names,
        step,
        model.demographic_variance,
        notes,
        resamples,
        seed,
        executor,
        progress,
    )
    rate, (low, high) = found.growth_rate, model.demographic_interval
    half = 1.96 * math.sqrt(
        model.rate_variance
        + rate**2 * step * found.environmental_variance / known["year"].nunique()
    )
    return replace(
        found,
        notes=(*_mismatch(found, math.sqrt(model.rate_variance) / rate / step), *found.notes),
        growth_rate_interval=(max(rate - half, 0), rate + half),
        demographic_variance_interval=(low / step, high / step),
    )


def from_census(
    census: pd.DataFrame,
    life_table: LifeTable,
    *,
    demographic_variance: float | None = None,
    first_year: float | None = None,
    last_year: float | None = None,
    resamples: int = 2000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """The same as `estimate`, from numbers by age and a mean life table.

    Parameters
    ----------
    census
        `year`, `age` and `count`.
    life_table
        From `matrix.life_table`. It gives the reproductive values.
    demographic_variance
        σd², for a year. By default it follows from the life table, with Poisson births.
    first_year, last_year, resamples, seed, executor, progress
        As in `estimate`.
    """
    numbers = tables.in_years(
        census, "The census", ["year", "age", "count"], _span(first_year, last_year)
    )
    a, notes = life_table.matrix, list(life_table.notes)
    if demographic_variance is not None:
        demographic_variance = life_table.step * checks.number(
            demographic_variance, "The demographic variance", 0
        )
    else:
        demographic_variance = stochastic.theory(
            stochastic.VaryingRates(
                a,
                0 * a,
                life_table.reproduction,
                census=life_table.census,
                first_year_survival=life_table.first_year_survival,
            )
        ).demographic_variance
        notes.append(
            "With no records of individuals, σd² assumes Poisson births. That overstates it for "
            "single young."
        )
    if ((numbers["age"] >= life_table.age[-1] + life_table.width) & (numbers["count"] > 0)).any():
        notes.append(fact(f"Animals older than {life_table.age[-1]:g} were counted at that age."))
    variance = checks.number(demographic_variance, "The demographic variance", 0)
    found = _from_numbers(
        tables.in_classes(numbers, life_table.age[0], life_table.width),
        float(life_table.age[0]),
        a,
        life_table.classes,
        life_table.step,
        variance,
        notes,
        resamples,
        seed,
        executor,
        progress,
    )
    low, high = found.log_rate_interval
    return replace(found, notes=(*_mismatch(found, (high - low) / 4), *found.notes))


def _mismatch(found: Estimate, error: float) -> list[str]:
    """A note where the numbers grew otherwise than the rates allow, given the gap's `error`."""
    from_rates = math.log(found.growth_rate) / found.step
    gap = found.log_rate + found.environmental_variance / 2 - from_rates
    if abs(gap) <= max(0.02, 2.5 * error):
        return []
    cause = (
        "If the study grew by marking more animals, or others moved in, s is too high"
        if gap > 0
        else "If the study followed fewer animals as it went on, or some moved away, s is too low"
    )
    return [
        f"The numbers by age give s = {words.figure(found.log_rate)}, but the rates of survival "
        f"and birth give ln λ = {words.figure(from_rates)}. {cause}."
    ]


def _from_numbers(
    numbers: pd.DataFrame,
    youngest: float,
    matrix: Array,
    names: tuple[str, ...],
    step: float,
    demographic: float,
    notes: list[str],
    resamples: int,
    seed: int,
    executor: Executor | None,
    progress: Progress | None,
) -> Estimate:
    root = spectrum.perron(matrix)
    v = root.vectors()[1]
    series = tables.totals(numbers, youngest, v)
    year, size, value = (
        series.index.to_numpy(),
        series["size"].to_numpy(),
        series["value"].to_numpy(),
    )
    limits.check(len(year), limits.COUNTS_IN_SERIES, "years")
    if not value.all():
        raise InputError(
            f"No female could breed in {listed(year[value == 0].tolist())}, so V is 0 and has no "
            "logarithm. Choose other years."
        )
    paired = np.diff(year) == step
    if paired.sum() < 2:
        raise InputError(
            f"It takes two or more pairs of censuses {words.period(step)} apart, and there "
            f"are {paired.sum()}."
        )
    if not paired.all():
        notes.append(
            fact(
                f"The change across the gap after {listed(year[:-1][~paired].tolist())} is not "
                "used."
            )
        )
    change, demographic_part = np.diff(np.log(value))[paired], demographic / size[:-1][paired]
    plans = {
        "naive": (changes.least_squares, np.diff(np.log(size))[paired], 0 * demographic_part),
        "eq14": (changes.least_squares, change, 0 * demographic_part),
        "eq15_eq16": (changes.least_squares, change, demographic_part),
        "maximum_likelihood": (changes.maximum_likelihood, change, demographic_part),
    }
    resamples = replicates.count(resamples, "The number of resamples")
    limits.check_work(60 * resamples * len(change), "Use fewer resamples.")
    rows = {
        name: changes.with_intervals(
            *plan, resamples, seed, executor=executor, progress=replicates.stage(progress, index, 4)
        )
        for index, (name, plan) in enumerate(plans.items())
    }
    rows = {name: [value / step for value in row] for name, row in rows.items()}
    s, s_low, s_high, variance, low, high = rows["eq15_eq16"]
    if not variance:
        notes.append(
            fact("Demographic chance explains all the variation, so σe² is reported as 0.")
        )
    crowding = changes.density_dependence_p(
        change, np.log(size[:-1][paired]), year[:-1][paired] / step, seed
    )
    if crowding is not None and crowding < 0.05:
        notes.append(
            f"Growth falls as N rises (P = {crowding:.3f}), and the method assumes that it does "
            "not. Choose years of free growth."
        )
    return Estimate(
        growth_rate=root.rate,
        growth_rate_interval=None,
        demographic_variance=demographic / step,
        demographic_variance_interval=None,
        log_rate=s,
        log_rate_interval=(s_low, s_high),
        environmental_variance=variance,
        environmental_variance_interval=(low, high),
        methods=pd.DataFrame.from_dict(rows, orient="index", columns=_COLUMNS),
        matrix=matrix,
        classes=names,
        reproductive_value=v,
        year=year,
        size=size,
        value=value,
        changes=len(change),
        density_dependence_p=crowding,
        notes=tuple(notes),
        step=step,
        seed=seed,
    )
