"""The extinction risk page."""

from pages.extinction_risk.layout import PAGE
from pages.parts import frame

frame.draw(PAGE)
