"""The Weibull / PLC bias page."""

from pages.parts import frame
from pages.plc_bias.layout import PAGE

frame.draw(PAGE)
