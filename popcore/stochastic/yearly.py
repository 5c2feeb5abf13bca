"""An environment made of observed years."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import life_cycle
from popcore.stochastic.environment import Cells, Environment


class YearlyMatrices(Environment):
    """Each year, one of a set of matrices is drawn.

    Parameters
    ----------
    matrices
        A list, a dict by year, or the table that `read` gives.
    reproduction, classes, step, census, first_year_survival
        As in `matrix.analyse`. The cells and the step come by default from the table, where its
        file showed them.
    frequencies
        How often each is drawn; they need not sum to 1. By default all alike.
    autocorrelation
        ρ. A year repeats the last with extra chance ρ, which gives every rate that autocorrelation
        and leaves the frequencies as they are.
    labels
        The names of the years.
    transposed
        Flip matrices whose rows are "from".
    """

    def __init__(
        self,
        matrices: Any,
        reproduction: ArrayLike | None = None,
        *,
        frequencies: ArrayLike | None = None,
        autocorrelation: float = 0.0,
        classes: Sequence[str] | None = None,
        labels: Sequence[str] | None = None,
        transposed: bool = False,
        step: float | None = None,
        census: str | None = None,
        first_year_survival: float | None = None,
    ) -> None:
        if isinstance(matrices, pd.DataFrame):
            step, table = checks.step(step, matrices), matrices
            matrices = _from_table(table, "value")
            if reproduction is None and "reproduction" in table:
                reproduction = np.array(list(_from_table(table, "reproduction").values()))
        if isinstance(matrices, Mapping):
            matrices, labels = list(matrices.values()), labels or list(matrices)
        stack = checks.stack(matrices)
        known = [life_cycle.known_share(one) for one in matrices]
        if reproduction is None and all(share is not None for share in known):
            reproduction = np.array(known)
        self.matrices = stack = stack.swapaxes(1, 2).copy() if transposed else stack
        self.labels = tuple(map(str, labels or range(1, len(stack) + 1)))
        if len(self.labels) != len(stack):
            raise InputError(f"There are {len(stack)} matrices and {len(self.labels)} labels.")
        first = next(iter(matrices))
        names = life_cycle.class_names(first, stack.shape[1], classes)
        cycle = self._set_life_cycle(names, checks.step(step, first), census, first_year_survival)
        share, notes = life_cycle.reproduction_share(reproduction, stack)
        weights = np.ones(len(stack)) if frequencies is None else frequencies
        weights = checks.vector(weights, "The frequencies", 0, length=len(stack))
        if not weights.any():
            raise InputError("At least one year needs a frequency above 0.")
        self.frequencies = weights / weights.sum()
        drawn = weights > 0
        self._chances = self.frequencies[drawn]
        rarest = float(self._chances.min())
        lowest = max(-rarest / (1 - rarest), -0.99) if rarest < 1 else -0.99
        self.autocorrelation = checks.number(
            autocorrelation, "With these frequencies, the autocorrelation", lowest - 1e-12, 0.99
        )
        parts = np.stack([stack * (1 - share), stack * share], axis=1)[drawn]
        mean_parts = np.tensordot(self._chances, parts, 1)
        self.mean = mean_parts.sum(axis=0)
        self.reproduction = np.divide(
            mean_parts[1], self.mean, share[0].copy(), where=self.mean > 0
        )
        self.cells = Cells(mean_parts > 0)
        self._values = np.ascontiguousarray(parts[:, *self.cells.index].T)
        self.cell_means = mean_parts[self.cells.index]
        steady = np.ptp(self._values, axis=1, keepdims=True) == 0
        self._deviations = np.where(steady, 0, self._values - self.cell_means[:, None])
        self.varies = not steady.all()
        self.excess_survival, self.rounded = life_cycle.excess_survival(parts[:, 0], self.classes)
        self.notes = tuple(filter(None, [*notes, self.excess_survival, self.rounded]))
        self.arguments = {
            "matrices": stack,
            "reproduction": None
            if reproduction is None
            else share[0]
            if (share == share[0]).all()
            else share,
            "frequencies": weights,
            "autocorrelation": self.autocorrelation,
            "labels": self.labels,
        } | cycle

    def years(self, rng: np.random.Generator, runs: int) -> Iterator[Array]:
        rho, bounds = self.autocorrelation, np.concatenate([[0], self._chances.cumsum()])
        year = np.searchsorted(bounds[1:-1], rng.random(runs), "right")
        while True:
            yield self._values.take(year, axis=1)
            draw = rng.random(runs)
            if rho:  # last year's slice of the unit interval is wider by ρ
                low, high = (1 - rho) * bounds[year], (1 - rho) * bounds[year + 1] + rho
                rest = np.where(draw < low, draw, draw - rho) / (1 - rho)
                fresh = np.searchsorted(bounds[1:-1], rest, "right")
                year = np.where((low <= draw) & (draw < high), year, fresh)
            else:
                year = np.searchsorted(bounds[1:-1], draw, "right")

    def covariance(self, weights: Array) -> Array:
        return np.asarray((weights @ self._deviations * self._chances) @ self._deviations.T)

    def scaled(self, factor: float) -> "YearlyMatrices":
        factor = checks.number(factor, "The noise level", 0, self.largest_scale() * (1 + 1e-9))
        stack = np.maximum(self.mean + factor * (self.matrices - self.mean), 0)
        return YearlyMatrices(**self.arguments | {"matrices": stack})

    def largest_scale(self) -> float:
        alive = self.cells.by_column @ (self.cell_means * ~self.cells.births)
        swing = self.cells.by_column @ (self._deviations * ~self.cells.births[:, None])
        room = np.concatenate([self.cell_means, np.maximum(1 - alive, 0)])
        need = np.concatenate([-self._deviations.min(axis=1), swing.max(axis=1)])
        return max(float(np.min(room[need > 1e-12] / need[need > 1e-12], initial=np.inf)), 1.0)


def _from_table(table: pd.DataFrame, column: str) -> dict[Any, pd.DataFrame]:
    checks.columns(table, "A table of matrices", ["year", "from", "to", "value"])
    if (
        table[["year", "from", "to"]].isna().any(axis=None)
        or table.duplicated(["year", "from", "to"]).any()
    ):
        raise InputError("A table of matrices needs each year's transitions named, and named once.")
    classes = pd.Index(pd.concat([table["from"], table["to"]]).unique())
    year, years = pd.factorize(table["year"])
    limits.check(len(classes), limits.CLASSES, "classes")
    limits.check(len(years) * len(classes) ** 2, limits.ROWS, "cells of matrices")
    stack = np.zeros((len(years), len(classes), len(classes)))
    at = year, classes.get_indexer(table["to"]), classes.get_indexer(table["from"])
    stack[at] = checks.vector(table[column], "The values", 0)
    return {y: pd.DataFrame(a, classes, classes) for y, a in zip(years, stack, strict=True)}
