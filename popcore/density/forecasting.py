"""The risk under each fitted model of crowding, all simulated in the same way."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from popcore import checks, limits, replicates
from popcore.checks import Array
from popcore.density.fitting import Fit
from popcore.density.regression import Changes, Curves
from popcore.errors import InputError
from popcore.replicates import Progress, Seeded

_DRAWS, _RUNS_OF_A_DRAW = 400, 200


@dataclass(frozen=True)
class Risks(Seeded):
    """The chance of having been below the threshold at a census.

    Attributes
    ----------
    probability
        At each model's estimates: a column for each model, and a row for each year.
    low, high
        The central 95% of the same over draws of the estimates. None without `bands`.
    start, threshold
        Individuals.
    runs
        Behind each probability.
    """

    probability: pd.DataFrame
    low: pd.DataFrame | None
    high: pd.DataFrame | None
    start: float
    threshold: float
    runs: int

    def at(self, years: int) -> pd.DataFrame:
        """By model, within so many `years`: `risk`, and with bands `low` and `high`."""
        parts = {"risk": self.probability, "low": self.low, "high": self.high}
        return pd.DataFrame(
            {name: one.loc[years] for name, one in parts.items() if one is not None}
        )


def _fallen(
    curves: Curves,
    ends: tuple[float, float, float],
    years: int,
    runs: int,
    seed: int,
    progress: Progress | None,
) -> Array:
    """[year, set of parameters]. `ends` are ln of the start, the threshold and the ceiling."""
    (start, floor, ceiling), rng = ends, replicates.generator(seed)
    log_size = np.full((runs, len(curves.a)), start)
    fallen, shares = log_size <= floor, []
    for _ in replicates.reported(range(years), progress):
        shocks = rng.standard_normal(log_size.shape, dtype=np.float32)
        log_size += curves.log_growth(log_size) + np.sqrt(curves.variance) * shocks
        np.clip(log_size, floor - 1, ceiling, out=log_size)
        fallen |= log_size <= floor
        shares.append(fallen.mean(axis=0))
    return np.array(shares)


def risks(
    fit: Fit,
    *,
    threshold: float,
    years: int,
    start: float | None = None,
    ceiling: float | None = None,
    bands: bool = True,
    runs: int = 30_000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Risks:
    """Each model's risk, year by year. All take the counts as exact, and meet the same years.

    Parameters
    ----------
    fit
        From `density.fit`.
    threshold
        The size at which the population counts as lost, checked at each yearly census.
    years
        The horizon.
    start
        The size now. By default the last count.
    ceiling
        The most that the habitat holds. It adds the model `ceiling`: no crowding, up to that size.
    bands
        Also simulate 400 draws of each model's parameters.
    runs, seed
        The populations behind each risk, and their seed.
    progress
        A function that is told the share done.
    """
    threshold = checks.positive(threshold, "The threshold")
    years = checks.whole(years, "The number of years", 1, limits.YEARS)
    runs = replicates.count(runs, "The number of runs", 1)
    limits.check_work(5 * years * (runs + _DRAWS * _RUNS_OF_A_DRAW), "Use fewer years.")
    if start is None and not fit.last:
        raise InputError("The last count is zero. If some remain, give their number as the start.")
    start = checks.positive(fit.last if start is None else start, "The start")
    models = {name: (name, 1e100) for name in fit.curves}
    if ceiling is not None:
        models["ceiling"] = "none", checks.positive(ceiling, "The ceiling")
    changes, columns = Changes(np.log(fit.size), fit.change), {}
    for at, (name, (model, most)) in enumerate(models.items()):
        ends = np.log(start), np.log(threshold), np.log(most)
        first, second = (
            replicates.stage(progress, 2 * at + half, 2 * len(models)) for half in (0, 1)
        )
        found = _fallen(fit.curves[model], ends, years, runs, seed, first)[:, 0]
        low = high = found
        if bands:
            drawn = changes.draws(model, replicates.generator(seed), _DRAWS)
            shares = _fallen(drawn, ends, years, _RUNS_OF_A_DRAW, seed, second)
            low, high = np.quantile(shares, [0.025, 0.975], axis=1)
        columns[name] = found, np.minimum(low, found), np.maximum(high, found)
    year = pd.RangeIndex(1, years + 1, name="year")
    tables = [
        pd.DataFrame({name: one[part] for name, one in columns.items()}, year) for part in range(3)
    ]
    lows, highs = tables[1:] if bands else (None, None)
    return Risks(tables[0], lows, highs, start, threshold, runs, seed=seed)


def risk(fit: Fit, *, threshold: float, years: int, **options: Any) -> pd.DataFrame:
    """By model: the `risk` at its estimates, and a 95% band for their doubt (`low`, `high`).

    Models that fit alike can give very different risks, so quote them all.

    Parameters
    ----------
    fit, threshold, years, **options
        As in `risks`.

    Examples
    --------
    >>> from popcore import density
    >>> found = density.fit(range(10), [10, 25, 48, 52, 47, 55, 46, 53, 49, 51])
    >>> float(risk(found, threshold=5, years=20).loc["ricker", "risk"])
    0.0
    """
    return risks(fit, threshold=threshold, years=years, **options).at(years)
