"""One sheet of an .xlsx, .xls or .ods workbook, as rows of text."""

import io
import re
import zipfile

from python_calamine import CalamineWorkbook

from popcore import limits
from popcore.errors import InputError, quote
from popcore.reading import cell_errors
from popcore.reading.account import Account

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def rows(data: bytes, account: Account) -> list[list[str]]:
    try:
        if data.startswith(b"PK"):
            _check_unpacked(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        names = [name for name, sheet in sheets.items() if sheet.height]
        if not names:
            raise InputError("The workbook is empty.")
        name = names[0]
        if len(names) > 1 or "sheet" in account.answers:
            tables = [n for n in names if sheets[n].width > 1 and sheets[n].height > 1]
            choices = {n: quote(n) for n in names}
            name = account.ask("sheet", "Which sheet?", choices, (tables or names)[0])
        last_row, last_column = sheets[name].end or (0, 0)
        _check_extent(last_row + 1, last_column + 1)
        cell_errors.refuse(data, name)
        cells = [list(map(_text, row)) for row in sheets[name].to_python(skip_empty_area=False)]
        return _unmerged(cells, sheets[name].merged_cell_ranges or [])
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            "The workbook cannot be opened: it is damaged, locked with a password, or not a "
            "spreadsheet. Save it again as .xlsx or CSV."
        ) from error


def _unmerged(
    cells: list[list[str]], merged: list[tuple[tuple[int, int], tuple[int, int]]]
) -> list[list[str]]:
    """A label that is merged down several rows, written in each of them."""
    for (top, left), (bottom, right) in merged:
        if left == right and top < len(cells) and left < len(cells[top]):
            for row in cells[top + 1 : bottom + 1]:
                row[left] = cells[top][left]
    return cells


def _check_extent(height: int, width: int) -> None:
    limits.check(height - 1, limits.ROWS, "rows")
    limits.check(width, limits.COLUMNS, "columns")
    limits.check(height * width, limits.CELLS, "cells")


def _check_unpacked(data: bytes) -> None:
    """Refuse a small archive that unpacks to a huge one, or whose far cells span a huge sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > limits.BYTES:
            raise InputError("The workbook unpacks to more than the limit of 50 MB.")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _check_extent(*_excel_extent(archive.read(name)))
            elif name == "content.xml":
                for sheet in archive.read(name).split(b"<table:table "):
                    _check_extent(*_open_document_extent(sheet))


def _excel_extent(xml: bytes) -> tuple[int, int]:
    filled = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>', xml)
    letters = max({column for column, _ in filled}, key=lambda c: (len(c), c), default=b"")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return max(map(int, {row for _, row in filled}), default=0), width


def _open_document_extent(xml: bytes) -> tuple[int, int]:
    """Rows and cells can be repeated by an attribute; the blank ones at the end do not count."""
    height = width = seen = 0
    for row in xml.split(b"<table:table-row")[1:]:
        repeat = re.match(rb'[^>]*rows-repeated="(\d+)"', row)
        seen += int(repeat[1]) if repeat else 1
        last = row.rfind(b"value-type=")
        if last >= 0:
            filled = row[: row.find(b">", last)]
            extra = sum(int(n) - 1 for n in re.findall(rb'columns-repeated="(\d+)"', filled))
            height, width = seen, max(width, filled.count(b"<table:table-cell") + extra)
    return height, width


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    if cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    text = repr(cell)
    # A fourth decimal keeps a true 1.234 from looking like 1,234 with a thousands point.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
