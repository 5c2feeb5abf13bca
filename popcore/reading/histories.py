"""Individuals followed over censuses, turned into one row for each individual and interval.

Whether an interval is used depends on when its plot was visited, and never on its outcome.
"""

import re
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from popcore import words
from popcore.errors import InputError, listed, named, quote
from popcore.reading import names, profiles, timing, values
from popcore.reading.account import Account
from popcore.reading.cells import roughly
from popcore.reading.sheet import Sheet

_FEW = 5  # individuals: so small a plot may have stood empty


def from_year_columns(sheet: Sheet, state: str) -> tuple[Sheet, dict[str, str]]:
    """One row per individual with a column per year, as one row per census; and its roles."""
    across = sheet.year_columns()
    stems: dict[str, dict[int, str]] = {}
    for column, (stem, year) in across.items():
        stems.setdefault(stem, {})[year] = column
    chosen = _state_stem(sheet, stems, state)
    years = sorted({year for _, year in across.values()})
    body = sheet.body.drop(columns="id", errors="ignore").assign(id=sheet.body.index.astype(str))
    lone = names.match([c for c in body.columns if c not in across], ["survived"])
    if lone and not names.match(list(stems), ["survived"]):
        fates = _fates_by_year(body, body[lone["survived"]], stems[chosen])
        body = body.drop(columns=lone["survived"]).assign(
            **{f"fate {y}": fate for y, fate in fates.items()}
        )
        stems[lone["survived"]] = {year: f"fate {year}" for year in fates}
    renamed = {stem: stem or "(no name)" for stem in stems} | {chosen: state}
    parts = {
        str(year): {
            renamed[stem]: columns[year] for stem, columns in stems.items() if year in columns
        }
        for year in years
    }
    sheet.account.note("Each row is one individual, with a column for each year.")
    return replace(sheet, body=body).stacked("year", parts), {
        state: state,
        "year": "year",
        "id": "id",
    }


def _state_stem(sheet: Sheet, stems: dict[str, dict[int, str]], state: str) -> str:
    """The stem of the columns that hold the state: by its name, else as no yes-or-no column."""

    def measured(stem: str) -> bool:
        cells = sheet.body[next(iter(stems[stem].values()))]
        return (
            profiles.is_text(cells)
            if state == "stage"
            else not roughly(cells.head(profiles.SAMPLE)).dropna().isin([0, 1]).all()
        )

    options = sorted(
        (s for s in stems if names.fits(s, state)), key=lambda s: names.rank(s, state) or 0
    )
    spare = [stem for stem in stems if not names.match([stem], ["offspring", "survived"])]
    options = options or (spare if len(spare) == 1 else list(filter(measured, spare)))
    if not options:
        raise InputError(f"Which columns hold the {state}? Name them like {state}_2001.")
    if len(options) == 1 or names.bare(options[0]) == state:
        return options[0]
    about = [column for stem in options for column in stems[stem].values()]
    choices = {stem: quote(stem) for stem in options}
    text = f"Which columns hold the {state}?"
    return sheet.account.ask(
        f"{state} column", text, choices, options[0], pressing=True, columns=about
    )


def _fates_by_year(
    body: pd.DataFrame, fate: pd.Series, states: dict[int, str]
) -> dict[int, pd.Series]:
    """A single column of fates speaks of the census after each individual's last measurement."""
    years = sorted(states)
    seen = pd.DataFrame({year: ~values.missing(body[states[year]]) for year in years})
    last = seen.mul(years).max(axis=1)
    return {year: fate.where(last == before, "") for before, year in pairwise(years)}


def dormant(sheet: Sheet) -> pd.Series:
    """The rows that a column marks as dormant: alive, with nothing to measure."""
    marked = pd.Series(False, sheet.body.index)
    for column in (c for c in sheet.headers if re.match("(?i)dorman", c)):
        marked |= ~(values.missing(sheet.body[column]) | values.says_no(sheet.body[column]))
    return marked


