"""What each kind of data can say of growth, in one shape and in plain words."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from popcore import lotka, matrix, red_list, stochastic, trend, vital_rates, words
from popcore.assessment import levers
from popcore.checks import Interval
from popcore.errors import InputError, counted, fact
from popcore.lotka.samples import WORDS
from popcore.matrix import Analysis, leslie
from popcore.red_list.falls import of_observed
from popcore.reproductive_value import Estimate
from popcore.sites.choosing import Combined, seen
from popcore.trend import wording
from popcore.trend.observed import Observed
from popcore.trend.regression import exponential, t_interval

_DECLINE = 0.05  # a year: the one that monitoring should be able to show
_NO_LEVER = (
    "These data cannot tell which rate matters most: that takes a life table, a matrix or marked "
    "individuals."
)


@dataclass(frozen=True)
class Evidence:
    """What one file says of a population, short of its risk. Each text is a sentence of Markdown.

    Attributes
    ----------
    data
        What it rests on, as a phrase: "39 counts from 1959 to 1997".
    growth, matters, measure_next
        Is it growing, what matters most, and what to measure next.
    growth_rate, growth_rate_interval, chance_of_decline
        λ for a year, its 95% interval, and the chance that it is below 1. None where the data
        give none.
    unknown
        What these data cannot tell, each with what would be needed.
    notes
        Warnings, and plain facts on what was done.
    methods
        The names of those that were used.
    past
        By `year`: the `count`, the fitted `size` and any limits, `low` and `high`. May be empty.
    generation_length
        IUCN's, in years, where the data hold a life cycle.
    variance
        σe² for a year, where a model has good and bad years.
    observed
        The series that a fall over three generations rests on, or None.
    """

    data: str
    growth: str
    matters: str
    measure_next: str
    growth_rate: float | None = None
    growth_rate_interval: Interval | None = None
    chance_of_decline: float | None = None
    unknown: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    past: pd.DataFrame = field(default_factory=pd.DataFrame)
    generation_length: float | None = None
    variance: float = 0.0
    observed: Observed | None = field(default=None, repr=False)

    def course(self, years: int) -> pd.DataFrame:
        """For so many `years`: λ^t, the `size` over today's, with `low` and `high`."""
        assert self.growth_rate is not None, "There is no growth rate to project."
        rates = [self.growth_rate, *(self.growth_rate_interval or [self.growth_rate] * 2)]
        year = np.unique(np.linspace(0, years, 101).round())
        logs = np.outer(year, np.log(np.maximum(rates, 1e-9))).clip(-300, 300)
        return pd.DataFrame(np.exp(logs), pd.Index(year, name="year"), ["size", "low", "high"])


def _growth(rate: float, interval: Interval, chance: float, lead: str = "") -> dict[str, Any]:
    meaning = lead + wording.meaning(rate, interval, chance)
    return {
        "growth": f"{meaning[0].upper()}{meaning[1:]}.",
        "growth_rate": rate,
        "growth_rate_interval": interval,
        "chance_of_decline": chance,
    }


def _yearly(rate: float, interval: Interval, step: float) -> tuple[float, Interval]:
    low, high = (matrix.per_year(end, step) for end in interval)
    return matrix.per_year(rate, step), (low, high)


def _generation(model: Analysis) -> float | None:
    try:
        return red_list.generation_length(model)
    except InputError:
        return None


def _described(series: trend.Series) -> str:
    year, count = series.year, series.count
    what = counted(len(year), "count")
    if isinstance(series, Combined) and series.method != "sum":
        what = f"the {series.method} of {counted(len(series.sites), 'site')}"
    ends = f"{words.size(count[0])} to {words.size(count[-1])}"
    return f"{what} from {year[0]:g} to {year[-1]:g}, which went from {ends}"


def of_counts(series: trend.Series, found: trend.Assessment, *, exact: bool = False) -> Evidence:
    """From a `series`, and what `trend.assess` `found` in it, with its option `exact`."""
    lead, method = found.recent or found, getattr(series, "method", "sum")
    past = pd.DataFrame({"count": seen(series)}, pd.Index(series.year, name="year"))
    common: dict[str, Any] = {
        "data": _described(series),
        "observed": found._observed,
        "matters": _NO_LEVER,
        "unknown": ("Why the numbers change: that takes survival and births, as in a life table.",),
        "notes": (*found.notes, *series.notes),
        "methods": (*[f"site {method}"] * (method != "sum"), "averaged walk"),
        "past": past.join(found.smoothed),
    }
    if found.none_since is not None:
        return Evidence(
            growth=f"**None have been found since {found.none_since:g}**, so it may be lost.",
            measure_next="Search again, and more widely, to learn whether any remain.",
            **common,
        )
    since = f"since about {found.turns[-1]:g}, when its trend changed, " if found.recent else ""
    growth = _growth(lead.growth_rate, lead.growth_rate_interval, lead.chance_of_decline, since)
    return Evidence(measure_next=_after_counts(lead, exact), **growth, **common)


