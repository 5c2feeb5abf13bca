"""The trend with covariates: every subset, with year always in (Eberhardt's Table 5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from popcore import checks, limits, selection
from popcore.checks import Array, Interval
from popcore.errors import InputError, counted, fact, listed, named, quote
from popcore.trend import counts, regression

MOST = 12


@dataclass(frozen=True)
class Subsets:
    """All regressions of ln count on year and some of the covariates."""

    n: int
    # Best AICc first: covariates, p (coefficients), slope, slope_standard_error, r_squared, cp,
    # aic, aicc, delta, weight.
    models: pd.DataFrame
    selected: tuple[str, ...]
    # For year and each covariate: correlation (with ln count), inflation (VIF), importance (summed
    # weights) and, in the selected model, estimate, standard_error, t and p.
    coefficients: pd.DataFrame
    growth_rate: float  # in the selected model
    growth_rate_interval: Interval
    averaged_growth_rate: float
    averaged_growth_rate_interval: Interval  # includes the spread between models
    r_squared_all: float
    r_squared_selected: float
    r_squared_year: float
    durbin_watson_p: float | None  # of the selected model
    rows: pd.DataFrame  # those used
    residuals: Array  # of the selected model
    notes: tuple[str, ...]


def numeric_columns(table: pd.DataFrame) -> list[str]:
    """The columns that could be covariates."""
    numeric = table.drop(
        columns=["year", "count", "site", "standard_error"], errors="ignore"
    ).select_dtypes("number")
    return [str(name) for name in numeric if numeric[name].nunique() > 1]


def _sweep(grams: Array, at: int) -> Array:
    """Take one more predictor into each model (Goodnight 1979)."""
    pivot = grams[:, at, at, None]
    row = grams[:, at] / pivot
    swept = grams - grams[:, :, at, None] * row[:, None]
    swept[:, at] = swept[:, :, at] = row
    swept[:, at, at] = -1 / pivot[:, 0]
    return np.asarray(swept)


def all_subsets(table: pd.DataFrame, covariates: Sequence[str]) -> Subsets:
    """Fit every subset of the covariates to the same rows, and select by AICc.

    AIC = n ln(RSS/n) + 2K, where K counts the variance too. Mallows's Cp = RSS/s² − n + 2p.
    """
    names = list(dict.fromkeys(covariates))
    limits.check(len(names), MOST, "covariates")
    if {"year", "count"} & set(names):
        raise InputError("Year and count cannot be covariates: year is always in.")
    terms = ["year", *names]
    checks.columns(table, "The counts", [*terms, "count"])
    data = np.column_stack(
        [checks.vector(table[c], f"Column {quote(c)}", missing=True) for c in [*terms, "count"]]
    )
    whole, notes = ~np.isnan(data).any(axis=1), []
    if not whole.all():
        notes.append(
            fact(
                "Left out of every model, for a missing value: "
                f"{counted(int((~whole).sum()), 'row')} ({listed(data[~whole, 0].tolist())})."
            )
        )
    data = data[whole][np.argsort(data[whole, 0], kind="stable")]
    n, rows = len(data), pd.DataFrame(data, columns=[*terms, "count"], copy=True)
    if n < len(terms) + 4:
        raise InputError(
            f"With {counted(len(names), 'covariate')} it takes {len(terms) + 4} or more complete "
            f"rows, and there are {n}."
        )
    counts.require_positive(data[:, 0], checks.vector(data[:, -1], "The counts", 0))
    data[:, -1] = np.log(data[:, -1])
    for at in np.flatnonzero(np.ptp(data, axis=0) == 0)[:1]:
        raise InputError(
            f"Column {quote(rows.columns[at])} never changes in the rows that are used."
        )
    data -= data.mean(axis=0)
    scale = np.linalg.norm(data, axis=0)
    data /= scale
    gram = data.T @ data
    swept, included = _sweep(gram[None], 0), np.arange(len(terms))[None] == 0
    for at in range(1, len(terms)):
        if swept[-1, at, at] < 1e-9:
            raise InputError(
                f"Column {quote(terms[at])} follows exactly from {named(terms[:at])}. Leave it out."
            )
        swept = np.concatenate([swept, _sweep(swept, at)])
        included = np.concatenate([included, included | (np.arange(len(terms)) == at)])
    unexplained, p = swept[:, -1, -1], included.sum(axis=1) + 1
    if unexplained[-1] < 1e-13:
        raise InputError(
            "These columns explain the counts exactly, so there is no variance to compare models "
            "by."
        )
    units = scale[-1] / scale[:-1]
    estimates = swept[:, :-1, -1] * units
    diagonal = np.abs(np.diagonal(swept, axis1=1, axis2=2)[:, :-1])
    errors = np.sqrt(diagonal * (unexplained / (n - p))[:, None]) * units
    deviance = n * np.log(unexplained * scale[-1] ** 2 / n)
    aicc = selection.aicc(deviance, p + 1, n)
    delta, weight = selection.weigh(aicc)
    labels = [""]
    for name in names:
        labels += [f"{label} + {name}" if label else str(name) for label in labels]
    best, order = int(aicc.argmin()), np.argsort(aicc, kind="stable")
    models = {
        "covariates": np.array([label or "year alone" for label in labels]),
        "p": p,
        "slope": estimates[:, 0],
        "slope_standard_error": errors[:, 0],
        "r_squared": 1 - unexplained,
        "cp": unexplained / (unexplained[-1] / (n - p[-1])) - n + 2 * p,
        "aic": deviance + 2 * (p + 1),
        "aicc": aicc,
        "delta": delta,
        "weight": weight,
    }
    chosen, freedom = included[best], int(n - p[best])
    t = np.where(chosen, estimates[best] / errors[best], np.nan)
    coefficients = pd.DataFrame(
        {
            "correlation": gram[:-1, -1],
            "inflation": diagonal[-1],
            "importance": weight @ included,
            "estimate": np.where(chosen, estimates[best], np.nan),
            "standard_error": np.where(chosen, errors[best], np.nan),
            "t": t,
            "p": 2 * special.stdtr(freedom, -np.abs(t)),
        },
        index=terms,
    )
    design = data[:, :-1][:, chosen]
    residuals = (data[:, -1] - design @ swept[best, :-1, -1][chosen]) * scale[-1]
    serial = None
    if n <= limits.COUNTS_IN_SERIES:
        _, serial = regression.durbin_watson(
            residuals, np.linalg.qr(np.column_stack([np.ones(n), design]))[0]
        )
    if serial is not None and serial < 0.05:
        notes.append(
            "The selected model fails the Durbin–Watson test: its residuals run in streaks. "
            "Covariates chosen so are often spurious, and these intervals are too narrow."
        )
    if tangled := [
        term for term, inflation in zip(terms, diagonal[-1], strict=True) if inflation > 5
    ]:
        notes.append(
            f"Collinearity: the other columns explain over 80% of {named(tangled)}, so their "
            "effects cannot be told apart."
        )
    mean = float(weight @ estimates[:, 0])
    spread = float(weight @ np.hypot(errors[:, 0], estimates[:, 0] - mean))
    return Subsets(
        n=n,
        models=pd.DataFrame({name: values[order] for name, values in models.items()}),
        selected=tuple(name for name, used in zip(names, chosen[1:], strict=True) if used),
        coefficients=coefficients,
        growth_rate=math.exp(min(estimates[best, 0], 700)),
        growth_rate_interval=regression.exponential(
            regression.t_interval(estimates[best, 0], errors[best, 0], freedom)
        ),
        averaged_growth_rate=math.exp(min(mean, 700)),
        averaged_growth_rate_interval=regression.exponential(
            regression.t_interval(mean, spread, freedom)
        ),
        r_squared_all=float(1 - unexplained[-1]),
        r_squared_selected=float(1 - unexplained[best]),
        r_squared_year=float(1 - unexplained[0]),
        durbin_watson_p=serial,
        rows=rows,
        residuals=residuals,
        notes=tuple(notes),
    )
