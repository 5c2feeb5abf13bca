"""The vital-rate averaging page."""

from pages.parts import frame
from pages.vital_rates.layout import PAGE

frame.draw(PAGE)
