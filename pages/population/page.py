"""The page for the population as a whole."""

from pages.parts import frame
from pages.population.layout import PAGE

frame.draw(PAGE)
