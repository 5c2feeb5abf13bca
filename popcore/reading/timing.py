"""Which column holds the year, and how many years lie between censuses."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from popcore import words
from popcore.errors import InputError, quote
from popcore.reading import names, profiles, values
from popcore.reading.account import Account
from popcore.reading.sheet import Sheet


def year_column(sheet: Sheet, *, unnamed: bool, taken: Iterable[str] = ()) -> str | None:
    """The column of years. With `unnamed`, one may be known by its values alone.

    A column named "year" wins. Among dates, seasons and the like, those that disagree are asked
    about.
    """
    if "year" in sheet.account.overrides:
        return sheet.given(["year"]).get("year")
    taken = {*taken, *sheet.given(sheet.account.overrides).values()}
    free = [column for column in sheet.headers if column not in taken]
    by_name = sorted(
        (c for c in free if names.fits(c, "year")), key=lambda c: names.rank(c, "year") or 0
    )
    if by_name and names.is_year(by_name[0]):
        return by_name[0]
    by_value = [c for c in free if unnamed and c not in by_name and _looks_like_years(sheet, c)]
    read = {c: years for c in by_name + by_value if (years := sample_years(sheet, c)) is not None}
    candidates = [c for c in read if read[c].nunique() > 1] or list(read) or by_name
    if not candidates:
        return None
    best = candidates[0]
    if any((read[other] - read[best]).nunique() > 1 for other in candidates[1:] if read):
        return sheet.ask_column("year", candidates)
    if best in by_value:
        bare = "" if sheet.has_header else "The file has no header. "
        sheet.account.note(f"{bare}Took {quote(best)} as the year.")
    return best


def _looks_like_years(sheet: Sheet, column: str) -> bool:
    """Counts and ids may lie near 2000 too, but do not move by a few at a time."""
    if (
        not profiles.is_dated(sheet.body[column])
        or names.fits(column, "count")
        or names.is_id(column)
    ):
        return False
    years = sample_years(sheet, column)
    gaps = np.diff(np.unique(years.dropna())) if years is not None else np.zeros(0)
    return bool(not len(gaps) or np.median(gaps) <= 10 or column == sheet.headers[0])


def sample_years(sheet: Sheet, column: str) -> pd.Series | None:
    """The years in a column's first rows, with nothing noted; None if they cannot be read."""
    try:
        quiet = Sheet(sheet.body, Account(), sheet.delimiter)
        return values.years(sheet.body[column].head(profiles.SAMPLE), quiet)
    except InputError:
        return None


def even_gap(points: Iterable[float]) -> float | None:
    """The gap between two or more points, if it is the same throughout."""
    gaps = np.diff(np.unique(np.array(list(points), dtype=float)))
    return float(gaps[0]) if len(gaps) and np.allclose(gaps, gaps[0]) else None


def found_step(account: Account, step: float, reason: str) -> None:
    """Take the step that the file shows, unless the user gave one."""
    if account.step is None and step != 1:
        account.step = step
        account.note(f"{reason}, so each rate spans {words.period(step)}.")


def ask_step(account: Account, step: float, reason: str, columns: Sequence[str] = ()) -> None:
    """Ask whether the rates span a year, or the step that the file hints at."""
    if account.step is None and step != 1:
        choices = {f"{years:g}": words.period(years) for years in (step, 1)}
        text = f"{reason}. How long a time does each rate span?"
        answer = account.ask("step", text, choices, f"{step:g}", pressing=True, columns=columns)
        account.step = step if answer == f"{step:g}" else 1.0
