"""From a block of numbers to its square matrices, each with its classes and labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore import limits
from popcore.errors import InputError, named
from popcore.reading import captions, layout, names, panels, profiles, values
from popcore.reading.account import Account
from popcore.reading.blocks import Block, counts_up, is_label
from popcore.reading.captions import YEAR
from popcore.reading.sheet import Sheet

_ZERO = ("", "-", ".", "–", "—")


@dataclass(frozen=True)
class Square:
    """One matrix as the file holds it, with the labels that tell it from the others."""

    values: np.ndarray  # [to, from]
    classes: tuple[str, ...]
    keys: dict[str, str]
    rows: pd.Index


def numbered(size: int) -> tuple[str, ...]:
    return tuple(str(number + 1) for number in range(size))


def rates(text: pd.Series, sheet: Sheet) -> pd.Series:
    zero = text.isin(_ZERO)
    if zero.any():
        sheet.account.note("Blank cells of the matrix were taken as 0.")
    found = values.numbers(text.mask(zero, "0"), sheet, low=0)
    values.refuse(text, found.isna(), "is missing, and a matrix needs every cell (0 for none)")
    return found


def read(block: Block, account: Account, delimiter: str) -> list[Square]:
    """The matrices in a block: one, or several above or beside each other."""
    first, block = block.cells.index[0], _tidied(block, account)
    sheet = Sheet(block.cells, account, delimiter)
    if account.preview.empty:
        shown = block.cells.set_axis(layout.distinct(block.header), axis=1)
        account.show(shown.loc[:, shown.ne("").any()])
    labels = panels.label_columns(block)
    block, found = panels.find(block, labels, sheet)
    size, height = len(found[0]), len(block.cells)
    if not size or not height or height % size:
        raise InputError(
            f"A matrix must be square, but the one from row {first} has {height} "
            f"rows and {size} columns of numbers. Write 0 where a whole row or column is blank."
        )
    limits.check(size, limits.CLASSES, "classes")
    edges = [0, *(panel[-1] + 1 for panel in found[:-1]), limits.COLUMNS]
    return [
        square
        for panel, left, right in zip(found, edges, edges[1:], strict=False)
        for square in _in_panel(block, panel, labels, slice(left, right), sheet)
    ]


def _tidied(block: Block, account: Account) -> Block:
    """With a name or a blank over every column, and no row of units."""
    cells, width = block.cells, block.cells.shape[1]
    header, side = [*block.header, *[""] * width][:width], cells.iloc[:, 0].tolist()
    overhangs = bool(header[0]) and not header[-1] and cells.iloc[:, -1].ne("").any()
    if overhangs and (header[0] in side or sum(map(bool, header)) == len(side)):
        header = ["", *header[:-1]]  # no corner cell above the row names
    if len(side) > 1 and cells.iloc[0].isin(_ZERO).all() and all(map(is_label, side[1:])):
        cells = account.leave_out(cells, cells.index == cells.index[0], "with units")
    first = [cell for cell in cells.iloc[0] if cell]
    if not block.header and counts_up(first) and len(cells) % len(first) == 1:
        account.rows = account.rows.drop(cells.index[0])
        header, cells = cells.iloc[0].tolist(), cells.iloc[1:]
    return Block(cells, header, block.titles)


def _in_panel(
    block: Block, panel: list[int], labels: dict[int, str], span: slice, sheet: Sheet
) -> list[Square]:
    """The matrices above each other in some columns. The titles within `span` are theirs."""
    size, across = len(panel), [block.header[column] for column in panel]
    side = _class_column(block, labels, panel)
    corner = "" if side is None else block.header[side]
    titles = [" ".join(dict.fromkeys(filter(None, row[span]))) for row in block.titles]
    flipped = captions.is_flipped(corner, titles, sheet.account)
    if corner in block.header[span] and not captions.is_corner(corner):
        titles.append(corner)
    titled = captions.labels([*titles, captions.letter(across[0])])
    if len(block.cells) > size:  # one title's year cannot be that of several matrices
        titled.pop(YEAR, None)
    others = {column: role for column, role in labels.items() if column != side}
    found = []
    for at, cells in enumerate(_numbers(block.cells[panel], across, sheet).reshape(-1, size, size)):
        rows = block.cells.iloc[at * size : (at + 1) * size]
        down = None if side is None else rows[side].tolist()
        a, classes = _labelled(cells, down, across, sheet.account)
        keys = titled | _row_keys(rows, block.header, others)
        found.append(Square(a.T if flipped else a, classes, keys, rows.index))
    return found


def _class_column(block: Block, labels: dict[int, str], panel: list[int]) -> int | None:
    """The column that names the rows: the nearest before the panel, else the first."""

    def could_be(column: int) -> bool:
        name, cells = block.header[column], block.cells[column]
        named_so = names.is_id(name) or names.about(name, "remark") or profiles.is_dated(cells)
        distinct = cells.head(len(panel)).is_unique and all(map(is_label, cells))
        return labels[column] == "other" and column < panel[0] and distinct and not named_so

    options = [c for c in labels if labels[c] == "class"] or list(filter(could_be, labels))
    return max((c for c in options if c < panel[0]), default=next(iter(options), None))


def _numbers(cells: pd.DataFrame, across: Sequence[str], sheet: Sheet) -> np.ndarray:
    try:  # one decimal mark for the whole matrix
        return np.asarray(rates(cells.stack().droplevel(1).rename("of the matrix"), sheet))
    except InputError:
        for position, column in enumerate(cells.columns):
            rates(cells[column].rename(across[position] or str(position + 1)), sheet)
        raise


def _row_keys(rows: pd.DataFrame, header: Sequence[str], labels: dict[int, str]) -> dict[str, str]:
    """The labels that all the rows of one matrix share."""
    dated = [column for column in labels if labels[column] == "year"]
    year = max(dated, key=lambda column: names.is_year(header[column]), default=None)
    keys = {}
    for column in labels:
        cells = [cell for cell in rows[column].unique() if cell]
        if len(cells) == 1:
            keys[YEAR if column == year else header[column] or f"column {column + 1}"] = cells[0]
        elif column == year:
            raise InputError(f"The {len(rows)} rows from row {rows.index[0]} are not of one year.")
    return keys


def _labelled(
    square: np.ndarray, rows: list[str] | None, columns: list[str], account: Account
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The matrix with its rows in the order of its columns, and the classes."""
    if all(map(captions.letter, columns)) or (
        counts_up(columns) and rows and not set(rows) & set(columns)
    ):
        columns = (
            rows if rows and not all(map(captions.letter, rows)) else list(numbered(len(square)))
        )
        rows = None
    classes = columns if all(columns) else rows or list(numbered(len(square)))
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
    return square, tuple(classes)
