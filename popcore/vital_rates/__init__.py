"""Vital rates by class, averaged over models by AICc (Gross, Morris, Wolosin & Doak 2006)."""

from popcore.vital_rates.assembly import (
    Matrices,
    Plan,
    Rates,
    build,
    class_counts,
    fit,
    fit_all,
    select,
)
from popcore.vital_rates.averaging import DEFAULTS, EXTRAS
from popcore.vital_rates.classes import EmptyClass, class_names, stage_order, suggest_edges
from popcore.vital_rates.process import ProcessVariance, process_variance
from popcore.vital_rates.rates import Rate, fecundity, growth, survival
from popcore.vital_rates.recruitment import Recruitment, SeedBank
from popcore.vital_rates.resampling import Bootstrap, bootstrap
from popcore.vital_rates.simulation import Study, simulate_plants, studies, study
from popcore.vital_rates.years import YearlyVariation, by_year, yearly_variation

__all__ = [
    "DEFAULTS",
    "EXTRAS",
    "Bootstrap",
    "EmptyClass",
    "Matrices",
    "Plan",
    "ProcessVariance",
    "Rate",
    "Rates",
    "Recruitment",
    "SeedBank",
    "Study",
    "YearlyVariation",
    "bootstrap",
    "build",
    "by_year",
    "class_counts",
    "class_names",
    "fecundity",
    "fit",
    "fit_all",
    "growth",
    "process_variance",
    "select",
    "simulate_plants",
    "stage_order",
    "studies",
    "study",
    "suggest_edges",
    "survival",
    "yearly_variation",
]
