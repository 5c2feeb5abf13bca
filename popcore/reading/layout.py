"""Find the table in a grid: its header, and what around it is not data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from popcore import limits
from popcore.errors import InputError, named, quote
from popcore.reading import names
from popcore.reading.account import Account
from popcore.reading.cells import MISSING, Grid, is_number, is_word

TOTAL = r"(?i)(?:grand |sub-?)?(?:totals?|sum|summe|mean|average|gesamt)(?: .*|:)?"
_CELL_ERROR = r"#[A-Z/0]+[!?]|#N/A"  # a spreadsheet's #DIV/0! is a bad value, not a comment
_COMMENT = r"(?:#(?:[^Nn\d].*)?|//.*)"
_FOOTNOTE = re.compile(r"(?i)[*†‡¹#]|(?:source|notes?|data|end|exported|generated|page)\b")


@dataclass(frozen=True)
class Sheet:
    """Rows of text under their column names. The index is the row in the file."""

    body: pd.DataFrame
    account: Account
    delimiter: str
    has_header: bool = True

    def choose(self, roles: Sequence[str], unnamed: Sequence[str] = ()) -> dict[str, str]:
        """Which column plays which role: the user's choice, else by name, else by position."""
        headers = list(self.body.columns)
        given = {r: self.find(c) for r, c in self.account.overrides.items() if c and r in roles}
        for column, times in Counter(given.values()).items():
            if times > 1:
                raise InputError(f"Column {quote(column)} is chosen for two roles.")
        free = [header for header in headers if header not in given.values()]
        found = names.match(free, [role for role in roles if role not in self.account.overrides])
        if not self.has_header:
            spare = [role for role in unnamed if role not in self.account.overrides]
            found = dict(zip(spare, free, strict=False))
            if found:
                order = ", ".join(f"{column} as {role}" for role, column in found.items())
                self.account.note(f"The file has no header. Took {order}.")
        for role, column in found.items():
            twins = [h for h in free if h not in found.values()]
            twins = [h for h in twins if names.rank(h, role) is not None]
            if twins and role not in ("id", "site", "flowered"):
                self.account.note(
                    f"Took {quote(column)} as {role.replace('_', ' ')}, not {named(twins)}."
                )
        self.account.columns.update(found | given)
        return found | given

    def find(self, name: str) -> str:
        for same in (lambda h: h == name, lambda h: h.casefold() == str(name).strip().casefold()):
            for header in filter(same, self.body.columns):
                return str(header)
        raise InputError(f"There is no column {quote(name)}. The file has {self._headers()}.")

    def require(self, found: dict[str, str], *roles: str) -> None:
        for role in roles:
            if role not in found:
                raise InputError(
                    f"Which column holds the {role.replace('_', ' ')}? None of {self._headers()} "
                    "has a usual name for it: choose the column, or rename it."
                )

    def _headers(self) -> str:
        return named(self.body.columns)


def _year_run(row: Sequence[str]) -> bool:
    """Whether a row names years, as a header with a column per year does."""
    found = [year for cell in row if (year := names.year_in(cell))]
    years = [year for _, year in found]
    if len(set(years)) < 2 or any(is_number(c) and not names.year_in(c) for c in row):
        return False
    return any(stem for stem, _ in found) or (
        len(set(years)) == len(years) > (1 if any(map(is_word, row)) else 2)
        and max(years) - min(years) <= 10 * len(years)
    )


def header_row(rows: Sequence[Sequence[str]]) -> int | None:
    """The position of the header among the first rows, or None if there is none."""
    filled = [sum(map(bool, row)) for row in rows]
    numeric = [i for i, row in enumerate(rows) if filled[i] > 1 and not all(map(_textual, row))]
    usual = Counter(filled[i] for i in numeric or range(len(rows))).most_common(1)[0][0]
    scores = {}
    for i, row in enumerate(rows):
        if filled[i] < max(2, usual / 2):
            continue
        known = sum(
            any(names.rank(c, role) is not None for role in names.ALIASES) for c in row if c
        )
        counting = [cell for cell in row if cell][1:]
        labelled = names.rank(next(filter(None, row)), "year") is not None and len(counting) > 1
        if _year_run(row) or (known and (not any(map(is_number, row)) or labelled)):
            scores[i] = (max(known, 1), filled[i])
        if i in numeric and filled[i] >= usual and scores and i not in scores:
            break
    if scores:
        best = max(scores, key=scores.__getitem__)
        # A row of units, such as "years, count", can outscore the header just above it.
        while best - 1 in scores and filled[best - 1] == filled[best]:
            if re.match(_COMMENT, rows[best - 1][0]) or scores[best - 1][0] < scores[best][0] - 1:
                break
            best -= 1
        if sum(i < best and filled[i] >= usual for i in numeric) < 3 or _year_run(rows[best]):
            return best
    first = next((i for i in numeric if filled[i] >= usual), len(rows))
    wordy = [i for i in range(first) if filled[i] >= max(2, usual - 1) and i not in numeric]
    if not numeric:
        return wordy[0] if wordy else None
    return next(
        (i for i in reversed(wordy) if i - 1 not in wordy or filled[i - 1] != filled[i]), None
    )


def _textual(cell: str) -> bool:
    return is_word(cell) or cell.lower() in MISSING


