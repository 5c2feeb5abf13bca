"""A walk for each site, with its own drift and shared variances: what the counts say of them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from popcore.checks import Array
from popcore.errors import InputError
from popcore.trend.averaged import splits
from popcore.trend.tridiagonal import Factors

USUAL_CORRELATION = 0.5  # between sites, where the counts cannot tell
_DRIFT_SDS = np.geomspace(0.002, 1, 25)  # ω, the SD of the drift between sites
_USUAL_DRIFT_SD = 0.1  # the scale of its half-Cauchy prior
_LEAST_VARIANCE = 1e-14


@dataclass(frozen=True)
class Parameters:
    """Draws of each site's `drift`, as [draw, site], and of the shared σ² and τ²."""

    drift: Array
    process: Array
    observation: Array


def parameters(
    year: Array, log_count: Array, rng: np.random.Generator, draws: int, *, exact: bool
) -> Parameters:
    """Draw them, given `log_count` as [site, year], with NaN for gaps and zeros.

    This is the averaged walk with an even prior on the split, whose sums of squares and degrees of
    freedom are added over the sites.
    """
    row, column = np.nonzero(~np.isnan(log_count))
    within = np.diff(row) == 0
    site, gap = row[1:][within], np.diff(year[column])[within]
    change = np.diff(log_count[row, column])[within]
    known, first, which = np.unique(site, return_index=True, return_inverse=True)
    if (freedom := len(change) - len(known)) < 1:
        raise InputError("To fill the gaps, some site needs three or more counts above zero.")
    split, prior = splits(exact=exact, even=True)
    process, observation = split**2, (1 - split) ** 2
    factors = Factors.of(
        np.outer(process, gap) + 2 * observation[:, None],
        -np.outer(observation, np.diff(site) == 0),
    )
    weighted_gap = factors.solve(gap)
    information = np.add.reduceat(weighted_gap * gap, first, axis=1)
    own = np.add.reduceat(weighted_gap * change, first, axis=1) / information
    residual = change - own[:, which] * gap
    squares = np.maximum((residual * factors.solve(residual)).sum(axis=1), _LEAST_VARIANCE)
    misfit = factors.log_determinant + np.log(information).sum(axis=1) + freedom * np.log(squares)
    at = rng.choice(len(split), draws, p=special.softmax(np.log(prior) - misfit / 2))
    scale = squares[at] / rng.chisquare(freedom, draws)
    drift = _drifts(own[at], scale[:, None] / information[at], known, len(log_count), rng)
    return Parameters(drift, scale * process[at], scale * observation[at])


def _drifts(
    own: Array, variance: Array, known: Array, sites: int, rng: np.random.Generator
) -> Array:
    """Each site's drift, given the `own` estimates of the `known` sites and their `variance`.

    Drifts are normal about a common mean, with an SD ω that the sites themselves show. A well
    counted site keeps its own, and a site with one or two counts leans on the others.
    """
    fits = []
    for sd in _DRIFT_SDS:
        weight = 1 / (variance + sd**2)
        precision = weight.sum(axis=1)
        mean = (weight * own).sum(axis=1) / precision
        misfit = (weight * (own - mean[:, None]) ** 2 - np.log(weight)).sum(axis=1)
        prior = np.log(sd / (sd**2 + _USUAL_DRIFT_SD**2))
        fits.append([prior - (misfit + np.log(precision)) / 2, mean, precision])
    support, means, precisions = np.array(fits).transpose(1, 0, 2)
    at, draw = (support + rng.gumbel(size=support.shape)).argmax(axis=0), np.arange(len(own))
    common = rng.normal(means[at, draw], precisions[at, draw] ** -0.5)[:, None]
    between, trust = _DRIFT_SDS[at, None] ** 2, np.zeros((len(own), sites))
    trust[:, known] = between / (between + variance)
    drift = rng.normal(common, np.sqrt(between * (1 - trust)))
    drift[:, known] += trust[:, known] * (own - common)
    return np.asarray(drift)


def true_sizes(
    year: Array,
    log_count: Array,
    drawn: Parameters,
    rng: np.random.Generator,
    correlation: Array,
    shared: Array,
) -> Array:
    """Each site's true ln N given its counts, as [year, draw, site], for each of the `drawn`.

    It is the smoothed size, plus the error that smoothing makes on a simulated site. Those sites
    have each draw's `correlation`, through the standard normal years `shared`, as [year, draw]. So
    their errors do not cancel in a total as those of independent sites would.
    """
    gap = np.diff(year, prepend=year[0])[:, None]
    change, error = rng.standard_normal((2, len(year), *drawn.drift.shape), dtype=np.float32)
    change *= np.sqrt(gap * drawn.process * (1 - correlation))[..., None]
    change += (np.sqrt(gap * drawn.process * correlation) * shared)[..., None]
    simulated = change.cumsum(axis=0, out=change)
    error *= np.sqrt(drawn.observation)[:, None]
    seen = np.nan_to_num(log_count.T).astype(np.float32)[:, None] - simulated - error
    return np.asarray(simulated + _smoothed(gap[:, 0], seen, ~np.isnan(log_count.T), drawn))


def _smoothed(gap: Array, seen: Array, counted: Array, drawn: Parameters) -> Array:
    """A Kalman filter from a vague start, and then the Rauch–Tung–Striebel pass backward."""
    drift, gap = drawn.drift.astype(np.float32), gap.astype(np.float32)
    process, observation = (
        part.astype(np.float32)[:, None] for part in (drawn.process, drawn.observation)
    )
    mean, variance = np.empty((2, *seen.shape), np.float32)
    now, state_variance = np.zeros_like(drift), np.full_like(drift, 1e12)
    for t in range(len(gap)):
        now, state_variance = now + drift * gap[t], state_variance + process * gap[t]
        gain = counted[t] * state_variance / (state_variance + observation)
        mean[t] = now = now + gain * (seen[t] - now)
        variance[t] = state_variance = np.where(counted[t], gain * observation, state_variance)
    for t in range(len(gap) - 2, -1, -1):
        gain = variance[t] / (variance[t] + process * gap[t + 1])
        mean[t] += gain * (mean[t + 1] - mean[t] - drift * gap[t + 1])
    return np.asarray(mean)


def correlation(year: Array, log_count: Array, process: Array, rng: np.random.Generator) -> Array:
    """The correlation of real yearly changes between sites, and then bootstrap values of it.

    It is the mean product of two sites' departures from their own mean change, over σ², of which
    `process` holds draws. Counting errors are independent, and add nothing to a product. The
    result is empty where fewer than three changes were seen at two sites together.
    """
    gap, change = np.diff(year), np.diff(log_count)
    seen = ~np.isnan(change)
    change, seen = np.nan_to_num(change[seen.sum(axis=1) > 1]), seen[seen.sum(axis=1) > 1]
    departure = (change - np.outer(change.sum(axis=1) / (seen @ gap), gap)) * seen / np.sqrt(gap)
    departure *= np.sqrt(1 + 1 / (seen.sum(axis=1, keepdims=True) - 1))  # for the mean taken out
    pairs = seen.sum(axis=0) * (seen.sum(axis=0) - 1)
    products = (departure.sum(axis=0) ** 2 - (departure**2).sum(axis=0))[pairs > 0]
    if len(pairs := pairs[pairs > 0]) < 3:
        return np.empty(0)
    times = rng.multinomial(len(pairs), np.full(len(pairs), 1 / len(pairs)), len(process))
    best = products.sum() / pairs.sum() / np.median(process)
    return np.asarray(np.r_[best, times @ products / (times @ pairs) / process].clip(0, 1))
