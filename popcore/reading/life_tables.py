"""Life tables: survival, survivorship or mortality by age, with fecundity."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from popcore import limits, words
from popcore.errors import InputError, listed, named, quote
from popcore.reading import groups, layout, life_columns, names, profiles, timing, values
from popcore.reading.account import Account
from popcore.reading.cells import Grid, is_word
from popcore.reading.life_columns import MEANINGS, Candidate
from popcore.reading.sheet import Sheet

_VARIANCES = ("survival_variance", "fecundity_variance")
ROLES = ("age", *MEANINGS, "fecundity", *_VARIANCES)
_FEMALE = r"(?i)f|w|♀|females?|hinds|does|cows|femelles?|weibchen|weiblich|hembras?"


def read(grid: Grid, account: Account) -> pd.DataFrame:
    sheet = layout.table(grid, account)
    roles = ("age", *_VARIANCES) if sheet.has_header else ROLES
    found = sheet.choose(roles, ["age", "survival", "fecundity"]) | sheet.given(ROLES)
    sheet.require(found, "age")
    sheet, age, is_open = _by_age(_one_group(sheet, found), found["age"])
    named_so = life_columns.candidates(sheet, list(found.values()))
    named_so = [one for one in named_so if one.role not in account.overrides]
    column, meaning = _survival_column(sheet, found, named_so, age.iloc[0])
    found = {role: c for role, c in found.items() if role not in MEANINGS} | {meaning: column}
    survival, alive = _survival(sheet.body[column], meaning, sheet)
    _check_last_age(sheet.body[found["age"]], survival, is_open, account)
    table = pd.DataFrame({"age": age, "survival": survival.fillna(0)})
    if "fecundity" not in (*found, *account.overrides):
        spare = [
            c
            for c in sheet.headers
            if c not in (*found.values(), *(one.column for one in named_so))
        ]
        chosen = life_columns.fecundity(sheet, named_so, table["survival"])
        chosen = chosen or life_columns.unnamed_fecundity(sheet, spare)
        found |= {"fecundity": chosen} if chosen else {}
    used = list(found.values())
    account.columns = found
    table = _with_rates(table, sheet, found)
    if "survival_variance" in table and meaning == "survivorship":
        raise InputError("A variance of survival needs yearly survival, p(x), not survivorship.")
    table = values.with_others(table, sheet, used)
    if "fecundity" in found:
        table = _with_fecundity(table, sheet, found["fecundity"], named_so, alive)
    return values.whole_where_possible(table)


def _one_group(sheet: Sheet, found: dict[str, str]) -> Sheet:
    """Where ages repeat for each sex, site or year, one of them."""
    others = [c for c in sheet.headers if c not in found.values() and not life_columns.role_of(c)]
    for column in groups.find(sheet.body[others], [sheet.body[found["age"]]]):
        labels = sheet.body[column].unique()
        females = [label for label in labels if re.fullmatch(_FEMALE, label)]
        is_sex = (
            len(females) == 1
            and len(labels) <= 3
            and any(label[:1] in "mM♂sSbB" for label in labels)
        )
        sheet = groups.choose(sheet, column, likely=females[0] if is_sex else None)
    return sheet


def _by_age(sheet: Sheet, column: str) -> tuple[Sheet, pd.Series, bool]:
    """The sheet in order of age, its ages, and whether the last is written as open-ended."""
    age, is_open = values.ages(_with_adults(sheet.body[column], sheet.account), sheet, whole=False)
    values.refuse(sheet.body[column], age.isna(), "is not an age")
    limits.check(len(age), limits.CLASSES, "classes")
    age = age.sort_values(kind="stable")
    sheet = replace(sheet, body=sheet.body.loc[age.index])
    text, width = sheet.body[column], age.diff().min() if len(age) > 1 else 1.0
    values.refuse(text, age.duplicated(), "repeats an age")
    values.refuse(
        text, age.diff() > 1.001 * width, "skips an age: a life table needs classes of one width"
    )
    values.refuse(
        text, is_open[age.index] & (age < age.max()), "is open-ended but not the last age"
    )
    unit = next(
        (
            unit
            for unit in words.UNITS
            if {unit, f"{unit}s"} & set(names.tokens(f"{column} {text.iloc[-1]}"))
        ),
        "year",
    )
    step = width * words.UNITS[unit]
    timing.found_step(sheet.account, step, f"Each age class is {words.period(step)} wide")
    return sheet, age, bool(is_open.any())


def _with_adults(ages: pd.Series, account: Account) -> pd.Series:
    """A last class such as `adult`, after ages 0, 1 and 2, is `3+`."""
    *young, last = ages.tolist()
    if not (
        len(young) > 1 and is_word(last) and all(re.fullmatch("[0-9]{1,3}", age) for age in young)
    ):
        return ages
    following = f"{2 * int(young[-1]) - int(young[-2])}+"
    account.note(f"The last class, {quote(last)}, was taken as age {following}.")
    return ages.replace(last, following)


def _survival_column(
    sheet: Sheet, found: dict[str, str], named_so: list[Candidate], first_age: float
) -> tuple[str, str]:
    """The column that gives survival, and which of its three meanings it has."""
    if chosen := [role for role in MEANINGS if sheet.account.overrides.get(role)]:
        return found[chosen[0]], chosen[0]
    if any(one.role in MEANINGS for one in named_so):
        return life_columns.survival(sheet, named_so, first_age)
    spare = [
        c for c in sheet.headers if c not in (*found.values(), *(one.column for one in named_so))
    ]
    spare = (
        [found["survival"]]
        if "survival" in found
        else [
            c
            for c in spare
            if profiles.is_numeric(sheet.body[c])
            and not names.is_id(c)
            and not profiles.is_serial(sheet.body[c])
        ]
    )
    options = [life_columns.candidate(sheet, column, "survival") for column in spare]
    if len(options) > 1:  # nobody survives from an age that begins with 0, as births do
        options = [one for one in options if one.numbers is not None and one.numbers.iloc[0] > 0]
    if len(options) != 1:
        raise InputError(
            f"Which column holds survival? None of {named(sheet.headers)} has a usual name "
            "for p(x), l(x) or q(x): choose the column, or rename it."
        )
    # Only survivorship never rises; a headerless column that does is most likely survival.
    guess = "survival" if not sheet.has_header and not options[0].never_rises else None
    return options[0].column, life_columns.ask_meaning(sheet, options[0].column, guess)


def _survival(text: pd.Series, meaning: str, sheet: Sheet) -> tuple[pd.Series, pd.Series | None]:
    """Survival to the next age, which only the last may lack; and any survivorship behind it."""
    column = quote(text.name)
    if meaning != "survivorship":
        rate = values.numbers(text, sheet, low=0, high=1)
        values.refuse(text.iloc[:-1], rate.iloc[:-1].isna(), "leaves an age without survival")
        if meaning == "survival":
            return rate, None
        sheet.account.note(f"Column {column} is mortality, q(x): survival is 1 − q(x).")
        return 1 - rate, None
    large = text.str.fullmatch("[0-9,. ]*") & ~text.str.match(r"[01]?[.,]|1?$|0$")
    alive = values.numbers(text, sheet, low=0, whole=bool(large.any()))
    values.refuse(text, alive.isna(), "leaves an age without survivorship")
    rises = alive.diff() > 1e-7 * alive.max()
    values.refuse(text, rises, "is more than the age before, and survivorship cannot rise")
    sheet.account.note(
        f"Column {column} is survivorship or numbers alive, l(x): survival is l(x + 1) / l(x), "
        "and none survive the last age."
    )
    return (alive.shift(-1) / alive.where(alive > 0)).clip(upper=1), alive


def _check_last_age(text: pd.Series, survival: pd.Series, is_open: bool, account: Account) -> None:
    last = survival.iloc[-1]
    if is_open and np.isnan(last):
        raise InputError(
            f"Row {int(text.index[-1])}: the open-ended age {quote(text.iloc[-1])} needs its own "
            "yearly survival. Give p(x) or q(x) for every age."
        )
    if last > 0:
        account.note(
            f"The last age, {quote(text.iloc[-1])}, has survival {last:g}, so it is open-ended."
        )


def _with_rates(table: pd.DataFrame, sheet: Sheet, found: dict[str, str]) -> pd.DataFrame:
    """With fecundity and the variances. An empty column of them is taken out of `found`."""
    for role in (role for role in ("fecundity", *_VARIANCES) if role in found):
        text = sheet.body[found[role]]
        if values.missing(text).all():
            sheet.account.note(f"Column {quote(found.pop(role))} is empty, and was not used.")
            continue
        rate = values.numbers(text, sheet, low=0)
        if rate.isna().any():
            ages = listed(table["age"][rate.isna()].tolist())
            sheet.account.note(f"A blank in {quote(text.name)} was taken as 0, at age {ages}.")
        table[role] = rate.fillna(0)
    return table


def _with_fecundity(
    table: pd.DataFrame,
    sheet: Sheet,
    column: str,
    named_so: list[Candidate],
    alive: pd.Series | None,
) -> pd.DataFrame:
    """With fecundity for one mother and one whole class, and with births followed from birth."""
    others = [
        one for one in named_so if one.role == "survivorship" and one.symbol not in ("L", "a")
    ]
    given = [alive, *(one.numbers for one in others if one.never_rises)]
    curves = [curve for curve in given if curve is not None]
    cohort = next((curve for curve in curves if curve.iloc[0] > 1), None)
    totals = cohort is not None and _are_totals(sheet, column, table["fecundity"])
    if cohort is not None and totals:
        table["fecundity"] = (table["fecundity"] / cohort.where(cohort > 0).to_numpy()).fillna(0)
    first = table.iloc[0]
    reached = next(
        (curve.iloc[0] for curve in curves if curve.iloc[0] < 1 and first["age"] > 0), None
    )
    from_birth = bool(reached or (first["age"] == 0 and first["fecundity"] == 0))
    meaning = life_columns.fecundity_meaning(
        sheet, column, beside_survivorship=alive is not None, from_birth=from_birth, born=totals
    )
    if meaning != "births":
        return table
    width = timing.even_gap(table["age"]) or 1.0
    if width > 1 and not totals and _are_yearly(sheet, column, width):
        table["fecundity"] *= width
    if reached:
        table = _from_birth(table, reached, width, sheet.account)
    if from_birth:
        table.attrs["fecundity"] = "births"
    return table


def _are_totals(sheet: Sheet, column: str, fecundity: pd.Series) -> bool:
    each = life_columns.symbol(column) in ("m", "M", "b") or re.search(
        "(?i)fec|fert|rate|per|litter", column
    )
    if each or fecundity.max() < 10 or not profiles.is_whole(fecundity):
        return False
    choices = {"totals": "of all who are alive at that age", "each": "of one mother"}
    text = f"Whose offspring does column {quote(column)} count?"
    return (
        sheet.account.ask("totals", text, choices, "totals", pressing=True, columns=[column])
        == "totals"
    )


def _are_yearly(sheet: Sheet, column: str, width: float) -> bool:
    span = words.period(sheet.account.step or 1)
    choices = {
        "class": f"over the whole class ({span})",
        "unit": f"in {words.period((sheet.account.step or 1) / width)}",
    }
    text = f"Over what time does column {quote(column)} count births?"
    return (
        sheet.account.ask("births per", text, choices, "class", pressing=True, columns=[column])
        == "unit"
    )


def _from_birth(
    table: pd.DataFrame, reached: float, width: float, account: Account
) -> pd.DataFrame:
    """With the ages before the first, where survivorship says what share `reached` it."""
    first = table["age"].iloc[0]
    if abs(first / width - (steps := round(first / width))) > 1e-6:
        return table
    limits.check(len(table) + steps, limits.CLASSES, "classes")
    rates = [role for role in ("fecundity", *_VARIANCES) if role in table]
    young = pd.DataFrame(
        {"age": width * np.arange(steps), "survival": reached ** (1 / steps)}
        | dict.fromkeys(rates, 0.0)
    )
    spread = ", spread evenly over the ages before it" if steps > 1 else ""
    account.note(
        f"Survivorship is 1 at birth, so survival to age {first:g} is {reached:g}{spread}."
    )
    return pd.concat([young, table], ignore_index=True)
