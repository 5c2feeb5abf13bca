"""Individuals followed over censuses, turned into one row per individual and year."""

from dataclasses import replace

import pandas as pd

from popcore import limits
from popcore.errors import InputError, named
from popcore.reading import counts, names, values
from popcore.reading.layout import Sheet


def from_year_columns(sheet: Sheet, state: str) -> Sheet:
    """One row per individual with a column per year, as one row per census."""
    stems: dict[str, dict[int, str]] = {}
    across = counts.year_columns(sheet)
    for column in across:
        stem, year = names.year_in(column) or ("", 0)
        stems.setdefault(stem, {})[year] = column
    roles = names.match(list(stems), [state, "offspring", "survived"])
    spare = [stem for stem in stems if stem not in roles.values()]
    if state not in roles and len(spare) != 1:
        raise InputError(f"Which columns hold the {state}? Name them like {state}_2001.")
    renamed = {stem: stem for stem in stems} | {roles.get(state, next(iter(spare), "")): state}
    years = sorted({year for columns in stems.values() for year in columns})
    limits.check(len(sheet.body) * len(years), limits.ROWS, "rows once the years are stacked")
    rest = sheet.body.drop(columns=across)
    rest = rest.drop(columns=[c for c in rest if names.rank(c, "year") is not None or c == "id"])
    parts = [
        rest.assign(
            id=sheet.body.index.astype(str),
            year=str(year),
            **{
                renamed[stem]: sheet.body[columns[year]] if year in columns else ""
                for stem, columns in stems.items()
                if renamed[stem] not in ("id", "year", "")
            },
        )
        for year in years
    ]
    sheet.account.note("Each row is one individual, with a column for each year.")
    return replace(sheet, body=pd.concat(parts).astype("str"))


def link(table: pd.DataFrame, state: str, sheet: Sheet) -> pd.DataFrame:
    """Add each row's next state and fate, from the same individual's later rows.

    `table` has `id`, `year`, the state, and `survived` where the file gives one: 0 beside a state
    is a death before the next census, and 0 without a state a death before this one.
    """
    account = sheet.account
    twice = table.duplicated(["id", "year"]).to_numpy()
    if twice.any():
        raise InputError(
            f"Row {table.index[twice][0]} repeats {named(table['id'][twice][:1])} in one year. "
            "Each individual needs an id of its own."
        )
    censuses = set(table["year"])
    table = table[table[state].notna() | table["survived"].notna()]
    table = table.sort_values(["id", "year"], kind="stable")
    seen = table[state].notna()
    after = table.groupby("id", sort=False)[["year", state, "survived"]].shift(-1)
    adjacent = after["year"] == table["year"] + 1
    alive_year = table["year"].where(seen | (table["survived"] == 1))
    by_individual = alive_year.groupby(table["id"].to_numpy())
    later = by_individual.transform("max") > table["year"]
    dies = (seen & (table["survived"] == 0)) | (
        adjacent & after[state].isna() & (after["survived"] == 0)
    )
    if (risen := dies & later & seen).any():
        raise InputError(f"Row {table.index[risen][0]}: this individual dies, yet is seen later.")
    followed = (table["year"] + 1).isin(censuses)
    fate = pd.Series(float("nan"), index=table.index).mask(later, 1.0).mask(dies, 0.0)
    if (seen & (table["survived"] == 0)).any():  # the file gives each row's coming fate
        fate = fate.mask(fate.isna() & seen & (table["survived"] == 1), 1.0)
    vanished = seen & followed & fate.isna()
    if vanished.any():
        question = f"{int(vanished.sum()):,} individuals are never seen again. What became of them?"
        choices = {"unknown": "unknown, so leave those rows out", "dead": "they died"}
        if account.ask("vanished", question, choices, "unknown" if dies.any() else None) == "dead":
            fate = fate.mask(vanished, 0.0)
    table = table.assign(**{f"{state}_next": after[state].where(adjacent), "survived": fate})
    first = (
        seen
        & (by_individual.transform("min") == table["year"])
        & (table["year"] - 1).isin(censuses)
    )
    recruits = table[first & (state != "age")]
    recruits = recruits[["id", "place"]].assign(
        year=recruits["year"] - 1, **{f"{state}_next": recruits[state]}
    )
    if len(recruits):
        account.note("Individuals first seen after the first census were taken as new recruits.")
    account.rows_read, account.unit = int(seen.sum()) + len(recruits), "record"
    last = (~followed & fate.isna())[seen]
    table = account.leave_out(table[seen], last, "with no census a year later")
    return pd.concat([table, recruits])


def deaths_in(text: pd.Series) -> pd.Series:
    """Cells that say "dead" in place of a size or a stage."""
    return text.str.lower().isin(values.DEAD - {"d"})
