"""The arithmetic of averaging a curve over the sizes in each class (Eqs. 4 and 11)."""

import numpy as np

from popcore.checks import Array
from popcore.vital_rates.sample import Sample


def powers(x: Array, degree: int) -> Array:
    return np.stack([x**power for power in range(degree + 1)], axis=-1)


def regress(design: Array, y: Array, weight: Array) -> Array:
    """Weighted least squares for each set, with a touch of ridge against too few classes."""
    weighted = (design * weight[..., None]).swapaxes(1, 2)
    gram = weighted @ design + 1e-6 * np.eye(design.shape[-1])
    return np.asarray(np.linalg.solve(gram, weighted @ y[..., None])[..., 0])


def class_mean(sample: Sample, values: Array) -> Array:
    return np.asarray(sample.members @ values / sample.members.sum(axis=2, keepdims=True))


def between_cuts(sample: Sample, z: Array, tail: Array, slopes: Array) -> tuple[Array, Array]:
    """Class averages of the chances between successive cuts, and of their derivatives.

    `z` and `tail`, each cut's smaller tail, are [set, cut, point]; `slopes` of the cumulative
    chances are [set, parameter, cut, point]. Differences of cumulative chances near 1 would lose
    the rare leaps that decide a fit, so whole individuals and tails are summed apart.
    """
    sets, cuts, points = z.shape
    members, count = sample.members.swapaxes(1, 2), sample.members.sum(axis=2)[:, None]
    steps = np.eye(cuts + 1, cuts) - np.eye(cuts + 1, cuts, k=-1)
    whole = steps @ (np.signbit(z) @ members)
    whole[:, :1] -= count
    chances = np.maximum(-(steps @ (np.copysign(tail, z) @ members)) - whole, 0) / count
    means = (slopes.reshape(sets, -1, points) @ members / count).reshape(
        sets, -1, cuts, count.shape[2]
    )
    return chances.swapaxes(1, 2), (steps @ means).transpose(0, 3, 2, 1)
