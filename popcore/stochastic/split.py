"""An environment whose reproduction cells are a survival times a birth rate, which vary apart."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError
from popcore.stochastic.environment import Environment
from popcore.stochastic.varying import VaryingRates

_MOST_PAIRS = 20_000_000  # of a birth rate and a cell; beyond them the covariance is first-order


class SplitRates(Environment):
    """Survival and births are drawn apart, and multiplied into the reproduction cells.

    Counted before breeding, F = p(0) m, and all classes share the year's p(0). Counted after, F is
    m times the class's own survival that year (Caswell 2001). `from_life_table` and `from_cv` make
    one of these where the census is known.

    Parameters
    ----------
    mean, reproduction
        The projection matrix at the mean rates, and its cells that are reproduction. Where rates
        are correlated, the environment's `mean` differs from it by their covariance.
    variance
        A pair of matrices: the variances of survival, and of the births m in each cell.
    census, first_year_survival
        "before" breeding, with the mean p(0); or "after".
    first_year_variance
        The variance of p(0).
    correlation, together, classes, cap, repair, step
        As in `VaryingRates`, where p(0) counts as a survival.
    """

    def __init__(
        self,
        mean: ArrayLike,
        variance: ArrayLike,
        reproduction: ArrayLike | None = None,
        *,
        census: str,
        first_year_survival: float | None = None,
        first_year_variance: float = 0.0,
        correlation: ArrayLike = 0.0,
        together: ArrayLike | None = None,
        classes: Sequence[str] | None = None,
        cap: bool = False,
        repair: bool = False,
        step: float | None = None,
    ) -> None:
        checks.one_of(census, "The census", ["before", "after"])
        timing: dict[str, Any] = {"census": census, "first_year_survival": first_year_survival}
        steady = VaryingRates(
            mean, 0 * checks.square(mean), reproduction, classes=classes, step=step, **timing
        )
        given_variance = checks.stack(variance, "The variances")
        if given_variance.shape != (2, *steady.mean.shape):
            raise InputError("The variances must be two matrices, each of the size of the mean.")
        self._set_life_cycle(steady.classes, steady.step, **timing)
        self.cells, size = steady.cells, len(steady.mean)
        # The true rates, with a further class for the first year.
        rates, variances, groups = np.zeros((3, 2, size + 1, size + 1))
        rates[self.cells.index] = steady.cell_means / self.survival_within(steady.cell_means)
        rates[0, 0, size] = self.first_year_survival or 0
        variances[:, :size, :size], variances[0, 0, size] = given_variance, first_year_variance
        groups[:, :size, :size] = 0 if together is None else checks.numbers(together, "The groups")
        total = rates.sum(axis=0)
        self._rates = VaryingRates(
            total,
            variances,
            rates[1] / np.where(total > 0, total, 1),
            correlation=correlation,
            together=groups,
            classes=[*self.classes, "(first year)"],
            cap=cap,
            repair=repair,
        )
        self._link()
        self.varies, self.exact = self._rates.varies, self._rates.exact and self._few
        self.excess_survival, self.rounded = steady.excess_survival, steady.rounded
        self.notes = tuple(dict.fromkeys([*steady.notes, *self._rates.notes]))
        self.arguments = steady.arguments | {
            "variance": given_variance,
            "first_year_variance": float(first_year_variance),
            "correlation": self._rates.arguments["correlation"],
            "together": None if together is None else groups[:, :size, :size],
            "cap": bool(cap),
            "repair": bool(repair),
        }

    def _link(self) -> None:
        """Tie each reproduction cell to its survival, and find the means of their products."""
        inner, size = self._rates.cells, len(self.classes)
        self._own = np.flatnonzero(inner.columns < size)
        self._fates: Any = inner.by_column.multiply(~inner.births).tocsr()
        alive = self._fates @ self._rates.cell_means
        source = np.full(len(self.cells), size) if self.census == "before" else self.cells.columns
        self._tied = np.flatnonzero(self.cells.births & (alive[source] > 0))
        self._source, self._births = source[self._tied], self._own[self._tied]
        self._alive, self._born = alive[self._source], self._rates.cell_means[self._births]
        self._few = len(self._tied) * len(inner) <= _MOST_PAIRS
        with_survival = self._rates.covariance(self._fates.toarray())
        self._across = with_survival[:, self._births]  # [class, birth rate]
        self._among = (
            (self._fates @ with_survival.T)[np.ix_(self._source, self._source)]
            if self._few
            else None
        )
        self.cell_means = self._rates.cell_means[self._own]
        paired = self._across[self._source, np.arange(len(self._tied))]
        self.cell_means[self._tied] = self._alive * self._born + paired
        self.mean = self.cells.matrix(self.cell_means)
        births = self.cells.matrix(self.cell_means * self.cells.births)
        self.reproduction = births / np.where(self.mean > 0, self.mean, 1)

    def years(self, rng: np.random.Generator, runs: int) -> Iterator[Array]:
        return (values for values, _ in self.years_with_first(rng, runs))

    def years_with_first(self, rng: np.random.Generator, runs: int) -> Iterator[tuple[Array, Any]]:
        for rates in self._rates.years(rng, runs):
            alive, values = self._fates @ rates, rates[self._own]
            values[self._tied] *= alive[self._source]
            yield values, alive[-1]

    @cached_property
    def _products(self) -> Array:
        """What the covariance of two products has beyond its first-order part."""
        pick = np.zeros((len(self._tied), len(self._rates.cells)))
        pick[np.arange(len(pick)), self._births] = 1
        across = self._across[self._source]
        return np.asarray(
            self._rates.covariance(pick)[:, self._births] * self._among + across * across.T
        )

    def covariance(self, weights: Array) -> Array:
        outer = np.atleast_2d(weights)
        tied, inner = outer[:, self._tied], np.zeros((len(outer), len(self._rates.cells)))
        fates = self._fates[self._source]
        inner[:, self._own] = outer
        inner[:, self._births] *= self._alive
        covariance = self._rates.covariance(inner + (tied * self._born) @ fates)
        result = covariance[:, self._own]
        result[:, self._tied] = (
            result[:, self._tied] * self._alive + (covariance @ fates.T) * self._born
        )
        if self._few:
            result[:, self._tied] += tied @ self._products
        return np.asarray(result.reshape(np.shape(weights)))

    def scaled(self, factor: float) -> "SplitRates":
        inner, size = self._rates.scaled(factor).arguments, len(self.classes)
        variance = inner["variance"]
        changes = {
            "variance": variance[:, :size, :size],
            "first_year_variance": variance[0, 0, size],
        }
        return SplitRates(**self.arguments | changes | {"correlation": inner["correlation"]})

    def largest_scale(self) -> float:
        return self._rates.largest_scale()
