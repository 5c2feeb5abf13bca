"""The chance that a population falls below a threshold."""

from popcore.risk.curve import Curve
from popcore.risk.diffusion import from_counts, from_variances
from popcore.risk.estimated import Diffusion, from_estimate, from_parameters, from_series
from popcore.risk.forecasting import Forecast, NoStart, forecast, within
from popcore.risk.management import Management
from popcore.risk.scenarios import Comparison, Scenarios, compare, dumps, load, loads
from popcore.risk.simulation import Simulation, simulate
from popcore.risk.viable import Viable, viable_by_diffusion, viable_by_simulation

__all__ = [
    "Comparison",
    "Curve",
    "Diffusion",
    "Forecast",
    "Management",
    "NoStart",
    "Scenarios",
    "Simulation",
    "Viable",
    "compare",
    "dumps",
    "forecast",
    "from_counts",
    "from_estimate",
    "from_parameters",
    "from_series",
    "from_variances",
    "load",
    "loads",
    "simulate",
    "viable_by_diffusion",
    "viable_by_simulation",
    "within",
]
