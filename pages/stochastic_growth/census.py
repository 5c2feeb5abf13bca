"""Growth and its variances from a user's records or census by age (the paper's Fig. 3)."""

import pandas as pd

from pages.parts.data import ages, handover, source
from pages.parts.data.source import Data, Example
from pages.parts.display import charts, controls, show, steps
from pages.parts.display.charts import MAIN, OTHER, SIMPLE
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from popcore import trend
from popcore.matrix import leslie
from popcore.reproductive_value import Estimate
from popcore.words import figure

_HERD = Example("Simulated herd", "simulated_herd_records.csv", "age_records")
_METHODS = {
    "naive": "Naive, from N",
    "eq14": "From V, Eq. 14",
    "eq15_eq16": "From V, Eqs. 15–16",
    "maximum_likelihood": "From V, maximum likelihood",
}


def _totals_only(data: Data) -> None:
    totals = compute(trend.totals, data.table)
    found = compute(trend.diffusion, totals.year, totals.count)
    show.answer(
        f"From the total N alone, growth is **{figure(found.mu, '.4f')}** a year on the log scale "
        f"(95% interval {figure(found.mu_interval, '.4f')}).",
        show.merit("Naive growth, from N", found, "mu", style=".4f"),
        show.merit("Naive variance, from N", found, "variance", style=".5f"),
    )
    traces = [charts.line(totals.year, totals.count, "Population size, N", SIMPLE, marks=True)]
    more = (
        "A census gives no reproductive values by itself, so this variance is not σe². For that, "
        "also upload records of individuals, or a mean life table."
    )
    show.figures(
        {"N through time": charts.figure(traces, charts.whole("Year", totals.year), "Individuals")},
        [more, *found.notes],
    )


def draw() -> None:
    files = current.get().files
    data = source.pick("data", {"herd": _HERD}, ["age_records", "age_census"])
    fit = ages.fit(data)
    if fit is None:
        _totals_only(data)
        return
    if data.scope.private and fit.data.kind != "age_census" and "life_table" in files:
        show.caption("Your life table is not used here without a census by age.")
    found, state = fit.estimate, fit.counted
    show.answer(
        f"Long-run growth s is **{figure(found.log_rate, '.4f')}** a year (95% interval "
        f"{figure(found.log_rate_interval, '.4f')}), from {found.changes} changes in total "
        "reproductive value V.",
        *steps.growth("Growth rate λ, mean matrix", found.step, found, "growth_rate"),
        show.merit("Long-run growth, s", found, "log_rate", style=".4f"),
        show.merit("Environmental variance, σe²", found, "environmental_variance", style=".5f"),
        show.merit("Demographic variance, σd²", found, "demographic_variance"),
    )
    traces = [
        charts.line(found.year, found.size, "Population size, N", SIMPLE, marks=True),
        charts.line(found.year, found.value, "Total reproductive value, V", MAIN, marks=True),
    ]
    if state:
        traces.append(charts.line(state.year, state.smoothed, "V without counting error", OTHER))
    show.figures(
        {
            "N and V through time": charts.figure(
                traces, charts.whole("Year", found.year), "Individuals"
            )
        },
        [*found.notes, *(state.notes if state else ())],
    )
    if state:
        show.merits(
            show.merit("Growth of ln V, with counting error", state, "mu", style=".4f"),
            show.merit("Its 95% interval", state, "mu_interval", style=".4f"),
            show.merit("Real variance (σe² + σd²/V)", state, "process_variance", style=".5f"),
            show.merit("Variance of counting error", state, "observation_variance", style=".5f"),
        )
    _details(found)
    handover.buttons(
        "these estimates",
        lambda: handover.Parcel(
            "Estimates from the census", parameters=found.for_risk(state), notes=found.notes
        ),
        matrix=False,
    )
    births = leslie.births(len(found.classes))
    handover.buttons(
        "the mean matrix",
        lambda: handover.of_matrix(
            "Mean matrix from the census", found.matrix, births, found.classes, found.step
        ),
    )


def _details(found: Estimate) -> None:
    columns = {
        "log_rate": "s",
        "log_rate_low": "s, low",
        "log_rate_high": "s, high",
        "environmental_variance": "σe²",
        "variance_low": "σe², low",
        "variance_high": "σe², high",
    }
    show.table(
        "Estimates with 95% intervals",
        found.methods.rename(index=_METHODS),
        columns,
        index="Method",
        style="%.5f",
    )
    if found.growth_rate_interval:
        show.merits(
            show.merit(steps.label("95% interval of λ", found.step), found, "growth_rate_interval"),
            show.merit("95% interval of σd²", found, "demographic_variance_interval"),
        )
    with controls.folded("The mean matrix and reproductive values"):
        show.figures(
            {
                "Reproductive value by age": charts.by_class(
                    found.classes,
                    {"v": (found.reproductive_value, MAIN)},
                    "Reproductive value, v",
                    "Age",
                )
            }
        )
        show.matrix("Mean matrix", found.matrix, found.classes)
        show.table(
            "N and V by year",
            pd.DataFrame(
                {"Year": found.year.astype(int).astype(str), "N": found.size, "V": found.value}
            ),
        )
