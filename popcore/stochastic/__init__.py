"""Growth in a variable environment (Engen, Lande, Sæther & Festa-Bianchet 2007)."""

from popcore.stochastic.approximation import Theory, theory
from popcore.stochastic.copula import ImpossibleCorrelations
from popcore.stochastic.elasticity import Elasticities, elasticities
from popcore.stochastic.environment import Environment
from popcore.stochastic.long_run import GrowthRate, against_noise, growth_rate
from popcore.stochastic.making import from_cv, from_life_table, steady
from popcore.stochastic.paths import Paths, Studies, simulate_holmes, studies, trajectories
from popcore.stochastic.split import SplitRates
from popcore.stochastic.varying import VaryingRates, two_stages
from popcore.stochastic.yearly import YearlyMatrices

__all__ = [
    "Elasticities",
    "Environment",
    "GrowthRate",
    "ImpossibleCorrelations",
    "Paths",
    "SplitRates",
    "Studies",
    "Theory",
    "VaryingRates",
    "YearlyMatrices",
    "against_noise",
    "elasticities",
    "from_cv",
    "from_life_table",
    "growth_rate",
    "simulate_holmes",
    "steady",
    "studies",
    "theory",
    "trajectories",
    "two_stages",
]
