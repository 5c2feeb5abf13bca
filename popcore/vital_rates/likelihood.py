"""Maximise the likelihood of class totals (Eqs. 5, 8 and 13), for many data sets at once.

SciPy's optimisers take one problem at a time, and a bootstrap has thousands.
"""

from dataclasses import dataclass

import numpy as np

from popcore.checks import Array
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


def _climb(
    curve: Curve, sample: Sample, sets: Array, theta: Array, rounds: int, tolerance: float
) -> tuple[Array, Array, Array]:
    """Damped quasi-Newton steps that begin as Fisher scoring. Returns θ, kernel and convergence."""
    theta, eye = theta.copy(), np.eye(theta.shape[1])
    value, gradient, curvature = _evaluate(curve, sample, sets, theta)
    damping, done, earlier = (
        np.full(len(theta), 1e-2),
        np.zeros(len(theta), dtype=bool),
        value.copy(),
    )
    live = np.flatnonzero(np.isfinite(value) & np.isfinite(curvature).all(axis=(1, 2)))
    for turn in range(1, rounds + 1):
        bend = curvature[live]
        brake = damping[live, None] * (np.diagonal(bend, axis1=1, axis2=2) + 1e-3)
        step = np.linalg.solve(bend + eye * brake[:, None], gradient[live, :, None])[..., 0]
        hope = (step * gradient[live]).sum(axis=1)
        stop = (hope < tolerance) & (hope >= 0)
        if turn % 10 == 0:  # at a kink the gradient never vanishes, but the climb stalls
            stop |= value[live] - earlier[live] < 300 * tolerance
            earlier = value.copy()
        done[live[stop]] = True
        live, step, bend, hope = live[~stop], step[~stop], bend[~stop], hope[~stop]
        if not live.size:
            break
        new_value, new_gradient, information = _evaluate(
            curve, sample, sets[live], theta[live] + step
        )
        better = (new_value > value[live]) & np.isfinite(information).all(axis=(1, 2))
        fall, push = gradient[live] - new_gradient, (bend @ step[..., None])[..., 0]
        along, assumed = (fall * step).sum(axis=1), (push * step).sum(axis=1)
        # Far from the top, fresh information beats a history of steps; near it, BFGS is faster.
        near = (hope < 0.5) & (along > 1e-3 * assumed) & (assumed > 1e-14)
        gained = fall[..., None] * fall[:, None] / along[:, None, None]
        updated = bend + gained - push[..., None] * push[:, None] / assumed[:, None, None]
        moved = live[better]
        curvature[moved] = np.where(near[:, None, None], updated, information)[better]
        theta[moved] += step[better]
        value[moved], gradient[moved] = new_value[better], new_gradient[better]
        damping[live] = np.clip(damping[live] * np.where(better, 0.2, 10), 1e-10, 1e30)
    return theta, np.where(np.isfinite(value), value, -np.inf), done


@dataclass(frozen=True)
class Maximum:
    theta: Array
    expected: Array
    converged: Array


def maximise(curve: Curve, sample: Sample, *, thorough: bool = False) -> Maximum:
    """Climb from the ordinary regression, and again from other starts where that is in doubt.

    Other starts, far and then near, get a few steps each, and the best goes on. They are fixed,
    so a fit is the same every time. `thorough` tries more of them, for every data set, and to a
    finer tolerance.
    """
    with np.errstate(all="ignore"):  # a wild trial step may overflow; it is then rejected
        start, sets = curve.start(sample), np.arange(len(sample))
        if isinstance(curve, PiecewiseLinear):
            return Maximum(start, curve.expected(sample, start)[0], np.ones(len(sets), dtype=bool))
        tolerance = 1e-9 if thorough else 1e-6
        theta, value, done = _climb(curve, sample, sets, start, 60, tolerance)
        sets = np.flatnonzero(~done | curve.rough(sample, theta) | thorough)
        if sets.size:
            wide = thorough and sample.members.size * start.shape[1] < 200_000
            # Few individuals make a rougher surface, and a cheaper one to search.
            tries, steps = (
                (24, 25) if wide else (int(np.clip(300 // sample.size.shape[1], 2, 6)), 8)
            )
            scatter = np.random.default_rng(1).normal(size=(tries, start.shape[1]))
            for nearby in (False, True):
                others = (
                    theta[sets, None] * np.exp(0.1 * scatter)
                    if nearby
                    else curve.other_starts(start[sets], tries)
                )
                others, heights, _ = _climb(
                    curve,
                    sample,
                    np.repeat(sets, tries),
                    others.reshape(-1, start.shape[1]),
                    steps,
                    tolerance,
                )
                best = heights.reshape(-1, tries).argmax(axis=1) + tries * np.arange(len(sets))
                hopeful = (heights[best] > value[sets] + 1e-8) | ~done[sets]
                if (at := sets[hopeful]).size:
                    found, height, settled = _climb(
                        curve, sample, at, others[best[hopeful]], 200, tolerance
                    )
                    wins = settled & (height > value[at] - 1e-3 * ~done[at] + 1e-8)
                    theta[at[wins]], value[at[wins]], done[at[wins]] = (
                        found[wins],
                        height[wins],
                        True,
                    )
        expected = np.nan_to_num(curve.expected(sample, theta)[0], nan=0, posinf=0)
    impossible = ((expected <= _TINY) & (sample.totals > 0)).any(axis=(1, 2))
    return Maximum(theta, expected, done & ~impossible)
