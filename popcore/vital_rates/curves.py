"""Smooth curves of a rate against size, averaged within classes, with their derivatives.

`expected` returns the class averages [set, class, outcome] and their Jacobian, with one more
axis for the parameters.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from popcore import search
from popcore.checks import Array
from popcore.vital_rates.class_means import between_cuts, class_mean, powers, regress
from popcore.vital_rates.sample import Sample


def proportional_odds(x: Array, b: Array, z: Array) -> tuple[Array, Array]:
    """Gross et al.'s Eq. 10, the probability that one of size x ends in stage j or below:

    Γⱼ(x) = exp(zⱼ + b x) / (1 + exp(zⱼ + b x))

    It is given as its logit and the smaller of Γ and 1 − Γ, which keeps its digits near 1.
    """
    logit = z + b * x
    odds = np.exp(-np.minimum(np.abs(logit), 500))
    return logit, odds / (1 + odds)


@dataclass(frozen=True)
class Curve(ABC):
    log: bool  # whether it takes the log of size

    @abstractmethod
    def start(self, sample: Sample) -> Array:
        """Start values, from an ordinary regression."""

    @abstractmethod
    def expected(self, sample: Sample, theta: Array) -> tuple[Array, Array]: ...

    def other_starts(self, start: Array, count: int) -> Array:
        """As [set, try, parameter], scattered about the first start in a fixed pattern."""
        scatter = np.random.default_rng(0).normal(size=(count, start.shape[1]))
        return np.asarray(start[:, None] * np.exp(0.5 * scatter))

    def parameters(self, sample: Sample, theta: Array) -> Array:
        return np.full(len(sample), theta.shape[1])

    def rough(self, sample: Sample, theta: Array) -> Array:
        """The fits that may have stopped on a lesser peak."""
        return np.zeros(len(sample), dtype=bool)


@dataclass(frozen=True)
class CumulativeLogit(Curve):
    """`proportional_odds`; with two outcomes, the logistic curve of Eq. 2.

    The parameters are b, z₁, and the logs of the steps from each z to the next.
    """

    def start(self, sample: Sample) -> Array:
        x = class_mean(sample, powers(sample.scaled(sample.size, log=self.log), 1))
        below = (sample.totals.cumsum(axis=2)[..., :-1] + 0.5) / (sample.n[..., None] + 1)
        weight, logit = sample.n[..., None] * below * (1 - below), special.logit(below)
        centre = (weight * x[..., 1:]).sum(axis=1, keepdims=True) / weight.sum(
            axis=1, keepdims=True
        )
        offset = x[..., 1:] - centre
        slope = (weight * offset * logit).sum(axis=(1, 2)) / (
            (weight * offset**2).sum(axis=(1, 2)) + 1e-6
        )
        cuts = (weight * logit).sum(axis=1) / weight.sum(axis=1) - slope[:, None] * centre[:, 0]
        return np.column_stack([slope, cuts[:, 0], np.log(np.maximum(np.diff(cuts), 0.1))])

    def expected(self, sample: Sample, theta: Array) -> tuple[Array, Array]:
        x = sample.scaled(sample.size, log=self.log)[:, None]
        steps = np.exp(np.minimum(theta[:, 2:], 30))
        b, z = theta[:, :1], np.column_stack([theta[:, 1], steps]).cumsum(axis=1)
        logit, tail = proportional_odds(x, b[..., None], z[..., None])
        density = tail * (1 - tail)  # ∂Γ/∂z
        probabilities, by_slope = between_cuts(sample, logit, tail, density * x)
        by_cut = np.tri(z.shape[1]) * np.column_stack([np.ones(len(theta)), steps])[:, None]
        by_cut = class_mean(sample, density.swapaxes(1, 2))[..., None] * by_cut[:, None]
        by_cut = np.diff(by_cut, axis=2, prepend=0, append=0)
        return probabilities, np.concatenate([by_slope, by_cut], axis=3)

    def parameters(self, sample: Sample, theta: Array) -> Array:
        """The slope, and a cut between each pair of outcomes that occur."""
        return np.asarray(np.maximum(sample.totals.any(axis=1).sum(axis=1), 2))

    def rough(self, sample: Sample, theta: Array) -> Array:
        """A steep curve slips between individuals, where class averages have several peaks."""
        return np.asarray(np.abs(theta[:, 0]) > (4 if theta.shape[1] == 2 else 15))


@dataclass(frozen=True)
class Lognormal(Curve):
    """Log next size is normal: its mean a polynomial in log size, its variance a line (Eq. 12)."""

    degree: int
    edges: tuple[float, ...]

    def _parts(self, sample: Sample) -> tuple[Array, Array]:
        return sample.scaled(sample.size, log=True), sample.scaled(
            np.array(self.edges)[None], log=True
        )

    def start(self, sample: Sample) -> Array:
        """Regress the middle of each survivor's next class on its own class's mean log size."""
        x, edges = self._parts(sample)
        width = (
            np.diff(edges).mean(axis=1, keepdims=True)
            if len(self.edges) > 1
            else np.ones_like(edges)
        )
        bounds = np.column_stack([edges[:, :1] - width, edges, edges[:, -1:] + width])
        middle = (bounds[:, :-1] + bounds[:, 1:]) / 2
        design = class_mean(sample, powers(x, self.degree))
        if design.shape[1] == middle.shape[1]:  # an open class has no middle, but has a mean
            middle[:, [0, -1]] = design[:, [0, -1], 1]
        mean = regress(
            design, (sample.totals @ middle[..., None])[..., 0] / np.maximum(sample.n, 1), sample.n
        )
        residual = middle[:, None] - design @ mean[..., None]
        variance = (sample.totals * residual**2).sum(axis=(1, 2)) / sample.n.sum(axis=1)
        return np.column_stack(
            [mean, np.maximum(variance, 0.01 * width[:, 0] ** 2), np.zeros(len(x))]
        )

    def expected(self, sample: Sample, theta: Array) -> tuple[Array, Array]:
        x, edges = self._parts(sample)
        x, terms = x[:, None], theta[:, :, None, None]
        mean = sum(terms[:, power] * x**power for power in range(self.degree + 1))
        precision = 1 / np.sqrt(np.maximum(terms[:, -2] + terms[:, -1] * x, 1e-20))
        z = np.clip((edges[..., None] - mean) * precision, -36, 36)
        slopes = np.empty((len(z), theta.shape[1], *z.shape[1:]))
        np.multiply(np.exp(z * z * -0.5), precision / -np.sqrt(2 * np.pi), out=slopes[:, 0])
        np.multiply(slopes[:, 0] * z, precision / 2, out=slopes[:, -2])
        for term in (*range(1, self.degree + 1), -1):
            np.multiply(slopes[:, term - 1], x, out=slopes[:, term])
        return between_cuts(sample, z, special.ndtr(-np.abs(z)), slopes)

    def other_starts(self, start: Array, count: int) -> Array:
        """Variances that rise or fall steeply with size, which is where other peaks lie."""
        shapes = np.array([[2, -1.5], [0.1, 0.1], [-0.2, 0.8], [1, -0.6], [0.02, 0], [3, -3]])
        others = super().other_starts(start, count)
        variance = np.where(
            np.arange(count)[:, None] < len(shapes), start[:, None, -2:-1], others[..., -2:-1]
        )
        others[..., :-2] = start[:, None, :-2] + 0.1 * (others - start[:, None])[..., :-2]
        others[..., -2:] = variance * shapes[np.arange(count) % len(shapes)]
        return others

    def rough(self, sample: Sample, theta: Array) -> Array:
        """Where the variance nears 0, an individual's fate becomes a step."""
        variance = theta[:, -2:-1] + theta[:, -1:] * self._parts(sample)[0]
        return np.asarray(variance.min(axis=1) < 0.02 * theta[:, -2])


