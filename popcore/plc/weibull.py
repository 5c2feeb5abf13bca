"""Life histories whose survivorship follows a Weibull curve, l(x) = exp(−(a x)^b)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import leslie
from popcore.plc import pooling

SHAPES = np.linspace(0.05, 3, 60)


def weibull_survival(
    shape: float,
    *,
    survivorship: float = 0.35,
    maturity: int = 3,
    lifespan: int = 5,
    transitions: int | None = None,
) -> Array:
    """Yearly survival P(1) … P(ω − 1), along a Weibull curve of survivorship.

    P(x) = l(x) / l(x − 1), with l(x) = exp(−(a x)^b) (Grear & Elderd 2008).

    Parameters
    ----------
    shape
        b. Below 1 the young die most, and above 1 the old.
    survivorship
        The share that is alive after `transitions` years, which sets a.
    maturity, lifespan
        α and ω, the first age of breeding and the last age, in years.
    transitions
        By default α − 1, as the paper's text has it. Give α for its Eq. 5 as printed.

    Examples
    --------
    >>> weibull_survival(1, survivorship=0.25).round(3).tolist()
    [0.5, 0.5, 0.5, 0.5]
    """
    shape = checks.positive(shape, "The shape", 50)
    alive = checks.positive(survivorship, "Survivorship to maturity", 1)
    lifespan = checks.whole(lifespan, "The lifespan", 2, limits.CLASSES)
    maturity = checks.whole(maturity, "The age at maturity", 1 if transitions else 2, lifespan)
    years = maturity - 1 if transitions is None else checks.positive(transitions, "Transitions")
    return np.asarray(np.exp(np.log(alive) * np.diff((np.arange(lifespan) / years) ** shape)))


@dataclass(frozen=True)
class LifeHistory:
    """Everything but the Weibull shape. The defaults are Grear & Elderd's.

    Attributes
    ----------
    survivorship, maturity, lifespan, transitions
        As in `weibull_survival`.
    fecundity
        For each age from maturity on, the daughters that reach the first age class in a year.
    """

    survivorship: float = 0.35
    maturity: int = 3
    lifespan: int = 5
    fecundity: float = 2.0
    transitions: int | None = None

    def survival(self, shape: float) -> Array:
        """Yearly survival by age, for a Weibull `shape` b."""
        return weibull_survival(
            shape,
            survivorship=self.survivorship,
            maturity=self.maturity,
            lifespan=self.lifespan,
            transitions=self.transitions,
        )

    def top_row(self) -> Array:
        """Each age's fecundity."""
        breeds = np.arange(1, len(self.survival(1)) + 2) >= self.maturity
        return np.asarray(breeds * checks.positive(self.fecundity, "Fecundity"))


PAPER = LifeHistory()


def bias_curve(history: LifeHistory = PAPER, shapes: ArrayLike = SHAPES) -> pd.DataFrame:
    """`leslie_rate`, `plc_rate` and `bias` at each `shape` (Grear & Elderd's Fig. 1).

    Parameters
    ----------
    history
        The rest of the life history.
    shapes
        Values of b.
    """
    shape = checks.vector(shapes, "The shapes")
    p, f, split = (
        np.array([history.survival(b) for b in shape]),
        history.top_row(),
        history.maturity - 1,
    )
    rate, u = leslie.solve(p, f)
    pooled, _ = leslie.solve(pooling.steps(*pooling.pool(p, u, split), split, p.shape[1]), f)
    return pd.DataFrame(
        {"shape": shape, "leslie_rate": rate, "plc_rate": pooled, "bias": pooled - rate}
    )


def pooling_curves(
    history: LifeHistory = PAPER,
    growth_rates: ArrayLike = (0.8, 1.0, 1.2),
    shapes: ArrayLike = SHAPES,
) -> pd.DataFrame:
    """Each `stage`'s `geometric_mean` and `pooled` survival, by `shape` and `growth_rate` (Fig. 4).

    The weights are l(x) / λˣ, so a growing population leans on its youngest ages.

    Parameters
    ----------
    history, shapes
        As in `bias_curve`.
    growth_rates
        The values of λ in the weights.
    """
    shape = checks.vector(shapes, "The shapes")
    p, split = np.array([history.survival(b) for b in shape]), history.maturity - 1
    parts = []
    for stage, rates in (("juvenile", p[:, :split]), ("adult", p[:, split:])):
        for rate in checks.vector(growth_rates, "The growth rates", 0.1, 10) if rates.size else ():
            u = np.cumprod(np.column_stack([np.ones(len(p)), rates / rate]), axis=1)
            geometric = (rates ** (1 / rates.shape[1])).prod(axis=1)
            columns = {"geometric_mean": geometric, "pooled": pooling.weighted(rates, u)}
            parts.append(
                pd.DataFrame({"stage": stage, "growth_rate": rate, "shape": shape, **columns})
            )
    return pd.concat(parts, ignore_index=True)


@dataclass(frozen=True)
class WeibullFit:
    """A description of a survivorship curve. It is no basis for correcting λ.

    Attributes
    ----------
    scale, shape
        a and b, in l(x) = exp(−(a x)^b).
    observed, fitted
        l(x) in the table and on the curve, from 1 at the first age.
    """

    scale: float
    shape: float
    observed: Array
    fitted: Array

    @property
    def largest_error(self) -> float:
        """The widest gap between the two, as a share of those at the first age."""
        return float(np.abs(self.fitted - self.observed).max())


def fit_weibull(survival: ArrayLike) -> WeibullFit:
    """The Weibull curve nearest to a life table's survivorship, by least squares on l(x).

    Parameters
    ----------
    survival
        The share that live from each age to the next. x counts from the first of these ages.
    """
    observed = pooling.survivorship(checks.vector(survival, "Survival", 0, 1))
    if len(observed) < 3 or observed[-1] == 1 or observed[1] == 0:
        raise InputError(
            "A Weibull curve needs two or more ages, with some deaths and some survivors."
        )
    x = np.arange(len(observed))

    def curve(logs: Array) -> Array:
        return np.asarray(np.exp(-((np.exp(logs[0]) * x) ** np.exp(logs[1]))))

    fits = [
        least_squares(
            lambda logs: curve(logs) - observed,
            [-np.log(len(x) / 2), b],
            bounds=([-200, -5], [20, 3]),
        )
        for b in (-1.0, 0.0, 1.0)
    ]
    best = min(fits, key=lambda fit: fit.cost).x
    return WeibullFit(float(np.exp(best[0])), float(np.exp(best[1])), observed, curve(best))
