"""Why pooling biases λ (the paper's Fig. 4), and what λ is sensitive to."""

from pages.parts.display import charts, show
from pages.parts.display.charts import MAIN, SIMPLE
from pages.parts.state.work import compute
from pages.plc_bias import figures, history
from popcore import plc

_RATES = {
    "juvenile_survival": "Juvenile survival",
    "adult_survival": "Adult survival",
    "fecundity": "Fecundity",
}
_TRENDS = ("declining", "steady", "growing")


def draw() -> None:
    b, life = history.shape(), history.history()
    model, curves = history.model(b, life), compute(plc.pooling_curves, life)
    show.answer(
        "The share that gets through a stage depends on the **geometric mean** of its survival "
        "rates. Pooling takes a mean that is weighted towards the youngest ages instead.",
        show.merit("Pooled juvenile survival", model, "juvenile_survival"),
        show.merit("Pooled adult survival", model, "adult_survival"),
        show.merit("Bias", model, "bias", style="+.3f"),
    )
    drawn = {}
    for stage, rows in curves.groupby("stage", sort=False):
        groups = list(rows.groupby("growth_rate"))
        traces = [
            charts.line(
                groups[0][1]["shape"], groups[0][1]["geometric_mean"], "Geometric mean", MAIN
            )
        ]
        traces += [
            charts.line(one["shape"], one["pooled"], f"Pooled, {word} (λ = {rate:g})", ink)
            for (rate, one), word, ink in zip(groups, _TRENDS, charts.SERIES[1:], strict=False)
        ]
        drawn[f"Pooling the {stage} stage"] = charts.figure(
            traces, figures.SHAPE, f"{stage.capitalize()} survival", shapes=[charts.rule(x=b)]
        )
    show.figures(drawn)
    sensitivities(model)


def sensitivities(model: plc.Comparison, *, leslie: bool = True) -> None:
    series = {}
    for name, pooled, ink in [("Leslie, summed over ages", False, MAIN), ("PLC", True, SIMPLE)][
        not leslie :
    ]:
        found = compute(plc.sensitivities, model, pooled=pooled)
        series[name] = [getattr(found, rate) for rate in _RATES], ink
    changes = compute(plc.life_history_changes, model)
    show.figures(
        {
            "Sensitivity of λ": charts.by_class(
                list(_RATES.values()), series, "Change in λ per unit of the rate", "Rate"
            ),
            "A year more or less": charts.ranked(
                list(changes.index),
                {"PLC": (changes, SIMPLE)},
                "Change in the PLC's λ",
                "Change in the life history",
            ),
        }
    )
