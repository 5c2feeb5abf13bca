"""The site-and-year index, for sample plots that move together (model 3 of the program TRIM)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, sparse, special

from popcore import limits
from popcore.checks import Array
from popcore.errors import InputError, listed
from popcore.sites.grid import Grid


class NoIndex(InputError):
    """Counts whose years cannot all be compared through the sites that they share."""


@dataclass(frozen=True)
class Index:
    """A yearly index of abundance.

    Attributes
    ----------
    index
        By year, as a multiple of the first year in which any were found.
    covariance
        Of the log index about its mean, year by year, times the dispersion where that is above 1.
    slope, slope_standard_error
        Of the log index on the year. The error describes the years seen, and not the future.
    chi_square, degrees_of_freedom, dispersion
        Pearson's χ², its degrees of freedom, and their ratio, which is NaN where there are none.
    cells
        For each `site` and `year`: the `count`, the model's `size`, the limits of 95% of counts
        (`low`, `high`), and whether it was `filled` in.
    notes
        What was filled in or left out.
    """

    index: "pd.Series[float]"
    covariance: Array
    slope: float
    slope_standard_error: float
    chi_square: float
    degrees_of_freedom: int
    dispersion: float
    cells: pd.DataFrame
    notes: tuple[str, ...]


def index(table: pd.DataFrame, **options: Any) -> Index:
    """How abundance changed from year to year, from plots that were not all counted every year.

    Each count is Poisson, with ln(mean) = site effect + year effect, fitted by maximum likelihood
    to the counts that were made. The index is exp(year effect). It assumes that the sites rise and
    fall together; a `dispersion` far above 1 says that they do not.

    Parameters
    ----------
    table
        `site`, `year` and `count`, as `read` gives them. Zeros are counts.
    **options
        `population`, `first_year`, `last_year` and `repeats`, as in `trend.series`.

    Examples
    --------
    >>> plots = {"site": list("aaabb"), "year": [1, 2, 3, 2, 3], "count": [8, 4, 2, 40, 20]}
    >>> index(pd.DataFrame(plots)).index.round(3).tolist()
    [1.0, 0.5, 0.25]
    """
    return of_grid(Grid.of(table, **options))


def of_grid(grid: Grid) -> Index:
    found = np.nansum(grid.count, axis=0) > 0  # in other years the index is 0
    if found.sum() < 2 or len(grid.year) > limits.YEARS_IN_INDEX:
        raise NoIndex(f"An index needs from 2 to {limits.YEARS_IN_INDEX} years with a count.")
    year, counted, count = (
        grid.year[found],
        grid.counted[:, found],
        np.nan_to_num(grid.count[:, found]),
    )
    _require_links(year, counted, count)
    log_index, information = _year_effects(counted, count)
    relative = np.zeros(len(found))
    relative[found] = np.exp(log_index)
    expected = np.outer(count.sum(axis=1) / (counted @ relative[found]), relative)
    fitted = expected[:, found][counted]
    chi_square = float(((count[counted] - fitted) ** 2 / fitted).sum())
    freedom = int(counted.sum() - sum(count.shape) + 1)
    dispersion = chi_square / freedom if freedom > 0 else math.nan
    inflation = dispersion if dispersion > 1 else 1.0
    centring = np.eye(len(year)) - 1 / len(year)
    centred = centring[:, 1:] @ np.linalg.inv(information) @ centring[1:]
    covariance = np.zeros((len(found), len(found)))
    covariance[np.ix_(found, found)] = inflation * (centred + centred.T) / 2
    weights = (year - year.mean()) / ((year - year.mean()) ** 2).sum()
    effects = inflation / count.sum(axis=1)[:, None] + np.diag(covariance)
    return Index(
        pd.Series(relative, grid.years, name="index"),
        covariance,
        float(weights @ log_index),
        math.sqrt(inflation * weights @ centred @ weights),
        chi_square,
        freedom,
        dispersion,
        grid.cells(expected, *_count_limits(expected, inflation, effects)),
        (*grid.notes, *[grid.filled_note(expected)] * (not grid.counted.all())),
    )


def _require_links(year: Array, counted: Array, count: Array) -> None:
    """The estimates are finite just where counts lead from each year to every other, and back."""
    graph = sparse.bmat(
        [[None, sparse.csr_matrix((count > 0).T)], [sparse.csr_matrix(counted), None]]
    )
    part = sparse.csgraph.connected_components(graph, connection="strong")[1][: len(year)]
    if (apart := part != np.bincount(part).argmax()).any():
        raise NoIndex(
            f"No site links the counts of {listed(year[apart].tolist())} with those of the other "
            "years, so they have no common index."
        )


def _year_effects(counted: Array, count: Array) -> tuple[Array, Array]:
    """The log index, which starts at 0, and the information on its later years.

    Given the year effects, a site's effect is its total over their sum. What is left of the
    likelihood is multinomial: how each site's total is shared between its years.
    """
    by_site, by_year, whole = count.sum(axis=1), count.sum(axis=0), count.sum()

    def log_shares(later: Array) -> Array:
        return np.asarray(special.log_softmax(np.where(counted, np.r_[0, later], -np.inf), axis=1))

    def misfit(later: Array) -> tuple[float, Array]:
        logs = log_shares(later)
        gradient = by_site @ np.exp(logs) - by_year
        return -float(count[counted] @ logs[counted]) / whole, gradient[1:] / whole

    def information(later: Array) -> Array:
        shares = np.exp(log_shares(later))
        return np.asarray(np.diag(by_site @ shares) - (shares.T * by_site) @ shares)[1:, 1:]

    means = np.log(by_year / counted.sum(axis=0))
    later = optimize.minimize(
        misfit,
        means[1:] - means[0],
        jac=True,
        hess=lambda at: information(at) / whole,
        method="trust-exact",
        options={"gtol": 1e-10},
    ).x
    for _ in range(3):  # the search stops where the misfit's rounding hides a small year
        later = later - np.linalg.solve(information(later), misfit(later)[1] * whole)
    return np.r_[0, later], information(later)


def _count_limits(expected: Array, dispersion: float, log_variance: Array) -> Array:
    """The central 95% of a gamma with a count's variance, and that of its expectation."""
    scale = dispersion + expected * log_variance
    shape = np.maximum(expected / scale, 1e-9)
    return np.array([scale * special.gammaincinv(shape, share) for share in (0.025, 0.975)])
