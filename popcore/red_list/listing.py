"""Which thresholds a population meets, criterion by criterion."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore import checks, replicates, words
from popcore.checks import Array
from popcore.errors import InputError, fact, listed
from popcore.red_list import criteria
from popcore.red_list.criteria import CATEGORIES, FURTHEST, NONE_MET
from popcore.red_list.falls import Fall, Reduction
from popcore.risk import Curve, diffusion

COUNTED = {
    "mature": "Mature individuals of both sexes",
    "pairs": "Breeding pairs",
    "females": "Mature females",
    "all": "Individuals of all ages",
}
CAVEAT = (
    "This is no official assessment. The criteria apply to a whole taxon, and this is one "
    "population. Criteria B, C2 and D2 are not covered, and any of them could give a higher "
    "category."
)


@dataclass(frozen=True)
class Listing:
    """The Red List thresholds that one population meets.

    Attributes
    ----------
    category, met
        The highest of `CATEGORIES` whose threshold a best estimate meets, and by which criteria.
    chances
        That each category is the highest, over all the criteria that were assessed.
    table
        By criterion: its `measure` in words, its `category`, and the chance of each category.
    mature
        The median number of mature individuals, or None.
    summary
        The answer in one sentence of Markdown.
    notes
        What was not assessed, and the limits of the answer.
    """

    category: str
    met: tuple[str, ...]
    chances: dict[str, float]
    table: pd.DataFrame
    mature: float | None
    summary: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Criterion:
    """Whether each category is met, as [category, draw], by the `best` estimate and the `drawn`."""

    measure: str
    best: Array
    drawn: Array


def _middle(values: Array) -> Array:
    return np.asarray(np.median(values, axis=-1, keepdims=True))


def lost(share: float) -> str:
    """'54% down', for a share lost of 0.54, or '20% up' for −0.2."""
    if share < -9:
        return f"{words.figure(1 - share, ',.0f')}-fold up"
    return "over 99% down" if share > 0.99 else f"{abs(share):.0%} {'up' if share < 0 else 'down'}"


def _a(found: Reduction, fall: Fall, thresholds: tuple[float, ...]) -> _Criterion:
    drawn = found._course.lost(fall.start, fall.end)
    limits = f" ({lost(fall.interval[1])} to {lost(fall.interval[0])})" * (len(drawn) > 1)
    when = f"from {fall.start:.0f} to {fall.end:.0f}" if found.past else f"in {fall.end:.0f} years"
    return _Criterion(
        f"{lost(fall.median)}{limits} {when}",
        criteria.reaches(fall.median, thresholds),
        criteria.reaches(drawn, thresholds),
    )


def _continuing(found: Reduction, years: float) -> Array:
    """The fall in so many years: the future's, or the past's if that is larger and goes on."""
    future = found._course.lost(found.at, found.at + min(years, FURTHEST))
    if found.past is None or np.median(future) <= 0:
        return future
    return max(future, found._course.lost(found.at - years, found.at), key=np.median)


def _c1(found: Reduction, mature: Array) -> _Criterion:
    windows = criteria.c1_windows(found.generation_length)
    falls = np.array([_continuing(found, years) for years in windows])
    each = [
        f"{lost(fall)} in {years:.0f}"
        for fall, years in zip(_middle(falls)[:, 0], windows, strict=True)
    ]

    def met(size: Array, fall: Array) -> Array:
        small = criteria.under(size, criteria.C1_MATURE)
        return np.asarray(small & criteria.reaches(fall, criteria.C1_FALL))

    return _Criterion(
        f"{words.size(np.median(mature))} mature, and {listed(each)} years",
        met(_middle(mature), _middle(falls)),
        met(mature, falls),
    )


def _d(mature: Array) -> _Criterion:
    limits = " to ".join(map(words.size, replicates.interval(mature)))
    return _Criterion(
        f"{words.size(np.median(mature))} mature" + f" ({limits})" * bool(np.ptp(mature) > 0.5),
        criteria.under(_middle(mature), criteria.D_MATURE),
        criteria.under(mature, criteria.D_MATURE),
    )


def _e(found: Reduction, start: Array | None, extinction: Curve | None) -> _Criterion | None:
    windows, drawn = np.array(criteria.e_windows(found.generation_length)), found._course
    if extinction is not None:
        if extinction.years < FURTHEST or extinction.threshold > 1:
            raise InputError("Criterion E needs the risk of falling below 1, for 100 years.")
        risks = np.interp(windows, np.arange(extinction.years) + 1, extinction.probability)[:, None]
    elif start is not None and found.past:
        risks = diffusion.first_passage(
            drawn.drift, drawn.variance, np.log(start), windows[:, None]
        )
    else:
        return None
    mean, runs = risks.mean(axis=1, keepdims=True), getattr(extinction, "runs", None)
    each = [
        f"{words.chance(risk, runs)} in {years:.0f}"
        for risk, years in zip(mean[:, 0], windows, strict=True)
    ]
    return _Criterion(
        f"Extinction: {listed(each)} years",
        criteria.reaches(mean, criteria.E_RISK),
        criteria.reaches(risks, criteria.E_RISK),
    )


def _sizes(
    found: Reduction, counted: str | None, mature_share: float | None, mature: float | None
) -> tuple[Array | None, Array | None]:
    """Draws of the mature individuals, and of the number that must fall below 1 for extinction."""
    if mature is not None:
        given = np.array([checks.positive(mature, "The number of mature individuals")])
        return given, given
    if counted is None:
        return None, None
    checks.one_of(counted, "What the counts are of", list(COUNTED))
    if found._observed is None or found._observed.noun == "index":
        raise InputError("An index or a model has no size. Give the number of mature individuals.")
    size = np.exp(found._course.at(found.at).clip(-300, 300))
    if counted != "all":
        return size * (1 if counted == "mature" else 2), size
    if mature_share is None:
        return None, size
    return size * checks.positive(mature_share, "The share that is mature", 1), size


def thresholds(
    found: Reduction,
    counted: str | None = None,
    *,
    mature_share: float | None = None,
    mature: float | None = None,
    ceased: bool = False,
    extinction: Curve | None = None,
) -> Listing:
    """The thresholds of criteria A, C1, D and E that are met, and the chance of each category.

    A threshold is met where the median meets it; for E, the mean risk of falling below one
    individual. The thresholds are those of the IUCN Red List Categories and Criteria, version 3.1.
    A criterion that lacks its input is left out, with a note.

    Parameters
    ----------
    found
        What `reduction` or `projected` found.
    counted
        What the counts are of, if they cover the whole population: one of `COUNTED`. Pairs and
        females are doubled.
    mature_share
        Of counts of all ages, the share that is mature.
    mature
        The number of mature individuals, for an index, a sample or a model. It is taken as certain.
    ceased
        The past fall's causes are understood, reversible and have ceased: A1 then replaces A2.
    extinction
        For a model: its risk of falling below one individual, as `extinction` gives it.

    Examples
    --------
    >>> from popcore.red_list import reduction
    >>> steady = reduction(range(20), [100, 101, 100, 99] * 5, generation_length=3)
    >>> found = thresholds(steady, "pairs")
    >>> found.category, found.met, round(found.mature, -1)
    ('Endangered', ('D',), 200.0)
    """
    adults, start = _sizes(found, counted, mature_share, mature)
    past = criteria.A1_FALL if ceased else criteria.A_FALL
    each = {
        "A1" if ceased else "A2": found.past and _a(found, found.past, past),
        "A3": _a(found, found.future, criteria.A_FALL),
        "A4": found.worst and not ceased and _a(found, found.worst, criteria.A_FALL),
        "C1": adults is not None and _c1(found, adults),
        "D": adults is not None and _d(adults),
        "E": _e(found, start, extinction),
    }
    assessed = {name: one for name, one in each.items() if one}
    best = {name: int(criteria.rank(one.best)[0]) for name, one in assessed.items()}
    drawn = {name: criteria.rank(one.drawn) for name, one in assessed.items()}
    top, chances = (
        min(best.values()),
        criteria.chances(np.min(np.broadcast_arrays(*drawn.values()), axis=0)),
    )
    met = tuple(name for name, place in best.items() if place == top < NONE_MET)
    rows = [
        {
            "measure": one.measure,
            "category": CATEGORIES[best[name]],
            **criteria.chances(drawn[name]),
        }
        for name, one in assessed.items()
    ]
    return Listing(
        CATEGORIES[top],
        met,
        chances,
        pd.DataFrame(rows, pd.Index(assessed, name="criterion")),
        None if adults is None else float(np.median(adults)),
        _summary(top, met, list(assessed), chances),
        (*found.notes, *_notes(met, [name for name in ("C1", "D", "E") if not each[name]])),
    )


def _summary(top: int, met: tuple[str, ...], assessed: list[str], chances: dict[str, float]) -> str:
    sure = sum(chances[name] for name in CATEGORIES[: min(top + 1, NONE_MET)])
    if top == NONE_MET:
        doubt = "that it truly meets one"
        text = (
            f"At its best estimates this population **meets no threshold** of {listed(assessed)}."
        )
    else:
        doubt = "of that category" + " or a higher one" * (top > 0)
        text = f"This population **meets the threshold for {CATEGORIES[top]}**, by {listed(met)}."
    return text if math.isnan(sure) else f"{text} The chance {doubt} is {words.chance(sure)}."


def _notes(met: tuple[str, ...], lacking: list[str]) -> list[str]:
    notes = []
    if lacking:
        notes.append(
            fact(f"Not assessed, for want of the number of mature individuals: {listed(lacking)}.")
        )
    if met == ("A4",):
        notes.append(
            "Only A4 gives this category, and the worst of many windows leans towards decline."
        )
    if met == ("E",):
        notes.append(
            "Only E gives this category, and it assumes that today's trend and variation go on "
            "for decades."
        )
    return [*notes, fact(CAVEAT)]
