"""Counts by year, and censuses by year and age."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from popcore import limits
from popcore.errors import InputError, listed, named, quote
from popcore.reading import layout, names, values
from popcore.reading.account import Account
from popcore.reading.cells import Grid, is_number
from popcore.reading.layout import Sheet

_SCALES = {"plain": "plain counts or densities", "ln": "natural logs", "log10": "base-10 logs"}


def year_columns(sheet: Sheet) -> list[str]:
    """The columns that are named after years, where there are several."""
    found = [column for column in sheet.body.columns if names.year_in(column)]
    return found if len(found) > 1 else []


def stacked(sheet: Sheet, columns: list[str], key: str, value: str) -> Sheet:
    """Several columns as one, with their names beside the values."""
    kept = sheet.body.columns.difference([*columns, key, value], sort=False)
    limits.check(len(sheet.body) * len(columns), limits.ROWS, "rows once the columns are stacked")
    parts = [sheet.body[kept].assign(**{key: c, value: sheet.body[c]}) for c in columns]
    sheet.account.rows_read, sheet.account.unit = len(sheet.body) * len(columns), "value"
    return replace(sheet, body=pd.concat(parts).astype("str"))


def _years_down(sheet: Sheet) -> Sheet:
    """A table with years across the columns, turned to one row per year."""
    across = year_columns(sheet)
    sheet.account.note("The years run across the columns.")
    rest = [c for c in sheet.body.columns if c not in across and not re.fullmatch(layout.TOTAL, c)]
    renamed = {column: str((names.year_in(column) or ("", 0))[1]) for column in across}
    if len(set(renamed.values())) < len(across):
        raise InputError("Two columns are named after the same year.")
    body = sheet.body[rest + across].rename(columns=renamed)
    if rest and names.rank(rest[0], "age") is None:
        body = (
            body.rename(columns={rest[0]: "site"}) if len(body) > 1 else body.drop(columns=rest[0])
        )
    body = body.loc[:, ~body.columns.duplicated()]
    if len(body) > 1 and not rest:
        body = body.assign(site=[f"row {row}" for row in body.index])
    return stacked(replace(sheet, body=body), list(renamed.values()), "year", "count")


def _numeric_columns(sheet: Sheet, taken: list[str]) -> list[str]:
    def share(text: pd.Series) -> float:
        filled = text[~values.missing(text)].head(100)
        return float(np.mean([is_number(cell.strip("~<>*")) for cell in filled] or [False]))

    free = [c for c in sheet.body.columns if c not in taken and names.rank(c, "id") is None]
    return [column for column in free if share(sheet.body[column]) > 0.5]


def _guess_year(sheet: Sheet, taken: list[str]) -> str | None:
    for column in sheet.body.columns.difference(taken, sort=False):
        text = sheet.body[column].head(100)
        if text.str.contains(r"(?:^|\D)(?:1[7-9]|20)\d\d(?:\D|$)").mean() > 0.9:
            return str(column)
    return None


def read_counts(grid: Grid, account: Account) -> pd.DataFrame:
    sheet = layout.table(grid, account)
    if year_columns(sheet) and not account.overrides.get("year"):
        sheet = _years_down(sheet)
        found = {role: role for role in ("year", "count", "site") if role in sheet.body}
    else:
        sheet, found = _choose_columns(sheet)
    body = sheet.body
    table = pd.DataFrame(
        {
            "year": values.years(body[found["year"]], sheet),
            "count": values.numbers(body[found["count"]], sheet, whole=True),
        }
    )
    if "site" in found:
        table["site"] = values.labels(body[found["site"]], account)
    has_count = table["count"].notna()
    for role in table.columns.drop("count"):
        values.refuse(
            body[found[role]], has_count & table[role].isna(), f"leaves a count with no {role}"
        )
    table["count"] = _on_plain_scale(table["count"], body[found["count"]], account)
    account.set_aside(table.index[~has_count], "with no count")
    # Stacked columns repeat the file's row numbers, so join the other columns by position.
    flat = replace(sheet, body=body.reset_index(drop=True))
    table = values.with_others(table.reset_index(drop=True), flat, found.values())
    table = table[has_count.to_numpy()].sort_values("year", kind="stable", ignore_index=True)
    zeros = table["year"][table["count"] == 0]
    if len(zeros):
        account.note(f"The count is zero in {listed(zeros.unique().tolist())}.")
    return values.whole_where_possible(table)


def _choose_columns(sheet: Sheet) -> tuple[Sheet, dict[str, str]]:
    account = sheet.account
    year = None if sheet.has_header else _guess_year(sheet, [])
    found = sheet.choose(["year", "count", "site"], [] if year else ["year"])
    if "year" not in found and (year := year or _guess_year(sheet, list(found.values()))):
        bare = "" if sheet.has_header else "The file has no header. "
        account.note(f"{bare}Took {quote(year)} as the year.")
        found["year"] = year
    sheet.require(found, "year")
    if account.sites:
        columns = list(dict.fromkeys(sheet.find(site) for site in account.sites))
        if found["year"] in columns:
            raise InputError(f"Column {quote(found['year'])} cannot be both the year and a site.")
        account.note(f"Columns {named(columns)} were read as sites.")
        roles = {"year": found["year"], "count": "count", "site": "site"}
        return stacked(sheet, columns, "site", "count"), roles
    if "count" not in found and (numeric := _numeric_columns(sheet, list(found.values()))):
        found["count"] = numeric[0]
        if len(numeric) > 1:
            choices = {column: quote(column) for column in numeric}
            found["count"] = account.ask(
                "count", "Which column holds the counts?", choices, numeric[0]
            )
    sheet.require(found, "count")
    account.columns.update(found)
    return sheet, found


def _on_plain_scale(count: pd.Series, text: pd.Series, account: Account) -> pd.Series:
    known = count.dropna()
    named_log = re.match(r"(?i)ln|log", str(text.name))
    scale = "plain"
    if named_log or "scale" in account.answers or (known.max() < 25 and (known % 1 > 0).any()):
        question = f"The counts in {quote(text.name)} are small or fractional. Are they logarithms?"
        scale = account.ask("scale", question, _SCALES, "plain", pressing=True)
    if scale == "plain":
        values.refuse(text, count < 0, "is a negative count (if these are logarithms, say so)")
        return count
    values.refuse(text, count.abs() > 50, "is too large to be the logarithm of a count")
    return np.exp(count) if scale == "ln" else 10**count


def age_columns(sheet: Sheet) -> dict[str, str]:
    """The columns named after ages (`0`, `age 1`, `2+`), where there are several."""
    pattern = re.compile(r"(?i)(?:age|x|a)?[ _.]?(\d{1,3}\+?)")
    found = {c: age[1] for c in sheet.body.columns if (age := pattern.fullmatch(c))}
    return found if len(set(found.values())) == len(found) > 1 else {}


def read_census(grid: Grid, account: Account) -> pd.DataFrame:
    sheet = layout.table(grid, account)
    roles = ["year", "age", "count"]
    if year_columns(sheet):
        sheet = _years_down(sheet)
    elif across := age_columns(sheet):
        account.note("The ages run across the columns.")
        renamed = replace(sheet, body=sheet.body.rename(columns=across))
        sheet = stacked(renamed, list(across.values()), "age", "count")
    found = sheet.choose(roles, roles)
    sheet.require(found, *roles)
    text = {role: sheet.body[found[role]] for role in roles}
    table = pd.DataFrame(
        {
            "year": values.years(text["year"], sheet),
            "age": values.ages(text["age"], sheet)[0],
            "count": values.numbers(text["count"], sheet, low=0, whole=True),
        }
    )
    known = table["count"].notna()
    for role in ("year", "age"):
        values.refuse(text[role], known & table[role].isna(), f"leaves a count with no {role}")
    gaps = table["year"].isin(table["year"][~known]) & table["year"].isin(table["year"][known])
    if gaps.any():
        question = "Some ages have no count in a year that was counted. What does a blank mean?"
        choices = {"zero": "none of that age", "missing": "not counted, so leave out the year"}
        if account.ask("blank_counts", question, choices, "zero", pressing=True) == "zero":
            table["count"] = table["count"].mask(gaps & ~known, 0)
        else:
            table["count"] = table["count"].mask(gaps)
    repeats = table.duplicated(["year", "age"]) & known
    if repeats.any():
        account.note(f"{int(repeats.sum()):,} rows repeat a year and age; analyses add them up.")
    account.set_aside(table.index[table["count"].isna()], "with no count")
    flat = replace(sheet, body=sheet.body.reset_index(drop=True))
    table = values.with_others(table.reset_index(drop=True), flat, found.values())
    table = table.dropna(subset="count").sort_values(["year", "age"], ignore_index=True)
    return values.whole_where_possible(table)
