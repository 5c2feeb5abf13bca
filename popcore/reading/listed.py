"""Matrices given as lists: a cell to a row (from, to, value), or a whole matrix to a row."""

import math
import re

import numpy as np
import pandas as pd

from popcore import limits
from popcore.errors import InputError, quote
from popcore.reading import (
    captions,
    groups,
    header,
    names,
    printed,
    profiles,
    squares,
    timing,
    values,
)
from popcore.reading.cells import Grid
from popcore.reading.sheet import Sheet
from popcore.reading.squares import Square

ROLES = ("year", "from", "to", "value")
_CELL = re.compile(r"([A-Za-z]{1,4})[ _.\[(]?(?:(\d)(\d)|(\d+)[ _.,;]+(\d+))[\])]?")
_WHOLE = re.compile(r"(?i)mat[._ ]?[AUFC]")  # COMPADRE's columns of whole matrices


def form(grid: Grid) -> str | None:
    """ "cells" or "rows", where the header shows matrices in a list."""
    head = grid.head()
    if (at := header.position(head)) is None:
        return None
    row = head[at]
    found = names.match(row, ROLES[1:])
    if len(found) == 2 and "value" in found:  # if that names a row too, it is a square's class
        return "cells" if grid.cells.eq(found["value"]).to_numpy().sum() == 1 else None
    if len(found) >= 2:  # enough, so that the third can be asked for
        return "cells"
    below = {cell for other in head[at + 1 :] for cell in other}
    whole = any(map(_WHOLE.fullmatch, row)) and any(cell.startswith("[") for cell in below)
    return "rows" if whole or (_cell_columns(row) and below.isdisjoint(filter(None, row))) else None


def _cell_columns(headers: list[str]) -> dict[str, tuple[str, int, int]]:
    """The letter, row and column that each of `a11`, `a12`, … names, where they span a matrix."""
    found = {}
    for column in headers:
        if cell := _CELL.fullmatch(column):
            row, origin = (int(number) for number in cell.groups()[1:] if number)
            found[column] = cell[1], row, origin
    rows, origins = {cell[1] for cell in found.values()}, {cell[2] for cell in found.values()}
    numbered = any(re.fullmatch(r"[A-Za-z]{1,4}[ _.]?\d", column) for column in headers)  # A1 … A12
    spans = (
        len(rows) > 1 < len(origins)
        and min(rows) == min(origins) == 1
        and max(origins) - max(rows) < 2
    )
    return found if spans and len(found) > 2 and not numbered else {}


def _keys(sheet: Sheet, year: str | None, columns: list[str]) -> pd.DataFrame:
    """The year and the other labels of each row."""
    keys = sheet.body[columns].apply(lambda text: text.mask(values.missing(text), "(blank)"))
    if year:
        text = sheet.body[year]
        spans = text.str.fullmatch(captions.SPAN)
        try:
            keys[captions.YEAR] = (
                values.years(text, sheet).map("{:g}".format, "ignore").mask(spans, text)
            )
        except InputError:  # matrices may be named: "wet", "dry"
            keys[captions.YEAR] = values.labels(text, sheet.account)
        values.refuse(text, keys[captions.YEAR].isna(), "leaves a value with no 'year'")
    return keys


def from_cells(sheet: Sheet) -> list[Square]:
    """From a row for each cell. Values may stand in several columns: by year, or as U and F."""
    sheet = _one_value_column(sheet)
    account, body = sheet.account, sheet.body
    ends = names.match(sheet.headers, ["from", "to"]).values()
    repeats = len(ends) < 2 or body.duplicated(list(ends)).any()
    dated = repeats or any(map(names.is_year, sheet.headers))
    year = timing.year_column(sheet, unnamed=repeats and len(ends) == 2) if dated else None
    found = sheet.choose(ROLES, weighed={"year": year})
    sheet.require(found, *ROLES[1:])
    labels = values.labels(
        pd.concat([body[found["from"]], body[found["to"]]]).rename("from and to"), account
    )
    origin, to = labels.iloc[: len(body)], labels.iloc[len(body) :]
    for role, side in (("from", origin), ("to", to)):
        values.refuse(body[found[role]], side.isna(), f"leaves a value with no '{role}'")
    free = body.drop(columns=list(found.values()))
    apart = groups.find(free, [origin, to, *(body[found[r]] for r in ("year",) if r in found)])
    apart += [
        c
        for c in free
        if c not in apart and profiles.is_text(free[c]) and captions.are_parts(free[c].unique())
    ]
    keys = _keys(sheet, found.get("year"), apart)
    values.refuse(
        body[found["to"]],
        keys.assign(**{"(from)": origin, "(to)": to}).duplicated(),
        "repeats a transition",
    )
    classes = list(labels.unique())
    if all(name.isascii() and name.isdigit() and len(name) < 9 for name in classes):
        classes.sort(key=int)
    limits.check(len(classes), limits.CLASSES, "classes")
    which = (
        keys.groupby(list(keys), sort=False).ngroup() if keys.shape[1] else pd.Series(0, body.index)
    )
    cells = (which.max() + 1) * len(classes) ** 2
    limits.check(cells, limits.ROWS, "cells of matrices")
    if cells > len(body):
        account.note(f"{cells - len(body):,} transitions are not listed, and were taken as 0.")
    stack, order = np.zeros((which.max() + 1, len(classes), len(classes))), pd.Index(classes)
    stack[which, order.get_indexer(to), order.get_indexer(origin)] = squares.rates(
        body[found["value"]], sheet
    )
    rows = body.index.groupby(which)
    first = keys[~which.duplicated()].to_dict("records") or [{}]
    return [Square(stack[at], tuple(classes), first[at], rows[at]) for at in range(len(stack))]


