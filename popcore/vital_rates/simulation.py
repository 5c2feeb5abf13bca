"""Gross et al.'s simulated plant, and their study of three estimators (Figs. 3 and 4)."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from popcore import checks, limits, matrix, replicates
from popcore.checks import Array
from popcore.replicates import Progress, Seeded
from popcore.vital_rates import averaging, classes
from popcore.vital_rates.averaging import Individuals, Method
from popcore.vital_rates.recruitment import SeedBank

EDGES = (10.0, 20.0, 40.0, 80.0)
SEED_BANK = SeedBank(
    to_bank=1, to_seedling=0, bank_survival=0.4, germination=0.2, seedling_survival=0.75
)
CURVES = {"survival": "logistic", "growth": "lognormal_linear", "fecundity": "piecewise_linear"}
_SURVIVAL = np.array([0.75, 0.8, 0.85, 0.9, 0.95])
_GROWTH_SD = np.array([0.4, 0.35, 0.3, 0.25, 0.2])
_SEEDS = np.array([0.0, 2, 4, 6, 8])
_ESTIMATORS = {"separate": "separate", "reduced": "best", "averaged": "average"}
# Log sizes in narrow cells, whose bounds include the class edges.
_STEP = math.log(2) / 25
_BOUNDS = math.log(10) + _STEP * np.arange(-200, 151)
_CLASS = classes.class_of(np.exp(_BOUNDS[:-1] + _STEP / 2), np.array(EDGES))


def _next_log_size(x: Array) -> Array:
    return np.asarray(0.5 + x - 0.025 * x**2)


@cache
def _truth() -> tuple[Array, Array]:
    """The stable distribution of log size, and the class-averaged matrix at it.

    The paper gives no size for recruits: log size ~ N(−0.95, 0.4²) reproduces its Eq. 15.
    """
    inner = _BOUNDS[1:-1, None]
    moves = np.diff(
        special.ndtr((inner - _next_log_size(_BOUNDS[:-1] + _STEP / 2)) / _GROWTH_SD[_CLASS]),
        axis=0,
        prepend=0,
        append=1,
    )
    born = np.diff(special.ndtr((inner[:, 0] + 0.95) / 0.4), prepend=0, append=1)
    fates = moves * _SURVIVAL[_CLASS]
    power = SEED_BANK.matrices(fates[None], _SEEDS[_CLASS][None], born[None], np.ones(1))[0].sum(
        axis=0
    )
    stable = np.ones(len(power))
    for _ in range(600):
        stable = power @ stable
    stable = stable[2:] / stable[2:].sum()
    member = np.equal.outer(np.arange(5), _CLASS)
    return stable, _matrices(
        (member @ (fates * stable) @ member.T / (member @ stable))[None], _SEEDS[None]
    )[0]


def _matrices(fates: Array, seeds: Array) -> Array:
    return np.asarray(
        SEED_BANK.matrices(fates, seeds, np.zeros_like(seeds), np.ones(1)).sum(axis=1)
    )


def draw(rng: np.random.Generator, sets: int, n: int) -> tuple[Array, Array, Array]:
    """Size, next size (NaN for the dead) and seeds, as [set, plant].

    Ten plants come from each class and the rest from the stable distribution. A data set is drawn
    again unless each lower class has a plant that grows out of it, and the top class a survivor.
    """
    stable, found = _truth()[0], np.empty((0, 3, n))
    sources = [(stable * (k == _CLASS), 10) for k in range(5)] + [(stable, n - 50)]
    while len(found) < sets:
        cell = np.hstack(
            [rng.choice(len(stable), (sets, count), p=p / p.sum()) for p, count in sources]
        )
        x, origin = _BOUNDS[cell] + _STEP * rng.uniform(1e-9, 1 - 1e-9, cell.shape), _CLASS[cell]
        lives = rng.random(x.shape) < _SURVIVAL[origin]
        following = np.where(
            lives, np.exp(rng.normal(_next_log_size(x), _GROWTH_SD[origin])), np.nan
        )
        rises = (classes.class_of(following, np.array(EDGES)) > origin) | (lives & (origin == 4))
        kept = np.all([(rises & (origin == k)).any(axis=1) for k in range(5)], axis=0)
        found = np.concatenate(
            [found, np.stack([np.exp(x), following, rng.poisson(_SEEDS[origin])], axis=1)[kept]]
        )
    return found[:sets, 0], found[:sets, 1], found[:sets, 2]


def _plants(n: int) -> int:
    return checks.whole(n, "The number of plants", 50, limits.ROWS)


def simulate_plants(n: int = 200, seed: int = 0) -> pd.DataFrame:
    """One data set of Gross et al.'s simulated plant, as `size_records`.

    Parameters
    ----------
    n
        How many plants: ten from each class, and the rest from the stable distribution.
    seed
        Of the plants and their fates.
    """
    size, following, seeds = (part[0] for part in draw(replicates.generator(seed), 1, _plants(n)))
    return pd.DataFrame(
        {
            "size": size,
            "size_next": following,
            "survived": 1.0 - np.isnan(following),
            "offspring": seeds,
        }
    )


def fit_sets(size: Array, following: Array, seeds: Array) -> dict[str, averaging.Range]:
    """The study's two models of each rate, fitted to each data set."""
    edges = np.array(EDGES)
    outcomes = (
        1.0 - np.isnan(following),
        np.where(np.isnan(following), np.nan, classes.class_of(following, edges)),
        seeds,
    )
    return {
        kind: averaging.fit(
            Method(kind, classes.class_names(edges), EDGES, ("separate", curve)),
            Individuals(size, classes.class_of(size, edges), outcome),
        )[0]
        for (kind, curve), outcome in zip(CURVES.items(), outcomes, strict=True)
    }


