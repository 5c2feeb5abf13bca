"""ln(N′/N) = a + b f(N) + noise, by least squares, and the uncertainty of such a fit.

f is the Box–Cox form (N^θ − 1)/θ of N over its typical size. That is the Ricker model at θ = 1, and
Gompertz's at θ = 0, and it stays well behaved in between.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from popcore.checks import Array

THETAS = np.geomspace(0.001, 10, 121)
PARAMETERS = {"none": 2, "ricker": 3, "gompertz": 3, "theta_logistic": 4}  # the variance included
_TINY = 1e-30  # a sum of squares, for counts that lie exactly on the curve


def crowding(log_size: Array, theta: Array | float) -> Array:
    """f, from ln of N over its typical size."""
    theta = np.maximum(theta, 1e-9)
    return np.asarray(np.expm1(np.minimum(theta * log_size, 50)) / theta)


@dataclass(frozen=True)
class Curves:
    """One set of parameters, or many as arrays. `centre` is ln of the typical size."""

    a: Array
    b: Array
    theta: Array
    variance: Array
    centre: float

    def log_growth(self, log_size: Array) -> Array:
        return np.asarray(self.a + self.b * crowding(log_size - self.centre, self.theta))

    @property
    def capacity(self) -> Array:
        """Infinite where growth does not fall with size, and 0 where it is never above 0."""
        theta = np.maximum(self.theta, 1e-9)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            log_size = np.log1p(np.maximum(-self.a / self.b * theta, -1)) / theta
            return np.where(self.b < 0, np.exp(self.centre + log_size), np.inf)


@dataclass(frozen=True)
class Changes:
    """Each `log_size` that has a count a year later, and the `change` in ln N to that."""

    log_size: Array
    change: Array

    def _lines(self, theta: Array) -> tuple[Array, Array, Array, Array]:
        """For each θ: the mean of f, its sum of squares, the slope, and the residual one."""
        f = crowding(self.log_size - self.log_size.mean(), theta[:, None])
        centred, change = f - f.mean(axis=1, keepdims=True), self.change - self.change.mean()
        squares = np.maximum((centred**2).sum(axis=1), _TINY)
        b = centred @ change / squares
        residual = ((change - b[:, None] * centred) ** 2).sum(axis=1)
        return f.mean(axis=1), squares, b, np.maximum(residual, _TINY)

    def _theta(self, model: str) -> Array:
        if model != "theta_logistic":
            return np.array([1.0 if model == "ricker" else 0.0])
        at = int(self._lines(THETAS)[3].argmin())
        best = optimize.minimize_scalar(
            lambda theta: self._lines(np.array([theta]))[3][0],
            bounds=(THETAS[max(at - 1, 0)], THETAS[min(at + 1, len(THETAS) - 1)]),
            method="bounded",
        )
        return np.array([best.x])

    def freedom(self, model: str) -> int:
        """q − k + 1, for q changes and k parameters."""
        return len(self.change) - PARAMETERS[model] + 1

    def fit(self, model: str) -> Curves:
        theta, mean = self._theta(model), self.change.mean()
        mean_f, _, b, residual = self._lines(theta)
        if model == "none":
            b, residual = 0 * b, np.maximum([((self.change - mean) ** 2).sum()], _TINY)
        return Curves(
            mean - b * mean_f, b, theta, residual / self.freedom(model), self.log_size.mean()
        )

    def draws(self, model: str, rng: np.random.Generator, size: int) -> Curves:
        """Parameters that the changes allow: θ by its likelihood, and the rest by t and χ²."""
        q, thetas = len(self.change), THETAS if model == "theta_logistic" else self._theta(model)
        mean_f, squares, b, residual = self._lines(thetas)
        at = rng.choice(len(thetas), size, p=special.softmax(-q / 2 * np.log(residual)))
        if model == "none":
            residual = self.fit(model).variance * (q - 1)
        variance = residual[at] / rng.chisquare(self.freedom(model), size)
        level, tilt = np.sqrt(variance) * rng.standard_normal((2, size))
        slope = (b[at] + tilt / np.sqrt(squares[at])) * (model != "none")
        a = self.change.mean() + level / np.sqrt(q) - slope * mean_f[at]
        return Curves(a, slope, thetas[at], variance, self.log_size.mean())
