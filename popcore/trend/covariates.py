"""The trend with covariates: every subset, with year always in (Eberhardt's Table 5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd
from scipy import special

from popcore import checks, limits, selection
from popcore.checks import Array, Interval
from popcore.errors import InputError, counted, fact, listed, named, quote
from popcore.trend import counts, regression, sweep

MOST = 12


@dataclass(frozen=True)
class Subsets:
    """All regressions of ln count on year and some of the covariates.

    Attributes
    ----------
    n, rows
        How many rows were used, and those rows.
    models
        Best AICc first: `covariates`, `p` (coefficients), `slope`, `slope_standard_error`,
        `r_squared`, `cp`, `aic`, `aicc`, `delta` and `weight`.
    selected
        The covariates of the best model.
    coefficients
        For year and each covariate: `correlation` with ln count, variance `inflation`, `importance`
        (summed weights) and, in the selected model, `estimate`, `standard_error`, `t` and `p`.
    growth_rate, growth_rate_interval
        λ for a year in the selected model, and its 95% interval.
    averaged_growth_rate, averaged_growth_rate_interval
        The same averaged by the weights. The interval includes the spread between models.
    r_squared_all, r_squared_selected, r_squared_year
        R² with every covariate, with those selected, and with year alone.
    durbin_watson_p, residuals
        Of the selected model, on the log scale.
    notes
        On rows left out, serial correlation and collinearity.
    """

    n: int
    models: pd.DataFrame
    selected: tuple[str, ...]
    coefficients: pd.DataFrame
    growth_rate: float
    growth_rate_interval: Interval
    averaged_growth_rate: float
    averaged_growth_rate_interval: Interval
    r_squared_all: float
    r_squared_selected: float
    r_squared_year: float
    durbin_watson_p: float | None
    rows: pd.DataFrame
    residuals: Array
    notes: tuple[str, ...]


def numeric_columns(table: pd.DataFrame) -> list[str]:
    """The columns that could be covariates.

    Parameters
    ----------
    table
        Counts, as `read` gives them.
    """
    numeric = table.drop(
        columns=["year", "count", "site", "standard_error"], errors="ignore"
    ).select_dtypes("number")
    return [str(name) for name in numeric if numeric[name].nunique() > 1]


def _complete_rows(table: pd.DataFrame, terms: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The checked `terms` and counts in the order of the years, and a note on rows left out."""
    columns = [*terms, "count"]
    checks.columns(table, "The counts", columns)
    data = np.column_stack(
        [checks.vector(table[name], f"Column {quote(name)}", missing=True) for name in columns]
    )
    whole, notes = ~np.isnan(data).any(axis=1), []
    if not whole.all():
        rows = f"{counted(int((~whole).sum()), 'row')} ({listed(data[~whole, 0].tolist())})"
        notes.append(fact(f"Left out of every model, for a missing value: {rows}."))
    data = data[whole][np.argsort(data[whole, 0], kind="stable")]
    if len(data) < len(terms) + 4:
        raise InputError(
            f"With {counted(len(terms) - 1, 'covariate')} it takes {len(terms) + 4} or more "
            f"complete rows, and there are {len(data)}."
        )
    counts.require_positive(data[:, 0], checks.vector(data[:, -1], "The counts", 0))
    for at in np.flatnonzero(np.ptp(data, axis=0) == 0)[:1]:
        raise InputError(f"Column {quote(columns[at])} never changes in the rows that are used.")
    return pd.DataFrame(data, columns=columns), notes


def _criteria(fits: sweep.Regressions, names: list[str], n: int) -> dict[str, Array]:
    """The columns of `Subsets.models`, in the order of the `fits`."""
    labels, p = [""], fits.coefficients
    for name in names:
        labels += [f"{label} + {name}" if label else str(name) for label in labels]
    deviance = n * np.log(fits.rss / n)
    aicc = selection.aicc(deviance, p + 1, n)
    delta, weight = selection.weigh(aicc)
    return {
        "covariates": np.array([label or "year alone" for label in labels]),
        "p": p,
        "slope": fits.estimates[:, 0],
        "slope_standard_error": fits.standard_errors[:, 0],
        "r_squared": 1 - fits.rss / fits.total,
        "cp": fits.rss / (fits.rss[-1] / (n - p[-1])) - n + 2 * p,
        "aic": deviance + 2 * (p + 1),
        "aicc": aicc,
        "delta": delta,
        "weight": weight,
    }


