"""A starting population by class, from one total."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks, matrix
from popcore.checks import Array
from popcore.stochastic import Environment

USUAL_THRESHOLD = 20.0  # individuals, for a structured model


def usually_counted(classes: Sequence[str]) -> Array:
    """Which of these `classes` count towards a threshold: all but seeds."""
    seeds = [bool(re.search(r"(?i)seed(?!ling)", name)) for name in classes]
    return np.asarray(np.logical_not(seeds) | all(seeds))


def shared_out(
    environment: Environment, total: float, counted: ArrayLike, structure: ArrayLike | None = None
) -> Array:
    """Whole individuals by class.

    Parameters
    ----------
    environment
        The model.
    total
        The individuals in the counted classes.
    counted
        Whether each class counts.
    structure
        The classes' relative numbers. By default the stable distribution.
    """
    mask, total = np.asarray(counted, dtype=bool), checks.number(total, "The start", 0)
    if structure is None:
        structure = matrix.analyse(environment.mean, environment.reproduction).stable_distribution
    shares = np.ones(len(mask)) if structure is None else np.array(structure, dtype=float)
    shares = shares if shares[mask].sum() >= 1e-9 else np.ones(len(mask))
    start = shares * total / (shares[mask].sum() or 1)
    start[mask] = np.diff(start[mask].cumsum().round(), prepend=0)
    return np.asarray(start.round())
