"""One block of simulated populations, year by year."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from popcore import checks, replicates
from popcore.checks import Array
from popcore.risk import curve
from popcore.risk.management import Management
from popcore.stochastic.environment import Cells, Environment

# A population this large is safe; holding it here keeps every later sum finite.
CAP = 1e150
# Above this, demographic chance is nil and the samplers overflow, so means are used.
_CROWD = 1e9


def _binomial(rng: np.random.Generator, n: Array, p: Array) -> Array:
    few = n < _CROWD
    return np.where(few, rng.binomial(np.where(few, n, 0).astype(np.int64), p), np.rint(n * p))


def _poisson(rng: np.random.Generator, expected: Array) -> Array:
    few = expected < _CROWD
    return np.where(few, rng.poisson(np.where(few, expected, 0)), np.rint(expected))


def _fates(
    rng: np.random.Generator, cells: Cells, turns: list[Array], values: Array, n: Array
) -> Array:
    """How many take each fate: a multinomial, as one binomial after another."""
    moved, waiting, room = np.zeros_like(values), n.copy(), np.ones_like(n)
    for at in turns:
        origin = cells.columns[at]
        moved[at] = _binomial(
            rng, waiting[origin], np.minimum(values[at] / np.maximum(room[origin], 1e-300), 1)
        )
        waiting[origin] -= moved[at]
        room[origin] -= values[at]
    return moved


def _turns(cells: Cells) -> list[Array]:
    """The first fate of every class, then the second, and so on."""
    fates = np.flatnonzero(~cells.births)
    turn = pd.Series(fates).groupby(cells.columns[fates]).cumcount().to_numpy()
    return [fates[turn == i] for i in np.unique(turn)]


def _cut_back(
    rng: np.random.Generator, n: Array, counted: Array, ceiling: float, whole: bool
) -> None:
    over = np.flatnonzero(counted @ n > ceiling)
    part = n[np.ix_(counted, over)]
    part *= (math.floor(ceiling) if whole else ceiling) / part.sum(axis=0)
    if whole:  # systematic rounding keeps each class's mean, and the total exactly
        marks = np.floor(part.cumsum(axis=0) + rng.uniform(1e-6, 1 - 1e-6, len(over)))
        part = np.diff(marks, axis=0, prepend=0)
    n[np.ix_(counted, over)] = part


@dataclass(frozen=True)
class Outcome:
    fell: Array  # the year of the first census below the threshold; years + 1 if never
    minimum: Array
    sample: Array  # which bootstrap matrix each run used
    sizes: Array  # [year of the fan, run]


@dataclass(frozen=True)
class Model:
    """Checked input, ready to be sent to a worker."""

    environment: Environment
    start: Array
    years: int
    threshold: float
    demographic: bool
    counted: Array
    management: Management
    samples: Array | None

    @property
    def steps(self) -> int:
        return checks.steps_in(self.years, self.environment.step)

    def _with_samples(
        self, rng: np.random.Generator, runs: int
    ) -> tuple[Cells, Array, Array, Array, Array]:
        """The cells in use, the environment's place among them, and each run's own mean rates."""
        own = self.environment.cells
        assert self.samples is not None
        used = self.samples.max(axis=0) > 0
        used[own.index] = True
        cells, which = Cells(used), rng.integers(len(self.samples)) + np.arange(runs)
        place = (np.cumsum(used).reshape(used.shape) - 1)[own.index]
        rates = self.samples[:, *cells.index].T[:, which % len(self.samples)]
        return (
            cells,
            place,
            rates,
            rates[place] / self.environment.cell_means[:, None],
            which % len(self.samples),
        )

    def run(self, rng: np.random.Generator, runs: int) -> Outcome:
        # One stream for each kind of chance, so that scenarios meet the same years.
        environmental, catastrophic, demographic, sampling = (
            np.random.default_rng(seed) for seed in rng.integers(2**63, size=4)
        )
        plan, cells, sample = self.management, self.environment.cells, np.zeros(runs, dtype=int)
        if self.samples is not None:
            cells, place, rates, ratio, sample = self._with_samples(sampling, runs)

        def by_cell(survival: object, reproduction: object) -> Array:
            return np.asarray(
                np.array([survival, reproduction])[cells.index[0], cells.columns, None]
            )

        multiplier, crowded = (
            by_cell(plan.survival, plan.reproduction),
            by_cell(plan.crowded_survival, plan.crowded_reproduction),
        )
        spared, taken, added = (
            np.array(x)[:, None] for x in (plan.catastrophe_survival, plan.removals, plan.releases)
        )
        turns = _turns(cells) if self.demographic else []
        n = np.repeat(self.start[:, None], runs, axis=1)
        total = minimum = self.counted @ n
        fell = np.where(total < self.threshold, 0, self.years + 1)
        kept, sizes, step = (
            set(curve.fan_years(self.steps).tolist()),
            [total],
            self.environment.step,
        )
        years = replicates.paced(self.environment.years_with_first(environmental, runs), self.steps)
        for done, (values, first) in enumerate(years, 1):
            year = math.ceil(done * step - 1e-9)
            if self.samples is not None:
                rates[place] = values * ratio
                values = rates
            values = self._managed(cells, values, first, total, multiplier, crowded)
            n = (
                self._by_chance(demographic, cells, turns, values, n)
                if self.demographic
                else cells.project(values, n)
            )
            for exposed in range(math.ceil(step) if plan.catastrophe_chance else 0):
                hit = catastrophic.random(runs) < plan.catastrophe_chance * min(step - exposed, 1)
                n[:, hit] = (
                    _binomial(demographic, n[:, hit], spared)
                    if self.demographic
                    else n[:, hit] * spared
                )
            n = np.minimum(np.maximum(n - self._due(taken, done), 0) + self._due(added, done), CAP)
            if plan.ceiling is not None:
                _cut_back(demographic, n, self.counted, plan.ceiling, self.demographic)
            total = self.counted @ n
            minimum = np.minimum(minimum, total)
            # Rounding must not put a population that sits on the threshold below it.
            fell[(total < self.threshold * (1 - 1e-12)) & (fell > year)] = year
            if done in kept:
                sizes.append(total)
        return Outcome(fell, minimum, sample, np.array(sizes))

    def _due(self, yearly: Array, done: int) -> Array:
        """A yearly number of individuals, as it falls due in one step."""
        step = self.environment.step
        if not self.demographic or step % 1 == 0:
            return yearly * step
        return np.floor(yearly * step * done + 1e-9) - np.floor(yearly * step * (done - 1) + 1e-9)

    def _managed(
        self,
        cells: Cells,
        values: Array,
        first: Any,
        total: Array,
        multiplier: Array,
        crowded: Array,
    ) -> Array:
        """One step's rates, changed and crowded. `first` is that step's first-year survival."""
        plan, census, births = self.management, self.environment.census, cells.births[:, None]
        given, crowding = values, 0 * total
        if self.samples is not None or (multiplier != 1).any():
            values = self._within_one(cells, values, multiplier)
        if plan.halving is not None:
            values = values * np.exp(-math.log(2) / plan.halving * crowded * total)
            crowding = -math.log(2) / plan.halving * total
        if census == "before":  # what befalls the first year befalls the reproduction cells
            multiple, crowded_first = plan.of_first_year()
            change = np.minimum(multiple, 1 / first) * np.exp(crowded_first * crowding)
            return np.where(births, values * change, values)
        if census == "after" and values is not given:  # and here, what befalls the mothers
            before, after = cells.alive(given), cells.alive(values)
            change = np.divide(after, before, out=np.ones_like(after), where=before > 0)
            return np.where(births, values * change[cells.columns], values)
        return values

    def _within_one(self, cells: Cells, values: Array, multiplier: Array) -> Array:
        """Changed rates, with no class's survival raised above 1."""
        passes = self.environment.excess_survival or self.environment.rounded
        most = np.maximum(cells.alive(values), 1) if passes else 1
        excess = np.maximum(cells.alive(values * multiplier) / most, 1)
        return np.asarray(
            values * multiplier / np.where(cells.births[:, None], 1, excess[cells.columns])
        )

    def _by_chance(
        self, rng: np.random.Generator, cells: Cells, turns: list[Array], values: Array, n: Array
    ) -> Array:
        """Multinomial fates and Poisson births. Counted after breeding, only survivors breed."""
        births = cells.births[:, None]
        if self.environment.rounded:
            values = np.where(
                births, values, values / np.maximum(cells.alive(values), 1)[cells.columns]
            )
        if self.environment.census != "after":
            born = _poisson(rng, cells.project(values * births, n))
            return np.asarray(born + cells.by_row @ _fates(rng, cells, turns, values, n))
        moved, alive = _fates(rng, cells, turns, values, n), cells.alive(values)
        mothers = np.divide(cells.by_column @ moved, alive, out=n.copy(), where=alive > 0)
        return np.asarray(
            _poisson(rng, cells.project(values * births, mothers)) + cells.by_row @ moved
        )