def _replicate(n: int, rng: np.random.Generator, sets: int) -> tuple[Array, int]:
    fits = fit_sets(*draw(rng, sets, n))
    estimates = []
    for estimator in _ESTIMATORS.values():
        survival, growth, seeds = (
            averaging.joined(kind, [part], estimator) for kind, part in fits.items()
        )
        estimates.append(_matrices(growth * survival[:, None], seeds))
    return np.stack(estimates, axis=1), sum(
        int((~part.candidates[1].usable).sum()) for part in fits.values()
    )


@dataclass(frozen=True)
class Study(Seeded):
    """How far three estimators land from the truth. Vectors and matrices give a mean over cells.

    Attributes
    ----------
    n
        The plants in each data set.
    mean_squared_error
        A row for each quantity, and the columns `separate`, `reduced` and `averaged`.
    standard_error
        Of each of those, from the number of data sets.
    element_errors
        Each cell's mean squared error, by estimator.
    truth
        The true matrix.
    failed_share
        Of all the fits, those that did not converge.
    """

    n: int
    mean_squared_error: pd.DataFrame
    standard_error: pd.DataFrame
    element_errors: dict[str, Array]
    truth: Array
    failed_share: float

    @property
    def ratios(self) -> pd.DataFrame:
        """Each mean squared error over that of the separate estimates."""
        return self.mean_squared_error.div(self.mean_squared_error["separate"], axis=0)


def study(
    n: int,
    datasets: int = 500,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Study:
    """Estimate a known matrix from many simulated data sets, in three ways (Gross et al. 2006).

    The ways are the separate proportions, one curve for each rate, and their average by AICc.

    Parameters
    ----------
    n
        The plants in each data set, 50 or more.
    datasets, seed
        How many data sets, and their seed.
    executor, progress
        Where to run the work, and a function that is told the share done.
    """
    n, total, truth = _plants(n), replicates.count(datasets, "The number of data sets"), _truth()[1]
    limits.check_work(200 * n * total, "Use fewer plants or data sets.")
    block = max(min(250, 25_000 // n), 1)
    parts = list(
        replicates.blocks(
            partial(_replicate, n), total, block, seed=seed, executor=executor, progress=progress
        )
    )
    estimates = np.concatenate([part[0] for part in parts])
    found, true = matrix.analyse_many(estimates.reshape(-1, 7, 7)), matrix.analyse_many([truth])
    squares = {
        name: ((getattr(found, name) - getattr(true, name)) ** 2).reshape(total, 3, -1).mean(axis=2)
        for name in ("growth_rate", "damping_ratio", "stable_distribution", "reproductive_value")
    }
    cells = (estimates - truth) ** 2
    squares |= {
        "size_transitions": cells[..., 2:, 2:].mean(axis=(2, 3)),
        "seed_production": cells[..., 0, 2:].mean(axis=2),
    }
    frames = {
        name: pd.DataFrame(values, columns=list(_ESTIMATORS)) for name, values in squares.items()
    }
    return Study(
        n=n,
        mean_squared_error=pd.DataFrame({name: frame.mean() for name, frame in frames.items()}).T,
        standard_error=pd.DataFrame({name: frame.sem() for name, frame in frames.items()}).T,
        element_errors=dict(zip(_ESTIMATORS, cells.mean(axis=0), strict=True)),
        truth=truth,
        failed_share=sum(part[1] for part in parts) / (3 * total),
        seed=seed,
    )


def studies(
    sizes: ArrayLike = (50, 100, 200),
    datasets: int = 500,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> dict[int, Study]:
    """The study at each of several sample sizes.

    Parameters
    ----------
    sizes
        Up to six numbers of plants.
    datasets, seed, executor, progress
        As in `study`.
    """
    plants = sorted({_plants(n) for n in checks.vector(sizes, "The sample sizes")})
    checks.whole(len(plants), "The number of sample sizes", 1, 6)
    limits.check_work(
        200 * sum(plants) * replicates.count(datasets, "The number of data sets"),
        "Use fewer plants or data sets.",
    )
    return {
        n: study(
            n,
            datasets,
            seed,
            executor=executor,
            progress=replicates.stage(progress, index, len(plants)),
        )
        for index, n in enumerate(plants)
    }
