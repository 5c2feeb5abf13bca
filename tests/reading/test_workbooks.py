"""Cells that a spreadsheet could not compute, and cells that it merged."""

import io

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import popcore
from popcore import InputError


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xlsx(rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    return saved(book)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("#DIV/0!", "#DIV/0!"), ("#N/A", "#N/A"), ("=1/2", "formula with no saved value")],
)
def test_a_cell_with_no_value_is_refused_by_its_address(cell, message):
    with pytest.raises(InputError, match=f"Cell B2 .*{message}"):
        popcore.read(xlsx([[0, 1.5], [0.5, cell]]), "matrix")


def test_an_error_in_an_xls_file():
    sheet = (book := xlwt.Workbook()).add_sheet("Rates")
    for row, column, value in ((0, 0, 0), (0, 1, 1.5), (1, 0, 0.5)):
        sheet.write(row, column, value)
    sheet.row(1).set_cell_error(1, "#REF!")
    with pytest.raises(InputError, match="Cell B2 of sheet `Rates` holds the error `#REF!`"):
        popcore.read(saved(book), "matrix")


@pytest.mark.parametrize(("shown", "message"), [("#DIV/0!", "#DIV/0!"), (None, "no saved value")])
def test_an_error_in_an_ods_file(shown, message):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Rates")
    for values in ((0, 1.5), (0.5,)):
        sheet.addElement(row := table.TableRow())
        for value in values:
            row.addElement(table.TableCell(valuetype="float", value=value))
    row.addElement(cell := table.TableCell(formula="of:=1/0"))
    if shown:
        cell.addElement(text.P(text=shown))
    book.spreadsheet.addElement(sheet)
    with pytest.raises(InputError, match=f"Cell B2 .*{message}"):
        popcore.read(saved(book), "matrix")


def test_an_error_on_another_sheet_does_no_harm():
    book = openpyxl.Workbook()
    book.active.append([0, 1.5])
    book.active.append([0.5, 0.8])
    book.create_sheet("Scratch").append(["#REF!"])
    assert popcore.read(saved(book), "matrix").table.to_numpy().tolist() == [[0, 1.5], [0.5, 0.8]]


def test_a_label_merged_down_holds_for_all_its_rows():
    rows = [["site", "year", "count"], ["A", 2001, 5], [None, 2002, 6], ["B", 2001, 7]]
    found = popcore.read(xlsx(rows, "A2:A3"), "counts").table
    assert found.to_numpy().tolist() == [[2001, 5, "A"], [2001, 7, "B"], [2002, 6, "A"]]