def _after_counts(found: trend.Assessment, exact: bool) -> str:
    noise, have = (found.process_variance, found.observation_variance), len(found.smoothed)
    if found.verdict == "uncertain":
        needed = trend.years_to_detect(_DECLINE, *noise, exact=exact)
        if needed is None or needed > have:
            return (
                f"**Keep counting every year**: with noise like this, a {_DECLINE:.0%} yearly "
                f"decline takes {f'about {needed}' if needed else 'over 300'} counts to show, and "
                f"this trend has {have}."
            )
    if found.observation_variance > found.process_variance and found.verdict != "declining":
        return "**Repeat the count within a year**: most of the noise seems to be counting error."
    return "**Follow marked individuals**, to learn whether survival or breeding drives the trend."


def of_matrix(model: Analysis, what: str = "matrix", *, cells_known: bool = True) -> Evidence:
    """From the `model` of one matrix or life table, as `what` says.

    Without `cells_known`, what matters is judged so that the reproduction cells cannot change it.
    """
    lever = levers.of(model, cells_known=cells_known)
    return Evidence(
        data=f"one {what} of {len(model.classes)} classes",
        growth=(
            f"If these rates hold, the population **{words.course(model.annual_growth_rate)}**, "
            f"but one {what} has no sample sizes, so **this λ has no interval**."
        ),
        matters=lever.sentence,
        measure_next=f"**Measure {lever.name} over several years**, with its sample sizes.",
        growth_rate=model.annual_growth_rate,
        unknown=(
            "How sure the growth rate is: that takes the records of individuals behind the rates.",
            "Whether the population really follows these rates: that takes yearly counts.",
        ),
        notes=tuple(note for note in model.notes if "Survival sums above" not in note),
        methods=("matrix",),
        generation_length=_generation(model) if cells_known else None,
    )


def _mean(world: stochastic.Environment) -> Analysis:
    return matrix.analyse(
        world.mean,
        world.reproduction,
        classes=world.classes,
        step=world.step,
        census=world.census,
        first_year_survival=world.first_year_survival,
    )


def of_environment(
    world: stochastic.Environment, seed: int = 0, *, cells_known: bool = True
) -> Evidence:
    """From a `world` of one matrix, or of several years, whose long-run growth takes a `seed`.

    The T years are a sample of all years. Long-run growth is a mean over them, so its standard
    error is √(σe² / (T − 1)), with t on T − 1 degrees of freedom. `cells_known` is as in
    `of_matrix`.
    """
    model = _mean(world)
    if not world.varies or not isinstance(world, stochastic.YearlyMatrices):
        return of_matrix(model, cells_known=cells_known)
    rate = stochastic.growth_rate(world, seed).log_rate
    lever = levers.of(model, cells_known=cells_known)
    years = int((world.frequencies > 0).sum())
    variance = stochastic.theory(world).long_run_variance
    error = math.sqrt(variance / (years - 1))
    interval = exponential(t_interval(rate, error, years - 1))
    chance = float(special.stdtr(years - 1, -rate / max(error, 1e-12)))
    return Evidence(
        data=f"{years} yearly matrices of {len(model.classes)} classes",
        matters=lever.sentence,
        measure_next=f"**Add more years**, with most care for {lever.name}: {years} are few."
        if years < 15
        else "**Count the population each year**, to check that it follows these rates.",
        unknown=("How much of the variation is sampling noise: that takes the sample sizes.",),
        notes=(fact(f"The interval comes from the differences between the {years} years."),),
        methods=("matrix", "stochastic growth"),
        generation_length=_generation(model) if cells_known else None,
        variance=variance / world.step,
        **_growth(*_yearly(math.exp(rate), interval, world.step), chance, "in the long run "),
    )


