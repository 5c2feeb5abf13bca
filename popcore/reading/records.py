"""Records of individuals: by size, by stage or by age, and monitoring samples."""

from dataclasses import replace

import numpy as np
import pandas as pd

from popcore import limits
from popcore.errors import quote
from popcore.reading import counts, histories, layout, values
from popcore.reading.account import Account
from popcore.reading.cells import Grid
from popcore.reading.layout import Sheet

_SAMPLES = {"adult": "adult", "early": "early", "juv": "early", "repro": "reproduction"}


def roles(state: str) -> tuple[str, ...]:
    if state == "age":
        return ("year", "age", "survived", "offspring", "id")
    return (state, f"{state}_next", "survived", "offspring", "year", "id", "flowered")


def read(state: str, grid: Grid, account: Account) -> pd.DataFrame:
    """One row per individual and year; `state` is "size", "stage" or "age"."""
    sheet = layout.table(grid, account)
    following = f"{state}_next"
    wide = bool(counts.year_columns(sheet)) and not account.overrides.get(state)
    if wide:
        sheet = histories.from_year_columns(sheet, state)
    found = sheet.choose(roles(state), roles(state)[:4])
    if following not in found and {"stage", "survived"} <= found.keys():
        words = sheet.body[found["survived"]].str.lower()
        if words.isin(sheet.body[found["stage"]].str.lower().unique()).any() and not wide:
            account.columns[following] = found[following] = found.pop("survived")
            account.columns.pop("survived")
    sheet.require(found, state, *(["year", "offspring"] if state == "age" else []))
    linked = "survived" not in found if state == "age" else following not in found
    if linked and not {"id", "year"} <= found.keys():
        sheet.require(found, "survived" if state == "age" else following)
    table = _typed(sheet, found, state, linked)
    if linked or wide:
        table = histories.link(table, state, sheet)
    elif state != "age":
        table = _settle_fates(table, sheet, found, state)
    table = _usable(table, state, account)
    if "offspring" in table:
        table = _settle_offspring(table, sheet, found, state)
    if state == "stage":
        limits.check(table["stage"].nunique(), limits.CLASSES, "classes")
    order = [role for role in roles(state)[:5] if role in table and role != "id"]
    # Stacked years repeat the file's row numbers, so join the other columns by position.
    flat = replace(sheet, body=sheet.body.reset_index(drop=True))
    used = [found[role] for role in order if role in found]
    result = values.with_others(table.set_index("place")[order], flat, used)
    return values.whole_where_possible(result)


def _typed(sheet: Sheet, found: dict[str, str], state: str, linked: bool) -> pd.DataFrame:
    body, account = sheet.body, sheet.account
    table = pd.DataFrame({"place": np.arange(len(body)), "survived": np.nan}, index=body.index)
    if "survived" in found:
        table["survived"] = values.fates(body[found["survived"]], sheet)
    for role in (role for role in (state, f"{state}_next") if role in found):
        text = body[found[role]]
        dead = histories.deaths_in(text)
        if state == "size" and linked and "survived" not in found and text.eq("0").any():
            question = f"What does a size of 0 in {quote(text.name)} mean?"
            choices = {"dead": "dead", "size": "a real size"}
            if account.ask("zero_size", question, choices, "dead", pressing=True) == "dead":
                dead |= text.eq("0")
        values.refuse(text, dead & (table["survived"] == 1), "is marked as a survivor too")
        table["survived"] = table["survived"].mask(dead, 0.0)
        text = text.mask(dead | text.str.lower().isin(values.UNSEEN), "")
        if state == "stage":
            table[role] = text
        else:
            table[role] = (
                values.ages(text, sheet)[0] if state == "age" else values.numbers(text, sheet)
            )
    if state == "stage":  # one spelling across both columns
        both = [role for role in ("stage", "stage_next") if role in table]
        spelled = values.labels(pd.concat([table[r] for r in both]).rename(found["stage"]), account)
        for index, role in enumerate(both):
            table[role] = spelled.array[index * len(table) : (index + 1) * len(table)]
    if "offspring" in found:
        table["offspring"] = values.numbers(body[found["offspring"]], sheet, low=0)
    if "year" in found:
        table["year"] = values.years(body[found["year"]], sheet)
    if "id" in found:
        table["id"] = body[found["id"]].mask(values.missing(body[found["id"]]))
    for role in ("id", "year") if linked else ("year",) if state == "age" else ():
        values.refuse(body[found[role]], table[role].isna(), f"leaves a record with no {role}")
    return table


