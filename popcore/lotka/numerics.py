"""The numerical methods behind Lotka's equation, for arrays of rates."""

from collections.abc import Callable
from typing import Any

import numpy as np

from popcore.checks import Array


def geometric(x: Array, terms: Any) -> tuple[Array, Array]:
    """ln Σ e^(kx) over k = 0 … terms − 1, and the mean of k. Smooth through x = 0, where λ = s."""
    y = -np.maximum(np.abs(x), 1e-100)
    one, all_terms = np.expm1(y), np.expm1(terms * y)
    mean = np.where(
        terms * y > -1e-3,
        (terms - 1) / 2 + (terms**2 - 1) * y / 12,
        terms * np.exp(terms * y) / all_terms - np.exp(y) / one,
    )
    return np.maximum(x, 0) * (terms - 1) + np.log(all_terms / one), np.where(
        x > 0, terms - 1 - mean, mean
    )


def newton(function: Callable[[Array], tuple[Array, Array]], start: Array) -> Array:
    """The roots of a `function` that gives its value and its slope. It must be convex and falling.

    Newton's method then cannot miss.
    """
    x = start
    for _ in range(100):
        value, slope = function(x)
        x = x - (step := value / slope)
        if np.abs(step).max() < 1e-12:
            break
    return x
