"""Log counts as a random walk with drift, seen exactly or with counting error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh_tridiagonal

from popcore import search
from popcore.checks import Array, Interval
from popcore.errors import fact
from popcore.trend import counts
from popcore.trend.regression import EXACT, exponential, t_interval


@dataclass(frozen=True)
class _Drift:
    n: int
    mu: float  # the mean yearly change in ln N
    mu_standard_error: float
    notes: tuple[str, ...]

    @property
    def mu_interval(self) -> Interval:
        """The 95% interval of μ, by Student's t."""
        return t_interval(self.mu, self.mu_standard_error, self.n - 2)

    @property
    def growth_rate(self) -> float:
        """exp(μ), the growth of the median population."""
        return math.exp(min(self.mu, 700))

    @property
    def growth_rate_interval(self) -> Interval:
        """The 95% interval of exp(μ)."""
        return exponential(self.mu_interval)


@dataclass(frozen=True)
class Diffusion(_Drift):
    """All noise taken as real change in the population.

    Attributes
    ----------
    n
        The years with a count.
    mu, mu_standard_error
        μ, the mean yearly change in ln N, and its standard error.
    variance
        σ², of the yearly change in ln N.
    notes
        What was left out, and a variance that is zero.
    """

    variance: float


def diffusion(year: ArrayLike, count: ArrayLike) -> Diffusion:
    """The drift and the variance of ln N, with the counts taken as exact.

    ln(N′/N) / √Δt is regressed on √Δt through the origin (Dennis et al. 1991). The slope is μ, and
    the residual mean square σ².

    Parameters
    ----------
    year, count
        Three or more counts above zero. Gaps and any order are fine.

    Examples
    --------
    >>> round(diffusion([2000, 2001, 2004], [100, 130, 1600]).growth_rate, 3)
    2.0
    """
    t, y, notes = counts.logs(year, count)
    span = t[-1] - t[0]
    mu = float((y[-1] - y[0]) / span)
    variance = float(((np.diff(y) - mu * np.diff(t)) ** 2 / np.diff(t)).sum() / (len(t) - 2))
    if variance < EXACT:
        variance = 0.0
        notes.append("The counts change at exactly one rate: there is no variance.")
    return Diffusion(len(t), mu, math.sqrt(variance / span), tuple(notes), variance)


@dataclass(frozen=True)
class StateSpace(_Drift):
    """Noise shared out between real change and counting error.

    Attributes
    ----------
    n, mu, mu_standard_error, notes
        As in `Diffusion`.
    process_variance, observation_variance
        σ², of the real yearly change in ln N, and τ², of the error in a log count.
    year, smoothed
        The years with a count, and the likeliest true size in each.
    last_variance
        Of the last year's true log size, given the counts.
    freedom
        Satterthwaite's degrees of freedom: few, where the split between the variances is in doubt.
    """

    process_variance: float
    observation_variance: float
    year: Array
    smoothed: Array
    last_variance: float
    freedom: float

    @property
    def mu_interval(self) -> Interval:
        return t_interval(self.mu, self.mu_standard_error, self.freedom)


@dataclass(frozen=True)
class Differences:
    """A basis in which the changes in log counts are independent, whatever the two variances.

    There, change i has mean μ × drift[i] and variance process + observation × noise[i].
    """

    basis: Array
    drift: Array
    noise: Array

    @classmethod
    def of(cls, year: Array) -> "Differences":
        gap = np.diff(year)
        root = np.sqrt(gap)
        noise, vectors = eigh_tridiagonal(2 / gap, -1 / (root[1:] * root[:-1]))
        return cls(vectors / root[:, None], root @ vectors, noise)

    def reml(self, changes: Array) -> tuple[Array, Array, Array, Array]:
        """μ, its variance, and the process and observation variances, for each row of changes."""

        def profile(share: Array) -> tuple[Array, ...]:
            weight = 1 / (1 - share[..., None] + share[..., None] * self.noise)
            information = weight @ self.drift**2
            mu = (weight @ (changes * self.drift)[..., None])[..., 0] / information
            residual = changes[:, None] - mu[..., None] * self.drift
            scale = np.maximum((weight * residual**2).sum(axis=-1) / (len(self.noise) - 1), 1e-300)
            fit = (
                np.log(weight).sum(axis=-1)
                - np.log(information)
                - (len(self.noise) - 1) * np.log(scale)
            )
            return fit, mu, scale / information, scale * (1 - share), scale * share

        grid = np.broadcast_to(np.sin(np.linspace(0, np.pi / 2, 25)) ** 2, (len(changes), 25))
        best = search.maximise(lambda share: profile(share)[0], grid, rounds=9)
        _, mu, error, process, observation = (part[:, 0] for part in profile(best[:, None]))
        return mu, error, process, observation


def state_space(year: ArrayLike, count: ArrayLike) -> StateSpace:
    """A random walk with drift, counted with error: REML on the differences of ln N.

    This is the likelihood that a Kalman filter gives. Either variance may end at zero.

    Parameters
    ----------
    year, count
        Four or more counts above zero. Gaps and any order are fine.
    """
    t, y, notes = counts.logs(year, count, least=4)
    frame = Differences.of(t)
    changes = np.diff(y) @ frame.basis
    mu, error, process, observation = (float(part[0]) for part in frame.reml(changes[None]))
    smoothed, last, freedom = y, 0.0, len(t) - 2.0
    if process + observation < EXACT:
        error = process = observation = 0.0
        notes.append("The counts change at exactly one rate: both variances are zero.")
    else:
        variance = process + observation * frame.noise
        weighted_residual = frame.basis @ ((changes - mu * frame.drift) / variance)
        smoothed = y + observation * np.diff(weighted_residual, prepend=0, append=0)
        last = observation - observation**2 * float((frame.basis[-1] ** 2 / variance).sum())
        slopes = np.array([np.ones_like(variance), frame.noise]) / variance
        gradient = slopes @ (frame.drift**2 / variance) * error
        freedom = min(
            max(1 / (gradient @ np.linalg.pinv(slopes @ slopes.T) @ gradient), 2), freedom
        )
        if not process:
            notes.append(
                fact("The fit finds no real variation: it takes all noise for counting error.")
            )
        if not observation:
            notes.append(
                fact("The fit finds no counting error: it takes all noise for real variation.")
            )
    return StateSpace(
        len(t),
        mu,
        math.sqrt(error),
        tuple(notes),
        process,
        observation,
        t,
        np.exp(smoothed),
        max(last, 0),
        float(freedom),
    )
