"""Cells of a workbook that hold an error, or a formula with no saved value.

The workbook reader gives both as blanks, and a blank in a matrix is a zero.
"""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

import xlrd

from popcore.errors import InputError, quote

# A cell's address, and its error; None for a formula with no saved value.
Fault = tuple[str, str | None]


def refuse(data: bytes, sheet: str) -> None:
    """Stop at the first such cell of a sheet, naming its address."""
    faults = list(_faults(data, sheet))
    if not faults:
        return
    address, error = faults[0]
    problem = (
        f"holds the error {quote(error)}. Mend it, or empty it if the value is unknown"
        if error
        else "holds a formula with no saved value. Open the workbook in a spreadsheet program, "
        "and save it again"
    )
    more = f" ({len(faults) - 1:,} more like it.)" if faults[1:] else ""
    raise InputError(f"Cell {address} of sheet {quote(sheet)} {problem}.{more}")


def _faults(data: bytes, sheet: str) -> Iterator[Fault]:
    if not data.startswith(b"PK"):
        yield from _in_xls(data, sheet)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            yield from _in_ods(archive.read("content.xml"), sheet)
        elif "xl/workbook.xml" in archive.namelist():
            yield from _in_xlsx(archive.read(_part(archive, sheet)).decode(errors="replace"))


def _part(archive: zipfile.ZipFile, sheet: str) -> str:
    """The file in an .xlsx archive that holds a sheet."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    entry = next(one for one in book.iterfind(".//{*}sheet") if one.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(one.get("Target", "") for one in links if one.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _in_xlsx(xml: str) -> Iterator[Fault]:
    if not re.search(r't="e"|<(?:\w+:)?f[ />]', xml):
        return
    for cell in re.finditer(r"(?s)<(?:\w+:)?c( [^<>]*[^/<>])>(.{0,20000}?)</(?:\w+:)?c>", xml):
        attributes, content = cell.groups()
        saved = re.search(r"<(?:\w+:)?v(?: [^<>]*)?>([^<]+)", content)
        address = "".join(re.findall(r' r="(\w+)"', attributes))
        if 't="e"' in attributes:
            yield address, html.unescape(saved[1]) if saved else "#ERROR!"
        # A formula whose result is empty text is saved with the type "str".
        elif not saved and 't="str"' not in attributes and re.search(r"<(?:\w+:)?f\b", content):
            yield address, None


def _in_ods(xml: bytes, sheet: str) -> Iterator[Fault]:
    if b":formula=" not in xml and b'value-type="error"' not in xml:
        return
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    table = next(one for one in tables if _attribute(one, "name") == [sheet])
    row = 0
    for line in table.iterfind(".//{*}table-row"):
        column = 0
        for cell in line:
            types, text = _attribute(cell, "value-type"), "".join(cell.itertext())
            formula = bool(_attribute(cell, "formula"))
            if "error" in types or (formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text)):
                yield xlrd.cellname(row, column), text or "#ERROR!"
            elif formula and not types and not len(cell):
                yield xlrd.cellname(row, column), None
            column += int(next(iter(_attribute(cell, "number-columns-repeated")), 1))
        row += int(next(iter(_attribute(line, "number-rows-repeated")), 1))


def _attribute(element: ElementTree.Element, name: str) -> list[str]:
    """The values of an attribute, in whichever namespaces."""
    return [value for key, value in element.items() if key.endswith(f"}}{name}")]


def _in_xls(data: bytes, sheet: str) -> Iterator[Fault]:
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True)
    cells = book.sheet_by_name(sheet)
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                error = xlrd.error_text_from_code.get(cells.cell_value(row, column), "#ERROR!")
                yield xlrd.cellname(row, column), error
