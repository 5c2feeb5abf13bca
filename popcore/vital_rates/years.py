"""Records that span years: a matrix for each, with the noise of sampling taken out."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from popcore import checks, replicates
from popcore.checks import Array
from popcore.errors import InputError, fact, named
from popcore.replicates import Progress, Seeded
from popcore.stochastic import YearlyMatrices
from popcore.vital_rates import averaging, process
from popcore.vital_rates.assembly import Matrices, Records, reproduction_share
from popcore.vital_rates.averaging import Individuals
from popcore.vital_rates.recruitment import Recruitment

_MOST_YEARS = 200


@dataclass(frozen=True)
class YearlyVariation(Seeded):
    """Yearly matrices as estimated, and as they would be without the noise of sampling.

    Attributes
    ----------
    raw, corrected
        The environments. The corrected matrices lie nearer their mean, by the factor `shrinkage`.
    raw_variance, sampling_variance
        R and S: the variance between years of the rates weighted by their sensitivities over λ,
        and the part of it that sampling alone would give.
    shrinkage
        √max(0, 1 − S/R).
    survival
        By class, the variance of yearly survival: `raw`, by `moments` and by `likelihood`.
    """

    raw: YearlyMatrices
    corrected: YearlyMatrices
    raw_variance: float
    sampling_variance: float
    shrinkage: float
    survival: pd.DataFrame

    @property
    def growth_rates(self) -> pd.DataFrame:
        """λ by year: `raw` and `corrected`."""
        both = {"raw": self.raw, "corrected": self.corrected}
        rates = {
            name: np.abs(np.linalg.eigvals(one.matrices)).max(axis=1) for name, one in both.items()
        }
        return pd.DataFrame(rates, pd.Index(self.raw.labels, name="year"))


def refitted(
    pooled: Matrices, picks: Array, recruits: Array | None = None
) -> tuple[Array, dict[str, Array]]:
    """[set, 2, to, from] for sets of the pooled individuals, and the classes that each rate lacked.

    `picks` is [set, individual]. A class with no record in a set takes the rates of all records.
    With `recruits`, as [set, class], establishment is each set's own.
    """
    study, values, lacking = pooled.rates.records, {}, {}
    classes = np.arange(len(study.recruits))
    for kind, method in study.methods.items():
        everyone = study.people[kind]
        origin, outcome = everyone.origin[0], everyone.outcome[0]
        seen = ((origin[picks, None] == classes) & ~np.isnan(outcome[picks, None])).any(axis=1)
        # The curves need sizes in every class, so an empty one borrows them, without outcomes.
        lent = np.flatnonzero(
            np.isin(origin, classes[~(origin[picks, None] == classes).any(axis=1).all(axis=0)])
        )
        rows = np.hstack([picks, np.broadcast_to(lent, (len(picks), len(lent)))])
        known = np.where(np.arange(rows.shape[1]) < picks.shape[1], outcome[rows], np.nan)
        values[kind] = np.repeat(getattr(pooled.rates, kind).average[None], len(picks), axis=0)
        if (some := seen.any(axis=1)).any():
            people = Individuals(everyone.size[0, rows[some]], origin[rows[some]], known[some])
            own = averaging.joined(kind, averaging.fit(method, people), "average")
            values[kind][some] = np.where(
                seen[some, None] if own.ndim == 3 else seen[some], own, values[kind][some]
            )
        lacking[kind] = ~seen
    rule, entering = pooled.recruitment, np.broadcast_to(study.recruits, (len(picks), len(classes)))
    produced = np.ones(len(picks))
    if pooled.establishment is not None and recruits is None:
        rule = Recruitment(pooled.establishment, rule.sizes)
    elif pooled.establishment is not None and recruits is not None:
        offspring = study.people["fecundity"]
        counted = offspring.outcome[0]
        assert pooled.rates.fecundity
        usual = np.append(pooled.rates.fecundity.separate, 0)[offspring.origin[0]]
        entering, produced = (
            recruits,
            np.where(np.isnan(counted), usual, counted)[picks].sum(axis=1),
        )
    return study.matrices(values, rule, entering, produced), lacking


def recruits_of(study: Records, chosen: Array) -> Array:
    """The new recruits by class, among those that a mask over all of them picks."""
    return np.bincount(study.arrivals[chosen], minlength=len(study.recruits))


def yearly_variation(
    records: pd.DataFrame,
    pooled: Matrices,
    *,
    recruitment: str = "pooled",
    seed: int = 0,
    progress: Progress | None = None,
) -> YearlyVariation:
    """An averaged matrix for each year, as estimated and without sampling noise.

    Yearly estimates scatter even when all years are alike (White 2000). Correcting each rate alone
    would lose their covariance, so each year's rates are weighted by their sensitivities over λ.
    With R the variance of that sum between years and S its sampling variance, every matrix is
    moved towards the mean by √max(0, 1 − S/R). S comes from refitting samples of each year's size,
    drawn from all years together.

    Parameters
    ----------
    records
        The records that gave `pooled`, with a column `year`.
    pooled
        From `build`. A class with no record in some year takes its rates from this.
    recruitment
        "pooled" gives each year the establishment of all years, which is safer where recruits may
        come from a seed bank. "yearly" gives it the recruits that followed its own offspring.
    seed, progress
        The seed of the samples, and a function that is told the share done.
    """
    checks.columns(records, "The records", ["year"])
    checks.vector(records["year"], "The years")
    study = pooled.rates.records
    own = checks.one_of(recruitment, "Recruitment", ["pooled", "yearly"]) == "yearly"
    if own and pooled.establishment is None:
        raise InputError("Each year's own recruitment needs new recruits in the records.")
    state = "stage" if study.plan.edges is None else "size"
    recruit = (records[state].isna() & records[f"{state}_next"].notna()).to_numpy()
    year, recruit_year = (records["year"].to_numpy(float)[rows] for rows in (~recruit, recruit))
    if len(year) != study.people["survival"].origin.size:
        raise InputError("These are not the records that the pooled matrices came from.")
    labels = np.unique(year)
    if not 2 <= len(labels) <= _MOST_YEARS:
        raise InputError(
            f"Yearly matrices need records from 2 to {_MOST_YEARS} years, not from {len(labels)}."
        )
    # Over all the years, 300 samples give the sampling variance to 8%, and 3,000 to 3%. Curves
    # of size are too slow to fit for the second.
    most = 3000 if state == "stage" else 300
    sets = max(int(np.clip(150_000 / len(year), 300 / len(labels), most / len(labels))), 10)
    rng, stack, noise, notes = replicates.generator(seed), [], [], []
    for label in replicates.reported(labels.tolist(), progress):
        rows = np.flatnonzero(year == label)
        recruits = recruits_of(study, recruit_year == label)[None] if own else None
        parts, lacking = refitted(pooled, rows[None], recruits)
        stack.append(parts[0])
        notes += _borrowed(label, lacking, pooled.rates.survival.classes)
        if own and recruits is not None and recruits.any() and not parts[0, 1].any():
            notes.append(f"The recruits of {label:g} followed no offspring, and are left out.")
        noise.append(_null_matrices(pooled, rows, sets, rng, own))
    if pooled.establishment is not None and not own:
        notes.append(
            fact("Establishment and the sizes of recruits are those of all years together.")
        )
    return _corrected(np.array(stack), np.array(noise), pooled, year, notes, seed)


def _borrowed(year: float, lacking: dict[str, Array], names: tuple[str, ...]) -> list[str]:
    return [
        fact(
            f"In {year:g}, {kind} of class {named(np.array(names)[absent[0]])} is that of all "
            "years."
        )
        for kind, absent in lacking.items()
        if absent.any()
    ]


def _null_matrices(
    pooled: Matrices, rows: Array, sets: int, rng: np.random.Generator, own: bool
) -> Array:
    """What one year's sample might give if all years were alike: as many in each class."""
    study = pooled.rates.records
    origin = study.people["survival"].origin[0]
    numbers = np.bincount(origin[rows][origin[rows] >= 0], minlength=len(study.recruits))
    picks = np.hstack(
        [rng.choice(np.flatnonzero(origin == k), (sets, n)) for k, n in enumerate(numbers) if n]
        or [np.tile(rows, (sets, 1))]
    )
    recruits = None
    if own and pooled.rates.fecundity and pooled.establishment:
        expected = pooled.establishment * (pooled.rates.fecundity.separate @ numbers)
        recruits = rng.poisson(
            expected * study.recruits / study.recruits.sum(), (sets, len(numbers))
        )
    return np.asarray(refitted(pooled, picks, recruits)[0].sum(axis=1))


