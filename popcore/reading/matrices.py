"""Projection matrices: one or several, as squares or in long form."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from popcore import limits
from popcore.errors import InputError, named, quote
from popcore.reading import layout, names, values
from popcore.reading.account import Account
from popcore.reading.cells import Grid, is_number, is_word
from popcore.reading.layout import Sheet

ROLES = ("year", "from", "to", "value")
_ZERO = ("", "-", ".", "–", "—")


def read_one(grid: Grid, account: Account) -> pd.DataFrame:
    found = _read(grid, account)
    if len(found) > 1:
        raise InputError(f"This file holds {len(found)} yearly matrices, not a single matrix.")
    return next(iter(found.values()))


def read_several(grid: Grid, account: Account) -> pd.DataFrame:
    found = _read(grid, account)
    classes = list(next(iter(found.values())).columns)
    parts = []
    for year, square in found.items():
        if set(square.columns) != set(classes):
            raise InputError(f"The matrix for {quote(year)} has other classes than the first.")
        cells = pd.MultiIndex.from_product([classes, classes], names=["from", "to"]).to_frame(False)
        parts.append(
            cells.assign(year=year, value=square.loc[classes, classes].to_numpy().T.ravel())
        )
    table = pd.concat(parts, ignore_index=True)[list(ROLES)]
    if all(re.fullmatch("[0-9]{1,9}", year) for year in found):
        table = table.astype({"year": int}).sort_values("year", kind="stable", ignore_index=True)
    return table


def _is_long_form(grid: Grid) -> bool:
    """Two of from, to and value are enough, so that the third can be asked for."""
    head = grid.head()
    at = layout.header_row(head)
    found = {} if at is None else names.match(head[at], ROLES[1:])
    if len(found) == 2 and "value" in found:  # if that names a row too, it is a square's class
        return bool(grid.cells.eq(found["value"]).to_numpy().sum() == 1)
    return len(found) >= 2


def _read(grid: Grid, account: Account) -> dict[str, pd.DataFrame]:
    if account.overrides or _is_long_form(grid):
        return _from_long_form(layout.table(grid, account))
    limits.check(grid.cells.ne("").any().sum() - 2, limits.CLASSES, "classes")
    limits.check(grid.cells.size, 2 * limits.ROWS, "cells of matrices")
    result: dict[str, pd.DataFrame] = {}
    for block in _blocks(grid, account):
        for year, square in _squares(block, grid, account):
            year = year or str(len(result) + 1)
            if year in result:
                raise InputError(f"There are two matrices for {quote(year)}.")
            result[year] = square
    if not result:
        raise InputError("The file holds no square of numbers.")
    return result


def _from_long_form(sheet: Sheet) -> dict[str, pd.DataFrame]:
    account, body = sheet.account, sheet.body
    found = sheet.choose(ROLES)
    sheet.require(found, *ROLES[1:])
    ends = pd.concat([body[found["from"]], body[found["to"]]]).rename("from and to")
    ends = values.labels(ends, account)
    table = pd.DataFrame({"from": ends.iloc[: len(body)], "to": ends.iloc[len(body) :]})
    table["year"] = "1"
    if "year" in found:
        try:
            table["year"] = values.years(body[found["year"]], sheet).map("{:g}".format, "ignore")
        except InputError:  # matrices may be named: "wet", "dry"
            table["year"] = values.labels(body[found["year"]], account)
    for role in found.keys() - {"value"}:
        values.refuse(body[found[role]], table[role].isna(), f"leaves a value with no '{role}'")
    table["value"] = _rates(body[found["value"]], sheet)
    values.refuse(body[found["to"]], table.duplicated(list(ROLES[:3])), "repeats a transition")
    classes = list(ends.unique())
    if all(name.isascii() and name.isdigit() and len(name) < 9 for name in classes):
        classes.sort(key=int)
    limits.check(len(classes), limits.CLASSES, "classes")
    cells = table["year"].nunique() * len(classes) ** 2
    limits.check(cells, limits.ROWS, "cells of matrices")
    if cells > len(table):
        account.note(f"{cells - len(table):,} transitions are not listed, and were taken as 0.")
    year, years = pd.factorize(table["year"])
    stack = np.zeros((len(years), len(classes), len(classes)))
    order = pd.Index(classes)
    stack[year, order.get_indexer(table["to"]), order.get_indexer(table["from"])] = table["value"]
    return {str(y): pd.DataFrame(a, classes, classes) for y, a in zip(years, stack, strict=True)}


def _rates(text: pd.Series, sheet: Sheet) -> pd.Series:
    zero = text.isin(_ZERO)
    if zero.any():
        sheet.account.note("Blank cells of the matrix were taken as 0.")
    rates = values.numbers(text.mask(zero, "0"), sheet, low=0)
    values.refuse(text, rates.isna(), "is missing, and a matrix needs every cell (0 for none)")
    return rates


@dataclass
class _Block:
    """Rows of numbers that follow one title and header."""

    title: str = ""
    header: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)


def _counts_up(cells: list[str]) -> bool:
    """Whether cells could be classes named by numbers: 1, 2, 3+."""
    bare = [cell.removesuffix("+") for cell in cells]
    return len(cells) > 1 and any(bare == [str(s + i) for i in range(len(cells))] for s in (0, 1))


def _blocks(grid: Grid, account: Account) -> list[_Block]:
    blocks, aside = [_Block()], []
    rows = {number: list(row) for number, *row in grid.cells.itertuples()}
    lead = int(grid.cells.ne("").any().to_numpy().argmax())
    for number, row in rows.items():
        filled = [cell for cell in row if cell]
        block = blocks[-1]
        year = re.search(r"(?<![\d.,])(?:1[89]|2[01])\d\d(?![\d.,])", filled[0])
        has_numbers = any(map(is_number, filled[1:] if len(filled) > 1 else filled))
        below = [rows.get(number + step, row)[lead] for step in range(1, len(filled) + 1)]
        numbered = any(
            _counts_up(labels) and labels == below[: len(labels)] and not is_number(row[lead])
            for labels in (filled, filled[1:])
        )
        prose = (
            grid.delimiter in (" ", ",") and is_word(filled[0]) and sum(map(is_word, filled)) > 2
        )
        title = len(filled) == 1 and (year or not has_numbers) and filled[0] not in block.header
        title = title or (len(filled) == 2 and filled[0].lower().rstrip(":") in ("year", "source"))
        if (
            title
            or re.match("#|//", filled[0])
            or re.fullmatch(layout.TOTAL, filled[0])
            or (prose and has_numbers)
        ):
            if block.rows:
                blocks.append(block := _Block())
            label = re.findall(r"\b(?:1[89]|2[01])\d\d\b", " ".join(filled))
            block.title = label[0] if label else filled[0]
            aside.append(number)
        elif numbered or (len(filled) > 1 and not has_numbers and sum(map(is_word, filled)) > 1):
            if block.rows:
                blocks.append(block := _Block())
            block.header = row
            if year and not numbered:
                block.title = year[0]
        else:
            block.rows.append(number)
    account.set_aside(aside, "with a title, a total or a note", data=False)
    for earlier, later in pairwise(blocks):
        later.header = later.header or earlier.header
    account.rows_read = sum(len(block.rows) for block in blocks)
    return [block for block in blocks if block.rows]


def _squares(block: _Block, grid: Grid, account: Account) -> list[tuple[str, pd.DataFrame]]:
    """The matrices in a block: one, or several on top of each other."""
    body = grid.cells.loc[block.rows]
    header = block.header or [""] * body.shape[1]
    if block.header and header[0] and not header[-1] and body.iloc[:, -1].ne("").any():
        header = ["", *header[:-1]]  # no corner cell above the row names
    body = body[[c for c in body.columns if header[c] or body[c].ne("").any()]]
    body = body[[c for c in body.columns if not re.fullmatch(layout.TOTAL, header[c])]]
    first, labels = body.iloc[0], body.iloc[1:, 0]
    if not first.iloc[0] and first.isin(_ZERO).all() and len(labels) and labels.map(is_word).all():
        account.set_aside(body.index[:1], "with units", data=False)
        body = body.iloc[1:]
    keys = _key_columns(body, header)
    cells = body.drop(columns=list(keys.values()))
    wordy = [c for c in cells if cells[c].map(is_word).any() and not cells[c].map(is_number).any()]
    if wordy and len(cells) % max(cells.shape[1] - len(wordy), 1) == 0:
        cells = cells.drop(columns=wordy)
        if "class" not in keys and set(body[wordy[0]]) <= set(header):
            keys["class"] = wordy.pop(0)
        if wordy:
            account.note(
                f"Columns of text were left out: {named(header[c] or c + 1 for c in wordy)}."
            )
    size, classes = cells.shape[1], [header[c] for c in cells.columns]
    if not block.header and size and len(cells) % size == 1 and _counts_up(cells.iloc[0].tolist()):
        classes, body, cells = cells.iloc[0].tolist(), body.iloc[1:], cells.iloc[1:]
    if not size or not len(cells) or len(cells) % size:
        raise InputError(
            f"A matrix must be square, but the one from row {block.rows[0]} has {len(cells)} rows "
            f"and {size} columns of numbers. Write 0 where a whole row or column is blank."
        )
    limits.check(size, limits.CLASSES, "classes")
    sheet = Sheet(cells, account, grid.delimiter)
    try:  # one decimal mark for the whole matrix
        flat = _rates(cells.stack().droplevel(1).rename("of the matrix"), sheet)
    except InputError:
        for position, column in enumerate(cells.columns):
            _rates(cells[column].rename(classes[position] or str(position + 1)), sheet)
        raise
    squares = []
    for index, square in enumerate(flat.to_numpy().reshape(-1, size, size)):
        part = body.iloc[index * size : (index + 1) * size]
        year = block.title if len(cells) == size else ""
        if "year" in keys:
            years = part[keys["year"]][part[keys["year"]].ne("")].unique()
            if len(years) != 1:
                raise InputError(f"The {size} rows from row {part.index[0]} are not of one year.")
            year = years[0]
        row_names = part[keys["class"]].tolist() if "class" in keys else None
        squares.append((year, _labelled(square, row_names, classes, account)))
    return squares


def _key_columns(body: pd.DataFrame, header: list[str]) -> dict[str, int]:
    """The leading columns that hold the year and the class, not rates."""
    keys: dict[str, int] = {}
    for column in body.columns[:2]:
        text, name = body[column], header[column]
        dated = (
            text.str.fullmatch(r"(?:(?:1[89]|2[01])\d\d(?:[-/]\d+)?)?").all() and text.ne("").any()
        )
        square = body.shape[1] - len(keys) == len(body) and text.map(is_number).all()
        unheaded = any(header) and (
            not name or (names.rank(name, "stage") is not None and not square)
        )
        counting = _counts_up(text.tolist()) and body.shape[1] - len(keys) == len(body) + 1
        if "year" not in keys and len(body) > 1 and (dated or names.rank(name, "year") is not None):
            keys["year"] = column
        elif "class" not in keys and (
            unheaded or counting or text.map(lambda cell: bool(cell) and not is_number(cell)).all()
        ):
            keys["class"] = column
        else:
            break
    return keys


def _labelled(
    square: np.ndarray, rows: list[str] | None, columns: list[str], account: Account
) -> pd.DataFrame:
    classes = columns if all(columns) else rows or [str(i + 1) for i in range(len(square))]
    if len(set(classes)) < len(classes) or not all(classes):
        raise InputError(f"Each class needs a name of its own, but they are {named(classes)}.")
    down, across = ([name.casefold() for name in side] for side in (rows or classes, classes))
    if down != across and sorted(down) == sorted(across) and len(set(down)) == len(down):
        account.note("The rows were put in the order of the columns.")
        square = square[[down.index(name) for name in across]]
    elif down != across:
        if any(name in across and across[i] != name for i, name in enumerate(down)):
            raise InputError(
                f"The rows ({named(rows or [])}) and columns ({named(classes)}) differ."
            )
        account.note("Rows and columns have different names, and were matched by position.")
    return pd.DataFrame(square, index=classes, columns=classes)
