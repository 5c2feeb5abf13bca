"""The paper's simulation study (its Figs. 3 and 4), run live."""

import pandas as pd
import streamlit as st

from pages.parts.display import charts, controls, show
from pages.parts.display.figure import Figure
from pages.parts.state.work import on_request
from pages.vital_rates.comparison import INKS
from popcore import vital_rates
from popcore.vital_rates import Study

_ESTIMATORS = dict(zip(("separate", "reduced", "averaged"), INKS, strict=True))
_MEASURES = {
    "growth_rate": "Growth rate λ",
    "damping_ratio": "Damping ratio",
    "stable_distribution": "Stable distribution",
    "reproductive_value": "Reproductive value",
    "size_transitions": "Size transitions",
    "seed_production": "Seed production",
}


def draw() -> None:
    with st.sidebar:
        sizes = controls.numbers(
            "sizes", "Sample sizes (plants)", [50, 100, 200], "Up to six, of 50 or more each."
        )
        datasets = controls.number(
            "datasets", "Data sets at each size", 50, 2000, 500, "The paper uses 500."
        )
        seed = controls.seed()
    show.text(
        f"A known matrix is estimated in three ways from each of {datasets * len(sizes):,} "
        "simulated data sets."
    )
    found = on_request("Run the study", vital_rates.studies, sizes, datasets, seed)
    with st.sidebar:
        shown = int(
            controls.choice(
                "shown_size",
                "Sample size for the errors by element",
                controls.same(list(found)),
                "For the matrices of errors.",
            )
        )
    first = next(iter(found))
    ratios = {n: study.ratios["averaged"] for n, study in found.items()}
    show.answer(
        f"With {first} plants, the averaged size transitions have "
        f"**{ratios[first]['size_transitions']:.0%}** of the mean squared error (MSE) of the "
        f"separate ones. For λ itself the figure is {ratios[first]['growth_rate']:.0%}.",
        *(
            show.merit(
                f"MSE of λ, {label.lower()}",
                found,
                first,
                "mean_squared_error",
                ("growth_rate", name),
                style=".5f",
            )
            for name, label in _ESTIMATORS.items()
        ),
        show.merit("Fits that failed", found, first, "failed_share", style=".2%"),
    )
    measures = list(_MEASURES)
    for at in range(0, len(measures), 2):
        show.figures(
            {
                f"{_MEASURES[name]}, with standard errors": _errors(found, name)
                for name in measures[at : at + 2]
            }
        )
    classes = ("seed bank", "seedling", *vital_rates.class_names(vital_rates.simulation.EDGES))
    with controls.folded("Errors by element"):
        for name, label in _ESTIMATORS.items():
            errors = found[shown].element_errors[name]
            show.figures(
                {
                    f"{label}: MSE of each transition, × 1,000": charts.heat(
                        1000 * errors[2:, 2:], classes[2:], "MSE × 1,000"
                    )
                }
            )
        seeds = {
            label: (found[shown].element_errors[name][0, 2:], INKS[label])
            for name, label in _ESTIMATORS.items()
        }
        show.figures(
            {"MSE of seed production": charts.by_class(classes[2:], seeds, "Mean squared error")}
        )
    table = pd.DataFrame({f"{n} plants": ratio for n, ratio in ratios.items()}).rename(
        index=_MEASURES
    )
    show.table(
        "MSE of the averaged over the separate estimates", table, index="Measure", style="%.2f"
    )


def _errors(found: dict[int, Study], measure: str) -> Figure:
    traces = []
    for name, label in _ESTIMATORS.items():
        value, error = (
            pd.Series([getattr(study, part).at[measure, name] for study in found.values()])
            for part in ("mean_squared_error", "standard_error")
        )
        traces.append(
            charts.bars(
                [str(n) for n in found],
                value,
                label,
                INKS[label],
                error_y=charts.errors(value, value - error, value + error, charts.DATA),
            )
        )
    return charts.figure(traces, charts.categories("Sample size (plants)"), "Mean squared error")
