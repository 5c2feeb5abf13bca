"""The bias of pooling, against the shape of the survivorship curve (the paper's Fig. 1)."""

import numpy as np

from pages.parts.display import charts, controls, show
from pages.parts.display.charts import DATA, MAIN, SIMPLE, YOURS
from pages.parts.state.work import compute
from pages.plc_bias import figures, history
from popcore import plc
from popcore.plc.pooling import survivorship


def draw() -> None:
    b, life = history.shape(), history.history()
    model, curve = history.model(b, life), compute(plc.bias_curve, life)
    show.answer(figures.verdict(model), *figures.rates(model))
    age = np.arange(1, life.lifespan + 1)
    alive = [
        charts.line(age, survivorship(model.survival), "Each age (Leslie)", MAIN, marks=True),
        charts.line(age, survivorship(model.pooled_survival), "Pooled (PLC)", SIMPLE, marks=True),
    ]
    bias = [
        charts.line(curve["shape"], curve["bias"], "Bias", SIMPLE),
        charts.points([b], [model.bias], "This setting", YOURS, size=16),
    ]
    show.figures(
        {
            "Survivorship curve": charts.figure(
                alive,
                charts.whole("Age (years)", age),
                {"title": "Share still alive", "range": [0, 1.03]},
            ),
            "Bias against shape": charts.figure(
                bias, figures.SHAPE, figures.BIAS, shapes=[charts.rule(y=0)]
            ),
        },
        pin=True,
    )
    with controls.folded("Survival by age, and one λ against the other"):
        ends = [curve["leslie_rate"].min(), curve["leslie_rate"].max()]
        pairs = [
            charts.line(ends, ends, "No bias", DATA),
            charts.line(curve["leslie_rate"], curve["plc_rate"], "All shapes", SIMPLE),
            charts.points([model.leslie_rate], [model.plc_rate], "This setting", YOURS, size=16),
        ]
        show.figures(
            {
                "Survival by age": figures.steps(model),
                "One to one": charts.figure(pairs, "Leslie λ", "PLC λ"),
            },
            pin=True,
        )
    with controls.folded("Both matrices"):
        show.matrix("Leslie matrix", model.leslie_matrix, map(str, age))
        show.matrix("PLC matrix", model.plc_matrix, map(str, age))
    figures.hand_over(model)
