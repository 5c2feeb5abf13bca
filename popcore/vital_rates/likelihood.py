"""Maximise the likelihood of class totals (Eqs. 5, 8 and 13), for many data sets at once."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from popcore.checks import Array
from popcore.vital_rates import bfgs
from popcore.vital_rates.curves import Curve, PiecewiseLinear
from popcore.vital_rates.sample import Sample

_TINY = 1e-250
# Numbers in one pass: larger temporary arrays fall out of the cache, and run half as fast.
_CHUNK = 30_000


def kernel(totals: Array, n: Array, expected: Array) -> Array:
    """The log-likelihood without its constant: multinomial, or Poisson for a single outcome."""
    value = (totals * np.log(np.maximum(expected, _TINY))).sum(axis=(-1, -2))
    return np.asarray(
        value - (n * expected[..., 0]).sum(axis=-1) if expected.shape[-1] == 1 else value
    )


def _evaluate(curve: Curve, sample: Sample, sets: Array, theta: Array) -> tuple[Array, ...]:
    """The kernel, its gradient and the information, a cacheful of data sets at a time."""
    step = max(_CHUNK // sample.members[0].size, 1)
    parts = [
        curve.expected(sample[sets[i : i + step]], theta[i : i + step])
        for i in range(0, len(sets), step)
    ]
    expected, jacobian = (np.concatenate(part) for part in zip(*parts, strict=True))
    totals, n = sample.totals[sets], sample.n[sets]
    score = (jacobian / np.maximum(expected, _TINY)[..., None]).reshape(
        len(sets), -1, theta.shape[1]
    )
    fitted, seen = (
        (n[..., None] * expected).reshape(len(sets), 1, -1),
        totals.reshape(len(sets), 1, -1),
    )
    information = (score.swapaxes(1, 2) * (fitted + seen) / 2) @ score
    return kernel(totals, n, expected), ((seen - fitted) @ score)[:, 0], information


@dataclass(frozen=True)
class Maximum:
    theta: Array
    expected: Array
    converged: Array


class _Search:
    """The best `theta` so far for each data set, its kernel `value`, and whether it `converged`."""

    def __init__(self, curve: Curve, sample: Sample, start: Array, tolerance: float) -> None:
        self._climb = partial(bfgs.climb, partial(_evaluate, curve, sample), tolerance=tolerance)
        self.theta, self.value, self.converged = self._climb(np.arange(len(sample)), start, 60)

    def restart(self, sets: Array, starts: Array, iterations: int) -> None:
        """Each of the `starts`, as [set, try, parameter], gets a few steps. The best goes on."""
        tries = starts.shape[1]
        theta, value, _ = self._climb(
            np.repeat(sets, tries), starts.reshape(-1, starts.shape[2]), iterations
        )
        best = value.reshape(-1, tries).argmax(axis=1) + tries * np.arange(len(sets))
        promising = (value[best] > self.value[sets] + 1e-8) | ~self.converged[sets]
        if not (sets := sets[promising]).size:
            return
        theta, value, converged = self._climb(sets, theta[best[promising]], 200)
        wins = converged & (value > self.value[sets] - 1e-3 * ~self.converged[sets] + 1e-8)
        at = sets[wins]
        self.theta[at], self.value[at], self.converged[at] = theta[wins], value[wins], True


def _effort(sample: Sample, parameters: int, thorough: bool) -> tuple[int, int]:
    """How many other starts, and the steps for each."""
    if thorough and sample.members.size * parameters < 200_000:
        return 24, 25
    # Few individuals make a rougher surface, and a cheaper one to search.
    return int(np.clip(300 // sample.size.shape[1], 2, 6)), 8


def maximise(curve: Curve, sample: Sample, *, thorough: bool = False) -> Maximum:
    """Climb from the ordinary regression, and again from other starts where that is in doubt.

    The other starts, far and then near, are fixed, so a fit is the same every time. `thorough`
    tries more of them, for every data set, and to a finer tolerance.
    """
    with np.errstate(all="ignore"):  # a wild trial step may overflow; it is then rejected
        start = curve.start(sample)
        if isinstance(curve, PiecewiseLinear):
            return Maximum(start, curve.expected(sample, start)[0], np.ones(len(start), dtype=bool))
        best = _Search(curve, sample, start, 1e-9 if thorough else 1e-6)
        sets = np.flatnonzero(~best.converged | curve.rough(sample, best.theta) | thorough)
        if sets.size:
            tries, steps = _effort(sample, start.shape[1], thorough)
            best.restart(sets, curve.other_starts(start[sets], tries), steps)
            scatter = np.random.default_rng(1).normal(size=(tries, start.shape[1]))
            best.restart(sets, best.theta[sets, None] * np.exp(0.1 * scatter), steps)
        expected = np.nan_to_num(curve.expected(sample, best.theta)[0], nan=0, posinf=0)
    impossible = ((expected <= _TINY) & (sample.totals > 0)).any(axis=(1, 2))
    return Maximum(best.theta, expected, best.converged & ~impossible)
