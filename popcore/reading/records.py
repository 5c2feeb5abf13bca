"""Records of individuals: by size, by stage or by age, and monitoring samples."""

import numpy as np
import pandas as pd

from popcore import limits, words
from popcore.errors import counted, quote
from popcore.reading import groups, histories, layout, names, record_columns, timing, values
from popcore.reading.account import Account
from popcore.reading.cells import Grid
from popcore.reading.record_columns import roles
from popcore.reading.sheet import Sheet

_SAMPLES = {"adult": "adult", "early": "early", "juv": "early", "repro": "reproduction"}


def read(state: str, grid: Grid, account: Account) -> pd.DataFrame:
    """One row per individual and interval; `state` is "size", "stage" or "age"."""
    sheet = layout.table(grid, account)
    following = f"{state}_next"
    wide = bool(sheet.year_columns()) and not account.overrides.get(state)
    if wide:
        sheet, known = histories.from_year_columns(sheet, state)
        found = sheet.choose(roles(state), weighed={following: None} | known)
    else:
        found = record_columns.choose(sheet, state)
    sheet.require(found, state, *(["year", "offspring"] if state == "age" else []))
    outcome = "survived" if state == "age" else following
    linked = wide or outcome not in found
    if linked and not {"id", "year"} <= found.keys():
        sheet.require(found, outcome)
    sheet, plots = _one_population(sheet, found, linked=linked)
    table = _typed(sheet, found, state, linked)
    if linked:
        for plot in plots:  # tags that start again in each plot
            table["id"] = sheet.body[plot] + " / " + table["id"]
        table["survived"] = table["survived"].mask(
            histories.dormant(sheet) & table[state].isna(), 1.0
        )
        table = histories.link(table, state, sheet, _possible_plots(sheet, found))
    else:
        table = _of_one_step(
            table if state == "age" else _settle_fates(table, sheet, found, state), sheet
        )
    table = _usable(table, state, account)
    if "offspring" in table:
        table = _settle_offspring(table, sheet, found, state)
    if state == "stage":
        limits.check(table["stage"].nunique(), limits.CLASSES, "classes")
    order = [role for role in roles(state)[:5] if role in table and role != "id"]
    used = [found[role] for role in order if role in found]
    return values.whole_where_possible(values.with_others(table[order], sheet, used))


def _one_population(
    sheet: Sheet, found: dict[str, str], *, linked: bool
) -> tuple[Sheet, list[str]]:
    """The rows of one population, and the columns that tell apart individuals with one id.

    Plots are pooled. A species, or an unknown column that tells ids apart, is asked about.
    """
    free = sheet.body.drop(columns=list(found.values()))
    keys = [sheet.body[found[role]] for role in ("id", "year") if role in found]
    # A few repeated ids are slips of the pen, which some column would tell apart by chance.
    repeated = len(keys) == 2 and pd.concat(keys, axis=1).duplicated().mean() > 0.1
    if not repeated:
        free = free[[c for c in free if names.is_species(c) or (linked and names.is_site(c))]]
    apart = (
        groups.find(free, keys if len(keys) == 2 else [free.index.to_series()])
        if free.shape[1]
        else []
    )
    for column in (column for column in apart if not names.is_site(column)):
        sheet = groups.choose(
            sheet, column, together="all together: they are parts of one population"
        )
    for column in [c for c in sheet.headers if names.is_site(c, singular=True)][:1]:
        if (plots := sheet.body[column].nunique()) > 1:
            sheet.account.subject.append(f"all {counted(plots, names.tokens(column)[0])} together")
    return sheet, apart


def _possible_plots(sheet: Sheet, found: dict[str, str]) -> list[str]:
    """The other columns with few values, any of which may name plots."""
    free = [column for column in sheet.headers if column not in found.values()]
    return [
        c
        for c in free
        if 1 < sheet.body[c].nunique() <= len(sheet.body) / (2 if names.is_site(c) else 10)
    ]


def _of_one_step(table: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Records that span one length of time, which the account learns."""
    account, spans = sheet.account, record_columns.interval(sheet, table.get("year"))
    if spans is not None and (spans > 0).any():
        step = account.step or float(spans[spans > 0].mode()[0])
        timing.found_step(account, step, f"Most records run for {words.period(step)}")
        return account.leave_out(
            table, spans.notna() & (spans != step), "that span another length of time"
        )
    if "year" in table and (gap := timing.even_gap(table["year"].dropna().unique())):
        timing.ask_step(
            account, gap, f"The censuses are {gap:g} years apart", [account.columns["year"]]
        )
    return table


def _typed(sheet: Sheet, found: dict[str, str], state: str, linked: bool) -> pd.DataFrame:
    body, account = sheet.body, sheet.account
    table = pd.DataFrame({"survived": np.nan}, index=body.index)
    if "survived" in found:
        table["survived"] = values.fates(body[found["survived"]], sheet)
    for role in (role for role in (state, f"{state}_next") if role in found):
        text = body[found[role]]
        dead = histories.deaths_in(text)
        if state == "size" and linked and "survived" not in found and text.eq("0").any():
            question = f"What does a size of 0 in {quote(text.name)} mean?"
            choices = {"dead": "dead", "size": "a real size"}
            if (
                account.ask(
                    "zero_size", question, choices, "dead", pressing=True, columns=[text.name]
                )
                == "dead"
            ):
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
                account.ask(
                    "zero_size",
                    question,
                    {"dead": "dead", "size": "a real size"},
                    columns=[text.name],
                )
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
        if account.ask("vanished", question, choices, columns=[text.name]) == "dead":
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
        barren = values.says_no(sheet.body[found["flowered"]]).loc[table.index].to_numpy()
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
            "blank_offspring",
            question,
            choices,
            "missing",
            pressing=no_zeros,
            columns=[found["offspring"]],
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
