"""The real variance between years of one survival rate, apart from that of sampling."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError


@dataclass(frozen=True)
class ProcessVariance:
    """The variance of a survival rate. A zero from few years does not show that they are alike.

    Attributes
    ----------
    raw
        Of the yearly shares, as they stand.
    moments
        Less the binomial variance, with years weighted by their numbers.
    likelihood
        Of the beta that fits best, where each year's survivors are binomial (Kendall 1998).
    """

    raw: float
    moments: float
    likelihood: float


def process_variance(individuals: ArrayLike, survivors: ArrayLike) -> ProcessVariance:
    """How much survival really varies between years.

    Parameters
    ----------
    individuals, survivors
        For each year, the number at its start, and how many of them survived it.
    """
    n = checks.vector(individuals, "The individuals", 1)
    k = checks.vector(survivors, "The survivors", 0, length=len(n))
    if len(n) < 2 or (k > n).any():
        raise InputError("It takes two or more years, none with more survivors than individuals.")
    share, mean = k / n, k.sum() / n.sum()
    moments = (n @ (share - mean) ** 2 - share @ (1 - share)) / n.sum()
    return ProcessVariance(
        float(share.var(ddof=1)),
        max(float(moments), 0.0),
        _beta_binomial(n, k) if 0 < mean < 1 else 0.0,
    )


def _beta_binomial(n: Array, k: Array) -> float:
    def deviance(logits: Array) -> float:
        """Of the beta's mean, and of its variance as a share of the most that it could be."""
        mean, share = special.expit(logits)
        a, b = np.array([mean, 1 - mean]) * (1 / share - 1)
        return float((special.betaln(a, b) - special.betaln(a + k, b + n - k)).sum())

    start = special.logit(k.sum() / n.sum())
    fits = [
        optimize.minimize(
            deviance,
            [start, spread],
            method="Nelder-Mead",
            bounds=[(-20, 20), (-14, 8)],
            options={"xatol": 1e-5, "fatol": 1e-8},
        )
        for spread in (-4.0, -1.0)
    ]
    mean, share = special.expit(min(fits, key=lambda fit: fit.fun).x)
    return float(mean * (1 - mean) * share) if share > 1e-5 else 0.0