def _corrected(
    parts: Array, noise: Array, pooled: Matrices, year: Array, notes: list[str], seed: int
) -> YearlyVariation:
    """`parts` is [year, 2, to, from], and `noise` is [year, sample, to, from]."""
    model, mean = pooled.averaged, parts.mean(axis=0)
    if model.sensitivity is None:
        raise InputError(
            f"Sampling noise cannot be weighed in this matrix. {' '.join(model.notes)}"
        )
    weight = model.sensitivity / model.growth_rate
    raw = float(np.tensordot(parts.sum(axis=1), weight).var(ddof=1))
    sampling = float(np.tensordot(noise, weight).var(axis=1, ddof=1).mean())
    shrinkage = math.sqrt(max(1 - sampling / raw, 0)) if raw else 0.0
    labels = [f"{label:g}" for label in np.unique(year)]

    def environment(stack: Array, note: str) -> YearlyMatrices:
        made = YearlyMatrices(
            stack.sum(axis=1),
            reproduction_share(stack),
            classes=model.classes,
            labels=labels,
            step=model.step,
        )
        made.notes += (note, *notes)
        return made

    return YearlyVariation(
        environment(
            parts,
            "These yearly matrices hold the noise of sampling, as well as good and bad years.",
        ),
        environment(mean + shrinkage * (parts - mean), _explained(raw, sampling, len(labels))),
        raw,
        sampling,
        shrinkage,
        _of_survival(pooled, year),
        seed=seed,
    )