@dataclass(frozen=True)
class LogPolynomial(Curve):
    """The log of mean offspring is a polynomial in log size (Eq. 14)."""

    degree: int

    def start(self, sample: Sample) -> Array:
        design = class_mean(sample, powers(sample.scaled(sample.size, log=True), self.degree))
        total = sample.totals[..., 0] + 0.1
        return regress(design, np.log(total / np.maximum(sample.n, 1)), total * (sample.n > 0))

    def expected(self, sample: Sample, theta: Array) -> tuple[Array, Array]:
        design = powers(sample.scaled(sample.size, log=True), self.degree)
        jacobian = class_mean(sample, np.exp(np.minimum(design @ theta[..., None], 200)) * design)
        return jacobian[..., :1], jacobian[:, :, None]


@dataclass(frozen=True)
class PiecewiseLinear(Curve):
    """Mean offspring is max(h₀ + h₁ x, 0)."""

    def start(self, sample: Sample) -> Array:
        """The maximum itself. Only the line's direction needs a search: its scale is a ratio."""
        x, total = sample.scaled(sample.size, log=False), sample.totals.sum(axis=(1, 2))[:, None]

        def shapes(angle: Array) -> tuple[Array, Array]:
            line = np.cos(angle)[:, None] + np.sin(angle)[:, None] * x[..., None]
            mean = class_mean(sample, np.maximum(line, 0, out=line))
            return mean, total / np.maximum((sample.n[:, None] @ mean)[:, 0], 1e-200)

        def likelihood(angle: Array) -> Array:
            mean, scale = shapes(angle)
            return np.asarray(
                (sample.totals * np.log(np.maximum(mean * scale[:, None], 1e-300))).sum(axis=1)
            )

        knots = np.quantile(x, np.linspace(0, 1, 25), axis=1).T
        even = np.broadcast_to(np.linspace(-np.pi, np.pi, 25), knots.shape)
        angle = search.maximise(
            likelihood,
            np.sort(np.hstack([even, np.arctan2(1, -knots), np.arctan2(-1, knots)])),
            rounds=10,
        )[:, None]
        return np.asarray(shapes(angle)[1] * np.hstack([np.cos(angle), np.sin(angle)]))

    def expected(self, sample: Sample, theta: Array) -> tuple[Array, Array]:
        design = powers(sample.scaled(sample.size, log=False), 1)
        jacobian = class_mean(sample, design * (design @ theta[..., None] > 0))
        return np.maximum(jacobian @ theta[..., None], 0), jacobian[:, :, None]
