"""Which kind of table a file holds: by its column names, else by what reads as plausible."""

import re

import pandas as pd

from popcore.errors import InputError
from popcore.reading import (
    blocks,
    census,
    count_columns,
    header,
    histories,
    layout,
    life_columns,
    listed,
    names,
    profiles,
    record_columns,
    timing,
    undated,
)
from popcore.reading.account import Account
from popcore.reading.cells import Grid, roughly
from popcore.reading.kinds import KINDS
from popcore.reading.sheet import Sheet

# Roles that together mark a kind. The first match wins. A role marked * must have repeated values,
# as ids do where individuals are followed, and ages do in a census.
_SIGNATURES = [
    ("matrices", "from to value year"),
    ("matrix", "from to value"),
    ("monitoring", "sample events"),
    ("size_records", "size size_next"),
    ("stage_records", "stage stage_next"),
    ("age_records", "age* year survived offspring"),
    ("stage_records", "stage survived"),
    ("size_records", "size id* year"),
    ("stage_records", "stage id* year"),
    ("age_records", "age id* year offspring"),
    ("age_census", "year age* count"),
]


def _first_rows(grid: Grid) -> Sheet | None:
    try:
        return layout.table(grid.first(profiles.SAMPLE), Account())
    except InputError:
        return None


def other_kind(grid: Grid, kind: str) -> str | None:
    """The kind that the column names show, if a table of `kind` cannot be had from it."""
    head = grid.head()
    at = header.position(head)
    row = [] if at is None else [cell for cell in head[at] if cell]
    # Reading the rows is slow, and is spared where no name points elsewhere.
    hinted = [k for k, roles in _SIGNATURES if _has_roles(row, roles.replace("*", "").split())]
    if not hinted and names.match(row, ["age"]):
        hinted = ["life_table"]
    if not hinted or KINDS[hinted[0]].family == KINDS[kind].family:
        return None
    other = by_names(grid)
    return other if other and KINDS[other].family != KINDS[kind].family else None


def _has_roles(headers: list[str], roles: list[str]) -> bool:
    return len(names.match(headers, roles)) == len(roles)


def by_names(grid: Grid) -> str | None:
    """The kind that the column names show beyond doubt."""
    sheet = _first_rows(grid)
    if sheet is None or not sheet.has_header or _is_square(grid, sheet):
        return None
    # A cut-off table may show no repeat yet.
    whole = len(grid.cells) <= profiles.SAMPLE
    headers = [h for h in sheet.headers if h != "x" or "y" not in sheet.headers]  # not coordinates
    for kind, signature in _SIGNATURES:
        if _fits(sheet, headers, signature.split(), whole):
            return kind
    for state in ("size", "stage"):
        if (
            any(
                names.fits(names.timed(pair[0])[0], state)
                for pair in record_columns.pairs(sheet, state)
            )
            and not sheet.year_columns()
        ):
            return f"{state}_records"
    age = names.match(headers, ["age"]).get("age")
    rates = [column for column in headers if column != age and life_columns.role_of(column)]
    return "life_table" if age and rates else None


def _fits(sheet: Sheet, headers: list[str], signature: list[str], whole: bool) -> bool:
    found = names.match(headers, [role.rstrip("*") for role in signature])
    for role in signature:
        if role == "id*":
            options = [
                h
                for h in headers
                if names.fits(h, "id") or (names.is_id(h) and not names.is_site(h))
            ]
            counted = any(names.fits(h, "count") and not names.about(h, "vague") for h in headers)
            if counted or not any(not whole or not sheet.body[h].is_unique for h in options):
                return False
        elif role.rstrip("*") not in found or (
            role == "age*" and whole and sheet.body[found["age"]].is_unique
        ):
            return False
    if "survived" in found and not profiles.is_whole(roughly(sheet.body[found["survived"]])):
        return False  # rates of survival, and no fates
    ends = [found.get("from"), found.get("to")]
    if "from" in found and "year" in found and not names.is_year(found["year"]):
        return not whole or bool(sheet.body.duplicated(ends).any())
    return True


