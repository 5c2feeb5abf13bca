"""The page on density dependence."""

from pages.density.layout import PAGE
from pages.parts import frame

frame.draw(PAGE)
