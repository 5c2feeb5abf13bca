"""The log-linear trend, with the paper's two tests of whether a line will do."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from popcore.checks import Array, Interval
from popcore.errors import fact
from popcore.trend import counts

# A residual mean square this small, on the log scale, is rounding alone.
EXACT = 1e-24


def t_interval(estimate: float, error: float, freedom: float) -> Interval:
    half = float(special.stdtrit(freedom, 0.975)) * error
    return estimate - half, estimate + half


def exponential(interval: Interval) -> Interval:
    return math.exp(min(interval[0], 700)), math.exp(min(interval[1], 700))


@dataclass(frozen=True)
class Fit:
    """ln N against year. A test that is not defined is None, and `notes` says why.

    Attributes
    ----------
    n
        The years with a count.
    slope, slope_standard_error
        Of ln N, for a year.
    growth_rate, growth_rate_interval
        λ = exp(slope), and a 95% interval that takes all noise for counting error.
    mean_square, r_squared
        The residual mean square, and the share of the variance that the line explains.
    durbin_watson, durbin_watson_p
        The test of serial correlation in the residuals, and its exact two-sided P.
    curvature_f, curvature_p
        The test of the line against a parabola, on 1 and n − 3 degrees of freedom.
    year, fitted, residuals
        The years, the counts on the line, and the residuals on the log scale.
    notes
        What was left out, and tests that are not defined.
    """

    n: int
    slope: float
    slope_standard_error: float
    growth_rate: float
    growth_rate_interval: Interval
    mean_square: float
    r_squared: float | None
    durbin_watson: float | None
    durbin_watson_p: float | None
    curvature_f: float | None
    curvature_p: float | None
    year: Array
    fitted: Array
    residuals: Array
    notes: tuple[str, ...]


def fit(year: ArrayLike, count: ArrayLike) -> Fit:
    """Regress ln count on year: the slope is ln λ (Eberhardt 2002).

    Its interval is far too narrow when the population itself varies: see `assess`.

    Parameters
    ----------
    year, count
        Three or more counts above zero. Several in one year are averaged on the log scale.

    Examples
    --------
    >>> round(fit([2000, 2001, 2002], [100, 110, 121]).growth_rate, 3)
    1.1
    """
    t, y, notes = counts.logs(year, count)
    n, x = len(t), t - t.mean()
    slope = float(x @ (y - y.mean()) / (x @ x))
    residuals = y - y.mean() - slope * x
    rss, total = float(residuals @ residuals), float(((y - y.mean()) ** 2).sum())
    d = d_p = f = f_p = None
    if rss < EXACT * n:
        rss, residuals = 0.0, 0 * residuals
        notes.append(
            fact(
                "The counts lie exactly on the line: there is no variance, and the tests are not "
                "defined."
            )
        )
    elif n < 4:
        notes.append(
            fact("With three counts, the Durbin–Watson and curvature tests are not defined.")
        )
    else:
        basis = np.linalg.qr(np.vander(x / x.std(), 3, increasing=True))[0]
        d, d_p = durbin_watson(residuals, basis[:, :2])
        curvature = float(basis[:, 2] @ residuals)
        left = float(((residuals - curvature * basis[:, 2]) ** 2).sum())
        if left < EXACT * n:
            notes.append(
                fact("The counts lie exactly on a parabola, so the curvature test is not defined.")
            )
        else:
            f = curvature**2 / (left / (n - 3))
            f_p = float(special.fdtrc(1, n - 3, f))
    error = math.sqrt(rss / (n - 2) / (x @ x))
    return Fit(
        n=n,
        slope=slope,
        slope_standard_error=error,
        growth_rate=math.exp(min(slope, 700)),
        growth_rate_interval=exponential(t_interval(slope, error, n - 2)),
        mean_square=rss / (n - 2),
        r_squared=1 - rss / total if total > EXACT * n else None,
        durbin_watson=d,
        durbin_watson_p=d_p,
        curvature_f=f,
        curvature_p=f_p,
        year=t,
        fitted=np.exp(y - residuals),
        residuals=residuals,
        notes=tuple(notes),
    )


def durbin_watson(residuals: Array, basis: Array) -> tuple[float, float]:
    """The statistic, and its exact two-sided P for a regression on these orthonormal columns."""
    d = float((np.diff(residuals) ** 2).sum() / (residuals @ residuals))
    differences = np.diff(np.eye(len(basis)) - basis @ basis.T, axis=0)
    weights = np.linalg.eigvalsh(differences.T @ differences)[basis.shape[1] :] - d
    tail = _below_zero(weights if weights.sum() > 0 else -weights)
    return d, 2 * min(tail, 1 - tail)


def _below_zero(weights: Array) -> float:
    """P(Σ wᵢ χ² < 0) by Imhof's inversion, along a path through the saddle point.

    On the usual path a tiny P is lost as the difference of two numbers near ½.
    """
    if weights.min() > -1e-13:
        return 0.0

    def log_integrand(s: Array) -> Array:
        return np.asarray(
            -np.log(1 - 2 * np.multiply.outer(s, weights)).sum(axis=-1) / 2 - np.log(-s)
        )

    edge = 1 / (2 * weights.min())
    saddle = (
        edge
        * optimize.minimize_scalar(
            lambda share: log_integrand(np.array(edge * share)),
            bounds=(1e-12, 1 - 1e-12),
            method="bounded",
        ).x
    )
    width = 1 / math.sqrt((2 * (weights / (1 - 2 * saddle * weights)) ** 2).sum() + 1 / saddle**2)
    step = 0.04
    x = np.arange(step / 2, 30, step)
    heights = np.exp(log_integrand(saddle + 1j * width * np.sinh(x))).real
    return float(np.clip(heights @ np.cosh(x) * width * step / math.pi, 0, 1))
