"""A trend in plain words, graded by the chance of decline."""

from popcore import words
from popcore.checks import Interval
from popcore.errors import listed
from popcore.trend.observed import Observed

# From this chance of going one way, these words.
_GRADES = ((0.975, "is {}"), (0.9, "is probably {}"), (0.75, "may be {}"))
_STEADY = 0.03  # an interval within this share a year, either way, is no trend to speak of


def seen(observed: Observed) -> str:
    """'The counts went from 2,000 to 60 in 11 years.'"""
    year, count = observed.year, observed.count
    first, last = (count[year == year[end]].mean() for end in (0, -1))
    span = words.period(year[-1] - year[0])
    return f"The {observed.noun} went from {words.size(first)} to {words.size(last)} in {span}."


def change(growth_rate: float) -> str:
    """'25% down', for λ = 0.75."""
    return f"{_percent(growth_rate)} {'down' if growth_rate < 1 else 'up'}"


def _percent(growth_rate: float) -> str:
    share = abs(growth_rate - 1)
    return words.figure(100 * share, ",.0f" if share >= 0.0195 else ".1f") + "%"


def is_steady(interval: Interval) -> bool:
    return 1 - _STEADY < interval[0] <= 1 + 1e-12 and 1 - 1e-12 <= interval[1] < 1 + _STEADY


def meaning(growth_rate: float, interval: Interval, chance_of_decline: float) -> str:
    """'the population **is probably declining** (97% chance), by about 25% a year (…)'."""
    limits = f"{change(interval[0])} to {change(interval[1])}"
    chance = max(chance_of_decline, 1 - chance_of_decline)
    grade = next((text for least, text in _GRADES if chance >= least), None)
    if is_steady(interval):
        return f"the population **is about steady** (95% interval: {limits} a year)"
    if grade is None:
        return (
            f"the population has **no clear trend** ({_chance(chance_of_decline)} chance of "
            f"decline): about {change(growth_rate)} a year (95% interval: {limits})"
        )
    way = grade.format("declining" if chance_of_decline > 0.5 else "growing")
    return (
        f"the population **{way}** ({_chance(chance)} chance), by about {_percent(growth_rate)} a "
        f"year (95% interval: {limits})"
    )


def _chance(share: float) -> str:
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def turn(years: tuple[float, ...], overall: float, recent: float, recent_interval: Interval) -> str:
    """What became of the trend, from λ over all years and since the last turn."""
    when = f"{years[-1]:g}"
    earlier = f" (and before that in {listed(years[:-1])})" if years[:-1] else ""
    if recent_interval[0] <= 1 <= recent_interval[1] and abs(recent - 1) < abs(overall - 1) / 3:
        what = "Growth" if overall > 1 else "The decline"
        return f"{what} has stopped: the trend levelled off in about {when}{earlier}."
    return f"The trend changed in about {when}{earlier}."


def _zeros(observed: Observed) -> tuple[str, str]:
    """How the zeros were treated, and how they are treated in the answer to compare with."""
    low, years = f"taken as {words.size(observed.stand_in)}", listed(observed.zero_years)
    if (observed.zeros_used == (observed.count == 0)).all():
        return f"The count of zero in {years} has no logarithm, and was {low}.", "Left out"
    ending = f", apart from those at the end, which were {low}" * bool(observed.zeros_used.any())
    return f"The count of zero in {years} was left out, as a miss{ending}.", f"With zeros {low}"


def misfits(observed: Observed, answer: str, other_answer: str | None) -> list[str]:
    """Notes on zeros, with the answer under each treatment of them, and on noiseless counts."""
    notes = []
    if observed.zero_years:
        treated, other = _zeros(observed)
        compared = f" {other}, {other_answer}." if other_answer else ""
        notes.append(f"{treated} So {answer}.{compared}")
    if observed.walk.noiseless:
        notes.append("The counts change at exactly one rate: there is no variance.")
    return notes
