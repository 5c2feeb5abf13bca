"""The same counts, saved in every way that people save them."""

import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

import popcore
from popcore import InputError, reading

ROWS = [["Année", "Count", "Site"], [1998, 120, "Côte"], [1999, 131.5, "Côte"], [2000, 118, "Côte"]]
TEXT = "".join(",".join(map(str, row)) + "\n" for row in ROWS)


def check(content, **options):
    table = popcore.read(content, "counts", **options).table
    assert table.to_numpy().tolist() == ROWS[1:]
    assert list(table) == ["year", "count", "site"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac_roman"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(encoding, ending):
    check(TEXT.replace("\n", ending).encode(encoding))


@pytest.mark.parametrize(
    "text",
    [
        *(TEXT.replace(",", mark) for mark in (";", "\t", " ", "   ", " , ")),
        "sep=;\n" + TEXT.replace(",", ";"),
        TEXT.replace(",", ";").replace(".", ","),
        TEXT.replace("131.5", '"131,5"'),
        "Deer survey, north range\n# made by the warden\n\n" + TEXT,
        TEXT.replace("Site\n", "Site\n(year),(animals),(name)\n"),
        "\n,,,\n" + "".join(f",{line}\n,,,\n" for line in TEXT.splitlines()),
        TEXT.replace(",", ",,"),
        TEXT + "Total,369.5,\n\n* Counted from the air\nSource: field notes\n",
        '"","Année","Count","Site"\n'
        + "".join(f'"{i}",{line}\n' for i, line in enumerate(TEXT.splitlines()[1:], 1)),
        '"Année" "Count" "Site"\n'
        + "".join(
            f'"{i}" {line.replace(",", " ")}\n' for i, line in enumerate(TEXT.splitlines()[1:], 1)
        ),
        *(
            TEXT.replace("Année,Count", header)
            for header in ("YR,N", " Year , Abundance (ind.)", "year,Population size")
        ),
        TEXT.replace("1998", "1998/99")
        .replace("1999,", "1999-2000,")
        .replace("\n2000", "\n2000-06-15"),
        TEXT.replace("1998", "15/06/1998").replace("1999", "3 May 1999"),
        "\n".join([TEXT.splitlines()[0], *TEXT.splitlines()[:0:-1]]),
        "Site,1998,1999,2000\nCôte,120,131.5,118\nOther,NA,NA,NA\n",
        *(f"{TEXT}2001,{gap},Côte\n" for gap in ("", "NA", "-", ".", "?", "n.d.", "#N/A", "-999")),
    ],
)
def test_layouts(text):
    check(text.encode())


def test_one_stray_byte_does_not_garble_the_other_accents():
    check(b"# \xeb\n" + TEXT.encode())


def test_a_compressed_file():
    check(packed := gzip.compress(TEXT.encode()))
    with pytest.raises(InputError, match="cut short"):
        popcore.read(packed[:-12], "counts")


def test_no_header():
    found = popcore.read(b"1998,120\n1999,131\n2000,118\n", "counts")
    assert found.table.to_numpy().tolist() == [[1998, 120], [1999, 131], [2000, 118]]
    assert "no header" in " ".join(found.notes)


def test_a_path_and_an_open_file(tmp_path):
    (path := tmp_path / "counts.csv").write_bytes(TEXT.encode())
    for source in (path, str(path), io.BytesIO(TEXT.encode()), io.StringIO(TEXT)):
        check(source)


@pytest.mark.parametrize("engine", ["openpyxl", "odf", "xlwt"])
def test_workbooks_and_their_sheets(engine):
    sheets, stream = (
        {"Read me": [["Notes"]], "Old": [["year", "count"], [1950, 5], [1951, 6]], "New": ROWS},
        io.BytesIO(),
    )
    if engine == "xlwt":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, c, cell in (
                (r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row)
            ):
                sheet.write(r, c, cell)
        book.save(stream)
    else:
        with pd.ExcelWriter(stream, engine=engine) as book:
            for name, rows in sheets.items():
                pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    check(stream.getvalue(), sheet="New")
    assert popcore.read(stream.getvalue(), "counts").answer("sheet") == "Old"


@pytest.mark.parametrize("kind", reading.KINDS)
def test_templates_are_recognised_and_read(kind):
    assert popcore.recognise(reading.template(kind)) == kind
    assert len(popcore.read(reading.template(kind), kind).table) >= 2


def far_cell():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["ZZ900000"] = "year", 1
    book.save(stream)
    return stream.getvalue()


def large_when_unpacked():
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (51 * 2**20))
    return stream.getvalue()


PAST_LIMITS = [
    (lambda: gzip.compress(b"1" * (50 * 2**20 + 1), 1), "counts", "50 MB"),
    (lambda: b"1" * (50 * 2**20 + 1), "counts", "50 MB"),
    (large_when_unpacked, "counts", "50 MB"),
    (far_cell, "counts", "500"),
    (lambda: b"year,count\n" + b"2000,1\n" * 1_000_001, "counts", "1,000,000"),
    (lambda: b"year,count" + b",x" * 499 + b"\n", "counts", "500"),
    (lambda: (b"0.1," * 200 + b"0.1\n") * 201, "matrix", "200"),
    (
        lambda: b"age,survival\n" + b"".join(b"%d,0.5\n" % age for age in range(201)),
        "life_table",
        "200",
    ),
]


@pytest.mark.parametrize(("make", "kind", "limit"), PAST_LIMITS)
def test_limits(make, kind, limit):
    with pytest.raises(InputError, match=f"limit (is|of) {limit}"):
        popcore.read(make(), kind)
