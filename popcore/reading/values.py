"""A column of text to numbers, years, ages, fates or labels. A column is decided as a whole."""

import re
from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
import pandas as pd

from popcore.checks import LARGEST
from popcore.errors import InputError, counted, listed, named, quote
from popcore.reading import names
from popcore.reading.account import Account
from popcore.reading.cells import FRACTION, MISSING
from popcore.reading.sheet import Sheet

_STYLE = (
    r"[-+]?(?:(?:[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+|[0-9]+)(?:{1}[0-9]*)?|{1}[0-9]+)"
    r"(?:[eE][-+]?[0-9]+)?"
)
_POINT, _COMMA = _STYLE.format(",", r"\."), _STYLE.format(r"\.", ",")
_PLAIN = r"(?:-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)?"
_SPACED = "[-+]?[0-9]{1,3}(?:[ \xa0\u202f\u2009'’][0-9]{3})+(?:[.,][0-9]*)?"
_MARK = r"^(?:[~≈<>≥≤]=?|ca?\.|approx\.?|about) ?| ?[*†‡+?]+$| ?\([^\d()][^()]*\)$"
# A year with a mark or a remark that names no other year.
_REMARKED = r"[*†‡~]?((?:1[6-9]|20)\d\d)(?!\d)(?![-/.,]\d)(?!.*\d{4})(?! (?i:total|mean|sum)$).*"
_ROUNDING = 1e-9  # what a spreadsheet's arithmetic leaves in the last digits
_DATE = (
    r"(?i)(?:[xy]|(?:winter|spring|summer|autumn|fall) )?(\d{4})(?:[-/–.]\d{1,2}[-/.]\d{1,2}.*"
    r"|\s?[-/–]\s?(?:\d{2}|\d{4})|[*†?])?"
    r"|(?:\d{1,2}[-/. ]+)?(?:\d{1,2}[-/]|\d{1,2}\.(?=\d{4})|[^\W\d]{3,9}[-/., ]+(?:\d{1,2},? )?)"
    r"(\d{4})(?:[ T].*)?"
)
_OLDER = r"(?i)older|over|more|above|up|plus|älter|mehr|más|\+"
ALIVE = frozenset({"alive", "a", "live", "living", "survived", "vivant", "vivo", "lebend"})
DEAD = frozenset({"dead", "d", "died", "death", "mort", "muerto", "tot"})
UNSEEN = frozenset({"unknown", "not seen", "not found", "unseen", "lost", "censored"})
_YES = frozenset(
    {"1", "1.0", "1,0", "yes", "y", "true", "t", "oui", "ja", "si", "sí", "wahr", "vrai"}
)
_NO = frozenset({"0", "0.0", "0,0", "no", "n", "false", "f", "non", "nein", "falsch", "faux"})


def refuse(text: pd.Series, bad: pd.Series, problem: str) -> None:
    """Stop at the first bad cell, naming its row and column."""
    if bad.any():
        at = int(np.argmax(bad.to_numpy()))
        cell = quote(text.iloc[at]) if text.iloc[at] else "the blank"
        more = f" ({int(bad.sum()) - 1:,} more like it.)" if bad.sum() > 1 else ""
        raise InputError(
            f"Row {int(text.index[at])}, column {quote(text.name)}: {cell} {problem}.{more}"
        )


def missing(text: pd.Series) -> pd.Series:
    return text.str.lower().isin(MISSING)


def _without_missing(text: pd.Series, account: Account) -> pd.Series:
    absent = missing(text)
    if not absent.any():
        return text
    codes = text[absent & text.str.contains("999", regex=False)]
    if len(codes):
        account.note(f"In {quote(text.name)}, {named(codes.unique())} was taken as missing.")
    return text.mask(absent, "")


