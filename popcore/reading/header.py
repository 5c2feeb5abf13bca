"""Find a table's header among its first rows. It may take two rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from popcore.reading import names
from popcore.reading.cells import COMMENT, Grid, is_number, is_textual, is_word

Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    """Where the header lies among a grid's rows, and what it says."""

    first: int
    last: int
    names: list[str]
    above: list[str]  # labels over sets of like columns: Males over lx and mx, Females again


class _Rows:
    """The first rows of a grid, with what marks a header apart from data."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.filled = [sum(map(bool, row)) for row in rows]
        self.with_values = [
            at
            for at, row in enumerate(rows)
            if self.filled[at] > 1 and not all(map(is_textual, row))
        ]
        widths = Counter(self.filled[at] for at in self.with_values or range(len(rows)))
        self.usual = widths.most_common(1)[0][0]
        self.data = [at for at in self.with_values if self.filled[at] >= self.usual]

    def candidates(self) -> dict[int, int]:
        """The rows that name columns, down to the first row of data, with their scores."""
        found: dict[int, int] = {}
        for at, row in enumerate(self.rows):
            if self.filled[at] >= max(2, self.usual / 2) and (score := _score(row)):
                found[at] = score
            elif found and at in self.data:
                break
        return found

    def best(self, scores: dict[int, int]) -> int | None:
        at = max(scores, key=lambda at: (scores[at], self.filled[at]))
        # A row of units, such as "years, count", can outscore the header just above it.
        while (
            scores.get(at - 1, -9) >= scores[at] - 1
            and self.filled[at - 1] == self.filled[at]
            and not re.match(COMMENT, self.rows[at - 1][0])
        ):
            at -= 1
        amid_data = sum(row < at for row in self.data) > 2 and not _names_years(self.rows[at])
        return None if amid_data else at

    def above_the_data(self) -> int | None:
        """Where no name is known: the last full row of words, but not its row of units."""
        wordy = [
            at
            for at in range(next(iter(self.data), len(self.rows)))
            if self.filled[at] >= max(2, self.usual - 1) and at not in self.with_values
        ]
        if not self.with_values:
            return next(iter(wordy), None)
        tops = [at for at in wordy if at - 1 not in wordy or self.filled[at - 1] != self.filled[at]]
        return tops[-1] if tops else None


def _score(row: Row) -> int:
    """The usual column names in a row that could be a header; 0 for any other row."""
    cells = [cell for cell in row if cell]
    known = sum(map(names.is_known, cells))
    after_year = names.fits(cells[0], "year") and len(cells) > 2  # year, 0, 1, 2
    if known and (after_year or not any(map(is_number, cells))):
        return known
    return max(known, 1) if _names_years(row) else 0


def _names_years(row: Row) -> bool:
    """Whether a row names years, as a header with a column per year does."""
    found = [year for cell in row if (year := names.year_in(cell))]
    years = [year for _, year in found]
    if len(set(years)) < 2 or any(is_number(c) and not names.year_in(c) for c in row):
        return False
    labelled = any(map(is_word, row))
    return any(stem for stem, _ in found) or (
        (len(set(years)) == len(years) or min(Counter(years).values()) > 1)
        and len(years) > (1 if labelled else 2)
        and max(years) - min(years) <= 10 * len(years)
    )


def position(rows: Sequence[Row]) -> int | None:
    """The position of the row that names the columns, or None if there is none."""
    head = _Rows(rows)
    scores = head.candidates()
    at = head.best(scores) if scores else None
    return head.above_the_data() if at is None else at


def find(grid: Grid) -> Header | None:
    """The header of the table in a grid, with its second row where it has one."""
    rows = grid.head()
    at = position(rows)
    if at is None:
        return None
    for top in (at - 1, at):
        if 0 <= top < len(rows) - 2 and _go_together(rows[top], rows[top + 1], rows[top + 2 :]):
            return _joined(top, rows[top], rows[top + 1])
    return Header(at, at, list(rows[at]), [])


def _go_together(upper: Row, lower: Row, below: Sequence[Row]) -> bool:
    """Whether two rows make one header: neither names every column on its own."""
    if not all(is_textual(cell) or names.year_in(cell) for cell in (*upper, *lower)):
        return False
    used = [c for c in range(len(upper)) if any(row[c] for row in below)]
    top, bottom = ([row[c] for c in used] for row in (upper, lower))
    if not any(top[1:]) or sum(map(is_word, bottom)) + len(names.years_across(bottom)) < 2:
        return False
    if re.match(COMMENT, top[0]) or any(
        not a and not b for a, b in zip(top[1:], bottom[1:], strict=True)
    ):
        return False
    merged = "" in top or len(set(top)) < len(top)
    lacking = any(a and b in ("", a) for a, b in zip(top, bottom, strict=True))
    repeating = len(set(filter(None, bottom))) < sum(map(bool, bottom))
    return merged and (lacking or repeating or (not top[0] and bool(names.years_across(bottom))))


def _joined(top: int, upper: Row, lower: Row) -> Header:
    """A label in the upper row reaches over the blanks to its right, as a merged cell does."""
    spanning = [next(filter(None, upper[at::-1]), "") for at in range(len(upper))]
    times, joined, above = Counter(lower), [], []
    for own, over, name in zip(upper, spanning, lower, strict=True):
        is_year = bool(names.year_in(name)) or bool(name and names.year_in(over))
        repeated = bool(name) and times[name] > 1 and not is_year
        alone = repeated or over == name or (names.is_known(name) and not is_year)
        joined.append(own if not name else name if alone else f"{over} {name}".strip())
        above.append(over if repeated else "")
    return Header(top, top + 1, joined, above)
