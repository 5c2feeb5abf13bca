"""Risk through time, and the fan of population sizes."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd

from pages.parts.display import charts
from pages.parts.display.figure import Figure
from popcore.errors import fact
from popcore.risk import Curve
from popcore.risk.wording import is_relative

INTERVALS = {
    "parameters": None,
    "simulation": (
        "The interval covers only the luck of the simulation. It takes the rates as exact, so the "
        "real uncertainty is larger."
    ),
    "nothing": fact("There is no interval, because the values are taken as exact."),
}


def risk(curves: Mapping[str, Curve]) -> Figure:
    traces = []
    for index, ((name, curve), ink) in enumerate(
        zip(curves.items(), cycle(charts.SERIES), strict=False)
    ):
        year = np.unique(np.linspace(0, curve.years, 301).round().astype(int))
        value, low, high = (
            100 * np.r_[curve.start < curve.threshold, values][year]
            for values in (curve.probability, curve.low, curve.high)
        )
        if curve.uncertainty != "nothing":
            traces.append(
                charts.band(
                    year,
                    low,
                    high,
                    "95% interval" if len(curves) == 1 else f"{charts.safe(name)}, 95% interval",
                    ink,
                )
                | {"showlegend": len(curves) == 1}
            )
        traces.append(
            charts.line(
                year, value, charts.safe(name), ink, width=2.5 if index < len(charts.SERIES) else 5
            )
        )
    top = 100 * max(curve.high[-1] for curve in curves.values())
    return charts.figure(
        traces,
        "Years from now",
        {"title": "Chance of having fallen below (%)", "range": [0, max(1.04 * top, 1)]},
    )


def thinned(curve: Curve) -> pd.DataFrame:
    """Its fan, in no more rows than the eye can use."""
    last = len(curve.fan) - 1
    return curve.fan.iloc[np.unique(np.r_[0 : last : 1 + last // 61, last])]


def size_title(curve: Curve) -> str:
    return "Size, as % of today's" if is_relative(curve) else "Population size"


def fan(curve: Curve) -> Figure:
    floor = curve.threshold / 3 or curve.start / 1e4
    sizes = thinned(curve).clip(floor, 1e300)
    traces = [
        charts.band(sizes.index, sizes["low"], sizes["high"], "95% of runs", opacity=0.15),
        charts.band(
            sizes.index, sizes["lower_quartile"], sizes["upper_quartile"], "50%", opacity=0.3
        ),
        charts.line(sizes.index, sizes["median"], "Median"),
    ]
    ends = np.log10([floor, max(sizes["high"].max(), curve.threshold) * 1.3])
    axis = charts.log_axis(size_title(curve), 10**ends) | {
        "range": [float(ends[0]) + 0.02, float(ends[1])]
    }
    drawn = charts.figure(
        traces,
        "Years from now",
        axis,
        shapes=[charts.rule(y=curve.threshold, name="Threshold", ink=charts.LIMIT)]
        if curve.threshold
        else [],
    )
    return charts.with_table(drawn, curve.fan.reset_index())
