"""Projection matrices: `A[i, j]` is what one individual of class j adds to class i in a step."""

from popcore.matrix.analysis import Analysis, analyse, per_year
from popcore.matrix.leslie import LifeTable, life_table
from popcore.matrix.life_cycle import guess_reproduction, looks_transposed
from popcore.matrix.perturbation import (
    Ltre,
    changed,
    ltre,
    reach_target,
    response,
    scaled,
    vital_rates,
)
from popcore.matrix.projection import Projection, project
from popcore.matrix.spectrum import Analyses, analyse_many

__all__ = [
    "Analyses",
    "Analysis",
    "LifeTable",
    "Ltre",
    "Projection",
    "analyse",
    "analyse_many",
    "changed",
    "guess_reproduction",
    "life_table",
    "looks_transposed",
    "ltre",
    "per_year",
    "project",
    "reach_target",
    "response",
    "scaled",
    "vital_rates",
]
