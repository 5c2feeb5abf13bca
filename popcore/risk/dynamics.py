"""One block of simulated populations, year by year."""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np

from popcore import checks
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


def _by_chance(
    rng: np.random.Generator, cells: Cells, turns: list[Array], values: Array, n: Array
) -> Array:
    """Multinomial fates, as one binomial after another, and Poisson births."""
    expected = cells.project(values * cells.births[:, None], n)
    few = expected < _CROWD
    born = np.where(few, rng.poisson(np.where(few, expected, 0)), np.rint(expected))
    moved, waiting, room = np.zeros_like(values), n.copy(), np.ones_like(n)
    for at in turns:
        origin = cells.columns[at]
        moved[at] = _binomial(
            rng, waiting[origin], np.minimum(values[at] / np.maximum(room[origin], 1e-300), 1)
        )
        waiting[origin] -= moved[at]
        room[origin] -= values[at]
    return np.asarray(born + cells.by_row @ moved)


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
        weather, disasters, luck, picker = (
            np.random.default_rng(seed) for seed in rng.integers(2**63, size=4)
        )
        plan, cells, sample = self.management, self.environment.cells, np.zeros(runs, dtype=int)
        if self.samples is not None:
            cells, place, rates, ratio, sample = self._with_samples(picker, runs)

        def by_cell(survival: object, reproduction: object) -> Array:
            return np.asarray(
                np.array([survival, reproduction])[cells.index[0], cells.columns, None]
            )

        boost, crowded = (
            by_cell(plan.survival, plan.reproduction),
            by_cell(plan.crowded_survival, plan.crowded_reproduction),
        )
        spared, taken, added = (
            np.array(x)[:, None] for x in (plan.catastrophe_survival, plan.removals, plan.releases)
        )
        fates = np.flatnonzero(~cells.births)
        turn = np.array(
            [
                np.count_nonzero(cells.columns[fates[:i]] == cells.columns[c])
                for i, c in enumerate(fates)
            ]
            if self.demographic
            else [],
            dtype=int,
        )
        turns = [fates[turn == i] for i in np.unique(turn)]
        n = np.repeat(self.start[:, None], runs, axis=1)
        total = minimum = self.counted @ n
        fell = np.where(total < self.threshold, 0, self.years + 1)
        kept, sizes, step = (
            set(curve.fan_years(self.steps).tolist()),
            [total],
            self.environment.step,
        )
        for done, values in enumerate(islice(self.environment.years(weather, runs), self.steps), 1):
            year = math.ceil(done * step - 1e-9)
            if self.samples is not None:
                rates[place] = values * ratio
                values = rates
            if self.samples is not None or (boost != 1).any():
                values = self._within_one(cells, values, boost)
            if plan.halving is not None:
                values = values * np.exp(-math.log(2) / plan.halving * crowded * total)
            n = (
                _by_chance(luck, cells, turns, values, n)
                if self.demographic
                else cells.project(values, n)
            )
            for exposed in range(math.ceil(step) if plan.catastrophe_chance else 0):
                hit = disasters.random(runs) < plan.catastrophe_chance * min(step - exposed, 1)
                n[:, hit] = (
                    _binomial(luck, n[:, hit], spared) if self.demographic else n[:, hit] * spared
                )
            n = np.minimum(np.maximum(n - self._due(taken, done), 0) + self._due(added, done), CAP)
            if plan.ceiling is not None:
                _cut_back(luck, n, self.counted, plan.ceiling, self.demographic)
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

    def _within_one(self, cells: Cells, values: Array, boost: Array) -> Array:
        """Changed rates, with no class's survival raised above 1."""
        alive = cells.by_column @ (values * ~cells.births[:, None])
        most = np.maximum(alive, 1) if self.environment.excess_survival else 1
        excess = np.maximum(cells.by_column @ (values * boost * ~cells.births[:, None]) / most, 1)
        return np.asarray(
            values * boost / np.where(cells.births[:, None], 1, excess[cells.columns])
        )
