"""Maximise the likelihood of class totals (Eqs. 5, 8 and 13), for many data sets at once.

SciPy's optimisers take one problem at a time, and a bootstrap has thousands.
"""

from dataclasses import dataclass

import numpy as np

from popcore.checks import Array
from popcore.vital_rates.curves import Curve, PiecewiseLinear
from popcore.vital_rates.sample import Sample

_TINY = 1e-250


def kernel(sample: Sample, expected: Array) -> Array:
    """The log-likelihood without its constant: multinomial, or Poisson for a single outcome."""
    value = (sample.totals * np.log(np.maximum(expected, _TINY))).sum(axis=(-1, -2))
    return np.asarray(
        value - (sample.n * expected[..., 0]).sum(axis=-1) if expected.shape[-1] == 1 else value
    )


def _evaluate(curve: Curve, sample: Sample, theta: Array) -> tuple[Array, Array, Array]:
    """The kernel, its gradient, and the expected information."""
    expected, jacobian = curve.expected(sample, theta)
    score = (jacobian / np.maximum(expected, _TINY)[..., None]).reshape(
        len(theta), -1, theta.shape[1]
    )
    fitted, seen = (
        (sample.n[..., None] * expected).reshape(len(theta), 1, -1),
        sample.totals.reshape(len(theta), 1, -1),
    )
    information = (score.swapaxes(1, 2) * (fitted + seen) / 2) @ score
    return kernel(sample, expected), ((seen - fitted) @ score)[:, 0], information


def _climb(
    curve: Curve, sample: Sample, theta: Array, rounds: int = 200
) -> tuple[Array, Array, Array]:
    """Damped quasi-Newton steps that begin as Fisher scoring. Returns θ, kernel and convergence."""
    theta, eye = theta.copy(), np.eye(theta.shape[1])
    value, gradient, curvature = _evaluate(curve, sample, theta)
    damping, done = np.full(len(theta), 1e-3), np.zeros(len(theta), dtype=bool)
    live = np.flatnonzero(np.isfinite(value) & np.isfinite(curvature).all(axis=(1, 2)))
    for _ in range(rounds):
        bend = curvature[live]
        brake = damping[live, None] * (np.diagonal(bend, axis1=1, axis2=2) + 1e-3)
        step = np.linalg.solve(bend + eye * brake[:, None], gradient[live, :, None])[..., 0]
        hope = (step * gradient[live]).sum(axis=1)
        stop = (hope < 1e-9) & (hope >= 0)
        done[live[stop]] = True
        live, step, bend, hope = live[~stop], step[~stop], bend[~stop], hope[~stop]
        if not live.size:
            break
        new_value, new_gradient, information = _evaluate(curve, sample[live], theta[live] + step)
        better = (new_value > value[live]) & np.isfinite(information).all(axis=(1, 2))
        fall, push = gradient[live] - new_gradient, (bend @ step[..., None])[..., 0]
        along, assumed = (fall * step).sum(axis=1), (push * step).sum(axis=1)
        # Far from the top, fresh information beats a history of steps; near it, BFGS is faster.
        near = (hope < 0.5) & (along > 1e-3 * assumed) & (assumed > 1e-14)
        updated = (
            bend
            + fall[..., None] * fall[:, None] / along[:, None, None]
            - push[..., None] * push[:, None] / assumed[:, None, None]
        )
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

    The other starts are fixed, so a fit is the same every time. `thorough` tries them for all.
    """
    with np.errstate(all="ignore"):  # a wild trial step may overflow; it is then rejected
        start = curve.start(sample)
        if isinstance(curve, PiecewiseLinear):
            return Maximum(
                start, curve.expected(sample, start)[0], np.ones(len(sample), dtype=bool)
            )
        theta, value, done = _climb(curve, sample, start)
        doubtful = np.flatnonzero(~done | curve.rough(sample, theta) | thorough)
        if doubtful.size:
            tries = 4 if not thorough or sample.members.size * start.shape[1] > 200_000 else 16
            scatter = np.random.default_rng(0).normal(size=(tries, start.shape[1]))
            base = np.where(
                np.arange(tries)[:, None] % 2, theta[doubtful, None], start[doubtful, None]
            )
            others = (base * np.exp(0.4 * scatter)).reshape(-1, start.shape[1])
            found, heights, settled = _climb(curve, sample[np.repeat(doubtful, tries)], others)
            heights = np.where(settled, heights, -np.inf).reshape(-1, tries)
            best = heights.argmax(axis=1) + tries * np.arange(len(doubtful))
            wins = heights.max(axis=1) > value[doubtful] - 1e-3 * ~done[doubtful] + 1e-7
            theta[doubtful[wins]], done[doubtful[wins]] = found[best[wins]], True
        expected = np.nan_to_num(curve.expected(sample, theta)[0], nan=0, posinf=0)
    impossible = ((expected <= _TINY) & (sample.totals > 0)).any(axis=(1, 2))
    return Maximum(theta, expected, done & ~impossible)
