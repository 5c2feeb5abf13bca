"""Survival, growth or fecundity: every candidate, their weights and the average."""

import re
from itertools import cycle

import numpy as np
import pandas as pd

from pages.parts.data import records
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import MAIN, SIMPLE
from pages.parts.display.figure import Figure
from pages.parts.state.work import compute
from pages.vital_rates import inputs
from popcore import vital_rates
from popcore.errors import quote
from popcore.vital_rates import Rate
from popcore.words import per, period


def _axis(kind: str, step: float) -> str:
    return {
        "survival": f"Survival ({per(step)})",
        "growth": f"Mean class after {period(step)} (1 = first)",
        "fecundity": f"Offspring ({per(step)})",
    }[kind]


def draw(kind: str) -> None:
    study = records.study(inputs.data(), [kind])
    with records.offering_to_merge():
        rate = compute(vital_rates.fit, study.records, study.plan, kind)
    sized, score = study.plan.edges is not None, "QAICc" if study.plan.quasi else "AICc"
    axis = _axis(kind, study.step)
    ranked = list(rate.models["weight"].sort_values(ascending=False, kind="stable").index)
    best = f"**{records.model_name(ranked[0]).lower()}**" if sized else quote(ranked[0])
    ranges = " Each range of classes has its own weights." if study.plan.breaks else ""
    weights = [
        show.merit(
            f"Weight: {records.model_name(name).lower()}" if sized else f"Weight: {quote(name)}",
            rate,
            "models",
            (name, "weight"),
            style=".2f",
        )
        for name in rate.models.index
        if name in ranked[: 4 if sized else 2]
    ]
    show.answer(
        f"For {kind}, {score} gives most weight to {best}, from {rate.n:,} individuals. The "
        f"average takes each model at its weight.{ranges}",
        *weights,
        *(
            []
            if rate.dispersion is None
            else [show.merit("Dispersion (Poisson: 1)", rate, "dispersion", style=".1f")]
        ),
    )
    show.figures(
        {f"{kind.capitalize()} by class, with 95% intervals": _figure(rate, sized, axis)},
        rate.notes,
        pin=True,
    )
    columns = {
        "parameters": "K",
        "log_likelihood": "Log-likelihood",
        "aicc": score,
        "delta": f"Δ{score}",
        "weight": "Weight",
    }
    columns |= (
        {"problem": "Problem"} if rate.models["problem"].fillna("").astype(bool).any() else {}
    )
    show.table(
        f"{score} table",
        rate.models.rename(index=records.model_name),
        columns,
        index="Model",
        style="%.3f",
    )
    with controls.folded("The estimates by class"):
        if kind == "growth":
            show.figures(
                {
                    "Separate transitions": charts.heat(rate.separate, rate.classes, "Chance"),
                    "Averaged transitions": charts.heat(rate.average, rate.classes, "Chance"),
                }
            )
            show.matrix("Averaged transitions of survivors", rate.average, rate.classes)
        columns = {
            "counts": "Individuals",
            "separate": "Separate",
            "low": "Low",
            "high": "High",
            "average": "Averaged",
        }
        show.table(axis, rate.summary.assign(counts=rate.counts), columns, index="Class")


def _thinned(points: pd.DataFrame, logs: bool) -> pd.DataFrame:
    """One of each heap of points that would overlap, since every marker slows the redraw."""
    place = points.assign(size=np.log(points["size"])) if logs else points
    span = (place.max() - place.min()).replace(0, 1)
    return points[~(50 * place / span).round().duplicated()]


def _figure(rate: Rate, sized: bool, axis: str) -> Figure:
    summary, points = rate.summary, rate.points
    x = summary["size"] if sized else charts.names(rate.classes)
    # A few huge broods would flatten everything else, so they go in a triangle at the top.
    top = 3 * summary["high"].max() if rate.kind == "fecundity" else np.inf
    traces, logs = [], min(points["size"].min(), rate.curves["size"].min()) > 0
    if sized:
        inside = _thinned(points[points["value"] <= top], logs)
        traces.append(
            charts.points(
                inside["size"],
                inside["value"],
                "Individuals (thinned)",
                size=5,
                opacity=0.5,
            )
        )
        if len(beyond := points[points["value"] > top]):
            traces.append(
                charts.points(
                    beyond["size"],
                    [top] * len(beyond),
                    "Above this scale",
                    charts.Ink(charts.DATA.colour, "dot", "triangle-up"),
                    size=7,
                    text=[f"{value:g}" for value in beyond["value"]],
                )
            )
        for (name, rows), ink in zip(
            rate.curves.groupby("model", sort=False), cycle(charts.SERIES[2:]), strict=False
        ):
            shown: pd.DataFrame = rows[rows["value"] <= top]
            traces.append(
                charts.line(
                    shown["size"],
                    shown["value"],
                    re.sub(r" \(classes (.*)\)", r", \1", records.model_name(name)),
                    ink,
                    width=2,
                )
            )
    traces.append(
        charts.points(
            x,
            summary["separate"],
            "Separate",
            SIMPLE,
            error_y=charts.errors(summary["separate"], summary["low"], summary["high"], SIMPLE),
        )
    )
    traces.append(charts.line(x, summary["average"], "Averaged", MAIN, marks=True))
    if not sized:
        return charts.figure(traces, charts.categories("Stage"), axis)
    sizes = points["size"]
    return charts.figure(
        traces,
        charts.log_axis("Size", sizes) if logs else "Size",
        axis,
    )
