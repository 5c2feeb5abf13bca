"""What every environment offers: a mean matrix, and its cells drawn year after year."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import life_cycle


class Cells:
    """The cells of a matrix that are in use. One that is both survival and births comes twice.

    Their values travel as arrays of shape (cells, runs), and populations as (classes, runs).
    """

    def __init__(self, used: Array) -> None:
        """`used` has shape (2, classes, classes): survival, then reproduction."""
        self.index: Any = np.nonzero(used)
        self.births, self.rows, self.columns = self.index[0] == 1, self.index[1], self.index[2]
        self.classes = used.shape[-1]
        self.by_row, self.by_column = self._summer(self.rows), self._summer(self.columns)

    def _summer(self, into: Array) -> Any:
        return csr_array(
            (np.ones(len(into)), (into, np.arange(len(into)))), (self.classes, len(into))
        )

    def __len__(self) -> int:
        return len(self.rows)

    def alive(self, values: Array) -> Array:
        """Each class's survival."""
        return np.asarray(self.by_column @ (values.T * ~self.births).T)

    def project(self, values: Array, n: Array) -> Array:
        return np.asarray(self.by_row @ (values * n[self.columns]))

    def matrix(self, values: Array) -> Array:
        """One value per cell, laid out as a matrix."""
        result = np.zeros((self.classes, self.classes))
        np.add.at(result, (self.rows, self.columns), values)
        return result


class Environment(ABC):
    """Random projection matrices, the same for every individual in a year.

    Attributes
    ----------
    mean, classes
        The mean matrix, and the names of its classes.
    reproduction
        The share of each cell of the mean that is reproduction.
    step
        The years that one matrix projects over. Every rate is for that time.
    census, first_year_survival
        As in `matrix.analyse`, where they are known.
    autocorrelation
        Of every rate, from one step to the next.
    varies
        Whether any rate does.
    exact
        Whether `covariance` is exact, or a close series.
    excess_survival, rounded
        A sentence on any class whose survival can sum above 1: by more than its rounding, or by
        less.
    cells, cell_means
        The cells in use, and the mean of each.
    arguments
        What makes this environment again.
    notes
        What was guessed, capped or repaired.
    """

    mean: Array
    reproduction: Array
    classes: tuple[str, ...]
    notes: tuple[str, ...]
    arguments: dict[str, Any]
    cells: Cells
    cell_means: Array
    step: float = 1.0
    census: str | None = None
    first_year_survival: float | None = None
    autocorrelation: float = 0.0
    exact: bool = True
    varies: bool
    excess_survival: str | None
    rounded: str | None = None

    def _set_life_cycle(
        self,
        classes: tuple[str, ...],
        step: float,
        census: str | None,
        first_year_survival: float | None,
    ) -> dict[str, Any]:
        """Returns the same as arguments."""
        self.classes, self.step, self.census = classes, step, census
        self.first_year_survival = life_cycle.checked_census(census, first_year_survival)
        return {
            "classes": classes,
            "step": step,
            "census": census,
            "first_year_survival": self.first_year_survival,
        }

    def survival_within(self, values: Array) -> Array:
        """For each of the cells' `values`, the survival that the census folds into it, or 1."""
        within = np.ones_like(values)
        if self.census == "before":
            within[self.cells.births] = self.first_year_survival
        elif self.census == "after":
            alive = self.cells.alive(values)[self.cells.columns[self.cells.births]]
            within[self.cells.births] = np.where(alive > 0, alive, 1)
        return within

    def years_with_first(self, rng: np.random.Generator, runs: int) -> Iterator[tuple[Array, Any]]:
        """As `years` with this `rng` and `runs`, each with its first-year survival if known."""
        return ((values, self.first_year_survival) for values in self.years(rng, runs))

    @abstractmethod
    def years(self, rng: np.random.Generator, runs: int) -> Iterator[Array]:
        """The cells' values in so many `runs`, drawn by `rng` year after year without end."""

    @abstractmethod
    def covariance(self, weights: Array) -> Array:
        """`weights` (…, cells) times the covariance matrix of the cells."""

    @abstractmethod
    def scaled(self, factor: float) -> "Environment":
        """The same mean, with every standard deviation times `factor`."""

    @abstractmethod
    def largest_scale(self) -> float:
        """How far `scaled` can go before a rate leaves its range."""


def checked(environment: Environment) -> Environment:
    if not isinstance(environment, Environment):
        raise InputError(
            "The environment must be a YearlyMatrices, a VaryingRates or a SplitRates."
        )
    return environment
