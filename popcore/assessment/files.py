"""One file to its answers, with the defaults of the page "Your population"."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from popcore import (
    checks,
    density,
    limits,
    lotka,
    matrix,
    reproductive_value,
    risk,
    sites,
    stochastic,
    trend,
    vital_rates,
)
from popcore.assessment import evidence
from popcore.assessment.answers import Assessment, combine
from popcore.checks import Array
from popcore.density.wording import notice
from popcore.errors import InputError, fact
from popcore.lotka.samples import USUAL_AGES, usual_ages
from popcore.reading import Reading, read, recognise
from popcore.reading.cells import Source, bytes_of
from popcore.risk import simulation
from popcore.risk.curve import USUAL_FALL, usual_threshold
from popcore.risk.start import USUAL_THRESHOLD, shared_out, usually_counted
from popcore.risk.wording import is_relative
from popcore.sites import choosing
from popcore.trend.counts import of_population


@dataclass(frozen=True)
class Request:
    """The options of `assess` that are not those of `read`."""

    threshold: float | None = None
    years: int = 50
    seed: int = 0
    start: float | None = None
    population: str | None = None
    establishment: float | None = None
    breeding_ages: tuple[float, float] | None = None

    def horizon(self, size: float, most: float = np.inf) -> dict[str, Any]:
        threshold = usual_threshold(size, most) if self.threshold is None else self.threshold
        return {"threshold": threshold, "years": self.years, "seed": self.seed}


def assess(
    source: Source,
    kind: str | None = None,
    threshold: float | None = None,
    years: int = 50,
    seed: int = 0,
    *,
    start: float | None = None,
    population: str | None = None,
    establishment: float | None = None,
    breeding_ages: tuple[float, float] | None = None,
    **options: Any,
) -> Assessment:
    """Is this population growing, how sure is that, and how likely is it to be lost?

    Counts go to the averaged walk; records by age to Engen et al.'s (2007) method; records by size
    or stage to Gross et al.'s (2006); monitoring records to Lotka's equation; and matrices and life
    tables to their dominant eigenvalue. What the data cannot give is None, and is never made up.

    Parameters
    ----------
    source
        A path, bytes or an open file.
    kind
        The kind of table. By default it is recognised.
    threshold
        The size at which the population counts as lost. By default a fifth of the present size,
        and for a matrix at most 20 individuals. An index of sites has no size, so without a
        `start` its risk is of a fall of 80%.
    years
        The horizon.
    seed
        Of everything random.
    start
        The individuals now. Where the file holds no size, there is no risk without it.
    population
        Which, where a file of counts holds several.
    establishment
        Recruits for each offspring, for records of individuals that show no new recruits.
    breeding_ages
        The first and the last, in years, for monitoring records.
    **options
        As in `read`: `columns`, `sheet`, `sites`, `answers` and `step`.

    Examples
    --------
    >>> found = assess(b"age,survival,fecundity\\n1,0.5,0\\n2,0.8,1\\n3,0,2")
    >>> round(found.growth_rate, 3), found.growth_rate_interval, found.risk
    (1.106, None, None)
    """
    years = checks.whole(years, "The number of years", 1, limits.YEARS)
    threshold, start = (
        None if value is None else checks.positive(value, name)
        for value, name in ((threshold, "The threshold"), (start, "The start"))
    )
    asked = Request(threshold, years, seed, start, population, establishment, breeding_ages)
    return of_reading(read_any(source, kind, **options), asked)


def read_any(source: Source, kind: str | None, **options: Any) -> Reading:
    content = bytes_of(source)
    kind = kind or recognise(content, sheet=options.get("sheet"))
    if kind is None:
        raise InputError("The columns of this file do not say what it holds. Give its `kind`.")
    return read(content, kind, **options)


def of_reading(reading: Reading, asked: Request) -> Assessment:
    found = _BY_KIND[reading.kind](reading, asked)
    guessed = {question.text for question in reading.questions if question.pressing}
    said = [note if note.startswith(tuple(guessed)) else fact(note) for note in reading.notes]
    if found.curve and is_relative(found.curve):
        said.append(fact(f"The fall of {USUAL_FALL:.0%} is our default."))
    elif found.curve and asked.threshold is None:
        said.append(fact(f"The threshold of {found.curve.threshold:g} is our default."))
    return replace(found, notes=(*found.notes, *said))


def _series(reading: Reading, asked: Request) -> trend.Series:
    if reading.kind == "age_census":
        return trend.totals(reading.table)
    table = of_population(reading.table, asked.population)
    if "site" in table and table["site"].nunique() > 1:
        return sites.combine(table, seed=asked.seed)
    return trend.series(table, keep_zeros=True)


def _counts(reading: Reading, asked: Request) -> Assessment:
    series = _series(reading, asked)
    year, count, model = series.year, series.count, choosing.uncertainty(series)
    found = evidence.of_counts(series, trend.assess(year, count, **model))
    horizon, is_index = asked.horizon(count[count > 0][-1]), "covariance" in model
    if is_index and asked.start:
        horizon = asked.horizon(asked.start)
    elif is_index:
        horizon |= {"threshold": None, "fall": USUAL_FALL}
        unused = "An index has no size, so the threshold was not used. Give the `start` with it."
        found = replace(found, notes=(*found.notes, *[unused] * (asked.threshold is not None)))
    try:
        curve = risk.forecast(year, count, start=asked.start, **model, **horizon)
    except risk.NoStart:
        return combine(found)
    if not is_index:
        found = replace(found, notes=(*found.notes, *_crowding(series, curve, asked)))
    return combine(found, curve.recent or curve)


def _crowding(series: trend.Series, curve: risk.Forecast, asked: Request) -> list[str]:
    try:
        real = choosing.really_counted(series)
        fit = density.fit(real.year, real.count, asked.seed, standard_error=real.standard_error)
        if fit.verdict == "not shown":
            return []
        start = asked.start or (None if real is series else curve.start)
        horizon: dict[str, Any] = {
            "threshold": curve.threshold,
            "years": asked.years,
            "seed": asked.seed,
        }
        return [notice(fit, density.risks(fit, start=start, bands=False, **horizon), asked.years)]
    except InputError:  # too few counts to say anything of crowding
        return []


def _ages(reading: Reading, asked: Request) -> Assessment:
    found = reproductive_value.estimate(reading.table, seed=asked.seed)
    curve = risk.from_estimate(found, start=asked.start, **asked.horizon(found.value[-1]))
    return combine(evidence.of_ages(found), curve)


def _simulated(
    world: stochastic.Environment,
    asked: Request,
    numbers: tuple[float, ...] | None = None,
    samples: Array | None = None,
) -> risk.Simulation | None:
    counted = usually_counted(world.classes)
    total = asked.start or (max(float(counted @ numbers), 1.0) if numbers else None)
    if total is None:
        return None
    start = shared_out(world, total, counted, numbers)
    return risk.simulate(
        world,
        start,
        runs=simulation.usual_runs(world),
        demographic=not world.excess_survival,
        counted=counted,
        samples=samples,
        **asked.horizon(max(float(counted @ start), 1), USUAL_THRESHOLD),
    )


def _matrices(reading: Reading, asked: Request) -> Assessment:
    world = stochastic.YearlyMatrices(
        [reading.table] if reading.kind == "matrix" else reading.table
    )
    known = world.arguments["reproduction"] is not None
    found = evidence.of_environment(world, asked.seed, cells_known=known)
    if not known and matrix.looks_transposed(world.mean):
        flipped = "The matrix looks transposed: columns should be 'from', and rows 'to'."
        found = replace(found, notes=(*found.notes, flipped))
    return combine(found, _simulated(world, asked, reading.start))


def _life_table(reading: Reading, asked: Request) -> Assessment:
    if "fecundity" not in reading.table:
        return combine(evidence.of_survival_alone("a life table"))
    table = matrix.life_table(reading.table)
    found = evidence.of_matrix(matrix.analyse(table), "life table")
    found = replace(found, notes=(*table.notes, *found.notes))
    return combine(found, _simulated(_of_table(table), asked) if asked.start else None)


def _of_table(table: matrix.LifeTable) -> stochastic.Environment:
    return stochastic.from_life_table(table) if table.variance.any() else stochastic.steady(table)


def _monitoring(reading: Reading, asked: Request) -> Assessment:
    first, last = asked.breeding_ages or USUAL_AGES
    samples = lotka.from_records(reading.table, first_age=first, last_age=last)
    found = evidence.of_monitoring(samples, asked.seed)
    if not asked.breeding_ages:
        found = replace(found, notes=(f"{usual_ages()} Give `breeding_ages`.", *found.notes))
    return combine(found, _simulated(_of_table(lotka.to_life_table(samples.model)), asked))


def _records(reading: Reading, asked: Request) -> Assessment:
    table = reading.table
    if "offspring" not in table:
        return combine(evidence.of_survival_alone("marked individuals"))
    edges = vital_rates.suggest_edges(table["size"]) if "size" in reading.columns else None
    rates = vital_rates.fit_all(table, vital_rates.Plan(edges))
    if asked.establishment is None and not rates.recruits.any():
        return combine(evidence.of_records_without_recruits(rates))
    pooled = vital_rates.build(rates, vital_rates.Recruitment(asked.establishment))
    resampled = vital_rates.bootstrap(pooled, seed=asked.seed)
    found = evidence.of_records(pooled, resampled)
    if asked.start is None:
        return combine(found)
    if "year" in table and table["year"].nunique() > 1:
        world = vital_rates.by_year(table, pooled, seed=asked.seed)
    else:
        world = stochastic.steady(pooled.averaged)
    return combine(found, _simulated(world, asked, samples=resampled.samples))


_BY_KIND = {
    "counts": _counts,
    "age_census": _counts,
    "age_records": _ages,
    "size_records": _records,
    "stage_records": _records,
    "monitoring": _monitoring,
    "life_table": _life_table,
    "matrix": _matrices,
    "matrices": _matrices,
}
