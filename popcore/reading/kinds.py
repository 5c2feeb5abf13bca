"""The kinds of table, and how to tell them apart."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from popcore import checks
from popcore.errors import InputError
from popcore.reading import counts, layout, life_tables, matrices, names, records
from popcore.reading.account import Account
from popcore.reading.cells import Grid, is_word


@dataclass(frozen=True)
class Kind:
    title: str
    roles: tuple[str, ...]  # the keys that `columns` takes
    read: Callable[[Grid, Account], pd.DataFrame]
    family: str  # one file can serve several kinds of a family
    template: str  # made-up rows, separated by spaces


def _records(state: str, template: str) -> Kind:
    title = f"records of individuals by {state}"
    return Kind(title, records.roles(state), partial(records.read, state), "records", template)


KINDS = {
    "counts": Kind(
        "counts by year",
        ("year", "count", "site"),
        counts.read_counts,
        "counts",
        "year,count 2001,120 2002,131 2003,118 2004, 2005,140 2006,152",
    ),
    "life_table": Kind(
        "a life table",
        life_tables.ROLES,
        life_tables.read,
        "life_table",
        "age,survival,fecundity 1,0.5,0 2,0.8,0 3,0.85,0.9 4,0.7,1.1 5,0,0.8",
    ),
    "matrix": Kind(
        "a projection matrix",
        matrices.ROLES,
        matrices.read_one,
        "matrix",
        "stage,young,adult young,0,1.2 adult,0.3,0.7",
    ),
    "matrices": Kind(
        "yearly matrices",
        matrices.ROLES,
        matrices.read_several,
        "matrix",
        "year,from,to,value 2001,young,adult,0.3 2001,adult,young,1.2 2001,adult,adult,0.7 "
        "2002,young,adult,0.2 2002,adult,young,0.9 2002,adult,adult,0.75",
    ),
    "size_records": _records(
        "size",
        "size,size_next,survived,offspring,year 2.1,3.4,1,0,2001 1.2,,0,0,2001 8.5,9.1,1,12,2001 "
        ",0.6,,,2001",
    ),
    "stage_records": _records(
        "stage",
        "stage,stage_next,survived,offspring,year small,large,1,0,2001 small,,0,0,2001 "
        "large,large,1,4,2001",
    ),
    "age_records": _records(
        "age", "year,age,survived,offspring 2001,1,1,0 2001,2,1,1 2002,1,1,0 2002,2,0,0 2002,3,1,1"
    ),
    "age_census": Kind(
        "a census by year and age",
        ("year", "age", "count"),
        counts.read_census,
        "age_census",
        "year,age,count 2001,1,12 2001,2,30 2002,1,14 2002,2,33",
    ),
    "monitoring": Kind(
        "monitoring records",
        ("sample", "years", "events"),
        records.read_monitoring,
        "monitoring",
        "sample,years,events adult,4,0 adult,2.5,1 early,4,0 early,1,1 reproduction,5,2 "
        "reproduction,3,1",
    ),
}

# Roles that together mark a kind; "a|b" takes either. The first match wins.
_SIGNATURES = [
    ("matrices", "from to value year"),
    ("matrix", "from to value"),
    ("monitoring", "sample events"),
    ("size_records", "size size_next"),
    ("stage_records", "stage stage_next"),
    ("age_records", "age year survived offspring"),
    ("stage_records", "stage survived"),
    ("size_records", "size id year"),
    ("stage_records", "stage id year"),
    ("age_records", "age id year offspring"),
    ("age_census", "year age count"),
    ("life_table", "age survival|survivorship|mortality|fecundity"),
]


def template(kind: str) -> bytes:
    """A small CSV file of made-up rows, to fill in."""
    rows = KINDS[checks.one_of(kind, "The kind of table", list(KINDS))].template
    return (rows.replace(" ", "\n") + "\n").encode()


def by_header(grid: Grid) -> str | None:
    """The kind that the column names show beyond doubt."""
    head = grid.head()
    at = layout.header_row(head)
    if at is None:
        return None
    header = [cell for cell in head[at] if cell]
    if any(
        len({row[c] for row in head[at + 1 :]} & set(header)) > 1
        for c in range(min(2, len(header)))
    ):
        return None  # the columns' names come again down the side, as in a matrix
    if len(head) - at - 1 == len(header) > 1 and all(re.fullmatch(r"\D+\d+", c) for c in header):
        return None  # a square under numbered classes: stage1, stage2
    for kind, signature in _SIGNATURES:
        options = [part.split("|") for part in signature.split()]
        found = names.match(header, [role for roles in options for role in roles])
        if all(found.keys() & roles for roles in options):
            return kind
    return None


def by_shape(grid: Grid) -> str | None:
    """The kind that the layout suggests, where the names do not settle it."""
    try:
        sheet = layout.table(grid, Account())
    except InputError:
        sheet = None
    if sheet is not None:
        headers = list(sheet.body.columns)
        if across := counts.year_columns(sheet):
            stems = [(names.year_in(column) or ("", 0))[0] for column in across]
            if names.match(headers, ["age"]):
                return "age_census"
            if not (names.match(headers, ["id"]) or names.match(stems, ["size", "stage"])):
                return "counts"
            cells = sheet.body[across[0]].head(100)
            return "stage_records" if cells.map(is_word).mean() > 0.5 else "size_records"
        if names.match(headers[:1], ["year"]) and counts.age_columns(sheet):
            return "age_census"
    attempts = ["matrix", "matrices", "counts"]
    if sheet is not None and (len(headers) == 2 or names.match(headers, ["count"])):
        attempts.insert(0, "counts")
    for kind in attempts:
        try:
            table = KINDS[kind].read(grid, Account())
        except InputError:
            continue
        dated = kind == "counts" and table["year"].min() > 1000 if len(table) else False
        if dated or (kind == "counts" and sheet is not None and sheet.has_header):
            return kind
        if kind == "matrix" or (kind == "matrices" and table["from"].nunique() > 1):
            return kind
    return "counts" if sheet is not None and names.match(headers, ["year"]) else None
