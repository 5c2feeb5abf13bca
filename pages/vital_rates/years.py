"""A matrix for each year: as estimated, beside the same without the noise of sampling."""

from pages.parts.display import charts, show, steps
from pages.parts.display.charts import MAIN, SIMPLE
from pages.parts.state.work import compute
from popcore import stochastic, vital_rates


def draw(found: vital_rates.YearlyVariation) -> None:
    raw, corrected = (compute(stochastic.theory, one) for one in (found.raw, found.corrected))
    step, rates = found.raw.step, found.growth_rates
    show.merits(
        show.merit(
            steps.label("σe², as estimated", step), raw, "environmental_variance", style=".4f"
        ),
        show.merit(
            steps.label("σe², without sampling noise", step),
            corrected,
            "environmental_variance",
            style=".4f",
        ),
    )
    years, name = charts.names(rates.index), steps.label("Growth rate, λ", step)
    traces = [
        charts.points(years, rates["raw"], "As estimated", SIMPLE),
        charts.line(years, rates["corrected"], "Without sampling noise", MAIN, marks=True),
    ]
    figure = charts.figure(traces, charts.categories("Year"), name, shapes=[charts.rule(y=1)])
    show.figures({"λ of each year's matrix": figure}, found.corrected.notes)
    columns = {
        "raw": "As estimated",
        "moments": "Corrected by moments",
        "likelihood": "Corrected by likelihood",
    }
    show.table(
        "Variance of survival between years", found.survival, columns, index="Class", style="%.4f"
    )
