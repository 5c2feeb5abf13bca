"""Several scenarios compared on the same random years."""

from pages.parts.display import show
from pages.parts.risk import figures, setup
from pages.parts.state.work import compute
from popcore import risk
from popcore.errors import named, quote
from popcore.words import chance, figure, size


def _verdict(found: risk.Comparison, given: risk.Scenarios) -> str:
    """Which scenario is best, as far as the paired runs can tell."""
    tied, best = found.least_risk, found.best
    least = found.results[tied[0]]
    what = f"The chance of falling below {size(given.threshold)} within {given.years:,} years"
    value = f"**{chance(least.risk, given.runs)}** (95% interval {figure(least.interval, '%')})"
    if len(tied) == 1:
        return f"{what} is least under {quote(tied[0])}: {value}."
    tie = f"{what} is **a tie** between {named(tied)}, at {value}."
    if len(best) == len(tied):
        return f"{tie} Their expected minimum sizes cannot be told apart either."
    highest = size(found.results[best[0]].expected_minimum)
    return f"{tie} The expected minimum size is highest under {named(best)}, at {highest}."


def draw(chosen: setup.Setup, note: str | None = None) -> None:
    given = chosen.scenarios
    found = compute(risk.compare, given)
    table, first = found.table, next(iter(found.results.values()))
    show.answer(
        f"{_verdict(found, given)} That assumes that {chosen.assumptions}.",
        *(
            show.merit(quote(name), found, "table", (name, "risk"), style="%", trials=given.runs)
            for name in table.index[:4]
        ),
    )
    notes = [
        note,
        *chosen.notes,
        *(note for result in found.results.values() for note in result.notes),
        figures.INTERVALS[first.uncertainty],
    ]
    show.figures(
        {"Risk under each scenario, with 95% intervals": figures.risk(found.results)}, notes
    )
    shown = table.assign(
        risk=[chance(value, given.runs) for value in table["risk"]],
        interval=[figure(result.interval, "%") for result in found.results.values()],
        median_time=[
            str(result.median_time or f"over {given.years}") for result in found.results.values()
        ],
    )
    columns = {
        "risk": "Risk",
        "interval": "95% interval",
        "median_time": "Median time (years)",
        "expected_minimum": "Expected minimum",
        "minimum_low": "Minimum, low",
        "minimum_high": "Minimum, high",
    }
    show.table("Scenarios", shown, columns, index="Scenario", style="%.1f")