def link(table: pd.DataFrame, state: str, sheet: Sheet, plots: list[str]) -> pd.DataFrame:
    """Add each row's next state and fate, from the same individual's later rows.

    `table` has `id`, `year`, the state, and `survived` where the file gives one: 0 beside a state
    is a death before the next census, and 0 without a state a death before this one. `plots` are
    the columns that may name an individual's plot.
    """
    account = sheet.account
    if (twice := table.duplicated(["id", "year"])).any():
        raise InputError(
            f"Row {int(table.index[twice][0])} repeats {named(table['id'][twice][:1])} in one "
            "year. Each individual needs an id of its own."
        )
    table = account.leave_out(
        table,
        table[state].isna() & table["survived"].isna() & (sheet.grain == 1),
        f"with no {state}",
    )
    table = table[table[state].notna() | table["survived"].notna()]
    table = _found_dead(table.sort_values(["id", "year"], kind="stable"), state, sheet)
    table = table.join(_censuses(table, state, sheet, plots))
    seen = table[state].notna()
    step = _step(table["ahead"][seen], account)
    table = table.join(_outcomes(table, state, table["ahead"] == step, account))
    recruits = _recruits(table, state, table["behind"] == step, account)
    last = seen & table["ahead"].isna()
    if table["survived"][last].notna().mean() >= 0.9 and (seen & (table["survived"] == 0)).any():
        last &= False  # the file gives the coming fates of the last census too
    across_gap = seen & table["ahead"].notna() & (table["ahead"] != step)
    if across_gap.any():
        years = listed(table["year"][across_gap].drop_duplicates().sort_values().tolist())
        account.note(
            f"No census came {words.period(step)} after {years}. That interval is left out whole: "
            "its deaths, its survivors and its offspring."
        )
    account.set_aside(table.index[across_gap], "before a gap in the censuses")
    account.set_aside(table.index[last | ~seen], "that only end an earlier record")
    kept = (
        table[seen & ~last & ~across_gap]
        .drop(columns="survived")
        .rename(columns={"fate": "survived"})
    )
    account.used(kept.index[kept["survived"].notna()])
    return pd.concat([kept, recruits])


def _found_dead(table: pd.DataFrame, state: str, sheet: Sheet) -> pd.DataFrame:
    """A dead tree still has a size. Where nobody dies at a first sighting, deaths may be such."""
    dead = table[state].notna() & (table["survived"] == 0)
    if not dead.any() or (dead & ~table["id"].duplicated()).any() or sheet.grain < 1:
        return table
    column = sheet.account.columns["survived"]
    choices = {
        "found": "it was found dead at that census",
        "coming": "it died before the next census",
    }
    text = f"What does a death in {quote(column)} mean, in a row that has a {state}?"
    guess = "coming" if re.search("(?i)surv|fate", column) else "found"
    doubtful = guess == "found" or dead.sum() >= 10
    if (
        sheet.account.ask("died", text, choices, guess, pressing=doubtful, columns=[column])
        == "coming"
    ):
        return table
    return table.assign(**{state: table[state].mask(dead)})


def _neighbours(year: pd.Series, plot: pd.Series) -> pd.DataFrame:
    """The years from each row to its plot's next census, `ahead`, and from the last, `behind`."""
    rows = pd.DataFrame({"plot": plot, "year": year})
    visits = rows.drop_duplicates().sort_values("year")
    gaps = visits.groupby("plot")["year"]
    visits = visits.assign(ahead=-gaps.diff(-1), behind=gaps.diff()).round(6)
    return rows.round(6).merge(visits, how="left").set_axis(rows.index)[["ahead", "behind"]]


def _censuses(table: pd.DataFrame, state: str, sheet: Sheet, plots: list[str]) -> pd.DataFrame:
    """As `_neighbours`. A plot with no rows in a year was not visited, or else stood empty."""
    whole = _neighbours(table["year"], pd.Series(0, table.index))
    seen, first = table[state].notna(), ~table["id"].duplicated()
    options = {}
    for column in plots:
        plot = sheet.body[column][table.index]
        if (plot.ne(plot.shift()) & ~first).any():  # individuals move between these
            continue
        own = _neighbours(table["year"], plot)
        differs = own.fillna(0) != whole.fillna(0)
        touched = seen & (
            (differs["ahead"] & (table["survived"] != 0)) | (differs["behind"] & first)
        )
        sizes = plot[touched].groupby([plot[touched], table["year"][touched]]).size()
        if len(sizes) and (names.is_site(column) or sizes.min() >= _FEW):
            options[column] = own, sizes
    if not options:
        return whole
    column = max(options, key=lambda c: (names.is_site(c), options[c][1].sum(), c))
    own, sizes = options[column]
    choices = {
        "unvisited": "they were not visited, so their plants are neither recruits nor deaths",
        "empty": "they were visited, or are no plots: count recruits and losses there",
    }
    text = f"In {quote(column)}, {named(sizes.index.unique(0))} had no rows in some years. Why?"
    sure = names.is_site(column) and sizes.min() >= _FEW
    answer = sheet.account.ask(
        "plots", text, choices, "unvisited", pressing=not sure, columns=[column]
    )
    return own if answer == "unvisited" else whole


