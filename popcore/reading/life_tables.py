"""Life tables: survival, survivorship or mortality by age, with fecundity."""

from dataclasses import replace

import numpy as np
import pandas as pd

from popcore import limits
from popcore.errors import InputError, listed, named, quote
from popcore.reading import layout, names, values
from popcore.reading.account import Account
from popcore.reading.cells import Grid
from popcore.reading.layout import Sheet

_MEANINGS = {
    "survival": "survival to the next age, p(x)",
    "survivorship": "survivorship or numbers alive, l(x)",
    "mortality": "mortality, q(x)",
}
ROLES = ("age", *_MEANINGS, "fecundity", "survival_variance", "fecundity_variance")


def read(grid: Grid, account: Account) -> pd.DataFrame:
    sheet = layout.table(grid, account)
    found = sheet.choose(ROLES, ["age", "survival", "fecundity"])
    sheet.require(found, "age")
    age, is_open = values.ages(sheet.body[found["age"]], sheet)
    values.refuse(sheet.body[found["age"]], age.isna(), "is not an age")
    limits.check(len(age), limits.CLASSES, "classes")
    age = age.sort_values(kind="stable")
    body = sheet.body.loc[age.index]
    text = body[found["age"]]
    values.refuse(text, age.duplicated(), "repeats an age")
    values.refuse(text, age.diff() > 1, "skips an age: a life table needs a row for each year")
    values.refuse(
        text, is_open[age.index] & (age < age.max()), "is open-ended but not the last age"
    )
    column, meaning = _survival_column(sheet, found)
    table = pd.DataFrame({"age": age, "survival": _survival(body[column], meaning, sheet)})
    last = table["survival"].iloc[-1]
    if is_open.any() and (meaning == "survivorship" or np.isnan(last)):
        raise InputError(
            f"Row {text.index[-1]}: the open-ended age {quote(text.iloc[-1])} needs its own yearly "
            "survival. Give p(x) or q(x) for every age."
        )
    table["survival"] = table["survival"].fillna(0)
    if last > 0:
        account.note(f"The last age has survival {last:g}, so it is open-ended ({age.max():g}+).")
    for role in ROLES[4:]:
        if role in found and values.missing(body[found[role]]).all():
            account.note(f"Column {quote(found.pop(role))} is empty, and was not used.")
            body = body.drop(columns=account.columns.pop(role))
            sheet = replace(sheet, body=body)
        if role in found:
            table[role] = values.numbers(body[found[role]], sheet, low=0)
            blank = table[role].isna()
            if blank.any():
                ages = listed(age[blank].tolist())
                account.note(f"A blank in {quote(found[role])} was taken as 0, at age {ages}.")
            table[role] = table[role].fillna(0)
    if "survival_variance" in found and meaning == "survivorship":
        raise InputError("A variance of survival needs yearly survival, p(x), not survivorship.")
    if "fecundity" in found:
        account.ask(
            "fecundity",
            f"What does column {quote(found['fecundity'])} count?",
            {"top_row": "the matrix's top row, F(x)", "births": "daughters born, m(x)"},
            "births" if names.means_births(found["fecundity"]) else "top_row",
        )
    used = [column, *(found[role] for role in found if role not in _MEANINGS)]
    return values.whole_where_possible(values.with_others(table, sheet, used))


def _survival_column(sheet: Sheet, found: dict[str, str]) -> tuple[str, str]:
    """The column that gives survival, and which of its three meanings it has."""
    account = sheet.account
    chosen = [role for role in _MEANINGS if account.overrides.get(role)]
    meaning = next((role for role in chosen or _MEANINGS if role in found), None)
    if meaning and (chosen or sheet.has_header):
        column = found[meaning]
        if meaning != "survival" or not _falls_from_one(sheet, column, found["age"]):
            return column, meaning
        question = f"Column {quote(column)} starts at 1 and only falls. What does it hold?"
        return column, account.ask("survival", question, _MEANINGS, meaning, pressing=True)
    spare = [column for column in sheet.body.columns if column not in found.values()]
    if not meaning and len(spare) != 1:
        raise InputError(
            f"Which column holds survival? None of {named(sheet.body.columns)} has a usual name "
            "for p(x), l(x) or q(x): choose the column, or rename it."
        )
    column = found[meaning] if meaning else spare[0]
    rates = values.numbers(sheet.body[column], sheet).dropna()
    # Only survivorship never rises; a headerless column that does is most likely survival.
    guess = "survival" if meaning and not rates.is_monotonic_decreasing else None
    question = f"What does {quote(column)} hold?"
    return column, account.ask("survival", question, _MEANINGS, guess, pressing=True)


def _falls_from_one(sheet: Sheet, column: str, age: str) -> bool:
    """Whether a column with a loose name, such as `survival`, may really be survivorship."""
    if column.lower().replace("_", "") in ("px", "p(x)", "p"):
        return False
    order = values.ages(sheet.body[age], sheet)[0].sort_values().index
    rates = values.numbers(sheet.body[column], sheet)[order].dropna()
    return len(rates) > 2 and rates.iloc[0] == 1 and bool(rates.is_monotonic_decreasing)


def _survival(text: pd.Series, meaning: str, sheet: Sheet) -> pd.Series:
    """Survival to the next age. Only the last age may lack it."""
    column = quote(text.name)
    if meaning != "survivorship":
        rate = values.numbers(text, sheet, low=0, high=1)
        values.refuse(text.iloc[:-1], rate.iloc[:-1].isna(), "leaves an age without survival")
        if meaning == "survival":
            return rate
        sheet.account.note(f"Column {column} is mortality, q(x): survival is 1 − q(x).")
        return 1 - rate
    large = text.str.fullmatch("[0-9,. ]*") & ~text.str.match(r"[01]?[.,]|1?$|0$")
    alive = values.numbers(text, sheet, low=0, whole=bool(large.any()))
    values.refuse(text, alive.isna(), "leaves an age without survivorship")
    values.refuse(
        text, alive.diff() > 0, "is more than the age before, and survivorship cannot rise"
    )
    sheet.account.note(
        f"Column {column} is survivorship or numbers alive, l(x): survival is l(x + 1) / l(x), "
        "and none survive the last age."
    )
    return alive.shift(-1) / alive.where(alive > 0)
