"""Counts by year."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from popcore.errors import InputError, listed, named, quote
from popcore.reading import (
    count_columns,
    count_errors,
    effort,
    groups,
    layout,
    names,
    profiles,
    timing,
    undated,
    values,
)
from popcore.reading.account import Account
from popcore.reading.cells import Grid, roughly
from popcore.reading.sheet import Sheet

ROLES = ("year", "count", "site", *count_errors.ROLES)
_SCALES = {"plain": "plain counts or densities", "ln": "natural logs", "log10": "base-10 logs"}
_STACKED = "counted in"  # the new column for the names of columns that were stacked
# The table's column for each meaning that a grouping can have.
_LABELS = {"sites": "site", "populations": "population_name"}


def read(grid: Grid, account: Account) -> pd.DataFrame:
    sheet, year = _with_years(layout.table(grid, account))
    sheet, found, meanings = _with_counts(sheet, year)
    table = pd.DataFrame({"year": values.years(sheet.body[year], sheet)})
    table = table.join(_counts(sheet, found, table["year"]))
    values.refuse(
        sheet.body[year],
        table["count"].notna() & table["year"].isna(),
        "leaves a count with no year",
    )
    table = account.leave_out(table, table["count"].isna(), "with no count")
    table = _grouped(table, sheet, found, meanings)
    account.used(table.index)
    own = [year, found["count"], _STACKED]
    own += [
        c for c in sheet.headers if c in table or (c == found.get("site") and names.fits(c, "site"))
    ]
    reserved = [*_LABELS.values(), "standard_error"]
    order = [column for column in ("year", "count", *reserved) if column in table]
    table = values.with_others(table[order], sheet, own, reserved)
    table = table.sort_values("year", kind="stable", ignore_index=True)
    if len(zeros := table["year"][table["count"] == 0]):
        account.note(f"The count is zero in {listed(zeros.unique().tolist())}.")
    return values.whole_where_possible(table)


def years_down(sheet: Sheet) -> Sheet:
    """A table with years across its columns, turned to a row for each year."""
    across = sheet.year_columns()
    parts: dict[str, dict[str, str]] = {}
    several = len({stem for stem, _ in across.values()}) > 1
    for column, (stem, year) in across.items():
        name = stem if several and stem else "count"
        if parts.setdefault(str(year), {}).setdefault(name, column) != column:
            raise InputError("Two columns are named after the same year.")
    sheet.account.note("The years run across the columns.")
    body = sheet.body[[c for c in sheet.headers if not re.fullmatch(names.SUMMARY_START, c)]]
    if len(body) > 1 and len(across) == body.shape[1]:
        body = body.assign(row=[f"row {int(row)}" for row in body.index])
    return replace(sheet, body=body).stacked("year", parts)


def _with_years(sheet: Sheet) -> tuple[Sheet, str]:
    """The sheet with a column of years, and that column."""
    if sheet.year_columns():
        return years_down(sheet), "year"
    if halves := _bare_halves(sheet):
        sheet.account.note("The file has no header, and is set in blocks of a year and a count.")
        whole = sheet.stacked(None, halves)
        return replace(whole, body=whole.body[whole.body.ne("").any(axis=1)]), "year"
    year = timing.year_column(sheet, unnamed=True)
    if year is None and undated.is_list(sheet):
        return undated.with_years(sheet), undated.YEAR
    if len(sheet.headers) == 1:
        raise InputError(
            "The file has a single column. Separate the columns with commas, semicolons or tabs."
        )
    found = {"year": year} if year else {} if sheet.has_header else sheet.choose(["year"], ["year"])
    sheet.require(found, "year")
    return sheet, found["year"]


def _bare_halves(sheet: Sheet) -> dict[str, dict[str, str]]:
    """With no header, pairs of columns whose years run on from each pair to the next."""
    years, counts = sheet.headers[::2], sheet.headers[1::2]
    if sheet.has_header or not len(years) == len(counts) > 1:
        return {}
    run = pd.concat(roughly(sheet.body[column].head(profiles.SAMPLE)) for column in years).dropna()
    if not (run.between(1700, 2100).all() and run.diff().dropna().between(1, 10).all()):
        return {}
    return {year: {"year": year, "count": count} for year, count in zip(years, counts, strict=True)}


def _with_counts(sheet: Sheet, year: str) -> tuple[Sheet, dict[str, str], dict[str, str]]:
    """The sheet with one column of counts, the column of each role, and any known grouping."""
    account = sheet.account
    found = sheet.given(ROLES) | {"year": year}
    if "site" not in account.overrides:
        free = [c for c in sheet.headers if c not in found.values()]
        found |= names.match([c for c in free if names.is_site(c, singular=True)], ["site"])
    account.columns |= {role: c for role, c in found.items() if c in account.headers}
    columns, meaning = _count_columns(sheet, found)
    if year in columns:
        raise InputError(f"Column {quote(year)} cannot be both the year and a site.")
    if meaning:
        account.note(f"Columns {named(columns)} were read as {meaning}.")
        sheet = sheet.stacked(
            _STACKED, {c: {"count": c} | _errors_to_stack(sheet, c) for c in columns}
        )
    found["count"] = "count" if meaning else columns[0]
    free = [c for c in sheet.headers if c not in found.values()]
    errors = count_errors.partners([*free, found["count"]], found["count"])
    found |= {role: column for role, column in errors.items() if role not in account.overrides}
    shown = [role for role in found if role != "sample_size" or "standard_error" in found]
    account.columns |= {role: found[role] for role in shown if found[role] in account.headers}
    return sheet, found, {_STACKED: meaning} if meaning else {}


def _errors_to_stack(sheet: Sheet, column: str) -> dict[str, str]:
    """The errors of one of several columns of counts, under names that all share."""
    sorts = count_errors.named_columns(sheet.headers)
    own = count_errors.partners(sheet.headers, column, alone=False).values()
    return {sorts[header].upper(): header for header in own if header in sorts}


def _count_columns(sheet: Sheet, found: dict[str, str]) -> tuple[list[str], str]:
    if sheet.account.sites:
        return list(dict.fromkeys(map(sheet.find, sheet.account.sites))), "sites"
    if "count" in sheet.account.overrides:
        sheet.require(found, "count")
        return [found["count"]], ""
    year = timing.sample_years(sheet, found["year"])
    if year is None:
        values.years(sheet.body[found["year"]], sheet)  # to say what is wrong with them
    return count_columns.choose(sheet, list(found.values()), year)


def _counts(sheet: Sheet, found: dict[str, str], year: pd.Series) -> pd.DataFrame:
    """The `count`, and its `standard_error` where the file gives one."""
    account, column = sheet.account, found["count"]
    text, beside = count_errors.split(sheet.body[column])
    count = values.numbers(text, sheet, whole=True)
    error = count_errors.standard_errors(sheet, found, count, beside)
    scale = _scale(count, text, account)
    if scale != "plain":
        base = np.e if scale == "ln" else 10
        count = np.exp(count) if scale == "ln" else 10**count
        error = None if error is None else count * error * np.log(base)
    table = pd.DataFrame({"count": count} | ({} if error is None else {"standard_error": error}))
    chosen = account.overrides.get("count") and "effort" not in account.answers
    if chosen or (divisor := effort.divisor(sheet, count, year, column)) is None:
        return table
    account.note("Counts for each unit of effort are an index, and not the size of the population.")
    return table.div(divisor, axis=0)


def _scale(count: pd.Series, text: pd.Series, account: Account) -> str:
    name, scale = str(text.name), "plain"
    small = count.max() < 25 and not profiles.is_whole(count)
    explained = names.about(name, "mean") or names.is_per_effort(name) or "density" in name.lower()
    logged = re.match(r"(?:ln|log)(?: |n|count|abund|pop|$)", " ".join(names.tokens(name)))
    if logged or "scale" in account.answers or (small and not explained):
        question = f"The counts in {quote(name)} are small or fractional. Are they logarithms?"
        scale = account.ask("scale", question, _SCALES, "plain", pressing=True, columns=[name])
    if scale == "plain":
        values.refuse(text, count < 0, "is a negative count (if these are logarithms, say so)")
    else:
        values.refuse(text, count.abs() > 50, "is too large to be the logarithm of a count")
    return scale


def _grouped(
    table: pd.DataFrame, sheet: Sheet, found: dict[str, str], meanings: dict[str, str]
) -> pd.DataFrame:
    """With the site and the population of each count, and without totals of the others."""
    account, body = sheet.account, sheet.body.loc[table.index]
    if "site" in found:
        if uncounted := sorted(
            set(sheet.body[found["site"]].unique()) - {"", *body[found["site"]].unique()}
        ):
            account.note(f"Site {named(uncounted)} has no count at all.")
        meanings = {found["site"]: "sites"} | meanings
    off = [c for c in sheet.headers if "site" in account.overrides and names.is_site(c)]
    free = body.drop(columns=[*found.values(), *meanings, *off])
    for column in groups.find(free, [table["year"], *(body[c] for c in meanings)]):
        meanings[column] = _meaning(sheet, column, body[column])
    labels = {column: values.labels(body[column], account) for column in meanings}
    for column, meaning in meanings.items():
        if meaning == "repeats":
            labels[column] = labels[column].fillna("")
            continue
        values.refuse(body[column], labels[column].isna(), f"leaves a count with no {meaning[:-1]}")
        name = _LABELS[meaning]
        table[name] = table[name] + " / " + labels[column] if name in table else labels[column]
    for column in (column for column in meanings if meanings[column] != "populations"):
        keys = [table["year"], *(labels[c][table.index] for c in labels if c != column)]
        summary = groups.summaries(labels[column][table.index], keys, table["count"], account)
        table = account.leave_out(table, summary, "with a total or a mean of the others")
    return table


def _meaning(sheet: Sheet, column: str, cells: pd.Series) -> str:
    if names.is_site(column):
        sheet.account.note(f"Column {quote(column)} names the sites.")
        return "sites"
    repeats = names.about(column, "repeat") or names.is_date(column)
    placed = all(names.about(cell, "site") for cell in cells.unique()[:20]) or not profiles.is_text(
        cells
    )
    guess = (
        "repeats"
        if repeats
        else "sites"
        if placed and not names.is_species(column)
        else "populations"
    )
    text = (
        f"Column {quote(column)} tells the counts apart: {named(cells.unique())}. What are these?"
    )
    return sheet.account.ask(
        f"groups in {column}", text, count_columns.MEANINGS, guess, pressing=True, columns=[column]
    )
