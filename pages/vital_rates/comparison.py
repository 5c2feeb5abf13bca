"""Matrices side by side: shared by a user's own and by the Silene example."""

import pandas as pd

from pages.parts.display import charts, show, steps
from pages.parts.display.charts import MAIN, OTHER, SIMPLE
from pages.parts.state.work import compute
from popcore import matrix
from popcore.matrix import Analysis

INKS = {"Separate": SIMPLE, "Best curve": OTHER, "Averaged": MAIN}


def structure(models: dict[str, Analysis], notes: list[str]) -> None:
    """The paper's Fig. 2."""
    classes, drawn = models["Averaged"].classes, {}
    for title, name, axis in (
        ("Stable distribution", "stable_distribution", "Share of the population, u"),
        ("Reproductive value", "reproductive_value", "Reproductive value, v"),
    ):
        values = {
            label: getattr(model, name)
            for label, model in models.items()
            if getattr(model, name) is not None
        }
        if values:
            traces = [
                charts.line(charts.names(classes), value, label, INKS[label], marks=True)
                for label, value in values.items()
            ]
            drawn[title] = charts.figure(
                traces,
                charts.categories("Class"),
                charts.log_axis(axis, list(values.values()))
                if all((v > 1e-12).all() for v in values.values())
                else axis,
            )
    show.figures(drawn, notes)


def elasticities(models: dict[str, Analysis]) -> pd.DataFrame:
    """Of vital rates, with a column for each model."""
    tables = {
        label: compute(matrix.vital_rates, model) for label, model in reversed(models.items())
    }
    return pd.DataFrame(
        {label: table["elasticity"] for label, table in tables.items() if "elasticity" in table}
    )


def details(models: dict[str, Analysis], drawn_already: str = "") -> None:
    averaged = models["Averaged"]
    classes = averaged.classes
    summary = {label: (model.growth_rate, model.damping_ratio) for label, model in models.items()}
    show.table(
        "Growth and damping",
        pd.DataFrame.from_dict(
            summary,
            "index",
            columns=[steps.label("Growth rate, λ", averaged.step), "Damping ratio"],
            dtype=float,
        ),
        index="Matrix",
        style="%.4f",
    )
    drawn = {
        f"{label} matrix": charts.heat(model.matrix, classes, "Rate")
        for label, model in models.items()
        if label != drawn_already
    }
    drawn["Averaged minus separate"] = charts.heat(
        averaged.matrix - models["Separate"].matrix, classes, "Difference", signed=True
    )
    drawn |= {
        f"Elasticities of the {label.lower()} matrix": charts.heat(
            model.elasticity, classes, "Elasticity"
        )
        for label, model in models.items()
        if model.elasticity is not None
    }
    titles, across = list(drawn), 2 if len(classes) <= 8 else 1
    for at in range(0, len(titles), across):
        show.figures({title: drawn[title] for title in titles[at : at + across]})
    show.table("Elasticities of vital rates", elasticities(models), index="Rate", style="%.4f")
    for label, model in models.items():
        show.matrix(f"{label} matrix", model.matrix, classes)