def table(grid: Grid, account: Account) -> Sheet:
    """The table in a grid, without titles, comments, units, totals and footnotes."""
    head, cells = grid.head(), grid.cells
    at = header_row(head)
    if at is None:
        start = next((i for i, row in enumerate(head) if _starts_data(row, grid.delimiter)), 0)
        header = [""] * cells.shape[1]
    else:
        start, header = at + 1, head[at]
    account.set_aside(cells.index[: start if at is None else at], "above the table", data=False)
    body = cells.iloc[start:]
    if at is not None:
        repeats = body.eq(pd.Series(header, index=body.columns)).all(axis=1)
        account.set_aside(body.index[repeats], "repeating the header", data=False)
        body = body[~repeats]
    body = _without_remarks(body, account, units=at is not None)
    if body.empty:
        raise InputError("The file has no rows of data under its header.")
    limits.check(len(body), limits.ROWS, "rows")
    if at is not None:
        header = _aligned(header, int(grid.lengths.iloc[at]), body, grid, account)
    used = [c for c in body.columns if header[c] or body[c].ne("").any()]
    if at is not None and len(used) > 2 and not header[used[0]] and _row_numbers(body[used[0]]):
        account.note("The first column only numbers the rows, and was left out.")
        used = used[1:]
    body = body[used].set_axis(_distinct([header[c] for c in used]), axis=1)
    if len(used) < 2:
        raise InputError(
            "The file has a single column. Separate the columns with commas, semicolons or tabs."
        )
    account.headers, account.rows_read = tuple(body.columns), len(body)
    return Sheet(body, account, grid.delimiter, at is not None)


def _starts_data(row: Sequence[str], delimiter: str) -> bool:
    return (
        sum(map(bool, row)) > 1
        and not all(map(_textual, row))
        and not (delimiter == " " and is_word(row[0]) and sum(map(is_word, row)) > 1)
    )


def _row_numbers(column: pd.Series) -> bool:
    return any(column.tolist() == list(map(str, range(s, s + len(column)))) for s in (0, 1))


def _without_remarks(body: pd.DataFrame, account: Account, *, units: bool) -> pd.DataFrame:
    sample = body.head(200)
    numeric = [
        c
        for c in body.columns
        if sum(not _textual(cell) for cell in sample[c]) > sum(map(is_word, sample[c]))
    ]
    lead = next((c for c in body.columns if sample[c].ne("").mean() > 0.5), body.columns[0])

    def drop(rows: pd.Index, reason: str) -> pd.DataFrame:
        account.set_aside(rows, reason, data=False)
        return body.drop(rows)

    comments = body[body.columns[0]].str.fullmatch(_COMMENT) | body[lead].str.fullmatch(_COMMENT)
    errors = body[body.columns[0]].str.fullmatch(_CELL_ERROR) | body[lead].str.fullmatch(
        _CELL_ERROR
    )
    body = drop(body.index[comments & ~errors], "with a comment")
    gaps = body[body[lead].str.lower().isin(MISSING)]
    body = drop(
        gaps.index[gaps.apply(lambda text: text.str.lower()).isin(MISSING).all(axis=1)],
        "with no values",
    )
    body = drop(body.index[body[lead].str.fullmatch(TOTAL)], "with a total")
    if units and len(body) > 1:
        first = body.iloc[0]
        if any(is_word(first[c]) for c in numeric) and not any(
            is_number(first[c]) or re.fullmatch(_CELL_ERROR, first[c]) for c in numeric
        ):
            body = drop(body.index[:1], "with units")
    end = len(body)
    while end > max(1, len(body) - 50) and _is_footnote(body.iloc[end - 1], numeric, lead):
        end -= 1
    return drop(body.index[end:], "below the table")


def _is_footnote(row: pd.Series, numeric: Sequence[int], lead: int) -> bool:
    filled = [cell for cell in row if cell]
    if re.fullmatch(_CELL_ERROR, filled[0]):
        return False
    prose = len(filled[0].split()) > 2 and len(re.findall(r"[^\W\d]{2,}", filled[0])) > 1
    if len(filled) == 1:
        return prose or is_word(filled[0]) or bool(re.fullmatch(r"[-=_*]{3,}", filled[0]))
    if not any(is_number(row[c]) for c in numeric) and any(is_word(row[c]) for c in numeric):
        return True
    marked = bool(_FOOTNOTE.match(filled[0]))
    return (marked or prose) if lead in numeric else marked and ":" in filled[0]


def _aligned(
    header: list[str], length: int, body: pd.DataFrame, grid: Grid, account: Account
) -> list[str]:
    """The header over the right columns. Rows of another width would shift values in silence."""
    if not grid.delimiter:
        return header
    lengths = grid.lengths[body.index]
    first = body[body.columns[0]]
    if header[0] == "#" and grid.delimiter == " ":
        header, length = [*header[1:], ""], length - 1
    if (
        (lengths == length + 1).all()
        and body[length].ne("").any()
        and first.is_unique
        and (grid.quoted or grid.delimiter in " \t" or first.map(is_word).all())
        and (grid.quoted or _row_numbers(first) or first.map(is_word).all())
    ):
        return ["", *header[:-1]]  # R leaves out the heading of its row names
    wrong = body.iloc[:, length:].ne("").any(axis=1)
    if grid.delimiter == " ":
        wrong |= lengths < length
    if wrong.any():
        row = wrong.idxmax()
        hint = {
            ",": "A decimal comma or a thousands comma needs quotes around its number.",
            " ": "With spaces between columns, write NA for a blank, and no space in a name.",
        }.get(grid.delimiter, "")
        raise InputError(
            f"Row {row} has {lengths[row]} cells under a header of {length}. {hint}".strip()
        )
    return header


def _distinct(headers: Sequence[str]) -> list[str]:
    result: list[str] = []
    for position, header in enumerate(headers, 1):
        name = " ".join(header.split()) or f"column {position}"
        while name in result:
            name += f" ({position})"
        result.append(name)
    return result
