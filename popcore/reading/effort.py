"""Counts made with more or less effort from year to year."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from popcore import checks
from popcore.errors import InputError, quote
from popcore.reading import count_columns, names, profiles, values
from popcore.reading.sheet import Sheet

_SAME_TREND = 0.005  # a year: two trends that differ by less give the same answer
_CHOICES = {
    "per_effort": "yes: use the counts for each unit of effort",
    "raw": "no: use the counts as they are",
}


def divisor(sheet: Sheet, count: pd.Series, year: pd.Series, column: str) -> pd.Series | None:
    """The effort to divide the counts in `column` by, where it has changed their trend."""
    if names.about(column, "mean") or names.about(column, "rate"):
        return None
    numbers = count_columns.candidates(sheet, [column])
    first = year.head(profiles.SAMPLE)
    numbers = {c: v for c, v in numbers.items() if not profiles.is_date_number(v, first)}
    rates = [other for other in numbers if names.is_per_effort(other)]
    for other, effort in _efforts(sheet, count, numbers, rates):
        change, error = profiles.slope(effort, year)
        if abs(change) > max(_SAME_TREND, 2.5 * error):
            text = (
                f"By {quote(other)}, effort {'rose' if change > 0 else 'fell'} by about "
                f"{abs(np.expm1(change)):.0%} a year. Does more effort find more individuals?"
            )
            guess, about = "per_effort" if rates else "raw", [column, other]
            if (
                sheet.account.ask("effort", text, _CHOICES, guess, pressing=True, columns=about)
                == "raw"
            ):
                return None
            values.refuse(
                sheet.body[other], (count > 0) & effort.isna(), "is no effort, beside a count"
            )
            return effort.mask(count.eq(0) & (other in rates), 1.0)
    return None


def _efforts(
    sheet: Sheet, count: pd.Series, numbers: Mapping[str, pd.Series], rates: list[str]
) -> Iterator[tuple[str, pd.Series]]:
    """Each column that gives the effort: by its name, as a rate, or by its values."""
    named = sorted(filter(names.is_effort, numbers))
    for column in named or rates or _beside_a_rate(count.head(profiles.SAMPLE), numbers):
        try:
            given = values.numbers(sheet.body[column], sheet, low=0)
        except InputError:
            continue
        given = given.where(given > 0)
        yield column, count / given if column in rates else given


def _beside_a_rate(count: pd.Series, numbers: Mapping[str, pd.Series]) -> list[str]:
    """The rounder of two columns whose product is the count, in whatever unit."""
    rounder = sorted(numbers, key=lambda column: (-checks.last_digit(numbers[column]), column))
    for at, effort in enumerate(rounder[:12]):
        for rate in rounder[at + 1 : 12]:
            ratio = (numbers[effort] * numbers[rate] / count.where(count > 0)).dropna()
            varies = numbers[rate].std() > 0.05 * numbers[rate].mean()
            if len(ratio) > 3 and varies and ratio.std() < 0.01 * ratio.mean():
                return [effort]
    return []
