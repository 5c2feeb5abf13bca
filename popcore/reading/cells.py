"""Any file to a grid of text cells, numbered as the user's own program numbers them."""

import csv
import gzip
import io
import os
import re
import zlib
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest
from typing import IO, Any

import numpy as np
import pandas as pd

from popcore import limits
from popcore.errors import InputError, quote
from popcore.reading import decoding, printed, workbooks
from popcore.reading.account import Account

Source = str | os.PathLike[str] | bytes | bytearray | IO[Any]

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "nd", "n.d.", "n.d", "missing"}
    | {"-", "--", "–", "—", "−", ".", "?", "-999", "-9999", "-999.0", "-999,0", "−999"}
)
NUMBER = re.compile(
    r"[-+−–]?(?:\d+(?:[ \xa0\u202f'’,.]\d{3})*(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)? ?%?"
)
_AMOUNT = r"[\d.,'’ \xa0]*\d"
# `120 ± 12`, `120 (12)` or `120 (100–140)`: the value, then what follows it in either form.
WITH_ERROR = (
    rf"([~≈]?{_AMOUNT}) ?(?:(?:±|\+/?[-−]) ?({_AMOUNT} ?%?)"
    rf"|[(\[] ?±? ?({_AMOUNT} ?%?(?: ?(?:[-–;]|to) ?{_AMOUNT})?) ?[)\]])"
)
CELL_ERROR = r"#[A-Z/0]+[!?]|#N/A"  # a spreadsheet's #DIV/0! is a bad value, not a comment
COMMENT = r"(?:#(?:[^Nn\d].*)?|//.*)"
FRACTION = r"([0-9]+(?:[.,][0-9]+)?) ?[/⁄] ?([0-9]+(?:[.,][0-9]+)?)"
# Titles, a header and footnotes may come on top of the largest table.
_SPARE_LINES = 100


@dataclass(frozen=True)
class Grid:
    cells: pd.DataFrame  # trimmed text, without blank rows; the index is the row in the file
    lengths: pd.Series  # cells in each row before padding
    delimiter: str  # "" for a workbook
    quoted: bool = False  # the last row starts with a quote, as R's row names do

    def first(self, rows: int) -> "Grid":
        return Grid(self.cells.head(rows), self.lengths.head(rows), self.delimiter, self.quoted)

    def head(self, rows: int = 60) -> list[list[str]]:
        return list(self.cells.head(rows).to_numpy().tolist())


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Text that is neither a value nor a mark for a missing one."""
    return cell.lower() not in MISSING and not re.match(r"[-+−–~≈<>≥≤]? ?[.,]?\d", cell)


def is_textual(cell: str) -> bool:
    """A word, or a mark for a missing value."""
    return is_word(cell) or cell.lower() in MISSING


def is_quantity(cell: str) -> bool:
    """A number, perhaps with a mark or an error beside it."""
    return is_number(cell.strip("~≈<>*")) or re.fullmatch(WITH_ERROR, cell) is not None


def roughly(text: pd.Series) -> pd.Series:
    """A column's numbers, NaN where there is none: for weighing a column, never for results."""

    def number(cell: str) -> float:
        found = NUMBER.match(cell.lstrip("~≈<>"))
        if not found or cell in MISSING or (not cell.isascii() and not is_quantity(cell)):
            return np.nan
        digits = re.sub(
            r"[ \xa0\u202f'’%]|(?<=[1-9]),(?=\d{3}\b)|(?<=\d0),(?=\d{3}\b)", "", found[0]
        )
        try:
            return float(re.sub("[−–]", "-", digits).replace(",", "."))
        except ValueError:
            return np.nan

    numbers = pd.Series([number(cell) for cell in text.tolist()], text.index, float)
    return numbers.where(numbers.abs() < 1e100)


