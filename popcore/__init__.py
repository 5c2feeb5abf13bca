"""The mathematics and file reading behind the popcore app."""

from popcore import (
    assessment,
    density,
    lotka,
    matrix,
    plc,
    red_list,
    reproductive_value,
    risk,
    saved,
    sites,
    stochastic,
    trend,
    vital_rates,
    words,
)
from popcore.assessment import assess
from popcore.errors import GuessWarning, InputError
from popcore.reading import read, recognise
from popcore.version import __version__

__all__ = [
    "GuessWarning",
    "InputError",
    "__version__",
    "assess",
    "assessment",
    "density",
    "lotka",
    "matrix",
    "plc",
    "read",
    "recognise",
    "red_list",
    "reproductive_value",
    "risk",
    "saved",
    "sites",
    "stochastic",
    "trend",
    "vital_rates",
    "words",
]
