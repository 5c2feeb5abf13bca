"""Figures and sentences that the page's views share."""

import math
from typing import Any

import numpy as np

from pages.parts.data import handover
from pages.parts.display import charts, show
from pages.parts.display.charts import MAIN, OTHER, SIMPLE, YOURS
from pages.parts.display.figure import Figure
from pages.parts.display.steps import label
from popcore import plc
from popcore.matrix import leslie
from popcore.words import figure

SHAPE = "Weibull shape, b"
BIAS = "Bias in λ (PLC − Leslie)"
MODELS = {"leslie": ("Leslie", MAIN), "plc": ("PLC", SIMPLE), "modified": ("Modified PLC", OTHER)}


def verdict(
    model: plc.Comparison, subject: str = "A two-stage partial life cycle (PLC)", step: float = 1.0
) -> str:
    if abs(model.bias) < 5e-7:
        return f"{subject} gives **the same growth rate λ** as the full Leslie matrix."
    ratio = math.exp(min(math.log(model.ratio_after_20_years) / step, 700))
    size = f"{figure(ratio, '.3g')} times" if ratio > 2 else f"{figure(100 * ratio, '.3g')}% of"
    return (
        f"{subject} puts the {label('growth rate λ', step)} "
        f"**{abs(model.bias):.{3 if abs(model.bias) >= 5e-4 else 6}f} too "
        f"{'high' if model.bias > 0 else 'low'}**: after 20 years it foretells {size} the true "
        "population."
    )


def rates(model: plc.Comparison) -> list[show.Merit]:
    return [
        show.merit("Leslie λ", model, "leslie_rate"),
        show.merit("PLC λ", model, "plc_rate"),
        show.merit("Bias", model, "bias", style="+.3f"),
    ]


def steps(model: plc.Comparison, first_age: float = 1, step: float = 1.0) -> Figure:
    age = first_age + step * np.arange(len(model.survival))
    traces = [
        charts.line(age, model.survival, "Each age (Leslie)", MAIN, marks=True),
        charts.line(age, model.pooled_survival, "Pooled (PLC)", SIMPLE, marks=True, shape="hvh"),
    ]
    return charts.figure(
        traces,
        charts.whole("Age (years)", age),
        {"title": "Survival to the next age", "range": [0, 1.03]},
    )


def by_split(found: plc.Splits) -> Figure:
    table = found.table
    traces = [charts.bars(table.index, table["bias"], "Each split", charts.DATA)]
    marks: list[tuple[str, Any, charts.Ink, int]] = [
        ("At maturity", found.usual.split, SIMPLE, 15),
        ("Best", found.best.split, OTHER, 15),
        ("Regression break", found.regression_break, YOURS, 11),
    ]
    traces += [
        charts.points([at], [table["bias"][at]], name, ink, size=size)
        for name, at, ink, size in marks
        if at in table.index
    ]
    return charts.figure(
        traces,
        charts.whole("Ages pooled in the first stage", table.index),
        BIAS,
        shapes=[charts.rule(y=0)],
    )


def split_table(found: plc.Splits) -> None:
    columns = {
        "juvenile_survival": "First-stage survival",
        "adult_survival": "Second-stage survival",
        "plc_rate": "PLC λ",
        "bias": "Bias",
    }
    show.table("Every split", found.table, columns, index="Ages in the first stage")


def hand_over(model: plc.Comparison) -> None:
    a = model.leslie_matrix
    handover.buttons(
        "the Leslie matrix",
        lambda: handover.of_matrix("Leslie matrix from the PLC page", a, leslie.births(len(a))),
    )