def _coefficients(
    fits: sweep.Regressions, weight: Array, best: int, freedom: int
) -> dict[str, Array]:
    """The columns of `Subsets.coefficients`."""
    estimate, error = (
        np.where(fits.included[best], part[best], np.nan)
        for part in (fits.estimates, fits.standard_errors)
    )
    return {
        "correlation": fits.correlation,
        "inflation": fits.inflation,
        "importance": weight @ fits.included,
        "estimate": estimate,
        "standard_error": error,
        "t": estimate / error,
        "p": 2 * special.stdtr(freedom, -np.abs(estimate / error)),
    }


def _serial_p(residuals: Array, design: Array) -> float | None:
    """The Durbin–Watson P, unless the rows are too many."""
    if len(residuals) > limits.COUNTS_IN_SERIES:
        return None
    basis = np.linalg.qr(np.column_stack([np.ones(len(design)), design]))[0]
    return regression.durbin_watson(residuals, basis)[1]


def _warnings(serial_p: float | None, terms: list[str], inflation: Array) -> list[str]:
    notes = []
    if serial_p is not None and serial_p < 0.05:
        notes.append(
            "The selected model fails the Durbin–Watson test: its residuals run in streaks. "
            "Covariates chosen so are often spurious, and these intervals are too narrow."
        )
    if collinear := list(compress(terms, inflation > 5)):
        notes.append(
            f"Collinearity: the other columns explain over 80% of {named(collinear)}, so their "
            "effects cannot be told apart."
        )
    return notes


def _growth(slope: float, error: float, freedom: int) -> tuple[float, Interval]:
    interval = regression.t_interval(slope, error, freedom)
    return math.exp(min(slope, 700)), regression.exponential(interval)


def all_subsets(table: pd.DataFrame, covariates: Sequence[str]) -> Subsets:
    """Regress ln count on year and every subset of the covariates, and select by AICc.

    All are fitted to the same rows (Eberhardt 2002, Table 5). AIC = n ln(RSS/n) + 2K, where K
    counts the variance too. Mallows's Cp = RSS/s² − n + 2p.

    Parameters
    ----------
    table
        `year`, `count` and the covariates.
    covariates
        The names of up to 12 columns.
    """
    names = list(dict.fromkeys(covariates))
    limits.check(len(names), MOST, "covariates")
    if {"year", "count"} & set(names):
        raise InputError("Year and count cannot be covariates: year is always in.")
    terms = ["year", *names]
    rows, notes = _complete_rows(table, terms)
    data = rows.to_numpy(copy=True)
    data[:, -1] = np.log(data[:, -1])
    data -= data.mean(axis=0)
    fits, n = sweep.regressions(data, terms), len(rows)
    models = _criteria(fits, names, n)
    order, weight = np.argsort(models["aicc"], kind="stable"), models["weight"]
    best, slope, error = int(order[0]), models["slope"], models["slope_standard_error"]
    chosen, freedom = fits.included[best], int(n - models["p"][best])
    design = data[:, :-1][:, chosen]
    residuals = data[:, -1] - design @ fits.estimates[best, chosen]
    serial_p, mean = _serial_p(residuals, design), float(weight @ slope)
    unconditional_error = float(weight @ np.hypot(error, slope - mean))
    return Subsets(
        n,
        pd.DataFrame({name: values[order] for name, values in models.items()}),
        tuple(compress(names, chosen[1:])),
        pd.DataFrame(_coefficients(fits, weight, best, freedom), terms),
        *_growth(slope[best], error[best], freedom),
        *_growth(mean, unconditional_error, freedom),
        r_squared_all=float(models["r_squared"][-1]),
        r_squared_selected=float(models["r_squared"][best]),
        r_squared_year=float(models["r_squared"][0]),
        durbin_watson_p=serial_p,
        rows=rows,
        residuals=residuals,
        notes=(*notes, *_warnings(serial_p, terms, fits.inflation)),
    )
