"""Density dependence: models of crowding, their harvest, and their fit to counts."""

from popcore.density.dynamics import Behaviour, behaviour, bifurcation, first_doubling, trajectory
from popcore.density.fitting import Fit, TooFewChanges, fit, fitted_growth
from popcore.density.forecasting import Risks, risk, risks
from popcore.density.gompertz import StateSpace, state_space
from popcore.density.harvesting import Harvest, Yield, collapse, harvest, maximum_yield
from popcore.density.models import MODELS, Growth

__all__ = [
    "MODELS",
    "Behaviour",
    "Fit",
    "Growth",
    "Harvest",
    "Risks",
    "StateSpace",
    "TooFewChanges",
    "Yield",
    "behaviour",
    "bifurcation",
    "collapse",
    "first_doubling",
    "fit",
    "fitted_growth",
    "harvest",
    "maximum_yield",
    "risk",
    "risks",
    "state_space",
    "trajectory",
]