def _is_square(grid: Grid, sheet: Sheet) -> bool:
    """The columns' names come again down the side, or are numbered classes over a square."""
    rows = grid.head()
    for at, row in enumerate(rows[:6]):
        for lead in range(min(3, len(row))):
            across = set(filter(blocks.is_label, row[lead + 1 :]))
            if len(across & {below[lead] for below in rows[at + 1 :]}) > 1:
                return True
    return len(sheet.body) == len(sheet.headers) and all(
        re.fullmatch(r"\D+\d+", h) for h in sheet.headers
    )


def by_shape(grid: Grid) -> str | None:
    """The first kind that the layout suggests, and that gives a plausible table."""
    sheet = _first_rows(grid)
    if sheet is None:
        return _as_matrices(grid, labelled=False)
    if listed.form(grid) or _is_square(grid, sheet):
        return _as_matrices(grid, labelled=True) or _as_counts(grid, sheet)
    if kind := _by_layout(sheet):
        return kind
    # Any two columns of an even number of rows can be read as matrices.
    if undated.is_list(sheet) or len(names.match(sheet.headers, ["year", "count"])) == 2:
        return _as_counts(grid, sheet) or _as_matrices(grid, labelled=False)
    return _as_matrices(grid, labelled=False) or _as_counts(grid, sheet)


def _by_layout(sheet: Sheet) -> str | None:
    """Tables with years or ages across, and individuals measured twice under unknown names."""
    if across := sheet.year_columns():
        return _wide(sheet, across)
    year = names.match(sheet.headers, ["year"]).get("year")
    ages = [c for c in census.age_columns(sheet) if not re.fullmatch(r"(?i)a\d+", c)]
    if year and ages and all(profiles.is_whole(roughly(sheet.body[column])) for column in ages):
        return "age_census"
    if year and not names.match(sheet.headers, ["survived"]):
        return None
    return next((f"{s}_records" for s in ("size", "stage") if record_columns.pairs(sheet, s)), None)


def _wide(sheet: Sheet, across: dict[str, tuple[str, int]]) -> str:
    """With a column for each year, the rows are ages, individuals or sites."""
    if names.match(sheet.headers, ["age"]):
        return "age_census"
    stems = {stem: column for column, (stem, _) in reversed(across.items())}
    measured = names.match(list(stems), ["size", "stage", "survived"])
    stem = measured.get("size") or measured.get("stage") or next(iter(stems))
    if profiles.is_text(sheet.body[stems[stem]]):
        return "stage_records"
    labels = [column for column in sheet.headers if column not in across]
    tags = [
        column for column in labels if names.fits(column, "id") and names.bare(column) != "name"
    ]
    placed = any(
        names.is_site(c) or profiles.is_text(sheet.body[c]) for c in labels if c not in tags
    )
    tagged = any(names.bare(column) != "id" or not placed for column in tags)
    died = histories.deaths_in(pd.concat(sheet.body[column] for column in across)).any()
    counted = any(names.about(stem, "count") for stem in stems)
    return "size_records" if died or ((measured or tagged) and not counted) else "counts"


def _as_matrices(grid: Grid, *, labelled: bool) -> str | None:
    """Survival is at most 1, so most cells of a matrix are. That can be spared a `labelled` one."""
    account = Account()
    try:
        table = KINDS["matrices"].read(grid, account)
    except InputError:
        dated = any(map(names.is_year, account.headers))
        return ("matrices" if dated else "matrix") if listed.form(grid) else None
    if not labelled and (table["from"].nunique() < 2 or (table["value"] <= 1).mean() < 0.5):
        return None
    chosen = any(key.startswith("which") for key in account.questions)
    return "matrices" if chosen or table["year"].nunique() > 1 else "matrix"


def _as_counts(grid: Grid, sheet: Sheet) -> str | None:
    try:
        year = KINDS["counts"].read(grid, Account())["year"]
    except InputError as error:
        return "counts" if _has_counts(sheet, error) else None
    numbered = year.is_unique and len(year) > 2 and profiles.is_whole(year)
    return "counts" if sheet.has_header or year.min() > 1000 or numbered else None


def _has_counts(sheet: Sheet, error: InputError) -> bool:
    """Whether a file that could not be read is still one of counts, with a cell to mend."""
    try:
        dated = timing.year_column(sheet, unnamed=True) is not None
    except InputError:
        dated = False
    return dated and not isinstance(error, count_columns.NoCounts) and sheet.has_header
