"""Has the trend turned? The averaged walk, set against one whose drift changes once."""

import math

import numpy as np
from scipy import special

from popcore.trend.averaged import Walk

EVIDENCE = 3  # the Bayes factor from which a turn is reported
_EACH_SIDE = 3  # changes


def evidence(walk: Walk) -> tuple[float, int]:
    """The log Bayes factor for a turn, and the position of the count at which it is likeliest.

    With b the estimated change in drift and J its information, each split's weight gains
    (1 + m)^(−1/2), and Q becomes Q − b² J m / (1 + m). All years are equally likely beforehand.
    """
    m = len(walk.gap)
    if m < 2 * _EACH_SIDE or walk.noiseless:
        return -math.inf, 0
    places = slice(_EACH_SIDE - 1, m - _EACH_SIDE)
    with_mu = (walk.weighted_gap * walk.gap).cumsum(axis=1)[:, places]
    score = (walk.weighted_residual * walk.gap).cumsum(axis=1)[:, places]  # b J
    information = (
        walk.factors.leading_forms(walk.gap)[:, places] - with_mu**2 / walk.information[:, None]
    )
    squares = walk.squares[:, None] - score**2 / np.maximum(information, 1e-300) * m / (1 + m)
    by_year = special.logsumexp(walk.log_weight(squares), axis=0) - math.log(1 + m) / 2
    steady = special.logsumexp(walk.log_weight(walk.squares))
    return float(special.logsumexp(by_year) - math.log(len(by_year)) - steady), int(
        by_year.argmax()
    ) + _EACH_SIDE
