"""Many one-parameter likelihoods maximised at once.

A bootstrap has thousands, some with kinks, several peaks or their top on a boundary, which
rules out SciPy's bracketing minimisers.
"""

from collections.abc import Callable

import numpy as np

from popcore.checks import Array


def maximise(function: Callable[[Array], Array], grid: Array, rounds: int = 12) -> Array:
    """The best point of each row of a sorted grid, on a grid four times finer each round.

    `function` maps points of shape (problems, k) to values of that shape. The ends can win.
    """
    rows = np.arange(len(grid))
    steps = np.linspace(0, 1, 5)
    for _ in range(rounds):
        best = function(grid).argmax(axis=1)
        centre = grid[rows, best][:, None]
        below = np.where(grid < centre, grid, grid[:, :1]).max(axis=1, keepdims=True)
        above = np.where(grid > centre, grid, grid[:, -1:]).min(axis=1, keepdims=True)
        left, right = below + (centre - below) * steps[:-1], centre + (above - centre) * steps
        grid = np.concatenate([left, right], axis=1)
    return np.asarray(grid[rows, function(grid).argmax(axis=1)])