def numbers(
    text: pd.Series,
    sheet: Sheet,
    *,
    low: float = -LARGEST,
    high: float = LARGEST,
    whole: bool = False,
) -> pd.Series:
    """Floats, NaN where missing. A `whole` column counts things, and may hold `~120` or `120*`."""
    clean = _without_missing(text, sheet.account)
    if clean.str.fullmatch(_PLAIN).all() and not _in_doubt(clean):
        result = _floats(clean)
    else:
        result = _untidy_numbers(text, clean, sheet, whole)
    if (
        high == 1
        and re.search(r"(?i)%|percent|pct", str(text.name))
        and result.max() > 1 + _ROUNDING
    ):
        result = result / 100
        sheet.account.note(f"Percentages in {quote(text.name)} were divided by 100.")
    refuse(text, result.abs() > LARGEST, "is too large")
    refuse(text, result < low - _ROUNDING, f"is below {low:g}")
    hint = " (write a percentage with its % sign)" if high == 1 else ""
    refuse(text, result > high + _ROUNDING, f"is above {high:g}{hint}")
    nearest = result.round()
    return result.mask((nearest != 0) & ((result - nearest).abs() < _ROUNDING), nearest).clip(
        low, high
    )


def _floats(clean: pd.Series) -> pd.Series:
    return pd.Series(clean.mask(clean.eq(""), "nan").to_numpy().astype(float), index=clean.index)


def _in_doubt(clean: pd.Series) -> bool:
    """Whether the points in plain numbers could be marks of thousands."""
    pointed = clean[clean.str.contains(".", regex=False)]
    return bool(len(pointed)) and bool(pointed.str.fullmatch(_COMMA).all())


def _untidy_numbers(text: pd.Series, clean: pd.Series, sheet: Sheet, whole: bool) -> pd.Series:
    account, column = sheet.account, quote(text.name)
    clean = clean.str.replace("[−–]", "-", regex=True)
    factor = np.ones(len(clean))
    if not whole and (fraction := clean.str.fullmatch(FRACTION)).any():
        parts = clean[fraction].str.replace(",", ".").str.extract(FRACTION).astype(float)
        refuse(text[fraction], parts[1] == 0, "divides by zero")
        factor[fraction] = parts[0] / parts[1]
        clean = clean.mask(fraction, "1")
    if whole and (marked := clean.str.contains(_MARK)).any():
        clean = clean.str.replace(_MARK, "", regex=True).str.strip()
        refuse(text, marked & clean.eq(""), "is not a number")
        cells = listed(f"{quote(cell)} in row {int(row)}" for row, cell in text[marked].items())
        account.note(f"In {column}, marked values were used as plain numbers: {cells}.")
    percent = clean.str.endswith("%")
    if percent.any():
        clean = clean.str.removesuffix("%").str.strip()
        refuse(text, percent & clean.eq(""), "is not a number")
    if (spaced := clean.str.fullmatch(_SPACED)).any():
        clean = clean.mask(spaced, clean.str.replace("[^-+0-9.,]", "", regex=True))
    decimal = _decimal_mark(text, clean, sheet, whole)
    clean = clean.str.replace("," if decimal == "." else ".", "").str.replace(",", ".")
    result = _floats(clean) * factor
    if percent.any():
        result = result.mask(percent, result / 100)
        account.note(f"Percentages in {column} were divided by 100.")
    return result


def _decimal_mark(text: pd.Series, clean: pd.Series, sheet: Sheet, whole: bool) -> str:
    filled = clean.ne("")
    point, comma = clean.str.fullmatch(_POINT), clean.str.fullmatch(_COMMA)
    refuse(text, filled & ~point & ~comma, "is not a number")
    only_point, only_comma = point & ~comma, comma & ~point
    if only_point.any() and only_comma.any():
        rarer = only_point if only_point.sum() < only_comma.sum() else only_comma
        refuse(text, rarer, "has another decimal mark than the rest of its column")
    if only_comma.any():
        sheet.account.note(f"Column {quote(text.name)} was read with decimal commas.")
        return ","
    doubtful = clean[clean.str.contains("[.,]")]
    if only_point.any() or doubtful.empty:
        return "."
    # Every separator here has three digits after it: 1,234 or 1.234.
    example = doubtful.iloc[0]
    mark, other = (",", ".") if "," in example else (".", ",")
    refuse(text, clean.str.contains(other, regex=False), f"does not go with {quote(example)}")
    hundreds = bool(clean.str.fullmatch("[1-9][0-9][0-9]").any())
    guess = _mark_elsewhere(sheet, text.name)
    sure = guess is not None and not (whole and guess == mark)
    if mark == "." and not whole and (guess == "." or (not guess and sheet.delimiter != ";")):
        return "."
    if not sure:
        thousands = whole and (hundreds or mark == "," or sheet.delimiter == ";")
        thousands |= mark == "," == sheet.delimiter and hundreds
        guess = other if thousands else mark
        sure = whole and (hundreds or mark == "," == sheet.delimiter)
    choices = {
        other: f"thousands ({example.replace(mark, '')})",
        mark: f"a decimal ({example.replace(mark, '.')})",
    }
    question = f"In column {quote(text.name)}, does {quote(example)} show thousands or a decimal?"
    key = f"decimal in {text.name}"
    return sheet.account.ask(key, question, choices, guess, pressing=not sure, columns=[text.name])


