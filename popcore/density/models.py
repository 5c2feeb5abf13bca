"""Next year's size as a function of this year's."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError

MODELS = {
    "exponential": "Exponential",
    "ceiling": "Ceiling",
    "ricker": "Ricker",
    "beverton_holt": "Beverton–Holt",
    "theta_logistic": "Theta-logistic",
    "gompertz": "Gompertz",
}
SMALLEST, LARGEST = 1e-100, 1e100  # sizes are kept between these, or at 0


@dataclass(frozen=True)
class Growth:
    """Yearly growth that slows with crowding: ln(N′/N) = g(N) + noise.

    g is r (exponential, and under a ceiling), r (1 − N/K) (Ricker), r (1 − (N/K)^θ)
    (theta-logistic), r − ln(1 + (eʳ − 1) N/K) (Beverton–Holt), or r ln(K/N) (Gompertz).

    Attributes
    ----------
    model
        A key of `MODELS`.
    r
        The yearly log growth of a sparse population; for Gompertz, the strength of crowding.
    capacity
        K, the carrying capacity, in individuals.
    theta
        θ. Above 1, crowding is felt only near K.
    noise
        The SD of the yearly log growth.
    allee
        A, a size below which the population shrinks: g is multiplied by 1 − A/N. 0 for none.

    Examples
    --------
    >>> float(Growth("ricker", r=0.5, capacity=100).next(100))
    100.0
    """

    model: str
    r: float
    capacity: float
    theta: float = 1.0
    noise: float = 0.0
    allee: float = 0.0

    def __post_init__(self) -> None:
        checks.one_of(self.model, "The model", list(MODELS))
        checks.positive(self.r, "The growth rate r", 1e6)
        checks.positive(self.theta, "θ", 100)
        checks.number(self.noise, "The noise", 0, 100)
        capacity = checks.positive(self.capacity, "The carrying capacity", 1e30)
        if checks.number(self.allee, "The Allee threshold", 0) >= capacity:
            raise InputError("The Allee threshold must be below the carrying capacity.")

    def log_growth(self, size: ArrayLike, r: Any = None) -> Array:
        """g at each `size`, before any ceiling. `r` may replace the model's, as an array."""
        n, r = np.clip(size, SMALLEST, LARGEST), self.r if r is None else r
        share = n / self.capacity
        if self.model == "beverton_holt":
            g = r - np.log1p(np.expm1(r) * share)
        elif self.model == "gompertz":
            g = -r * np.log(share)
        elif self.model in ("ricker", "theta_logistic"):
            theta = self.theta if self.model == "theta_logistic" else 1
            g = -r * np.expm1(np.minimum(theta * np.log(share), 200))
        else:
            g = r + 0 * share
        return np.asarray(g * (1 - self.allee / n) if self.allee else g)

    def next(self, size: ArrayLike, shock: ArrayLike = 0.0, r: Any = None) -> Array:
        """A year on from each `size`, with a standard normal `shock`. `r` is as in `log_growth`."""
        change = self.log_growth(size, r) + self.noise * np.asarray(shock)
        most = self.capacity if self.model == "ceiling" else LARGEST
        return np.asarray(np.minimum(size * np.exp(np.clip(change, -700, 200)), most))

    def slope(self, size: float) -> float:
        """dN′/dN at this `size`. An equilibrium is stable where it lies between −1 and 1."""
        below, above = self.next(size * np.array([1 - 1e-6, 1 + 1e-6]))
        return float((above - below) / (2e-6 * size))