def load(source: Source, account: Account) -> Grid:
    data = _unpacked(bytes_of(source))
    delimiter, quoted = "", False
    if data.startswith(workbooks.SIGNATURES):
        rows = workbooks.rows(data, account)
    else:
        text = decoding.decode(data, account).rstrip("\n")
        limits.check(text.count("\n"), limits.ROWS + _SPARE_LINES * _near(text), "rows")
        rows, delimiter = (cells, "") if (cells := printed.rows(text, account)) else _split(text)
        quoted = text[text.rfind("\n") + 1 :].startswith('"')
    lengths = pd.Series(list(map(len, rows)), index=np.arange(1, len(rows) + 1), dtype=int)
    width = int(lengths.max()) if rows else 0
    limits.check(width, limits.COLUMNS, "columns")
    limits.check(width * len(rows), limits.CELLS, "cells")
    table = pd.DataFrame(
        {
            position: pd.Series(column, index=lengths.index, dtype="str").str.strip()
            for position, column in enumerate(zip_longest(*rows, fillvalue=""))
        }
    )
    table = table[table.ne("").any(axis=1)]
    if table.empty:
        raise InputError("The file is empty.")
    account.cells = table
    return Grid(table, lengths[table.index], delimiter, quoted)


def _unpacked(data: bytes) -> bytes:
    """The content of a gzip file, of which no more than the limit is ever unpacked."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as packed:
            data = packed.read(limits.BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The file is compressed, but damaged or cut short.") from None
    if len(data) > limits.BYTES:
        raise InputError("The file unpacks to more than the limit of 50 MB.")
    return data


def _near(text: str) -> bool:
    """Whether lines beyond the limit may be titles or footnotes: their first and last say so."""
    return text.count("\n") <= limits.ROWS + _SPARE_LINES and any(
        not re.search(r"[,;\t]", line) or line.startswith("#")
        for line in (text[: text.find("\n")], text[text.rfind("\n") + 1 :])
    )


def bytes_of(source: Source) -> bytes:
    data: str | bytes | bytearray
    if isinstance(source, bytes | bytearray):
        data = source
    elif isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                data = file.read(limits.BYTES + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "that is no path"
            raise InputError(f"Cannot open {quote(source)}: {cause}.") from None
    elif hasattr(source, "read"):
        try:
            if hasattr(source, "seekable") and source.seekable():
                source.seek(0)
            data = source.read(limits.BYTES + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read the file: {error}.") from None
    else:
        raise InputError("Give a path, bytes or an open file to read.")
    if len(data) > limits.BYTES:
        raise InputError("The file is larger than the limit of 50 MB.")
    return data.encode(errors="replace") if isinstance(data, str) else bytes(data)


def _split(text: str) -> tuple[list[list[str]], str]:
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared and declared[1] != '"':
        text, delimiter = text[declared.end() - 1 :], declared[1]
    else:
        lines = [line for line in text[:200_000].split("\n") if line.strip()][:200]
        delimiter = max("\t;,| ", key=lambda candidate: _fit(lines, candidate))
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    if "#" in text or "//" in text:  # a stray quote in a comment must not swallow the table
        text = re.sub(r"(?m)^(?:#|//) .*$", lambda line: line[0].replace('"', ""), text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            if len(row) > limits.COLUMNS:
                limits.check(len(row), limits.COLUMNS, "columns")
            if reader.line_num > len(rows) + 1 and '"' in text:
                _check_quotes(row, len(rows) + 1, delimiter)
            rows.append(row)
    except csv.Error:
        raise InputError(
            f"Row {len(rows) + 1} has a quotation mark that is never closed, or a cell too long "
            "to be data."
        ) from None
    return rows, delimiter


def _check_quotes(row: list[str], number: int, delimiter: str) -> None:
    """A cell may span lines, but one that holds whole rows of data has swallowed them."""
    for cell in row:
        for line in cell.split("\n")[1:]:
            parts = line.split(delimiter)
            if len(parts) >= max(len(row), 2) and any(is_number(p.strip()) for p in parts):
                raise InputError(f"Row {number} has a quotation mark that is never closed.")


def _fit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How well a delimiter fits: the clean numbers that it gives, then the rows of equal width."""
    try:
        rows = [
            next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
            for line in lines
        ]
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if delimiter == " " and sum(widths.values()) < len(rows) / 2:
        return 0, 0
    # Free text in one column splits into stray numbers at its spaces, but leaves the real
    # delimiters stuck inside other cells.
    clean = [row for row in rows if len(row) > 1 and not (delimiter == " " and _has_delimiter(row))]
    if delimiter == " " and any("±" in row or "+/-" in row for row in rows):
        return 0, 0
    numbers = sum(is_quantity(cell.strip()) for row in clean for cell in row)
    return numbers, max(widths.values(), default=0)


def _has_delimiter(row: list[str]) -> bool:
    return any(re.search(r"[,;\t]", cell) and not is_number(cell) for cell in row)
