"""Growth from a series of counts (Eberhardt 2002; Dennis et al. 1991)."""

from popcore.trend.counts import Series, ZeroCounts, series, totals
from popcore.trend.covariates import Subsets, all_subsets, numeric_columns
from popcore.trend.plan import power, years_to_detect
from popcore.trend.regression import Fit, fit
from popcore.trend.verdict import Assessment, assess, by_site
from popcore.trend.walk import Diffusion, StateSpace, diffusion, state_space

__all__ = [
    "Assessment",
    "Diffusion",
    "Fit",
    "Series",
    "StateSpace",
    "Subsets",
    "ZeroCounts",
    "all_subsets",
    "assess",
    "by_site",
    "diffusion",
    "fit",
    "numeric_columns",
    "power",
    "series",
    "state_space",
    "totals",
    "years_to_detect",
]
