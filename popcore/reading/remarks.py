"""Rows under a header that are not data: comments, units, totals and footnotes.

A row with numbers in it is data, unless it is a total or its owner has marked it as a comment.
"""

import re
from dataclasses import dataclass

import pandas as pd

from popcore.reading import names
from popcore.reading.account import Account
from popcore.reading.cells import (
    CELL_ERROR,
    COMMENT,
    MISSING,
    is_number,
    is_textual,
    is_word,
    roughly,
)

_CITATION = re.compile(r"(?i)[*†‡¹]? ?(?:sources?|notes?|data|exported|generated)\b[^:]*:")
_LAST_ROWS = 50  # that may be footnotes


@dataclass(frozen=True)
class Columns:
    """The column that leads each row, and those that hold values and not words."""

    lead: int
    numeric: list[int]

    @classmethod
    def of(cls, body: pd.DataFrame) -> "Columns":
        sample = {column: cells.tolist() for column, cells in body.head(200).items()}
        numeric = [
            column
            for column, cells in sample.items()
            if sum(not is_textual(cell) for cell in cells) > sum(map(is_word, cells))
        ]
        full = [column for column, cells in sample.items() if 2 * cells.count("") < len(cells)]
        return cls(next(iter(full), body.columns[0]), numeric)


def without(body: pd.DataFrame, account: Account, *, units: bool) -> pd.DataFrame:
    """The rows of data. With `units`, the first row may give the columns' units."""
    columns = Columns.of(body)
    steps = [
        (_comments, "with a comment"),
        (_blanks, "with no values"),
        *([(_units, "with units")] if units else []),
        (_footnotes, "below the table"),
        (_totals, "with a total"),
        (_footnotes, "below the table"),
    ]
    for find, reason in steps:
        if len(body) and len(rows := find(body, columns)):
            account.set_aside(rows, reason)
            body = body.drop(rows)
    return body


def _comments(body: pd.DataFrame, columns: Columns) -> pd.Index:
    marked = pd.Series(False, body.index)
    for column in {body.columns[0], columns.lead}:
        marked |= body[column].str.fullmatch(COMMENT) & ~body[column].str.fullmatch(CELL_ERROR)
    rows = body[marked]
    if rows.empty:
        return rows.index
    # "#A" is a name where the row has all its numbers; "# A" is a row that was commented out.
    complete = rows[columns.numeric].map(is_number).all(axis=1) & bool(columns.numeric)
    return rows.index[~(complete & rows[columns.lead].str.match(r"#\S"))]


def _blanks(body: pd.DataFrame, columns: Columns) -> pd.Index:
    gaps = body[body[columns.lead].str.lower().isin(MISSING)]
    return gaps.index[gaps.apply(lambda text: text.str.lower()).isin(MISSING).all(axis=1)]


def _units(body: pd.DataFrame, columns: Columns) -> pd.Index:
    return body.index[: int(len(body) > 1 and _only_words(body.iloc[0], columns))]


def _only_words(row: pd.Series, columns: Columns) -> bool:
    cells = row[columns.numeric].tolist()
    return any(map(is_word, cells)) and not any(
        is_number(cell) or re.fullmatch(CELL_ERROR, cell) for cell in cells
    )


def _footnotes(body: pd.DataFrame, columns: Columns) -> pd.Index:
    end = len(body)
    while end > max(1, len(body) - _LAST_ROWS) and _is_footnote(body.iloc[end - 1], columns):
        end -= 1
    return body.index[end:]


def _is_footnote(row: pd.Series, columns: Columns) -> bool:
    first, *rest = (cell for cell in row if cell)
    if re.fullmatch(CELL_ERROR, first):
        return False
    if not rest:
        prose = len(first.split()) > 2 and len(re.findall(r"[^\W\d]{2,}", first)) > 1
        return prose or is_word(first) or bool(re.fullmatch(r"[-=_*]{3,}", first))
    numbers = [cell for cell in (first, *rest) if is_number(cell)]
    # A comma cuts "Source: Smith, 2004" in two.
    if _CITATION.match(first) and len(numbers) < 2 and all(map(names.year_in, numbers)):
        return True
    return not numbers and _only_words(row, columns)


def _totals(body: pd.DataFrame, columns: Columns) -> pd.Index:
    """Totals that cannot be rows of data. One that could be a site is left to `groups`."""
    if not columns.numeric:
        return body.index[:0]
    key = body[columns.numeric[0]]
    rows = body.index[key.str.fullmatch(names.SUMMARY_START)]
    blank = body[key.eq("")]
    rows = rows.union(blank.index[blank[columns.lead].str.fullmatch(names.SUMMARY)])
    body = body.drop(rows)
    labels = body[columns.lead].tail(4).tolist()
    for depth in range(min(4, len(body) - 2), 0, -1):  # a total, and a mean under it
        if not all(map(is_word, labels[-depth:])):
            continue
        above, last = body.iloc[:-depth], body.iloc[-depth:]
        if all(_sums_up(row, above, columns) for _, row in last.iterrows()):
            return rows.union(last.index)
    return rows


def _sums_up(row: pd.Series, above: pd.DataFrame, columns: Columns) -> bool:
    label, others = row[columns.lead], above[columns.lead]
    if others.eq(label).any():
        return False
    if re.fullmatch(names.SUMMARY, label):
        return True
    filled = [c for c in columns.numeric if is_number(row[c])]
    # A name among names is a total only on good evidence; a word among numbers needs little.
    if not filled or (columns.lead not in columns.numeric and len(filled) < 3):
        return False
    ways = ["sum", "mean"] if columns.lead in columns.numeric else ["sum"]
    for column in filled:
        values, (stated,) = roughly(above[column]), roughly(pd.Series([row[column]]))
        slack = 0.51 * 10.0 ** -len(re.sub(r"^[^.,]*[.,]?", "", row[column]))
        if values.isna().all() or all(abs(values.agg(way) - stated) > slack for way in ways):
            return False
    return True
