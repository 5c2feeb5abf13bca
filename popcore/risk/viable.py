"""The minimum viable population: the smallest start that keeps risk under a chosen level."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits, replicates
from popcore.errors import InputError
from popcore.risk import curve, diffusion, simulation
from popcore.risk.estimated import Diffusion
from popcore.risk.forecasting import Forecast
from popcore.stochastic import Environment

LARGEST = 10**9


@dataclass(frozen=True)
class Viable:
    """A minimum viable population. Sizes are None where no start up to a billion is enough.

    Attributes
    ----------
    size
        The smallest start, in individuals, whose risk is under the level.
    low, high
        The starts that the two ends of the risk's 95% interval would need.
    level
        The acceptable risk.
    curve
        By each start that was tried: `risk`, `low` and `high`.
    """

    size: int | None
    low: int | None
    high: int | None
    level: float
    curve: pd.DataFrame


def _search(
    risk: Callable[[int, replicates.Progress | None], tuple[float, float, float]],
    threshold: float,
    level: float,
    fineness: float,
    progress: replicates.Progress | None,
) -> Viable:
    """Quadruple the start until safe, then halve the gap; for the risk and both its limits."""
    level = checks.positive(level, "The level of risk", 1)
    tried: dict[int, tuple[float, float, float]] = {}
    least = math.ceil(checks.positive(threshold, "The threshold", LARGEST))

    def smallest(which: int) -> int | None:
        def safe(size: int) -> bool:
            if size not in tried:
                # The number of tries is not known beforehand, and is about twenty.
                within = progress and (lambda share: progress(1 - 0.93 ** (len(tried) + share)))
                tried[size] = risk(size, within)
                if within:
                    within(0)
            return tried[size][which] < level

        high = least
        while not safe(high):
            if high == LARGEST:
                return None
            high = min(4 * high, LARGEST)
        high = min(size for size in tried if safe(size))
        low = max((size for size in tried if size < high), default=high - 1)
        while high - low > max(1, high * (fineness if which == 0 else 0.02)):
            middle = max(math.isqrt(low * high), low + 1)
            low, high = (low, middle) if safe(middle) else (middle, high)
        return high

    size, low, high = map(smallest, range(3))
    table = (
        pd.DataFrame.from_dict(tried, orient="index", columns=["risk", "low", "high"])
        .sort_index()
        .rename_axis("start")
    )
    return Viable(
        size,
        min(low or LARGEST, size) if size else low,
        max(high, size or 0) if high else None,
        level,
        table,
    )


def viable_by_diffusion(
    model: Diffusion | Forecast, level: float = 0.05, *, progress: replicates.Progress | None = None
) -> Viable:
    """The smallest start that keeps the risk of a random walk under a level.

    Parameters
    ----------
    model
        From `forecast`, `from_series` or `from_parameters`, with its threshold and horizon.
    level
        The acceptable chance of falling to the threshold.
    progress
        A function that is told the share done.
    """
    risk = (
        partial(_mean_risk, model)
        if isinstance(model, Forecast)
        else partial(_risk_at_estimates, model)
    )
    return _search(risk, model.threshold, level, 0, progress)


def _mean_risk(model: Forecast, size: int, _: object) -> tuple[float, float, float]:
    distance = diffusion.log_distance(size, model.threshold)
    each = diffusion.first_passage(model.log_rates, model.variances, distance, model.years)
    mean, (low, high) = float(each.mean()), curve.band(each).tolist()
    return mean, min(low, mean), max(high, mean)


def _risk_at_estimates(model: Diffusion, size: int, _: object) -> tuple[float, float, float]:
    def last(sets: slice, cells: int) -> Any:
        rates, variances = model.log_rates[sets], model.variances[sets]
        if not model.demographic_variance:
            return diffusion.first_passage(
                rates, variances, diffusion.log_distance(size, model.threshold), model.years
            )
        return diffusion.by_year(
            rates, variances, model.demographic_variance, size, model.threshold, model.years, cells
        )[-1]

    point = float(last(slice(1), 800)[0])
    low, high = (
        replicates.interval(last(slice(1, None), 80))
        if len(model.log_rates) > 1
        else (point, point)
    )
    return point, min(low, point), max(high, point)


def viable_by_simulation(
    environment: Environment,
    structure: ArrayLike,
    level: float = 0.05,
    *,
    years: int = 50,
    threshold: float = 1.0,
    runs: int = 2000,
    progress: replicates.Progress | None = None,
    **options: Any,
) -> Viable:
    """The smallest start that keeps a simulated risk under a level.

    The size is that of the counted classes. The search stops within 1%, since simulation blurs it
    further.

    Parameters
    ----------
    structure
        Individuals or shares by class, which are scaled up and down.
    level
        The acceptable chance of falling below the threshold.
    environment, years, threshold, runs, progress, **options
        As in `simulate`.
    """
    demographic, counted = options.get("demographic", False), options.get("counted")
    model = simulation.prepare(
        environment,
        structure,
        years,
        threshold,
        False,
        counted,
        options.get("management"),
        options.get("samples"),
    )
    if not model.counted @ model.start:
        raise InputError("The starting population has nobody in the counted classes.")
    limits.check_work(
        10 * simulation.work(model, replicates.count(runs)), "Use fewer runs, years or classes."
    )
    shares = model.start / (model.counted @ model.start)

    def risk(size: int, within: replicates.Progress | None) -> tuple[float, float, float]:
        start = np.minimum(shares * size, 1e15)
        if demographic:  # whole animals, and exactly this many counted
            start[model.counted] = np.diff(start[model.counted].cumsum().round(), prepend=0)
            start = start.round()
        run = simulation.simulate(
            environment,
            start,
            years=years,
            threshold=threshold,
            runs=runs,
            progress=within,
            **options,
        )
        return run.risk, *run.interval

    return _search(risk, threshold, level, 0.01, progress)
