"""What is known about the three rates: standard errors, sample sizes, or the records themselves."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError
from popcore.lotka.equation import RATES, Solution, solve
from popcore.stochastic.copula import draw_beta

WORDS = dict(zip(RATES, ("early survival", "reproduction", "adult survival"), strict=True))
USUAL_AGES = 4.0, 20  # of first and last breeding, where the user has given none


def usual_ages() -> str:
    """The warning that goes with `USUAL_AGES`."""
    return (
        "Records do not give the first and last breeding ages, and λ hangs on them: "
        f"{USUAL_AGES[0]:g} and {USUAL_AGES[1]} are our placeholders."
    )


@dataclass(frozen=True)
class Sample:
    """One rate's estimate, and how to draw it again."""

    value: float
    standard_error: float
    law: str  # "beta", "gamma", "binomial", "poisson", "deaths" or "births"
    size: float | None = None  # animals, or animal-years where only those are known
    kinds: Array | None = None  # the distinct animals: rows of years, events, how many

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        if not self.standard_error:
            return np.full(count, self.value)
        if self.kinds is not None:
            years, events, times = self.kinds
            animals = rng.multinomial(int(times.sum()), times / times.sum(), count)
            ratio = animals @ events / (animals @ years)
            return np.asarray(ratio if self.law == "births" else np.maximum(1 - ratio, 0))
        if self.size is not None:
            if self.law == "binomial":
                return rng.binomial(int(self.size), self.value, count) / self.size
            return rng.poisson(self.value * self.size, count) / self.size
        variance = self.standard_error**2
        if self.law == "beta":
            return draw_beta(rng, np.array(self.value), np.array(variance), (count,))
        return rng.gamma(self.value**2 / variance, variance / self.value, count)


@dataclass(frozen=True)
class Samples:
    """The model, with a sample behind each of its three rates.

    Attributes
    ----------
    model
        The solution at the estimates.
    rates
        By the name of each rate: its `value` and its `standard_error`, and how to draw it again.
    notes
        Warnings on samples that show no variation.
    """

    model: Solution
    rates: Mapping[str, Sample]
    notes: tuple[str, ...] = ()


def _noted(model: Solution, rates: Mapping[str, Sample]) -> Samples:
    notes = [
        f"The sample for {WORDS[name]} shows no variation, so the interval leaves out its "
        "uncertainty and is too narrow."
        for name, sample in rates.items()
        if not sample.standard_error
    ]
    return Samples(model, rates, tuple(notes))


def from_errors(
    model: Solution, *, early_survival: float, reproduction: float, adult_survival: float
) -> Samples:
    """The uncertainty of the three rates, from their standard errors.

    Survival is then drawn from a beta, and reproduction from a gamma.

    Parameters
    ----------
    model
        From `solve`.
    early_survival, reproduction, adult_survival
        The standard error of each, in the rate's own unit. 0 is for one that is certain.
    """
    rates = {}
    for name, given in zip(RATES, (early_survival, reproduction, adult_survival), strict=True):
        value, error = (
            model.rates[name],
            checks.number(given, f"The standard error of {WORDS[name]}", 0, 1e9),
        )
        if name != "reproduction" and error and error**2 >= value * (1 - value):
            raise InputError(
                f"With {WORDS[name]} at {value:g}, its standard error must be "
                f"{f'below {math.sqrt(value * (1 - value)):.3g}' if 0 < value < 1 else 0}, not "
                f"{error:g}."
            )
        rates[name] = Sample(value, error, "gamma" if name == "reproduction" else "beta")
    return _noted(model, rates)


def from_sizes(
    model: Solution, *, early_survival: int, reproduction: int, adult_survival: int
) -> Samples:
    """The uncertainty of the three rates, from the sizes of their samples.

    Survival is binomial. Births are Poisson, which overstates the error where litters are of one.

    Parameters
    ----------
    model
        From `solve`.
    early_survival
        The young that were followed to breeding age.
    reproduction, adult_survival
        The female-years behind each.
    """
    rates = {}
    for name, given in zip(RATES, (early_survival, reproduction, adult_survival), strict=True):
        value, size = (
            model.rates[name],
            checks.whole(given, f"The sample size for {WORDS[name]}", 1, 1e9),
        )
        law, variance = (
            ("poisson", value) if name == "reproduction" else ("binomial", value * (1 - value))
        )
        rates[name] = Sample(value, math.sqrt(variance / size), law, size)
    return _noted(model, rates)


def from_records(records: pd.DataFrame, *, first_age: float, last_age: float) -> Samples:
    """The three rates and their uncertainty, from records of animals (Eberhardt 2002).

    Adult survival is 1 − deaths / animal-years; early survival is the share that reach breeding
    age; reproduction is daughters per female-year.

    Parameters
    ----------
    records
        A `monitoring` table, as `read` gives it: `sample`, `years` and `events`.
    first_age, last_age
        Of breeding, in years.
    """
    checks.columns(records, "The records", ["sample", "years", "events"])
    names = dict(zip(RATES, ("early", "reproduction", "adult"), strict=True))
    for label in records["sample"].unique():
        checks.one_of(label, "A sample", list(names.values()))
    rates = {}
    for name, label in names.items():
        part = records[records["sample"] == label]
        if len(part) < 2:
            raise InputError(
                f"The '{label}' sample needs two or more animals, and has {len(part)}."
            )
        events = checks.vector(
            part["events"],
            f"Events in the '{label}' sample",
            0,
            1e9 if label == "reproduction" else 1,
        )
        years = (
            np.ones(len(part))
            if label == "early"
            else checks.vector(part["years"], f"Years in the '{label}' sample", 1e-9)
        )
        ratio = float(events.sum() / years.sum())
        if label == "adult" and ratio > 1:
            raise InputError(
                "There are more adult deaths than animal-years, so yearly survival would be below "
                "0."
            )
        error = (
            math.sqrt(((events - ratio * years) ** 2).sum() / (len(part) * (len(part) - 1)))
            / years.mean()
        )
        kinds, times = np.unique(np.stack([years, events]), axis=1, return_counts=True)
        law, value = ("births", ratio) if label == "reproduction" else ("deaths", 1 - ratio)
        rates[name] = Sample(value, float(error), law, len(part), np.vstack([kinds, times]))
    values = [rates[name].value for name in RATES]
    model = solve(
        early_survival=values[0],
        reproduction=values[1],
        adult_survival=values[2],
        first_age=first_age,
        last_age=last_age,
    )
    return _noted(model, rates)