def _step(gaps: pd.Series, account: Account) -> float:
    """The interval that most records span; of two that tie, the shorter."""
    spans = gaps.value_counts().sort_index()
    if account.step is not None or spans.empty:
        return account.step or 1.0
    step = float(spans.idxmax())
    if len(spans) > 1:
        choices = {f"{gap:g}": f"{words.period(gap)} ({n:,} records)" for gap, n in spans.items()}
        text = "The censuses are unevenly spaced, and one length of interval can be used. Which?"
        pressing = step != 1 or 2 * spans.max() < spans.sum()
        step = float(
            account.ask(
                "step",
                text,
                choices,
                f"{step:g}",
                pressing=pressing,
                columns=[account.columns["year"]],
            )
        )
    timing.found_step(account, step, f"The censuses are {words.period(step)} apart")
    return step


def _outcomes(
    table: pd.DataFrame, state: str, followed: pd.Series, account: Account
) -> pd.DataFrame:
    """Each row's `fate` by the next census, and its state there."""
    seen = table[state].notna()
    after = table.groupby("id", sort=False)[["year", state, "survived"]].shift(-1)
    adjacent = (after["year"] - table["year"]).round(6) == table["ahead"]
    alive_year = table["year"].where(seen | (table["survived"] == 1))
    later = alive_year.groupby(table["id"], sort=False).transform("max") > table["year"]
    coming = seen & (table["survived"] == 0)
    dies = coming | (adjacent & after[state].isna() & (after["survived"] == 0))
    if (risen := dies & later & seen).any():
        raise InputError(
            f"Row {int(table.index[risen][0])}: this individual dies, yet is seen later."
        )
    fate = pd.Series(float("nan"), index=table.index).mask(later, 1.0).mask(dies, 0.0)
    stated = seen & table["survived"].notna() & bool(coming.any())
    fate = fate.mask(stated, table["survived"])
    if (vanished := seen & followed & fate.isna()).any():
        text = f"{int(vanished.sum()):,} individuals are never seen again. What became of them?"
        choices = {"unknown": "unknown, so leave those rows out", "dead": "they died"}
        if account.ask("vanished", text, choices, "unknown" if dies.any() else None) == "dead":
            fate = fate.mask(vanished, 0.0)
        else:  # of those that a census missed, only the survivors come back to be known
            fate = fate.where(adjacent | stated)
    return pd.DataFrame({"fate": fate, f"{state}_next": after[state].where(adjacent)})


def _recruits(
    table: pd.DataFrame, state: str, preceded: pd.Series, account: Account
) -> pd.DataFrame:
    """Those first seen where the census before would have found them."""
    first = table[state].notna() & ~table["id"].duplicated() & preceded & (state != "age")
    if state == "size" and (burst := _late_finds(table, first, preceded)):
        choices = {"found": "older plants, as in a new plot", "recruits": "new recruits"}
        text = f"Many first appear in {listed(burst)}, as large as the others. What are they?"
        if (
            account.ask(
                "newcomers",
                text,
                choices,
                "found",
                pressing=True,
                columns=[account.columns["size"]],
            )
            == "found"
        ):
            first &= ~table["year"].isin(burst)
    new = table[first]
    if len(new):
        account.note("Individuals first seen after the first census were taken as new recruits.")
    return new[["id"]].assign(year=new["year"] - new["behind"], **{f"{state}_next": new[state]})


def _late_finds(table: pd.DataFrame, first: pd.Series, preceded: pd.Series) -> list[float]:
    """The years with far more newcomers than the others have, and hardly smaller than the old."""
    new = first[preceded].groupby(table["year"]).sum()
    size = table["size"][first].groupby(table["year"]).median()
    usual = table["size"][~first].quantile(0.25)
    return [
        year
        for year, number in new.items()
        if number >= 10
        and size[year] > usual
        and (len(new) == 1 or number > 3 * new.drop(year).median())
    ]


def deaths_in(text: pd.Series) -> pd.Series:
    """Cells that say "dead" in place of a size or a stage."""
    return text.str.lower().isin(values.DEAD - {"d"})
