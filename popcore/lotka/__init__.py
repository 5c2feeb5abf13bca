"""Growth from a few rates, by Lotka's equation (Eberhardt 2002)."""

from popcore.lotka.agreement import MARGIN, Agreement, agreement, paradigm, solve_for
from popcore.lotka.equation import (
    RATES,
    Solution,
    contours,
    from_life_table,
    solve,
    solve_table,
    surface,
    to_life_table,
)
from popcore.lotka.samples import Samples, from_errors, from_records, from_sizes
from popcore.lotka.uncertainty import Bootstrap, Delta, bootstrap, delta, plan

__all__ = [
    "MARGIN",
    "RATES",
    "Agreement",
    "Bootstrap",
    "Delta",
    "Samples",
    "Solution",
    "agreement",
    "bootstrap",
    "contours",
    "delta",
    "from_errors",
    "from_life_table",
    "from_records",
    "from_sizes",
    "paradigm",
    "plan",
    "solve",
    "solve_for",
    "solve_table",
    "surface",
    "to_life_table",
]
