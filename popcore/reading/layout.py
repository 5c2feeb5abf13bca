"""From a grid to a sheet: find the header, set aside what is not data, and unfold the rest."""

from collections.abc import Sequence

import pandas as pd

from popcore import limits
from popcore.errors import InputError
from popcore.reading import header, remarks, unfolding
from popcore.reading.account import Account
from popcore.reading.cells import Grid, is_textual, is_word
from popcore.reading.header import Header
from popcore.reading.sheet import Sheet


def table(grid: Grid, account: Account) -> Sheet:
    """The table in a grid, without titles, comments, units, totals and footnotes."""
    found = header.find(grid) or _over_a_list(grid)
    top = found or _no_header(grid)
    account.set_aside(grid.cells.index[: top.first], "above the table")
    body = grid.cells.iloc[top.last + 1 :]
    account.rows = body.index
    if found and len(body):
        again = body.eq(grid.cells.iloc[top.last]).all(axis=1)
        body = account.leave_out(body, again, "repeating the header")
    if body.empty:
        raise InputError("The file has no rows of data under its header.")
    body, titles = unfolding.sections(body, _title(grid, top), account)
    body = remarks.without(body, account, units=bool(found))
    if body.empty:
        raise InputError("The file has no rows of data under its header.")
    limits.check(len(body), limits.ROWS, "rows")
    written = _aligned(top, body, grid) if found else top.names
    used = [column for column in body.columns if written[column] or body[column].ne("").any()]
    if found and len(used) > 2 and not written[used[0]] and _row_numbers(body[used[0]]):
        account.note("The first column only numbers the rows, and was left out.")
        used = used[1:]
    body = body[used].set_axis(distinct([written[column] for column in used]), axis=1)
    if len(titles):
        body = body.assign(**{unfolding.GROUP: titles})
    sheet = unfolding.side_by_side(
        Sheet(body, account, grid.delimiter, bool(found)),
        [written[column] for column in used],
        [top.above[column] for column in used if top.above],
    )
    account.show(sheet.body)
    account.headers = tuple(sheet.headers)
    return unfolding.merged_labels(sheet)


def _over_a_list(grid: Grid) -> Header | None:
    """The name over a single column of numbers, which R writes beside a blank for its rows."""
    rows = grid.head()
    first = next((at for at, row in enumerate(rows) if not all(map(is_textual, row))), 0)
    if not first or sum(map(bool, rows[first - 1])) != 1:
        return None
    named = next(at for at, cell in enumerate(rows[first - 1]) if cell)
    numbered = named == 1 and _row_numbers(grid.cells.iloc[first : len(rows), 0])
    if max(sum(map(bool, row)) for row in rows[first:]) > 1 + numbered:
        return None
    return Header(first - 1, first - 1, rows[first - 1], [])


def _no_header(grid: Grid) -> Header:
    """A header of no rows, just above the first row of data."""

    def is_data(row: Sequence[str]) -> bool:
        prose = grid.delimiter == " " and is_word(row[0]) and sum(map(is_word, row)) > 1
        return sum(map(bool, row)) > 1 and not all(map(is_textual, row)) and not prose

    start = next((at for at, row in enumerate(grid.head()) if is_data(row)), 0)
    return Header(start, start - 1, [""] * grid.cells.shape[1], [])


def _title(grid: Grid, top: Header) -> str:
    cells = [cell for cell in grid.cells.iloc[top.first - 1] if cell] if top.first else []
    return cells[0] if len(cells) == 1 else ""


def _row_numbers(column: pd.Series) -> bool:
    return any(column.tolist() == list(map(str, range(s, s + len(column)))) for s in (0, 1))


def _aligned(top: Header, body: pd.DataFrame, grid: Grid) -> list[str]:
    """The names over the right columns. Rows of another width would shift values in silence."""
    written, length = top.names, int(grid.lengths.iloc[top.first : top.last + 1].max())
    if not grid.delimiter:
        return written
    lengths = grid.lengths[body.index]
    if written[0] == "#" and grid.delimiter == " ":
        written, length = [*written[1:], ""], length - 1
    if (lengths == length + 1).all() and body[length].ne("").any() and _row_names(body[0], grid):
        return ["", *written[:-1]]  # R leaves out the heading of its row names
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
    return written


def _row_names(column: pd.Series, grid: Grid) -> bool:
    numbered = grid.delimiter in " \t" and _row_numbers(column)
    return bool(column.is_unique and (grid.quoted or numbered or column.map(is_word).all()))


def distinct(headers: Sequence[str]) -> list[str]:
    """A name of its own for each column."""
    result: list[str] = []
    for position, written in enumerate(headers, 1):
        name = " ".join(written.split()) or f"column {position}"
        while name in result:
            name += f" ({position})"
        result.append(name)
    return result
