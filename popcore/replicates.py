"""Seeds, blocks, executors and progress, for all replicated work.

Work is cut into blocks whose sizes and seeds depend on the request alone, so a seed gives the
same numbers in one process, in a pool or on a cluster.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

import numpy as np
from scipy import special

from popcore import checks, limits
from popcore.checks import Array, Interval
from popcore.version import __version__

T = TypeVar("T")
Progress = Callable[[float], object]

# Blocks in flight at once: enough to fill a cluster, few enough to bound memory.
_WINDOW = 256
# Who is told how far the present block has come.
_listener: ContextVar[Progress | None] = ContextVar("listener", default=None)


@dataclass(frozen=True, kw_only=True)
class Seeded:
    """A random result, with the seed and the version that made it.

    Attributes
    ----------
    seed, version
        The same call with this seed gives the same numbers, in this version of popcore.
    """

    seed: int
    version: str = __version__


def _checked(seed: int) -> int:
    rounded = checks.whole(seed, "The seed")
    return seed if isinstance(seed, int) else rounded


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(_checked(seed))


def square_root(covariance: Array) -> Array:
    """The symmetric root, which turns independent normals into ones with this covariance.

    It is unique. Eigenvectors alone would do the same, but they can differ between processors,
    and so would the numbers that a seed gives.
    """
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(values * (values > 1e-12 * values[-1])) @ vectors.T)


def count(value: int, name: str = "The number of replicates", least: int = 2) -> int:
    return checks.whole(value, name, least, limits.REPLICATES)


def _run(work: Callable[[np.random.Generator, int], T], seed: int, index: int, size: int) -> T:
    return work(np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,))), size)


def blocks(
    work: Callable[[np.random.Generator, int], T],
    total: int,
    block: int,
    *,
    seed: int,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[T]:
    """Yield `work(generator, size)` for each block in order, reporting the share that is done.

    `work` must be picklable to leave the process. An exception from `progress` abandons the rest.
    """
    seed = _checked(seed)
    sizes = [min(block, total - done) for done in range(0, total, block)]
    waiting: deque[Future[T]] = deque()
    try:
        for index, size in enumerate(sizes):
            if executor is None:
                with listening(stage(progress, index, len(sizes))):
                    result = _run(work, seed, index, size)
            else:
                for ahead in range(index + len(waiting), min(index + _WINDOW, len(sizes))):
                    waiting.append(executor.submit(_run, work, seed, ahead, sizes[ahead]))
                result = waiting.popleft().result()
            if progress:
                progress((index + 1) / len(sizes))
            yield result
    finally:
        for future in waiting:
            future.cancel()


@contextmanager
def listening(progress: Progress | None) -> Iterator[None]:
    """Within this, `paced` loops report to `progress`."""
    token = _listener.set(progress)
    try:
        yield
    finally:
        _listener.reset(token)


def paced(items: Iterable[T], total: int) -> Iterator[T]:
    """The first `total` items. One block of a large model is slow, so it reports on its way."""
    progress = _listener.get()
    for done, item in enumerate(islice(items, total), 1):
        yield item
        if progress and done < total:
            progress(done / total)


def reported(items: Sequence[T], progress: Progress | None) -> Iterator[T]:
    """The items, with the share done reported after each."""
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(done / len(items))


def stage(progress: Progress | None, index: int, stages: int) -> Progress | None:
    """Progress for one of several equal stages of a longer job."""
    return progress and (lambda share: progress((index + share) / stages))


def interval(values: Array) -> Interval:
    """The central 95% of replicates."""
    low, high = np.quantile(values, [0.025, 0.975])
    return float(low), float(high)


def quantiles(values: Array, shares: list[float]) -> Array:
    """As `np.quantile` along the last axis, which is several times slower than a sort."""
    ordered, place = np.sort(values, axis=-1), np.array(shares) * (values.shape[-1] - 1)
    below, above = (ordered[..., side(place).astype(int)] for side in (np.floor, np.ceil))
    return np.asarray(np.moveaxis(below + place % 1 * (above - below), -1, 0))


def share_interval(events: Array, trials: Array | int) -> Array:
    """The exact 95% interval of a share (Clopper–Pearson), as [low, high]."""
    misses = trials - events
    low = special.betaincinv(np.maximum(events, 1), misses + 1, 0.025)
    high = special.betaincinv(events + 1, np.maximum(misses, 1), 0.975)
    return np.array([np.where(events > 0, low, 0), np.where(misses > 0, high, 1)])
