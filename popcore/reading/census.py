"""Censuses by year and age."""

import re
from dataclasses import replace

import pandas as pd

from popcore.reading import counts, groups, layout, names, timing, values
from popcore.reading.account import Account
from popcore.reading.cells import Grid
from popcore.reading.sheet import Sheet

ROLES = ("year", "age", "count")


def age_columns(sheet: Sheet) -> dict[str, str]:
    """The columns named after ages (`0`, `age 1`, `2+`, `5-9`), where there are several."""
    pattern = re.compile(r"(?i)(?:age|x|a)?[ _.]?(\d{1,3}(?:\+|[-–]\d{1,3})?)")
    found = {c: age[1] for c in sheet.headers if (age := pattern.fullmatch(c))}
    return found if len(set(found.values())) == len(found) > 1 else {}


def _long(sheet: Sheet) -> Sheet:
    if sheet.year_columns():
        return counts.years_down(sheet)
    if across := age_columns(sheet):
        sheet.account.note("The ages run across the columns.")
        return sheet.stacked("age", {age: {"count": column} for column, age in across.items()})
    return sheet


def _one_population(sheet: Sheet, found: dict[str, str]) -> Sheet:
    """Sites are added up, without any total of them. Other groups are asked about."""
    keys = [found["year"], found["age"]]
    for column in groups.find(
        sheet.body.drop(columns=list(found.values())), [sheet.body[k] for k in keys]
    ):
        if not names.is_site(column):
            sheet = groups.choose(sheet, column, together="all, added up as one population")
        body, account = sheet.body, sheet.account
        count = values.numbers(body[found["count"]], sheet, low=0, whole=True)
        if body[column].nunique() > 1:
            summary = groups.summaries(body[column], [body[key] for key in keys], count, account)
            sheet = replace(
                sheet, body=account.leave_out(body, summary, "with a total of the others")
            )
    return sheet


def read(grid: Grid, account: Account) -> pd.DataFrame:
    sheet = _long(layout.table(grid, account))
    year = {"year": timing.year_column(sheet, unnamed=True)} if sheet.has_header else {}
    found = sheet.choose(ROLES, ROLES, year)
    sheet.require(found, *ROLES)
    sheet = _one_population(sheet, found)
    text = {role: sheet.body[found[role]] for role in ROLES}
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
        about = [found["count"]]
        if (
            account.ask("blank_counts", question, choices, "zero", pressing=True, columns=about)
            == "zero"
        ):
            table["count"] = table["count"].mask(gaps & ~known, 0)
        else:
            table["count"] = table["count"].mask(gaps)
    repeats = table.duplicated(["year", "age"]) & known
    if repeats.any():
        account.note(f"{int(repeats.sum()):,} rows repeat a year and age; analyses add them up.")
    table = account.leave_out(table, table["count"].isna(), "with no count")
    account.used(table.index)
    step = timing.even_gap(table["year"])
    if step and step == timing.even_gap(table["age"]):
        timing.found_step(account, step, f"Censuses and ages are {step:g} years apart")
    table = values.with_others(table, sheet, found.values())
    return values.whole_where_possible(table.sort_values(["year", "age"], ignore_index=True))