def _mark_elsewhere(sheet: Sheet, column: object) -> str | None:
    """The decimal mark that the other columns show beyond doubt."""
    others = sheet.body.head(500).drop(columns=column, errors="ignore").to_numpy().ravel()
    cells = pd.Series(others, dtype="str")
    point, comma = cells.str.fullmatch(_POINT), cells.str.fullmatch(_COMMA)
    seen = [mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()]
    return seen[0] if len(seen) == 1 else None


def years(text: pd.Series, sheet: Sheet) -> pd.Series:
    """Years from `1998`, `1998/99`, `1998-1999` or dates."""
    if text.str.fullmatch("(?:19|20)[0-9][0-9]").all():
        return text.astype(float)
    clean = _without_missing(text, sheet.account)
    found, remarked = {}, {}
    for cell in clean[~clean.str.fullmatch("[0-9]*")].unique():
        date = re.fullmatch(_DATE, cell)
        if date and not re.fullmatch(r"\d+\.\d+", cell):
            found[cell] = date[1] or date[2]
        elif re.fullmatch(r"[12][., ]\d{3}", cell):
            found[cell] = cell[0] + cell[2:]
        elif remark := re.fullmatch(_REMARKED, cell):
            remarked[cell] = remark[1]
    if remarked:
        sheet.account.note(
            f"These years carry a remark, and their rows are used: {named(remarked)}."
        )
        clean = clean.map(remarked).fillna(clean).astype("str")
    if found:
        cell, year = next(iter(found.items()))
        sheet.account.note(
            f"Dates and seasons count as their first calendar year: {quote(cell)} is {year}."
        )
        clean = clean.map(found).fillna(clean).astype("str")
    readable = clean.str.fullmatch(r"(?:-?[0-9]+(?:[.,][0-9]+)?)?")
    refuse(text, ~readable, "is not a year, or a date with a four-digit year")
    result = pd.to_numeric(clean.str.replace(",", "."), errors="coerce").astype(float).round(8)
    refuse(text, result.abs() > 9999, "is not a year (a spreadsheet may have lost a date's format)")
    if result.max() > 1500 and result.median() > 1500:
        refuse(text, (result - result.median()).abs() > 400, "is too far from the other years")
    if (
        result.max() < 100
        and np.diff(np.unique(result.dropna()), prepend=np.nan)[1:].max(initial=0) > 50
    ):
        refuse(text, result < 50, "seems to be a two-digit year: write all four digits")
    return result


def ages(text: pd.Series, sheet: Sheet, *, whole: bool = True) -> tuple[pd.Series, pd.Series]:
    """Ages from `3`, `age 3`, `0-1`, `8+` or `8 and older`, and which of them are open-ended."""
    clean, is_open = text, pd.Series(False, text.index)
    if not text.str.fullmatch("[0-9]*").all():
        clean = text.str.replace(r"(?i)^age[ _]?| ?(?:y|yrs?|years?)\b(?: old\b)?", "", regex=True)
        worded = clean.str.fullmatch(r"[0-9]+ ?[(&,]? ?(?:[^0-9 .,/-]+ ?)+")
        is_open = clean.str.contains(r"[0-9] ?\+$|^[>≥]") | (worded & clean.str.contains(_OLDER))
        if (remarked := worded & ~is_open & ~missing(text)).any():
            sheet.account.note(
                f"These ages carry a remark, and are used: {named(text[remarked].unique())}."
            )
        ranged = clean.str.fullmatch("[0-9]+ ?(?:[-–]|to) ?[0-9]+")
        if ranged.any():
            sheet.account.note(
                f"An age such as {quote(text[ranged].iloc[0])} counts as its lower end."
            )
        clean = clean.mask(ranged | worded, clean.str.replace("[^0-9].*", "", regex=True))
        clean = clean.mask(is_open, clean.str.strip("+>=≥ ")).mask(clean.str.fullmatch("< ?1"), "0")
    result = numbers(clean, sheet, low=0, high=10_000)
    above = text.str.match("> ?[0-9]")  # >3 after 3 is 4 and older; after 2, it is 3 and older
    result = result + (above & result.isin(result[~above]))
    if whole:
        refuse(text, result % 1 > 0, "is not an age in whole years")
    return result, is_open


