"""The short run: a population that does not start at the stable structure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.matrix.analysis import Analysis


@dataclass(frozen=True)
class Projection:
    """A population step by step, from year 0. Totals are kept as logs, which cannot overflow.

    Attributes
    ----------
    log_total
        ln N at each step; −inf once everyone is dead.
    structure
        The shares of the classes, as [step, class].
    reactivity
        The size after one step, over that of a stable population. None if λ is 0.
    inertia
        The same ratio in the long run. None where v is undefined.
    step
        In years.
    """

    log_total: Array
    structure: Array
    reactivity: float | None
    inertia: float | None
    step: float = 1.0

    @property
    def year(self) -> Array:
        """The year at which each step ends."""
        return self.step * np.arange(len(self.log_total))


def project(model: Analysis, start: ArrayLike, years: int = 30) -> Projection:
    """The short run: n(t + 1) = A n(t), from a given start.

    Parameters
    ----------
    model
        From `analyse`.
    start
        Individuals in each class.
    years
        How far ahead. It takes as many steps as fit.
    """
    n = checks.start(start, len(model.matrix))
    steps = checks.steps_in(years, model.step)
    limits.check_work(steps * model.matrix.size, "Use fewer years.")
    log_total, structure = np.full(steps + 1, -np.inf), np.zeros((steps + 1, len(n)))
    scale = 0.0
    for at in range(steps + 1):
        if not (total := n.sum()):
            break
        log_total[at] = scale = scale + np.log(total)
        structure[at] = n / total
        n = model.matrix @ structure[at]
    v, rate = model.reproductive_value, model.growth_rate
    return Projection(
        log_total,
        structure,
        reactivity=float((model.matrix @ structure[0]).sum() / rate) if rate else None,
        inertia=None if v is None else float(v @ structure[0]),
        step=model.step,
    )
