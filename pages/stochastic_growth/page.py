"""The stochastic growth page."""

from pages.parts import frame
from pages.stochastic_growth.layout import PAGE

frame.draw(PAGE)