def fates(text: pd.Series, sheet: Sheet) -> pd.Series:
    """1 for survived, 0 for died, NaN for unknown."""
    words = text.str.lower().str.replace(r"^([01])(?:[.,]0*)?(?:e\+?0+)?$", r"\1", regex=True)
    yes, no = words.isin(_YES), words.isin(_NO)
    unknown = missing(text) | words.isin(UNSEEN)
    refuse(
        text,
        ~(yes | no | unknown | words.isin(ALIVE | DEAD)),
        "is not a fate: use 1/0, yes/no, alive/dead or TRUE/FALSE",
    )
    if (yes | no).any():
        if names.means_dead(str(text.name)):
            sheet.account.note(f"Column {quote(text.name)} marks deaths, so it was reversed.")
            yes = no
        elif not re.search("(?i)surv|alive|liv", str(text.name)):
            question = f"In column {quote(text.name)}, what does 1 (or yes) mean?"
            meanings = {"survived": "survived", "died": "died"}
            if (
                sheet.account.ask("fate", question, meanings, "survived", columns=[text.name])
                == "died"
            ):
                yes = no
    return (yes | words.isin(ALIVE)).astype(float).mask(unknown)


def says_no(text: pd.Series) -> pd.Series:
    return text.str.lower().isin(_NO)


def labels(text: pd.Series, account: Account) -> pd.Series:
    """Names, NaN where missing. Names that differ only in case or spacing are one name."""
    result = text.mask(missing(text))
    first: dict[str, str] = {}
    spelled = {
        n: first.setdefault(" ".join(normalize("NFKC", n).casefold().rstrip(".").split()), n)
        for n in result.dropna().unique()
    }
    changed = [name for name, usual in spelled.items() if name != usual]
    if not changed:
        return result
    account.note(
        f"In {quote(text.name)}, {counted(len(changed), 'name')} differed from another only in "
        f"case, spacing or a final stop, and joined it: {named(changed)}."
    )
    return result.map(spelled).astype("str")


def with_others(
    table: pd.DataFrame, sheet: Sheet, used: Iterable[str], reserved: Iterable[str] = ()
) -> pd.DataFrame:
    """The table, followed by the file's other columns: as numbers where they are numbers.

    None takes the name of a column of the table, or a `reserved` one.
    """
    extras = {}
    quiet = Sheet(sheet.body, Account(sheet.account.answers), sheet.delimiter)
    for column in sheet.body.columns.difference(list(used), sort=False):
        text = sheet.body[column]
        name = f"{column} (in the file)" if column in (*table.columns, *reserved) else column
        try:
            numbers(text.head(20), Sheet(sheet.body, Account(), sheet.delimiter))
            extras[name] = numbers(text, quiet)
        except InputError:
            extras[name] = text.mask(missing(text))
    for key, question in quiet.account.questions.items():
        sheet.account.ask(
            key, question.text, question.choices, question.chosen, columns=question.columns
        )
    rest = pd.DataFrame(extras, index=sheet.body.index).loc[table.index]
    return pd.concat([table.reset_index(drop=True), rest.reset_index(drop=True)], axis=1)


def whole_where_possible(table: pd.DataFrame) -> pd.DataFrame:
    """Years and ages as integers, unless they have fractions or gaps."""
    for column in {"year", "age"} & set(table.columns):
        if pd.api.types.is_float_dtype(table[column]) and (table[column] % 1 == 0).all():
            table = table.astype({column: int})
    return table
