"""The short run: a population that does not start at the stable structure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.matrix.analysis import Analysis


@dataclass(frozen=True)
class Projection:
    """A population year by year, from year 0. Totals are kept as logs, which cannot overflow."""

    log_total: Array  # −inf once everyone is dead
    structure: Array  # [year, class], shares
    reactivity: float | None  # size after one year, over that of a stable population
    inertia: float | None  # the same ratio in the long run (Stott et al. 2011)


def project(model: Analysis, start: ArrayLike, years: int = 30) -> Projection:
    """Multiply a starting population by the matrix, year after year."""
    n = checks.start(start, len(model.matrix))
    years = checks.whole(years, "The number of years", 1, limits.YEARS)
    limits.check_work(years * model.matrix.size, "Use fewer years.")
    log_total, structure = np.full(years + 1, -np.inf), np.zeros((years + 1, len(n)))
    scale = 0.0
    for year in range(years + 1):
        if not (total := n.sum()):
            break
        log_total[year] = scale = scale + np.log(total)
        structure[year] = n / total
        n = model.matrix @ structure[year]
    v, rate = model.reproductive_value, model.growth_rate
    return Projection(
        log_total,
        structure,
        reactivity=float((model.matrix @ structure[0]).sum() / rate) if rate else None,
        inertia=None if v is None else float(v @ structure[0]),
    )
