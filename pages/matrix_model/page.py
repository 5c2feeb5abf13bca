"""The matrix model page."""

from pages.matrix_model.layout import PAGE
from pages.parts import frame

frame.draw(PAGE)
