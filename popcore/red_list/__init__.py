"""The thresholds of the IUCN Red List Categories and Criteria, version 3.1: A, C1, D and E."""

from popcore.red_list.criteria import CATEGORIES, generation_length
from popcore.red_list.falls import Fall, Reduction, projected, reduction
from popcore.red_list.listing import COUNTED, Listing, thresholds
from popcore.red_list.models import extinction

__all__ = [
    "CATEGORIES",
    "COUNTED",
    "Fall",
    "Listing",
    "Reduction",
    "extinction",
    "generation_length",
    "projected",
    "reduction",
    "thresholds",
]
