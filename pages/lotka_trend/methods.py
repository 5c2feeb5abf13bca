"""The classic estimates of a trend beside the averaged walk, with Eberhardt's tests of the line."""

from typing import Any

from pages.parts.display import charts, show
from pages.parts.display.charts import MAIN, OTHER, SIMPLE
from pages.parts.state.work import compute
from popcore import trend


def draw(series: trend.Series, found: trend.Assessment) -> None:
    year, count = series.year[series.count > 0], series.count[series.count > 0]
    if len(year) < 3:
        show.text("These methods need three or more counts above zero.")
        return
    line, walk = compute(trend.fit, year, count), compute(trend.diffusion, year, count)
    state = compute(trend.state_space, year, count) if len(year) > 3 else None
    fits: list[tuple[str, Any, charts.Ink]] = [
        ("Regression", line, SIMPLE),
        ("Diffusion", walk, OTHER),
    ]
    fits += [("State-space", state, charts.SERIES[4])] if state else []
    show.text(
        "Each of these fits all the years with a count above zero. The regression takes all noise "
        "for counting error, so its interval is often far too narrow. The diffusion takes it all "
        "for real change. The state-space fit (REML) picks one split, where the averaged walk "
        "weighs them all."
    )
    show.merits(
        *(
            show.merit(f"{name} {label}", fit, field)
            for name, fit, _ in fits
            for label, field in (("λ", "growth_rate"), ("interval", "growth_rate_interval"))
        )
    )
    traces = [
        charts.points(year, count, "Counts"),
        charts.line(year, line.fitted, "Fitted line", SIMPLE),
    ]
    traces += [charts.line(year, state.smoothed, "State-space", charts.SERIES[4])] if state else []
    rows = [
        (name, fit.growth_rate, fit.growth_rate_interval, ink)
        for name, fit, ink in [("Averaged walk", found, MAIN), *fits]
    ]
    show.figures(
        {
            "The fitted line": charts.figure(
                traces, charts.whole("Year", year), charts.log_axis("Count", count)
            ),
            "Each method's estimate, with its 95% interval": charts.intervals(
                rows, "Growth rate, λ", "Method"
            ),
        },
        [note for _, fit, _ in fits for note in fit.notes],
    )
    _checks(line)


def _checks(line: trend.Fit) -> None:
    show.merits(
        show.merit("R²", line, "r_squared"),
        show.merit("Mean square", line, "mean_square", style=".4f"),
        show.merit("Durbin–Watson d", line, "durbin_watson", style=".2f"),
        show.merit("Durbin–Watson P", line, "durbin_watson_p", style=".2g"),
        show.merit("Curvature F", line, "curvature_f", style=".2f"),
        show.merit("Curvature P", line, "curvature_p", style=".2g"),
    )
    show.text(
        "**R²** is the share of the variation in log counts that the line explains; it is low for "
        "any steady population, however well counted."
    )
    show.text(
        "The **mean square** is the scatter about the line, and so the better measure of precision."
    )
    show.text(
        "**Durbin–Watson** asks whether residuals come in runs: d is near 2 if they do not, and "
        "an exact P below 0.05 says that the line's interval cannot be trusted."
    )
    show.text(
        "The **curvature** test sets a parabola against the line: P below 0.05 says that the "
        "growth rate has changed over these years."
    )
    residuals = [charts.line(line.year, line.residuals, "Residual", SIMPLE, marks=True, width=1)]
    show.figures(
        {
            "Residuals": charts.figure(
                residuals,
                charts.whole("Year", line.year),
                "Residual of ln count",
                shapes=[charts.rule(y=0)],
            )
        }
    )
