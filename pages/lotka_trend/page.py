"""The Lotka and trend page."""

from pages.lotka_trend.layout import PAGE
from pages.parts import frame

frame.draw(PAGE)
