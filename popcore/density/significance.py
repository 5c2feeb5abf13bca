"""Is the Ricker slope steeper than in walks with no crowding (Dennis & Taper 1994)?

A walk's low years tend to be followed by rises even with no crowding, and far more so when it is
counted with error. So the slope has no t distribution, and is set against simulated walks.
"""

import numpy as np

from popcore.checks import Array
from popcore.trend.averaged import Walk

_WALKS, _VALUES = 4000, 1_000_000  # at most so many walks, and so many counts in them all
# So few counts say little of their error or their drift. They must also stand out from walks with
# no drift whose counting SD is so many times the real one, which else pass 8% of the time.
_SHORT, _HEAVY_ERROR = 15, 3


def _correlation(log_count: Array, paired: Array) -> Array:
    """Of growth with N, along the last axis. It ranks series as the slope's t does."""
    before, change = log_count[..., :-1][..., paired], np.diff(log_count)[..., paired]
    size = np.exp(before - before.max(axis=-1, keepdims=True))
    size, change = (part - part.mean(axis=-1, keepdims=True) for part in (size, change))
    scale = np.sqrt((size**2).sum(axis=-1) * (change**2).sum(axis=-1))
    return np.asarray((size * change).sum(axis=-1) / np.maximum(scale, 1e-300))


def p_values(walk: Walk, paired: Array, rng: np.random.Generator) -> tuple[float, float]:
    """One-sided: against exact walks at their estimates, and against the averaged `walk`'s draws.

    Both keep the drift that was seen. The `walk` needs an even prior on its split: one that favours
    exact counts would half assume what is being tested. `paired` marks the changes of one year.
    """
    if walk.noiseless:
        return 1.0, 1.0
    gap, change = walk.gap, np.diff(walk.log_count)
    size, seen = min(_WALKS, _VALUES // len(walk.year)), _correlation(walk.log_count, paired)

    def share_as_steep(mu: float, process: Array, error: Array) -> float:
        steps = mu * gap + np.sqrt(np.outer(process, gap)) * rng.standard_normal((size, len(gap)))
        true = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
        counted = true + np.sqrt(error) * rng.standard_normal(true.shape)
        return float(1 + (_correlation(counted, paired) <= seen).sum()) / (1 + size)

    drift = change.sum() / gap.sum()
    variance = np.mean((change - drift * gap) ** 2 / gap)
    exact = share_as_steep(drift, np.array([variance]), np.zeros(1))
    with_error = share_as_steep(walk.quantile(0.5), *walk.parameters(rng, size)[1:])
    if len(walk.year) < _SHORT:
        real = np.array([np.mean(change**2) / (1 + 2 * _HEAVY_ERROR**2)])
        with_error = max(with_error, share_as_steep(0, real, _HEAVY_ERROR**2 * real))
    return exact, with_error
