"""The total of colonies that go their own ways, with every gap filled by the colony's own walk."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from popcore import replicates
from popcore.checks import Array, Interval
from popcore.errors import fact, named
from popcore.replicates import Seeded
from popcore.sites import walks
from popcore.sites.grid import Grid

_SIZES = 10_000_000  # drawn in all, within the next line's limits
_DRAWS = 200, 2000
_AT_ONCE = 2_000_000
_SHARES = [0.5, 0.025, 0.975]


@dataclass(frozen=True)
class Total(Seeded):
    """The true total of several sites, as far as their counts tell.

    Attributes
    ----------
    size
        By year: its `median`, and its 95% interval (`low`, `high`).
    paths
        Draws of it, as [draw, year].
    cells
        For each `site` and `year`: the `count`, the true `size`, its 95% interval (`low`, `high`),
        and whether it was `filled` in.
    sites
        Their names.
    drifts, last_sizes
        Each site's yearly drift μ and its true size in the last year, as [draw, site].
    variances
        Each draw's yearly variance σ², which the sites share.
    correlation, correlation_interval
        Of the real yearly changes between sites, from 0 to 1, and its 95% interval. None where too
        few changes were seen at two sites together.
    notes
        What was filled in or left out.
    """

    size: pd.DataFrame
    paths: Array
    cells: pd.DataFrame
    sites: tuple[str, ...]
    drifts: Array
    last_sizes: Array
    variances: Array
    correlation: float | None
    correlation_interval: Interval | None
    notes: tuple[str, ...]


def total(table: pd.DataFrame, seed: int = 0, *, exact: bool = False, **options: Any) -> Total:
    """The total of all sites in every year, from whichever of them were counted.

    Each site's ln N is a random walk with its own drift, counted with error; the two variances are
    shared. True sizes are drawn given the counts, with the correlation that the sites show, and
    added up. A zero is taken at its word, and a site is also empty in the gaps that lie
    nearer to a zero than to any other count.

    Parameters
    ----------
    table
        `site`, `year` and `count`, as `read` gives them.
    seed
        Of the draws.
    exact
        Declare the counts free of error.
    **options
        `population`, `first_year`, `last_year` and `repeats`, as in `trend.series`.

    Examples
    --------
    >>> counted = [100, 90, 82, 72, 50, 54, 66]
    >>> colonies = {"site": list("aaaabbb"), "year": [1, 2, 3, 4, 1, 2, 4], "count": counted}
    >>> round(total(pd.DataFrame(colonies), exact=True).size["median"][3])
    142
    """
    return of_grid(Grid.of(table, **options), seed, exact=exact)


def of_grid(grid: Grid, seed: int, *, exact: bool) -> Total:
    rng, year, occupied = replicates.generator(seed), grid.year, _occupied(grid)
    log_count = np.log(np.where(grid.count > 0, grid.count, np.nan))
    draws = int(np.clip(_SIZES // log_count.size, *_DRAWS))
    drawn = walks.parameters(year, log_count, rng, draws, exact=exact)
    correlation = walks.correlation(year, log_count, drawn.process, rng)
    linked = correlation[1:] if len(correlation) else np.full(draws, walks.USUAL_CORRELATION)
    shared = rng.standard_normal((len(year), draws))
    paths, last = np.zeros((draws, len(year))), np.empty(drawn.drift.shape)
    each, at_once = np.empty((3, *log_count.shape)), max(_AT_ONCE // paths.size, 1)
    for first in range(0, len(log_count), at_once):
        part = slice(first, first + at_once)
        own = replace(drawn, drift=drawn.drift[:, part])
        logs = walks.true_sizes(year, log_count[part], own, rng, linked, shared)
        sizes = np.exp(logs.clip(-60, 60)) * occupied[part].T[:, None]
        paths += sizes.sum(axis=2, dtype=float).T
        last[:, part] = sizes[-1]
        each[:, part] = replicates.quantiles(sizes.transpose(2, 0, 1), _SHARES)
    return Total(
        pd.DataFrame(
            replicates.quantiles(paths.T, _SHARES).T, grid.years, ["median", "low", "high"]
        ),
        paths,
        grid.cells(*each),
        tuple(grid.site),
        drawn.drift,
        last,
        drawn.process,
        float(correlation[0]) if len(correlation) else None,
        replicates.interval(correlation) if len(correlation) else None,
        _notes(grid, each[0]),
        seed=seed,
    )


def _occupied(grid: Grid) -> Array:
    """Whether each site held any in each year, by its nearest count. In a tie it did."""

    def distance(to: Array) -> Array:
        before = np.maximum.accumulate(np.where(to, grid.year, -np.inf), axis=1)
        after = np.minimum.accumulate(np.where(to, grid.year, np.inf)[:, ::-1], axis=1)[:, ::-1]
        return np.asarray(np.minimum(grid.year - before, after - grid.year))

    return np.asarray(distance(grid.count > 0) <= distance(grid.count == 0))


def _notes(grid: Grid, size: Array) -> tuple[str, ...]:
    notes = [*grid.notes, *[grid.filled_note(size)] * (not grid.counted.all())]
    if (once := (grid.count > 0).sum(axis=1) == 1).any():
        notes.append(
            fact(f"With one count above zero, {named(grid.site[once])} took the others' trend.")
        )
    if (zero := (grid.count == 0).any(axis=1)).any():
        notes.append(fact(f"A zero was taken to mean an empty site, at {named(grid.site[zero])}."))
    if "standard_error" in grid.rows:
        notes.append(fact("The counts' standard errors were not used: one is estimated for all."))
    return tuple(notes)
