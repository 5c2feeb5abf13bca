"""Eberhardt's tables and figures, with the user's population added."""

import pandas as pd

from pages.lotka_trend import inputs
from pages.lotka_trend.inputs import NAMES
from pages.parts.data import counts
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import DATA, MAIN, SIMPLE, YOURS
from pages.parts.display.figure import Figure
from pages.parts.state.work import compute
from popcore import lotka, trend
from popcore.errors import fact

_YOURS = "These rates and counts"


def draw() -> None:
    data, count_data = inputs.population(), inputs.counts()
    samples = inputs.samples(data)
    series = counts.for_regression(count_data)
    line, model = compute(trend.fit, series.year, series.count), samples.model
    table = compute(lotka.solve_table, inputs.published("tables_2_3"))
    gap = (table["growth_rate"] - table["printed_growth_rate"]).abs()
    show.answer(
        f"From the printed, rounded rates, **{(gap <= 0.01).sum()} of {len(table)}** growth rates "
        f"come within 0.01 of the printed λ. The largest gap is {gap.max():.3f} "
        f"({table['population'][gap.idxmax()]}).",
        show.merit("λ from these rates", model, "growth_rate"),
        show.merit("λ from these counts, by regression", line, "growth_rate"),
    )
    seen = table.dropna(subset="printed_trend")
    pairs = [
        charts.line([0.95, 1.25], [0.95, 1.25], "Equal", DATA),
        charts.points(
            seen["printed_growth_rate"],
            seen["printed_trend"],
            "Published",
            MAIN,
            text=seen["population"].tolist(),
        ),
        charts.points([model.growth_rate], [line.growth_rate], _YOURS, YOURS, size=16),
    ]
    example = (
        fact("The star's counts are a simulated example until you upload your own.")
        if count_data.key == "simulated"
        else None
    )
    show.figures(
        {
            "Fig. 2: rates against trends": charts.figure(
                pairs, "λ from Lotka's equation", "λ from the trend"
            ),
            "Fig. 4: fit against scatter": _scatter(line),
        },
        [example, *series.notes],
    )
    named = table.set_index("population")
    variance = named[[f"share_{name}" for name in NAMES]].dropna().set_axis(list(NAMES), axis=1)
    slopes = named[[f"d_{name}" for name in NAMES]].set_axis(list(NAMES), axis=1)
    variance.loc[_YOURS], slopes.loc[_YOURS] = (
        compute(lotka.delta, samples).components,
        model.derivatives,
    )
    show.figures(
        {
            "Fig. 1: components of variance": _stacked(variance, "Share of the variance of λ (%)"),
            "Fig. 3: partial derivatives": _stacked(slopes, "Share of their sum (%)"),
        },
        inputs.sample_notes(data, samples),
    )
    _tables(named)


def _stacked(shares: pd.DataFrame, title: str) -> Figure:
    shares = 100 * shares.div(shares.sum(axis=1), axis=0).fillna(0)
    series = {
        label: (shares[name], ink)
        for (name, label), ink in zip(NAMES.items(), charts.SERIES, strict=False)
    }
    return charts.ranked(list(shares.index), series, title, "Population", barmode="stack")


def _scatter(line: trend.Fit) -> Figure:
    table = inputs.published("table_4")
    curved = (
        pd.to_numeric(table["curvature_p"].astype(str).str.lstrip("<"), errors="coerce") <= 0.05
    )
    traces = [
        charts.points(
            rows["mean_square"], 1 - rows["r_squared"], name, ink, text=rows["population"].tolist()
        )
        for name, rows, ink in (
            ("Straight", table[~curved], MAIN),
            ("Curved, P ≤ 0.05", table[curved], SIMPLE),
        )
    ]
    if line.r_squared is not None:
        traces.append(
            charts.points([line.mean_square], [1 - line.r_squared], _YOURS, YOURS, size=16)
        )
    return charts.figure(traces, "Mean square about the line", "1 − R²")


def _tables(rates: pd.DataFrame) -> None:
    columns = NAMES | {
        "first_age": "First age",
        "last_age": "Last age",
        "growth_rate": "λ, computed",
        "printed_growth_rate": "λ, printed",
        "printed_trend": "Trend, printed",
        "printed_cv": "CV, printed",
    }
    for name, label in NAMES.items():
        columns |= {
            f"d_{name}": f"∂λ/∂ {label.lower()}, computed",
            f"printed_d_{name}": f"∂λ/∂ {label.lower()}, printed",
        }
    show.table("Tables 2 and 3: rates and growth", rates, columns, index="Population", style="%.3f")
    show.text(
        "Where the paper derived early survival from adult survival, its derivative for adult "
        "survival includes that link. The computed one here does not: “From rates” has a switch "
        "for it."
    )
    with controls.folded("Tables 1, 4 and 5"):
        ends = {"population": "Population"}, {"source": "Source"}
        for name, title, middle in (
            (
                "table_1",
                "Table 1: adult female survival",
                {"adult_survival": "Adult survival", "human_influence": "Human influence"},
            ),
            (
                "table_4",
                "Table 4: trends in counts",
                {
                    "n": "Counts",
                    "slope": "Slope",
                    "mean_square": "Mean square",
                    "r_squared": "R²",
                    "curvature_f": "Curvature F",
                    "curvature_p": "Curvature P",
                    "durbin_watson": "Durbin–Watson d",
                    "durbin_watson_p": "Durbin–Watson P",
                },
            ),
            (
                "table_5",
                "Table 5: trends with covariates",
                {
                    "n": "Counts",
                    "selected": "Selected, with correlations",
                    "others": "Not selected",
                    "r_squared_all": "R², all",
                    "r_squared_selected": "R², selected",
                    "r_squared_time": "R², year alone",
                },
            ),
        ):
            show.table(title, inputs.published(name), ends[0] | middle | ends[1])
