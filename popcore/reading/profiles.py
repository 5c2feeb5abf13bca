"""What a column's values show it to be, whatever its name. Each looks at the first rows only."""

import re

import numpy as np
import pandas as pd

from popcore.reading.cells import MISSING, is_quantity, is_word, roughly

SAMPLE = 300  # rows
_REMARKED = re.compile(r"(?:ca?\.|approx\.?|about|[≥≤])? ?[\d,]+ ?(?:[+?†‡]|\(\D.*\))?")
_DATED = re.compile(r"(?:^|\D)(?:1[7-9]|20)\d\d(?:\D|$)")


def filled(column: pd.Series) -> list[str]:
    """The first cells that are not missing."""
    cells = [cell for cell in column.head(SAMPLE).tolist() if cell.lower() not in MISSING]
    if not cells and len(column) > SAMPLE:
        cells = column[~column.str.lower().isin(MISSING)].head(SAMPLE).tolist()
    return cells


def is_numeric(column: pd.Series) -> bool:
    cells = filled(column)
    return 2 * sum(is_quantity(cell) or bool(_REMARKED.fullmatch(cell)) for cell in cells) > len(
        cells
    )


def is_text(column: pd.Series) -> bool:
    cells = filled(column)
    return 2 * sum(map(is_word, cells)) > len(cells)


def is_dated(column: pd.Series) -> bool:
    """Whether nearly all cells hold a four-digit year, alone or in a date."""
    cells = filled(column)
    return sum(bool(_DATED.search(cell)) for cell in cells) > 0.9 * len(cells)


def is_whole(numbers: pd.Series) -> bool:
    return bool(((numbers - numbers.round()).abs().dropna() < 1e-9).all())


def is_serial(column: pd.Series) -> bool:
    """Whether a column numbers the rows, which may since have been sorted or thinned out."""
    numbers = roughly(column.head(SAMPLE))
    if len(numbers) < 3 or numbers.isna().any() or not numbers.is_unique or not is_whole(numbers):
        return False
    if len(numbers) < 7:  # so few counts can be 10, 12, 11, or even 10, 11, 12
        return bool(numbers.min() <= 1 and (numbers.diff().dropna().abs() == 1).all())
    return bool(np.mean(np.diff(np.sort(numbers)) == 1) >= 0.9)


def is_date_number(numbers: pd.Series, year: pd.Series) -> bool:
    """Whether numbers are dates in their rows' years: 20100612, or a spreadsheet's 40341."""
    if not numbers.max() > 9999:
        return False
    readings = (numbers // 10_000, numbers // 1000, numbers % 10_000, 1900 + numbers // 365.25)
    known = numbers.notna() & year.notna() & (numbers > 9999)
    return bool(known.mean() > 0.9 and year.nunique() > 2) and any(
        ((reading - year)[known].abs() < 1).all() for reading in readings
    )


def slope(numbers: pd.Series, year: pd.Series) -> tuple[float, float]:
    """The yearly change in the logarithm, and its standard error. NaN with too few values."""
    known = (numbers > 0) & year.notna()
    x, y = year[known] - year[known].mean(), np.log(numbers[known])
    if len(x) < 3 or not x.any():
        return np.nan, np.nan
    change = float(x @ y / (x @ x))
    scatter = ((y - y.mean() - change * x) ** 2).sum() / (len(x) - 2)
    return change, float(np.sqrt(scatter / (x @ x)))