def _explained(raw: float, sampling: float, years: int) -> str:
    if sampling >= raw:
        return (
            "Sampling noise explains all the variation between years, so none is left. From "
            f"{years} years, that does not show that years are alike."
        )
    doubtful = (years - 1) * raw < sampling * special.chdtri(years - 1, 0.05)
    return (
        f"Sampling noise explains {sampling / raw:.0%} of the variation between years, and was "
        "taken out." + " The rest is so little that it could be chance too." * bool(doubtful)
    )


def _of_survival(pooled: Matrices, year: Array) -> pd.DataFrame:
    people, rows = pooled.rates.records.people["survival"], {}
    table = pd.DataFrame(
        {"origin": people.origin[0], "year": year, "survived": people.outcome[0]}
    ).dropna()
    for origin, part in table[table["origin"] >= 0].groupby("origin"):
        yearly = part.groupby("year")["survived"]
        if yearly.ngroups > 1:
            found = process.process_variance(yearly.size(), yearly.sum())
            rows[pooled.rates.survival.classes[origin]] = found.raw, found.moments, found.likelihood
    return pd.DataFrame.from_dict(rows, orient="index", columns=["raw", "moments", "likelihood"])


def by_year(
    records: pd.DataFrame,
    pooled: Matrices,
    *,
    corrected: bool = True,
    recruitment: str = "pooled",
    seed: int = 0,
    progress: Progress | None = None,
) -> YearlyMatrices:
    """An averaged matrix for each year, as an environment.

    Parameters
    ----------
    records, pooled, recruitment, seed, progress
        As in `yearly_variation`.
    corrected
        Whether the noise of sampling is taken out.
    """
    found = yearly_variation(records, pooled, recruitment=recruitment, seed=seed, progress=progress)
    return found.corrected if corrected else found.raw
