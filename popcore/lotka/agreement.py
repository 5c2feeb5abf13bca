"""Rates against counts: do the two lines of evidence agree, and if not, which rate is off?"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from popcore import checks
from popcore.checks import Interval
from popcore.errors import InputError
from popcore.lotka.equation import ARGUMENTS, log_lotka_sum, roots

MARGIN = 0.05  # in λ: enough to halve a population in 14 years


def solve_for(rate: str, growth_rate: float, **known: float) -> float | None:
    """The value of one rate, or of the first age, that gives λ; None if no possible value does.

    It solves Eberhardt's Eq. 1 for that rate. Of two ages that fit, the younger is given.

    Parameters
    ----------
    rate
        The name of an argument of `solve`, other than "last_age".
    growth_rate
        λ for a year, as from a trend in counts.
    **known
        The other four arguments of `solve`. A value for `rate` itself is ignored.
    """
    checks.one_of(rate, "The rate to solve for", ARGUMENTS[:4])
    r = math.log(checks.positive(growth_rate, "The growth rate", 1e6))
    if set(known) | {rate} != set(ARGUMENTS):
        raise InputError(
            f"To solve for {rate}, give exactly the other four of: {', '.join(ARGUMENTS)}."
        )
    last = checks.number(known["last_age"], "The last age of breeding", 0.1, 1e6)
    ranges = dict(
        zip(ARGUMENTS, [(1e-100, 1.0), (1e-100, 1e9), (0.0, 1.0), (0.1, last)], strict=False)
    )
    values = {
        name: checks.number(known[name], name.replace("_", " ").capitalize(), *span)
        for name, span in ranges.items()
        if name != rate
    }

    def gap(value: float) -> float:
        l_a, m, s, a = ((values | {rate: value})[name] for name in ranges)
        return float(log_lotka_sum(r, l_a, m, s, a, last)[0])

    low, high = ranges[rate]
    if rate in ("early_survival", "reproduction"):
        needed = math.exp(min(-gap(1), 700))
        return needed if low <= needed <= high else None
    # In a decline, later breeding can raise λ, so there may be two ages: take the younger.
    points = np.linspace(min(1, last) if rate == "first_age" else low, high, 200)
    signs = np.sign([gap(point) for point in points])
    changes = np.flatnonzero(signs[:-1] * signs[1:] <= 0)
    return (
        float(brentq(gap, *points[changes[0] : changes[0] + 2], xtol=1e-14))
        if changes.size
        else None
    )


@dataclass(frozen=True)
class Agreement:
    """λ from rates, less λ from counts.

    Attributes
    ----------
    difference, interval
        The difference, and its 95% interval.
    margin
        The least difference that would matter.
    """

    difference: float
    interval: Interval
    margin: float = MARGIN

    @property
    def agree(self) -> bool:
        """Whether the interval admits no difference. A wide one does so too: see `verdict`."""
        return self.interval[0] <= 0 <= self.interval[1]

    @property
    def verdict(self) -> str:
        """One of "agree", "disagree" and "too imprecise to compare"."""
        if not self.agree:
            return "disagree"
        return "agree" if max(map(abs, self.interval)) < self.margin else "too imprecise to compare"


def agreement(
    from_rates: float,
    rates_interval: Interval,
    from_counts: float,
    counts_interval: Interval,
    *,
    margin: float = MARGIN,
) -> Agreement:
    """The difference of two independent estimates of λ, with its interval from theirs (MOVER).

    Parameters
    ----------
    from_rates, rates_interval
        λ from vital rates, and its 95% interval.
    from_counts, counts_interval
        The same from counts.
    margin
        The least difference in λ that would matter.
    """
    a, a_low, a_high, b, b_low, b_high = checks.vector(
        [from_rates, *rates_interval, from_counts, *counts_interval],
        "The growth rates",
        0,
        length=6,
    ).tolist()
    return Agreement(
        a - b,
        (a - b - math.hypot(a - a_low, b_high - b), a - b + math.hypot(a_high - a, b - b_low)),
        checks.positive(margin, "The difference that matters"),
    )


def paradigm() -> pd.DataFrame:
    """An illustration with made-up rates: crowding, from 0 to 100%, brings growth to a standstill.

    The rates give way in Eberhardt's order: early survival, first age, reproduction, adult
    survival.
    """
    crowding = np.arange(101)
    end = {"early_survival": 0.4, "reproduction": 0.3, "first_age": 5.0, "last_age": 20.0}
    moves = {
        "early_survival": ((0, 50), (0.8, end["early_survival"])),
        "reproduction": ((50, 85), (0.45, end["reproduction"])),
        "adult_survival": ((75, 100), (0.99, solve_for("adult_survival", 1, **end) or 0)),
        "first_age": ((25, 65), (3, end["first_age"])),
    }
    rates = {name: np.interp(crowding, *move) for name, move in moves.items()}
    early, births, adult, first = rates.values()
    return pd.DataFrame(
        rates | {"growth_rate": roots(early, births, adult, first, 20)[0]},
        pd.Index(crowding, name="crowding"),
    )
