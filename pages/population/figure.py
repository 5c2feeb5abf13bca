"""The data, the fit and the future in one figure."""

import numpy as np

from pages.parts.data.source import Data
from pages.parts.display import charts
from pages.parts.display.charts import LIMIT, MAIN, OTHER
from pages.parts.display.figure import Figure
from pages.parts.risk.figures import size_title, thinned
from popcore.assessment import Assessment, Evidence

_DATA = {"counts": "Counts", "index": "Index", "total": "Sum, where all sites were counted"}


def data_name(found: Evidence) -> str:
    return _DATA[found.observed.noun if found.observed else "counts"]


def _past(found: Evidence, now: float | None = None) -> list[charts.Trace]:
    """The data and their fit. An index is scaled to end at the size `now`."""
    past, noun = found.past, found.observed.noun if found.observed else "counts"
    if noun == "index" and now:
        past = past * now / past["size"].dropna().iloc[-1]
    fitted, seen = past.dropna(subset="size"), past[past["count"] > 0]
    name = "Likely true size" if "low" in past else "Total reproductive value"
    traces = [charts.line(fitted.index, fitted["size"], name)]
    if "low" in past:
        band = charts.band(fitted.index, fitted["low"], fitted["high"], "Its 95% interval")
        traces.insert(0, band | {"showlegend": False})
    traces.append(charts.points(seen.index, seen["count"], data_name(found), size=7))
    if len(zeros := past.index[past["count"] == 0]):
        floor = [min(fitted["size"].min(), seen["count"].min() / 2)] * len(zeros)
        text = {"text": ["0"] * len(zeros), "hoverinfo": "x+text"}
        traces.append(charts.points(zeros, floor, "None found", LIMIT) | text)
    return traces


def _sizes(found: Assessment) -> Figure:
    """The axis leaves the far edges of the fan out, which would flatten the data."""
    curve, past = found.curve, found.past
    traces = [] if past.empty else _past(found, curve.start if curve else None)
    seen = [value for trace in traces for value in trace["y"]]
    now, shapes = 0 if past.empty else past.index[-1], []
    if curve:
        fan = thinned(curve).clip(1e-9, 1e300)
        year = now + fan.index
        traces += [
            charts.band(year, fan["low"], fan["high"], "95% of futures", OTHER, 0.15),
            charts.band(year, fan["lower_quartile"], fan["upper_quartile"], "50%", OTHER, 0.3),
            charts.line(year, fan["median"], "Median", OTHER),
        ]
        shapes = [charts.rule(y=curve.threshold, name="Threshold", ink=LIMIT)]
        top = min(fan["high"].max(), 4 * fan["median"].max())
        seen += [curve.threshold / 1.5, curve.threshold, curve.start, top]
    ends = np.array([min(seen) / 1.3, max(seen) * 1.3])
    axis = charts.log_axis(size_title(curve) if curve else "Population size", ends) | {
        "range": np.log10(ends).tolist()
    }
    x = "Years from now" if past.empty else charts.whole("Year", [*past.index, now + 10])
    return charts.figure(traces, x, axis, shapes=shapes)


def _relative(found: Assessment, years: int) -> Figure:
    course = 100 * found.course(years)
    traces = [charts.line(course.index, course["size"], "At this growth rate", OTHER)]
    if found.growth_rate_interval:
        traces.insert(
            0, charts.band(course.index, course["low"], course["high"], "95% interval", OTHER)
        )
    middle = course["size"]
    ends = np.clip(
        [course["low"].min() / 1.2, course["high"].max() * 1.2],
        middle.min() / 30,
        middle.max() * 30,
    )
    axis = charts.log_axis("Size, as % of today's", ends) | {"range": np.log10(ends).tolist()}
    return charts.figure(traces, "Years from now", axis, shapes=[charts.rule(y=100)])


def _survival(data: Data) -> Figure:
    table, share = data.table, {"title": "Share that survive", "range": [0, 1.03]}
    if data.kind == "life_table":
        trace = charts.line(table["age"], table["survival"], "Survival", MAIN, marks=True)
        return charts.figure([trace], charts.whole("Age", table["age"]), share)
    known = table.dropna(subset=[state := data.kind.removesuffix("_records"), "survived"])
    groups = (
        known[state]
        if state == "stage"
        else known[state].rank(pct=True).mul(5).clip(upper=4.5) // 1
    )
    alive = known.groupby(groups, sort=state == "size")["survived"].mean()
    names = [str(name) if state == "stage" else f"{name + 1:g}" for name in alive.index]
    x = "Stage" if state == "stage" else "Fifth of the sizes, from the smallest"
    return charts.by_class(names, {"Survival": (alive, MAIN)}, share, x)


def of(found: Assessment, data: Data, years: int) -> dict[str, Figure]:
    """By its title."""
    if not found.past.empty:
        return {"The counts, their trend and the future": _sizes(found)}
    if found.curve:
        return {"Where the population may go": _sizes(found)}
    if found.growth_rate is not None:
        return {"If this growth goes on": _relative(found, years)}
    return {"Survival, which is all that these data give": _survival(data)}