def _one_value_column(sheet: Sheet) -> Sheet:
    if "value" in sheet.account.overrides or names.match(sheet.headers, ["value"]):
        return sheet
    if across := sheet.year_columns():
        return sheet.stacked("year", {str(year): {"value": c} for c, (_, year) in across.items()})
    parts = [column for column in sheet.headers if captions.part_named(column)]
    if len(parts) == 1 or captions.are_parts(parts):
        return sheet.stacked("part", {column: {"value": column} for column in parts})
    return sheet


def from_rows(sheet: Sheet) -> list[Square]:
    """From a row for each matrix: `a11`, `a12`, …, or COMPADRE's `matU` as `[0 1.5; 0.5 0]`."""
    cells, whole = _cell_columns(sheet.headers), list(filter(_WHOLE.fullmatch, sheet.headers))
    year = timing.year_column(sheet, unnamed=True, taken=[*cells, *whole])
    others = [c for c in sheet.headers if c not in (*cells, *whole, year)]
    others = [
        c
        for c in others
        if names.is_site(c) or (profiles.is_text(sheet.body[c]) and not names.is_id(c))
    ]
    keys = _keys(sheet, year, others).to_dict("records") or [{}] * len(sheet.body)
    parts = (
        _from_cell_columns(sheet, cells) if cells else {c: _from_brackets(sheet, c) for c in whole}
    )
    return [
        Square(
            a, squares.numbered(len(a)), keys[at] | {"part": part}, sheet.body.index[at : at + 1]
        )
        for part, stack in parts.items()
        for at, a in enumerate(stack)
    ]


def _from_cell_columns(
    sheet: Sheet, cells: dict[str, tuple[str, int, int]]
) -> dict[str, list[np.ndarray]]:
    """Letters that mark U and F are kept apart. Others, such as f12 and s21, fill one matrix."""
    size = max(max(cell[1:]) for cell in cells.values())
    limits.check(size, limits.CLASSES, "classes")
    limits.check(len(sheet.body) * size**2, limits.ROWS, "cells of matrices")
    letters = {cell[0] for cell in cells.values()}
    apart = captions.are_parts(letters)
    stacks = {
        letter if apart else "": np.zeros((len(sheet.body), size, size))
        for letter in sorted(letters)
    }
    for column, (letter, row, origin) in cells.items():
        stacks[letter if apart else ""][:, row - 1, origin - 1] += squares.rates(
            sheet.body[column], sheet
        )
    example = next((column for column, cell in cells.items() if cell[1] != cell[2]), "")
    sheet.account.note(
        f"Each row is a matrix. In a name such as {quote(example)}, the row (to) comes "
        "before the column (from). A cell with no column is 0."
    )
    return {letter: list(stack) for letter, stack in stacks.items()}


def _from_brackets(sheet: Sheet, column: str) -> list[np.ndarray]:
    found = []
    for row, text in sheet.body[column].items():
        cells = [cell for line in printed.in_brackets(text) for cell in line]
        size = math.isqrt(len(cells))
        if not size or size**2 != len(cells):
            raise InputError(
                f"Row {int(row)}, column {quote(column)}: {len(cells)} numbers make no square."
            )
        limits.check(size, limits.CLASSES, "classes")
        rates = squares.rates(pd.Series(cells, [row] * len(cells), "str", column), sheet)
        found.append(rates.to_numpy().reshape(size, size))
    return found
