"""Which columns of a table of individuals say what: the state then and next, and who is who."""

import re
from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from popcore.errors import quote
from popcore.reading import names, profiles, timing, values
from popcore.reading.cells import roughly
from popcore.reading.sheet import Sheet


def roles(state: str) -> tuple[str, ...]:
    """The roles of columns, where `state` is "size", "stage" or "age"."""
    if state == "age":
        return ("year", "age", "survived", "offspring", "id")
    return (state, f"{state}_next", "survived", "offspring", "year", "id", "flowered")


def pairs(sheet: Sheet, state: str) -> list[tuple[str, str]]:
    """The earlier and the later column of each thing that was measured twice; the likeliest first.

    Stems that name the state win. Without any, a stem is taken by its values.
    """
    stems: dict[str, dict[float, str]] = defaultdict(dict)
    for column in sheet.headers:
        stem, time = names.timed(column)
        stems[stem].setdefault(time, column)
    twice = {
        stem: _then_and_next(times) for stem, times in stems.items() if stem and len(times) > 1
    }
    if known := [stem for stem in twice if names.fits(stem, state)]:
        known.sort(key=lambda stem: names.rank(stem, state) or 0)
        return [twice[stem] for stem in known if known[0] != state or stem == state]
    suits = profiles.is_numeric if state == "size" else profiles.is_text
    return [
        pair
        for stem, pair in sorted(twice.items())
        if not (names.is_known(stem) or names.about(stem, "count") or names.is_date(stem))
        and not all(
            re.fullmatch(r"[^\W\d]*[ _.]?\d+", column) and not re.search(r"[ _.]t\d", column)
            for column in pair
        )
        and suits(sheet.body[pair[0]])
    ]


def _then_and_next(times: Mapping[float, str]) -> tuple[str, str]:
    """Of last year, this year and next, the last two; of many censuses, the first two."""
    order = sorted(times)
    ahead = [time for time in order if time >= 0]
    first, second = ahead[:2] if len(ahead) > 1 else order[-2:]
    return times[first], times[second]


def choose(sheet: Sheet, state: str) -> dict[str, str]:
    """The column of each role."""
    weighed: dict[str, str | None] = {}
    if sheet.has_header:
        weighed = dict(_states(sheet, state)) if state != "age" else {}
        linked = not weighed and (state != "age" or not names.match(sheet.headers, ["survived"]))
        taken = [column for column in weighed.values() if column]
        weighed["year"] = timing.year_column(sheet, unnamed=linked or state == "age", taken=taken)
        weighed["id"] = _id(sheet, weighed["year"], unnamed=linked)
    found = sheet.choose(roles(state), roles(state)[:4], weighed)
    following = f"{state}_next"
    if following not in found and {"stage", "survived"} <= found.keys():
        fates, stages = (sheet.body[found[role]].str.lower() for role in ("survived", "stage"))
        if fates[fates.ne("")].isin(stages.unique()).any():  # the fate names the next stage
            sheet.account.columns[following] = found[following] = found.pop("survived")
            del sheet.account.columns["survived"]
    return found


def _states(sheet: Sheet, state: str) -> dict[str, str]:
    options, given = pairs(sheet, state), set(sheet.given([state, f"{state}_next"]).values())
    options = [pair for pair in options if given <= set(pair)]
    if not options or len(given) > 1:
        return {}
    first = sheet.ask_column(state, [pair[0] for pair in options]) if options[1:] else options[0][0]
    earlier, later = _in_order(sheet, *next(pair for pair in options if pair[0] == first))
    apart = names.timed(later)[1] - names.timed(earlier)[1]
    if apart > 1 and apart % 1 == 0 and re.search(r"t ?[-−+] ?\d", earlier + later):
        timing.found_step(sheet.account, apart, f"{quote(later)} comes {apart:g} years later")
    return {state: earlier, f"{state}_next": later}


def _in_order(sheet: Sheet, earlier: str, later: str) -> tuple[str, str]:
    """R writes both `t-1` and `t+1` as `t.1`. Fates show which it was; without them, ask."""
    if not re.search(r"(?<![a-zA-Z])t[._]1\W?$", later) or re.search(r"\d", earlier):
        return earlier, later
    if fate := names.match(sheet.headers, ["survived"]).get("survived"):
        known = ~values.missing(sheet.body[fate])
        gone = [(values.missing(sheet.body[c]) & known).sum() for c in (earlier, later)]
        if gone[0] != gone[1]:
            return (earlier, later) if gone[1] > gone[0] else (later, earlier)
    choices = {"after": "a census later (t + 1)", "before": "a census earlier (t − 1)"}
    text = f"Was {quote(later)} measured after {quote(earlier)}, or before?"
    answer = sheet.account.ask(
        "order", text, choices, "after", pressing=True, columns=[earlier, later]
    )
    return (earlier, later) if answer == "after" else (later, earlier)


def _id(sheet: Sheet, year: str | None, *, unnamed: bool) -> str | None:
    """The column that names individuals: unlike a row's number, it recurs in other years."""
    by_name = [
        c
        for c in sheet.headers
        if (names.fits(c, "id") or names.is_id(c)) and not (names.is_site(c) or names.is_species(c))
    ]
    by_name.sort(key=lambda c: (not names.fits(c, "id"), names.rank(c, "id"), c))
    if not unnamed or year is None:
        return next(iter(by_name), None)
    recurring = {c: sheet.body[c].nunique() for c in by_name if not sheet.body[c].is_unique}
    if recurring:
        return max(recurring, key=recurring.__getitem__)
    for column in (c for c in sheet.headers if c != year and not names.is_known(c)):
        cells = sheet.body[column]
        labels = profiles.is_text(cells) or profiles.is_whole(roughly(cells.head(profiles.SAMPLE)))
        if labels and not cells.is_unique and not sheet.body.duplicated([column, year]).any():
            sheet.account.note(f"Took {quote(column)} as the name of each individual.")
            return column
    return next(iter(by_name), None)


def interval(sheet: Sheet, year: pd.Series | None) -> pd.Series | None:
    """The years that each row spans, where a column gives them or the later year."""
    for column in sheet.headers:
        name = names.bare(column)
        if name in ("interval", "intervalyears", "yearselapsed", "dt") and not re.search(
            "(?i)day|month|week", column
        ):
            return values.numbers(sheet.body[column], sheet, low=0).round()
        if year is not None and re.fullmatch(
            r"year(?:next|2|t1|tplus1|end)|(?:next|end)year", name
        ):
            return values.years(sheet.body[column], sheet) - year
    return None
