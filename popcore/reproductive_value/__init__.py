"""Growth and its variances from a census by age, through total reproductive value V."""

from popcore.reproductive_value.estimation import Estimate, estimate, from_census
from popcore.reproductive_value.herd import Herd, simulate_herd

__all__ = ["Estimate", "Herd", "estimate", "from_census", "simulate_herd"]
