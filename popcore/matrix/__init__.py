"""Projection matrices: `A[i, j]` is what one individual of class j adds to class i in a step."""

from popcore.matrix.analysis import Analysis, analyse, looks_transposed, per_year
from popcore.matrix.leslie import LifeTable, life_table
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