def of_records(matrices: vital_rates.Matrices, resampled: vital_rates.Bootstrap) -> Evidence:
    """From the averaged `matrices` of marked individuals, and their bootstrap, `resampled`."""
    model, records = matrices.averaged, matrices.rates.records
    years, lever = 0 if records.year is None else len(np.unique(records.year)), levers.of(model)
    own, whole = resampled.individuals_interval or resampled.interval, resampled.interval
    if years > 1 and np.ptp(whole) < 1.5 * np.ptp(own):
        advice = f"**Mark more individuals**, with most care for {lever.name}."
    elif years > 1:
        advice = f"**Follow them for more years**: most of the doubt is that {years} years are few."
    else:
        advice = (
            "**Follow them for more years**, since one study says nothing of good and bad ones."
        )
    return Evidence(
        data=f"{counted(matrices.rates.survival.n, 'record')} of marked individuals"
        + f" over {years} years" * (years > 1),
        matters=lever.sentence,
        measure_next=advice,
        unknown=("Whether the population really follows these rates: that takes yearly counts.",),
        notes=(*matrices.notes, *resampled.notes),
        methods=("averaged vital rates", "matrix"),
        generation_length=_generation(model),
        **_growth(*_yearly(resampled.growth_rate, whole, model.step), resampled.chance_of_decline),
    )


def of_ages(found: Estimate) -> Evidence:
    """From what a study by age has `found`. Growth is exp(s), that of a large population."""
    births, (low, high) = leslie.births(len(found.classes)), found.log_rate_interval
    model = matrix.analyse(found.matrix, births, classes=found.classes, step=found.step)
    lever = levers.of(model)
    error = (high - low) / np.ptp(t_interval(0, 1, found.changes - 1))
    chance = float(special.stdtr(found.changes - 1, -(low + high) / 2 / max(error, 1e-12)))
    past = {"count": found.size, "size": found.value}
    return Evidence(
        data=f"numbers by age from {found.year[0]:g} to {found.year[-1]:g}",
        matters=lever.sentence,
        measure_next=f"**Keep up the census by age**, with most care for {lever.name}.",
        notes=found.notes,
        methods=("reproductive value", "matrix"),
        generation_length=_generation(model),
        observed=Observed.given(found.year, found.size),
        past=pd.DataFrame(past, pd.Index(found.year, name="year")),
        **_growth(math.exp(found.log_rate), exponential((low, high)), chance),
    )


def of_monitoring(samples: lotka.Samples, seed: int = 0) -> Evidence:
    """From the three `samples` of Lotka's equation, whose bootstrap takes a `seed`."""
    found, shares = lotka.bootstrap(samples, seed=seed), lotka.delta(samples).components
    effects = samples.model.elasticities
    first, worst = (max(values, key=values.__getitem__) for values in (effects, shares))
    return Evidence(
        data="records of adult survival, early survival and reproduction",
        matters=(
            f"**{WORDS[first].capitalize()}** matters most: 1% more of it would add "
            f"{effects[first]:.2f}% to the growth rate λ."
        ),
        measure_next=(
            f"**Measure {WORDS[worst]} on more animals**: it causes {shares[worst]:.0%} of the "
            "doubt."
        ),
        unknown=("How much good and bad years differ: that takes rates or counts by year.",),
        notes=samples.notes,
        methods=("Lotka's equation",),
        generation_length=_generation(matrix.analyse(lotka.to_life_table(samples.model))),
        **_growth(found.growth_rate, found.interval, found.chance_of_decline),
    )


def of_survival_alone(what: str) -> Evidence:
    """From data with no births, which `what` describes."""
    return Evidence(
        data=f"{what}, with survival but no births",
        growth="These data have no births, so they **cannot tell** whether it is growing.",
        matters="Without births, they cannot tell what matters most either.",
        measure_next="**Count the offspring** of each age or size, and add them as a column.",
        unknown=("Growth, risk and what matters most: all take births as well as survival.",),
    )


def of_records_without_recruits(rates: vital_rates.Rates) -> Evidence:
    """From the `rates` of marked individuals, where nothing says how many offspring establish."""
    return Evidence(
        data=f"{counted(rates.survival.n, 'record')} of marked individuals",
        growth=(
            "The records show no new recruits, so a growth rate needs **the share of offspring "
            "that establish**."
        ),
        matters="Until then, they cannot tell what matters most either.",
        measure_next="**Count the new recruits** at each census, as rows with only a next size.",
        unknown=("Growth, risk and what matters most: all take an establishment rate.",),
    )


def reduction(
    evidence: Evidence, generation_length: float, at: float | None = None, seed: int = 0
) -> red_list.Reduction:
    """The falls over three generations: from its counts if it has any, and else from its model.

    Parameters
    ----------
    evidence
        Of one population, as `assess` gives it.
    generation_length, at, seed
        As in `red_list.reduction`. A model has no year of assessment.
    """
    if evidence.observed is not None:
        return of_observed(evidence.observed, generation_length, at, seed)
    if evidence.growth_rate is None:
        raise InputError("These data give no growth rate, so they give no fall either.")
    rate, interval = evidence.growth_rate, evidence.growth_rate_interval
    return red_list.projected(rate, interval, generation_length, evidence.variance, seed)
