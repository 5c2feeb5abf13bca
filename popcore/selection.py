"""AICc and Akaike weights (Burnham & Anderson 2002), and ties for first place."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from popcore.checks import Array


def aicc(deviance: ArrayLike, parameters: ArrayLike, n: ArrayLike) -> Array:
    """−2 log L + 2K n / (n − K − 1); infinite where the sample is too small for the model."""
    k = np.asarray(parameters)
    spare = np.asarray(n) - k - 1
    return np.where(spare > 0, deviance + 2 * k * np.asarray(n) / np.maximum(spare, 1e-9), np.inf)


def weigh(scores: Array) -> tuple[Array, Array]:
    """Differences from the best score, and weights, along the last axis.

    An infinite score gets no weight; where all are infinite, so do all.
    """
    best = scores.min(axis=-1, keepdims=True)
    delta = scores - np.where(np.isfinite(best), best, 0)
    support = np.exp(-delta / 2)
    return delta, support / np.maximum(support.sum(axis=-1, keepdims=True), 1)


def leaders(values: Mapping[str, float], tolerance: float = 5e-4) -> list[str]:
    """The name of the value that is largest in size, then those that tie with it as printed."""
    names = sorted(values, key=lambda name: -abs(values[name]))
    return [name for name in names if abs(values[names[0]]) - abs(values[name]) < tolerance]
