"""Four models of crowding, fitted to one series of counts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, replicates, selection, words
from popcore.checks import Array, Interval
from popcore.density import significance
from popcore.density.models import MODELS, Growth
from popcore.density.regression import PARAMETERS, Changes, Curves
from popcore.errors import InputError, counted, fact, listed
from popcore.replicates import Seeded
from popcore.trend.observed import Observed

NAMES = {"none": "No crowding"} | {key: MODELS[key] for key in PARAMETERS if key in MODELS}
LEVEL = 0.05
_FEWEST = 5  # changes: with fewer, no model of crowding has an AICc


class TooFewChanges(InputError):
    """Too few counts follow each other by one year for a model of crowding."""


@dataclass(frozen=True)
class Fit(Seeded):
    """Models of how growth falls with size, and whether the counts show that it does.

    Attributes
    ----------
    models
        By `none`, `ricker`, `gompertz` and `theta_logistic`: `aicc`, `delta` and `weight`; the
        `variance` of yearly log growth; `theta`; and `capacity`, K, with its 95% limits
        `capacity_low` and `capacity_high`. K is NaN where there is none. A model with too many
        parameters for the counts has no row.
    p_exact
        The chance of so steep a Ricker slope in an exactly counted walk with no crowding.
    p_with_error
        The same in walks that are drawn from the averaged walk, and so may have counting error.
    size, change
        Each count that has another a year later, and ln(N′/N).
    last
        The last count.
    curves
        Each model's parameters, for `risk`.
    notes
        What was left out, and models with no carrying capacity.
    """

    models: pd.DataFrame
    p_exact: float
    p_with_error: float
    size: Array
    change: Array
    last: float
    curves: dict[str, Curves]
    notes: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """One of "crowded", "unsettled" (only if the counts are exact) and "not shown"."""
        if self.p_with_error < LEVEL:
            return "crowded"
        return "unsettled" if self.p_exact < LEVEL else "not shown"

    @property
    def summary(self) -> str:
        """The verdict in Markdown. It rests on the simulated tests, since AICc is easily misled."""
        exact, noisy = (
            f"P = {p:.2g}" if p >= 0.001 else "P < 0.001" for p in (self.p_exact, self.p_with_error)
        )
        return {
            "crowded": (
                "**Crowding seems to hold this population**: growth falls as numbers rise, by more "
                f"than chance or counting error would give ({noisy})."
            ),
            "unsettled": (
                "**Crowding may hold this population, but the counts cannot settle it**: if they "
                f"are exact they show it ({exact}), yet counting error could give the same "
                f"({noisy})."
            ),
            "not shown": (
                "**The counts cannot settle whether crowding acts**: they look no different from "
                f"a walk without it ({exact}), but these tests often miss it."
            ),
        }[self.verdict]

    def expected(self, model: str, size: ArrayLike) -> Array:
        """ln(N′/N) under a `model`, at each `size`."""
        return self.curves[model].log_growth(np.log(np.asarray(size, dtype=float)))

    @property
    def capacity_interval(self) -> Interval:
        """The 95% interval of the Ricker model's K."""
        low, high = self.models.loc["ricker", ["capacity_low", "capacity_high"]]
        return float(low), float(high)


def fitted_growth(found: Fit, model: str) -> Growth:
    """One fitted model in terms of r and K, as `harvest` takes it.

    Parameters
    ----------
    found
        From `fit`.
    model
        "ricker", "gompertz" or "theta_logistic". It must have a carrying capacity.
    """
    row = found.models.loc[checks.one_of(model, "The model", list(found.models.index[1:]))]
    if np.isnan(capacity := float(row["capacity"])):
        raise InputError(f"The {NAMES[model]} fit has no carrying capacity, and so no yield curve.")
    curve = found.curves[model]
    a, b, theta = (float(part[0]) for part in (curve.a, curve.b, curve.theta))
    r = -b if model == "gompertz" else a - b / theta
    return Growth(model, r, capacity, theta or 1.0, float(row["variance"]) ** 0.5)


