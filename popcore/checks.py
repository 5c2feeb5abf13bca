"""Input is checked once, at the door: these turn arguments into arrays or name what is wrong."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from popcore import limits
from popcore.errors import InputError, listed, quote

Array = NDArray[Any]
Interval = tuple[float, float]

# Beyond this, squares and products overflow; no rate, size or count comes near it.
LARGEST = 1e100


def _span(low: float, high: float) -> str:
    return f"at least {low:,.10g}" if high == LARGEST else f"between {low:,.10g} and {high:,.10g}"


def number(value: Any, name: str, low: float = -LARGEST, high: float = LARGEST) -> float:
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {quote(value)}.") from None
    if not math.isfinite(result) or abs(result) > LARGEST:
        raise InputError(f"{name} must be a finite number of ordinary size, not {result:g}.")
    if not low <= result <= high:
        raise InputError(f"{name} must be {_span(low, high)}, not {result:,.10g}.")
    return result


def positive(value: Any, name: str, high: float = LARGEST) -> float:
    if number(value, name) <= 0:
        raise InputError(f"{name} must be above 0, not {float(value):g}.")
    return number(value, name, 0, high)


def whole(value: Any, name: str, low: float = 0, high: float = LARGEST) -> int:
    result = number(value, name, low, high)
    if result != round(result):
        raise InputError(f"{name} must be a whole number, not {result:g}.")
    return round(result)


def step(value: Any, table: Any = None) -> float:
    """The years that a rate spans: as given, else as `read` found for a table, else 1."""
    if value is None:
        value = getattr(table, "attrs", {}).get("step", 1.0)
    return number(value, "The step, in years,", 0.001, 1000)


def steps_in(years: Any, step: float) -> int:
    """The whole steps that fit in a number of years."""
    years = whole(years, "The number of years", 1, limits.YEARS)
    steps: int = math.floor(years / step + 1e-9)
    if not steps:
        raise InputError(f"One step is {step:g} years, so look at least that far ahead.")
    limits.check(steps, limits.YEARS, "steps")
    return steps


def one_of(value: str, name: str, options: Sequence[str]) -> str:
    if value not in options:
        raise InputError(f"{name} must be one of {listed(options, 12)}, not {quote(value)}.")
    return value


def numbers(values: Any, name: str) -> Array:
    """A private float copy, of any shape."""
    try:
        if hasattr(values, "to_numpy"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        if np.iscomplexobj(values):
            raise TypeError
        return np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers only, in rows of equal length.") from None


def vector(
    values: ArrayLike,
    name: str,
    low: float = -LARGEST,
    high: float = LARGEST,
    *,
    missing: bool = False,
    length: int | None = None,
) -> Array:
    """A list of numbers in a range. NaN passes only with `missing`."""
    result = numbers(values, name)
    if result.ndim != 1 or not result.size:
        raise InputError(f"{name} must be a list of one or more numbers.")
    if length is not None and len(result) != length:
        raise InputError(f"{name} needs {length} values, and has {len(result)}.")
    bad = ~((result >= low) & (result <= high)) & ~(missing & np.isnan(result))
    if bad.any():
        at = int(bad.argmax())
        if np.isnan(result[at]):
            raise InputError(f"{name}: value {at + 1} is missing.")
        number(result[at], f"{name}: value {at + 1}", low, high)
    return result


def square(values: ArrayLike, name: str = "The matrix") -> Array:
    """A square matrix with no negative or missing cell."""
    result = numbers(values, name)
    if result.ndim != 2 or result.shape[0] != result.shape[1] or not result.size:
        shape = " × ".join(map(str, result.shape)) or "a single number"
        raise InputError(f"{name} must be square, and is {shape}.")
    limits.check(len(result), limits.CLASSES, "classes")
    for row, column in np.argwhere(~((result >= 0) & (result <= LARGEST)))[:1]:
        cell = f"{name}: row {row + 1}, column {column + 1}"
        if np.isnan(result[row, column]):
            raise InputError(f"{cell} is missing.")
        number(result[row, column], cell, 0)
    return result


def columns(table: Any, name: str, needed: Sequence[str]) -> None:
    """Require a table that has these columns and at least one row."""
    absent = [column for column in needed if column not in getattr(table, "columns", ())]
    if absent:
        raise InputError(f"{name} must be a table with the columns {listed(absent)}.")
    if not len(table):
        raise InputError(f"{name} has no rows.")


def stack(values: Any, name: str = "The matrices") -> Array:
    """Square matrices of one size, with no negative or missing cell."""
    result = numbers(values, name)
    if result.ndim != 3 or not result.size:
        raise InputError(f"{name} must be a list of one or more square matrices of one size.")
    faulty = ~((result >= 0) & (result <= LARGEST)).all(axis=(1, 2))
    square(result[faulty.argmax()], f"Matrix {faulty.argmax() + 1}")
    return result


def start(values: ArrayLike, classes: int) -> Array:
    """A starting population, by class."""
    result = vector(values, "The starting population", 0, 1e15, length=classes)
    if not result.any():
        raise InputError("The starting population has nobody in it.")
    return result


def last_digit(values: ArrayLike) -> float:
    """The unit of the last digit that any of some numbers was printed with."""
    known = np.asarray(values, dtype=float).ravel()[:10_000]
    known = known[~np.isnan(known)]
    exact = (d for d in range(9) if np.abs(known - known.round(d)).max(initial=0) < 1e-12)
    return 10.0 ** -next(exact, 9)