def _settle_fates(
    table: pd.DataFrame, sheet: Sheet, found: dict[str, str], state: str
) -> pd.DataFrame:
    """Make the fate and the next size or stage agree."""
    account, following = sheet.account, f"{state}_next"
    text = sheet.body[found[following]]
    if state == "size":
        zero = table[following] == 0
        if "survived" not in found and zero.any():
            question = f"What does a size of 0 in {quote(text.name)} mean?"
            if (
                account.ask("zero_size", question, {"dead": "dead", "size": "a real size"})
                == "dead"
            ):
                table["survived"] = table["survived"].mask(zero, 0.0)
        if (zero & (table["survived"] == 0)).any():
            account.note("For those that died, a next size of 0 was taken as no size.")
            table[following] = table[following].mask(zero & (table["survived"] == 0))
    measured, present = table[following].notna(), table[state].notna()
    values.refuse(text, measured & (table["survived"] == 0), f"is a next {state} for one that died")
    inferred = measured & present & table["survived"].isna()
    if inferred.any() and "survived" in found:
        account.note(f"{int(inferred.sum()):,} with no fate but a next {state} count as survivors.")
    table["survived"] = table["survived"].mask(inferred, 1.0).where(present)
    blank = present & table["survived"].isna()
    if "survived" not in found and blank.any() and not (table["survived"] == 0).any():
        question = (
            f"There is no column of fates, and {int(blank.sum()):,} rows have no next {state}. "
            "What became of them?"
        )
        choices = {"dead": "they died", "unknown": "unknown, so leave those rows out"}
        if account.ask("vanished", question, choices) == "dead":
            table["survived"] = table["survived"].mask(blank, 0.0)
    return table


def _usable(table: pd.DataFrame, state: str, account: Account) -> pd.DataFrame:
    """Without the rows that say nothing. New recruits stay, with no size of their own."""
    recruit = table[state].isna() & (table[f"{state}_next"].notna() if state != "age" else False)
    account.set_aside(table.index[recruit], f"new recruits with no earlier {state}")
    if recruit.any():
        account.note("New recruits stay in the table, and inform recruitment only.")
    table = account.leave_out(table, table[state].isna() & ~recruit, f"with no {state}")
    unknown = table[state].notna() & table["survived"].isna()
    return account.leave_out(table, unknown, "with an unknown fate")


def _settle_offspring(
    table: pd.DataFrame, sheet: Sheet, found: dict[str, str], state: str
) -> pd.DataFrame:
    blank = (table["offspring"].isna() & table[state].notna()).to_numpy()
    if not blank.any():
        return table
    question = (
        f"Column {quote(found['offspring'])} is blank in {blank.sum():,} rows. What are they?"
    )
    choices = {"zero": "no offspring", "missing": "not counted"}
    barren = np.zeros(len(table), dtype=bool)
    if "flowered" in found:
        barren = values.says_no(sheet.body[found["flowered"]]).to_numpy()[table["place"]]
    if (blank & barren).any():
        where = (
            f"no offspring where {quote(found['flowered'])} says so ({(blank & barren).sum():,} "
            "rows)"
        )
        choices = {"unflowered": where, **choices}
        answer = sheet.account.ask("blank_offspring", question, choices, "unflowered")
    else:
        no_zeros = not (table["offspring"] == 0).any()
        answer = sheet.account.ask(
            "blank_offspring", question, choices, "missing", pressing=no_zeros
        )
    none = blank & (barren if answer == "unflowered" else answer == "zero")
    return table.assign(offspring=table["offspring"].mask(none, 0.0))


def read_monitoring(grid: Grid, account: Account) -> pd.DataFrame:
    sheet = layout.table(grid, account)
    needed = ("sample", "years", "events")
    found = sheet.choose(needed, needed)
    sheet.require(found, *needed)
    text = sheet.body[found["sample"]]
    sample = text.str.lower().str.extract(f"^({'|'.join(_SAMPLES)})")[0].map(_SAMPLES)
    values.refuse(text, sample.isna(), "is not adult, early or reproduction")
    table = pd.DataFrame({"sample": sample.astype("str")})
    for role in needed[1:]:
        table[role] = values.numbers(sheet.body[found[role]], sheet, low=0)
    deaths = table["events"].where(sample != "reproduction").fillna(0)
    values.refuse(sheet.body[found["events"]], ~deaths.isin([0, 1]), "is not 0 or 1 deaths")
    table = account.leave_out(table, table["events"].isna(), "with an unknown outcome")
    table = account.leave_out(
        table, table["years"].isna() & (table["sample"] != "early"), "with no years"
    )
    return values.with_others(table, sheet, found.values())
