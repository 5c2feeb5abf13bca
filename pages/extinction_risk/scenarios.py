"""Several scenarios compared on the same random years."""

from pages.extinction_risk import figures, inputs, setup
from pages.parts import show, source
from pages.parts.visit import current
from pages.parts.work import compute
from popcore import risk
from popcore.errors import quote
from popcore.words import chance, figure, size


def draw() -> None:
    data = inputs.data(matrix_only=True)
    chosen = setup.of(data, several=True)
    given = chosen.scenarios
    found = compute(risk.compare, given)
    table, first = found.table, next(iter(found.results.values()))
    best = table.sort_values(["risk", "expected_minimum"], ascending=[True, False]).index[0]
    tied = (table["high"].min() >= table["low"].drop(best)).any()
    own = not data.tie.private and {"counts", source.HANDED} & set(current.get().memory.files)
    show.answer(
        f"The chance of falling below {size(given.threshold)} within {given.years:,} "
        f"years is least under {quote(best)}: **{chance(table.at[best, 'risk'], given.runs)}** "
        f"(95% interval {figure(found.results[best].interval, '%')}), assuming that "
        f"{chosen.assumptions}.",
        *(
            show.merit(quote(name), found, "table", (name, "risk"), style="%", trials=given.runs)
            for name in table.index[:4]
        ),
    )
    notes = [
        "This is an example. Scenarios act on rates by class, so they need a matrix or a life "
        "table; counts cannot serve."
        if own
        else None,
        *chosen.notes,
        *(note for result in found.results.values() for note in result.notes),
        "The interval of the least risk overlaps another scenario's." if tied else None,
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
    show.download(
        "Save these scenarios (JSON)",
        lambda: risk.dumps(given),
        "scenarios.json",
        help="To load them again, upload the file on this page.",
    )