def _table(changes: Changes, curves: dict[str, Curves], rng: np.random.Generator) -> pd.DataFrame:
    q, rows = len(changes.change), {}
    for model, curve in curves.items():
        variance, capacity = float(curve.variance[0]), float(curve.capacity[0])
        deviance = q * np.log(2 * np.pi * variance * changes.freedom(model) / q) + q
        drawn = changes.draws(model, rng, 4000).capacity
        low, high = np.quantile(drawn, [0.025, 0.975], method="nearest")
        sizes = (capacity, low, high) if 0 < capacity < 1e30 else (np.nan,) * 3
        theta = float(curve.theta[0]) if model == "theta_logistic" else np.nan
        rows[model] = float(selection.aicc(deviance, PARAMETERS[model], q)), variance, theta, *sizes
    columns = ["aicc", "variance", "theta", "capacity", "capacity_low", "capacity_high"]
    table = pd.DataFrame.from_dict(rows, "index", columns=columns)
    table["delta"], table["weight"] = selection.weigh(table["aicc"].to_numpy())
    return table


def _notes(observed: Observed, paired: Array, table: pd.DataFrame) -> list[str]:
    notes = []
    if observed.zero_years:
        notes.append(
            f"The count of zero in {listed(observed.zero_years)} has no logarithm, so the changes "
            "to and from it are left out. That hides the worst years."
        )
    if not paired.all():
        notes.append(
            fact(f"Left out, as not over one year: {counted(int((~paired).sum()), 'change')}.")
        )
    if "theta_logistic" not in table.index:
        notes.append(fact("The theta-logistic model has too many parameters for so few counts."))
    if lacking := [NAMES[name] for name in table.index[1:] if np.isnan(table.at[name, "capacity"])]:
        notes.append(
            f"There is no carrying capacity in the {listed(lacking)} fit: its growth does not go "
            "from above zero to below as numbers rise."
        )
    return notes


def fit(
    year: ArrayLike,
    count: ArrayLike,
    seed: int = 0,
    *,
    standard_error: ArrayLike | None = None,
    exact: bool = False,
) -> Fit:
    """Does growth fall as numbers rise, and towards what size?

    For consecutive years, ln(N′/N) = a + b f(N) + noise, by least squares. f is 0 (no crowding), N
    (Ricker), ln N (Gompertz) or N^θ (theta-logistic, with θ from 0.001 to 10). AICc often finds
    crowding that is not there, so the verdict rests on simulated tests (Dennis & Taper 1994).

    Parameters
    ----------
    year, count
        The series. Zeros, and changes over anything but one year, are left out with a note.
    seed
        Of the simulated walks, and of the draws behind the limits of K.
    standard_error, exact
        As in `trend.assess`. They act on `p_with_error` alone.

    Examples
    --------
    >>> found = fit(range(10), [10, 25, 48, 52, 47, 55, 46, 53, 49, 51])
    >>> round(float(found.models.loc["ricker", "capacity"]))
    50
    """
    observed = Observed.of(year, count, standard_error, exact=exact, zeros="leave_out")
    walk = replace(observed, zeros_used=np.zeros_like(observed.zeros_used), even=True).walk
    paired = np.abs(walk.gap - 1) < 0.05
    if paired.sum() < _FEWEST:
        raise TooFewChanges(
            f"Crowding needs {_FEWEST} or more pairs of counts above zero in consecutive years, "
            f"and there are {paired.sum()}."
        )
    changes = Changes(walk.log_count[:-1][paired], np.diff(walk.log_count)[paired])
    if np.ptp(changes.log_size) < 1e-9:
        raise InputError(
            f"Every count is {words.size(np.exp(walk.log_count[0]))}, so they cannot show how "
            "growth changes with size."
        )
    curves = {name: changes.fit(name) for name, k in PARAMETERS.items() if paired.sum() > k + 1}
    rng = replicates.generator(seed)
    p_exact, p_with_error = significance.p_values(walk, paired, rng)
    table = _table(changes, curves, rng)
    return Fit(
        table,
        p_exact,
        p_with_error,
        np.exp(changes.log_size),
        changes.change,
        float(observed.count[observed.year == observed.year[-1]].mean()),
        curves,
        (*observed.notes, *_notes(observed, paired, table)),
        seed=seed,
    )
