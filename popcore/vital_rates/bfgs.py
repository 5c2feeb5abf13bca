"""Damped BFGS that begins as Fisher scoring, for many likelihoods at once.

SciPy's optimisers take one problem at a time, and a bootstrap has thousands.
"""

from collections.abc import Callable

import numpy as np

from popcore.checks import Array

# From the numbers of some problems and their θ: ln L, its gradient and the Fisher information.
Objective = Callable[[Array, Array], tuple[Array, ...]]


def _newton_step(hessian: Array, gradient: Array, damping: Array) -> Array:
    """With Levenberg–Marquardt damping."""
    ridge = damping[:, None] * (np.diagonal(hessian, axis1=1, axis2=2) + 1e-3)
    damped = hessian + np.eye(hessian.shape[1]) * ridge[:, None]
    return np.asarray(np.linalg.solve(damped, gradient[..., None])[..., 0])


def _update(hessian: Array, s: Array, y: Array) -> tuple[Array, Array]:
    """B + y y′ / y′s − B s s′ B / s′B s, and where its curvature condition holds.

    B is the Hessian of −ln L, s the step, and y the change in the gradient of −ln L.
    """
    bs = (hessian @ s[..., None])[..., 0]
    ys, sbs = (y * s).sum(axis=1), (bs * s).sum(axis=1)
    added = y[..., None] * y[:, None] / ys[:, None, None]
    removed = bs[..., None] * bs[:, None] / sbs[:, None, None]
    return hessian + added - removed, (ys > 1e-3 * sbs) & (sbs > 1e-14)


def climb(
    objective: Objective, problems: Array, theta: Array, iterations: int, tolerance: float
) -> tuple[Array, Array, Array]:
    """From a start `theta` for each of the `problems`: θ, ln L, and whether it converged."""
    theta = theta.copy()
    value, gradient, hessian = objective(problems, theta)
    damping, earlier = np.full(len(theta), 1e-2), value.copy()
    converged = np.zeros(len(theta), dtype=bool)
    active = np.flatnonzero(np.isfinite(value) & np.isfinite(hessian).all(axis=(1, 2)))
    for iteration in range(1, iterations + 1):
        step = _newton_step(hessian[active], gradient[active], damping[active])
        decrement = (step * gradient[active]).sum(axis=1)  # Newton's: twice the gain in sight
        stop = (decrement < tolerance) & (decrement >= 0)
        if iteration % 10 == 0:  # at a kink the gradient never vanishes, but the climb stalls
            stop |= value[active] - earlier[active] < 300 * tolerance
            earlier = value.copy()
        converged[active[stop]] = True
        active, step, decrement = active[~stop], step[~stop], decrement[~stop]
        if not active.size:
            break
        new_value, new_gradient, information = objective(problems[active], theta[active] + step)
        better = (new_value > value[active]) & np.isfinite(information).all(axis=(1, 2))
        updated, valid = _update(hessian[active], step, gradient[active] - new_gradient)
        # Far from the top, fresh information beats a history of steps; near it, BFGS is faster.
        near, moved = valid & (decrement < 0.5), active[better]
        hessian[moved] = np.where(near[:, None, None], updated, information)[better]
        theta[moved] += step[better]
        value[moved], gradient[moved] = new_value[better], new_gradient[better]
        damping[active] = np.clip(damping[active] * np.where(better, 0.2, 10), 1e-10, 1e30)
    return theta, np.where(np.isfinite(value), value, -np.inf), converged
