"""Which columns of a life table give survival and fecundity.

Names and symbols give the candidates. Their values are then checked against each other, and what
is still in doubt is asked.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore.errors import InputError, named, quote
from popcore.reading import count_errors, names, profiles, values
from popcore.reading.account import Account
from popcore.reading.sheet import Sheet

MEANINGS = {
    "survival": "survival to the next age, p(x)",
    "survivorship": "survivorship or numbers alive, l(x)",
    "mortality": "mortality, q(x)",
}
# What each symbol stands for, as in p(x). L(x) is the time lived within an age, and is not l(x).
_SYMBOLS = {
    **dict.fromkeys("pPsSg", "survival"),
    **dict.fromkeys("lLnNa", "survivorship"),
    **dict.fromkeys("qQ", "mortality"),
    **dict.fromkeys("mMbBfF", "fecundity"),
}
_SEX = re.compile(
    r"(?i)(?<![a-z])(?:(females?|hinds|does|cows|♀)|males?|stags|bucks|bulls|♂)(?![a-z])"
)
_AGREEMENT = 0.02  # between two curves of survivorship, as printed tables are rounded


@dataclass(frozen=True)
class Candidate:
    """A column that may fill a role, with its values where they can be read."""

    column: str
    role: str
    symbol: str
    numbers: pd.Series | None

    @property
    def never_rises(self) -> bool:
        return self.numbers is not None and not (self.numbers.dropna().diff() > 1e-9).any()

    def curve(self, meaning: str) -> pd.Series | None:
        """Survivorship from 1 at the first age, if the column can have this meaning."""
        if self.numbers is None or not self.numbers.iloc[0] >= 0:
            return None
        if meaning == "survivorship":
            possible = self.never_rises and self.numbers.iloc[0] > 0
            return self.numbers / self.numbers.iloc[0] if possible else None
        rate = self.numbers if meaning == "survival" else 1 - self.numbers
        return rate.cumprod().shift(fill_value=1) if self.numbers.max() <= 1 else None


def symbol(header: str) -> str:
    """The letter of `lx`, `l(x)` or `Survival (l_x)`; "*" for a product or a log of such."""
    found = re.findall(r"(?<![A-Za-z])((?:[A-Za-z]_?[({]?[xXₓ][)}]?)+)(?![A-Za-z])", header)
    if not found:
        return ""
    derived = (
        len(found) > 1
        or found[0].lower().count("x") > 1
        or {"log", "ln"} & set(names.tokens(header))
    )
    return "*" if derived else found[0][0]


def role_of(header: str) -> str | None:
    """By its symbol, else by its name."""
    if letter := symbol(header):
        return _SYMBOLS.get(letter)
    plain = _SEX.sub("", header).strip(" _.,-") if not names.is_known(header) else header
    return next((role for role in (*MEANINGS, "fecundity") if names.fits(plain, role)), None)


def candidates(sheet: Sheet, taken: Sequence[str]) -> list[Candidate]:
    """The columns that are named for a role; of two sexes, the females'."""
    errors = count_errors.named_columns(sheet.headers)
    roles = {c: role for c in sheet.headers if c not in (*taken, *errors) and (role := role_of(c))}
    sexes = {column: bool(sex[1]) for column in roles if (sex := _SEX.search(column))}
    if any(sexes.values()) and (males := [column for column in sexes if not sexes[column]]):
        sheet.account.note(f"The model follows females, so it does not use {named(males)}.")
        roles = {column: role for column, role in roles.items() if column not in males}
    found = [candidate(sheet, column, role) for column, role in roles.items()]
    return sorted(found, key=lambda c: (names.rank(c.column, c.role) or 0, c.column))


def candidate(sheet: Sheet, column: str, role: str) -> Candidate:
    quiet, text = Sheet(sheet.body, Account(), sheet.delimiter), sheet.body[column]
    try:
        percent = role in ("survival", "mortality") and re.search("(?i)%|percent|pct", column)
        numbers = values.numbers(text, quiet, low=0, high=1 if percent else 1e100)
    except InputError:
        numbers = None
    return Candidate(column, role, symbol(column), numbers)


def survival(sheet: Sheet, found: Sequence[Candidate], first_age: float) -> tuple[str, str]:
    """The column that gives survival, and which of its three meanings it has."""
    named_so = [one for role in MEANINGS for one in found if one.role == role]
    sound = [
        one for one in named_so if one.curve(one.role) is not None and not _is_share_lived(one)
    ]
    firm = [one for one in sound if not _is_stand_in(one)] or sound[:1]
    if len(sound) > 1 and firm[0].symbol == "L":  # numbers alive are better than the time lived
        firm = [one for one in sound if one.symbol != "L"][:1] or firm
    firm = [one for one in firm if not any(_restates(one, other) for other in firm)]
    if not firm:
        return _alone(sheet, named_so[0], first_age)
    first = firm[0]
    if any(_differ(first.curve(first.role), other.curve(other.role)) for other in firm[1:]):
        column = sheet.ask_column(
            "survival", [one.column for one in firm], "survival to use (they disagree)"
        )
        first = next(one for one in firm if one.column == column)
    elif unused := [one.column for one in named_so if one is not first]:
        sheet.account.note(f"Took survival from {quote(first.column)}, not from {named(unused)}.")
    return (first.column, first.role) if len(firm) > 1 else _alone(sheet, first, first_age)


def _is_share_lived(one: Candidate) -> bool:
    """a(x) is numbers alive in ecology; in demography, the share of an age that the dying live."""
    return one.symbol == "a" and one.numbers is not None and one.numbers.max() < 1


def _is_stand_in(one: Candidate) -> bool:
    """Raw numbers may be a sample size, and L(x) is only near l(x): both yield to a rate."""
    return one.role == "survivorship" and one.symbol != "l" and "ship" not in one.column.lower()


def _differ(one: pd.Series | None, other: pd.Series | None) -> bool:
    return one is None or other is None or bool(((one - other).abs() > _AGREEMENT).any())


def _restates(one: Candidate, other: Candidate) -> bool:
    """Whether a column named survival is the other's survivorship, or survival *to* each age."""
    if one.role != "survival" or other.role != "survivorship" or one.numbers is None:
        return False
    alive, arriving = other.curve("survivorship"), one.numbers.iloc[1:].cumprod()
    if not _differ(one.curve("survival"), alive):
        return False
    return not _differ(one.curve("survivorship"), alive) or not _differ(arriving, alive)


def _alone(sheet: Sheet, one: Candidate, first_age: float) -> tuple[str, str]:
    """A column that no other confirms. Its name is trusted unless its values speak against it."""
    column, guess = quote(one.column), one.role
    if one.numbers is None or not one.never_rises or one.numbers.count() < 3:
        return one.column, one.role
    first = one.numbers.iloc[0]
    if one.symbol == "L" and np.log10(first or 0.5) % 1:
        doubt = (
            f"Column {column} does not start at 1, so it may be the time lived, which is not l(x)."
        )
    elif one.role != "survival" or one.symbol in ("p", "P", "g") or names.bare(one.column) == "p":
        return one.column, one.role
    elif first > 1 and one.symbol:
        return one.column, "survivorship"
    elif first >= 1:
        doubt = f"Column {column} starts at {first:g} and only falls."
        guess = "survivorship" if first > 1 or one.numbers.iloc[1] < 1 else guess
    elif first_age > 0 and one.numbers.is_unique and any(map(_names_births, sheet.headers)):
        doubt, guess = f"Column {column} only falls.", "survivorship"
    else:
        return one.column, one.role
    return one.column, ask_meaning(sheet, one.column, guess, doubt)


def ask_meaning(sheet: Sheet, column: str, guess: str | None, doubt: str = "") -> str:
    text = f"{doubt} What does it hold?" if doubt else f"What does {quote(column)} hold?"
    return sheet.account.ask("survival", text, MEANINGS, guess, pressing=True, columns=[column])


def _names_births(header: str) -> bool:
    return symbol(header) in ("m", "M", "b") or names.means_births(header)


def fecundity(sheet: Sheet, found: Sequence[Candidate], survival: pd.Series) -> str | None:
    """The column of fecundity, given the `survival` from each age to the next."""
    options = []
    for one in (one for one in found if one.role == "fecundity"):
        if _is_death_rate(one, survival):
            sheet.account.note(
                f"Column {quote(one.column)} is a death rate, d(x) / L(x), and not births."
            )
        elif any(_is_product(one, rate, alive) for rate in found for alive in found):
            sheet.account.note(
                f"Column {quote(one.column)} is a whole cohort's births, and is not used."
            )
        else:
            options.append(one.column)
    best = [c for c in options if symbol(c) in ("m", "M", "b")] or options
    if any(not sheet.body[column].equals(sheet.body[best[0]]) for column in best):
        return sheet.ask_column("fecundity", best)
    return next(iter(best), None)


def _is_death_rate(one: Candidate, survival: pd.Series) -> bool:
    """The central death rate is about q / (1 − q/2), apart from the first and the last age."""
    if names.means_dead(one.column):
        return True
    if one.numbers is None or one.symbol not in ("m", "M") or not (one.numbers.dropna() > 0).all():
        return False
    ratio = (
        (one.numbers * (1 + survival) / 2 / (1 - survival).where(survival < 1)).iloc[:-1].dropna()
    )
    width = (
        ratio.median() if len(ratio) > 2 else np.nan
    )  # 1/5 for a yearly rate in five-year classes
    plausible = any(abs(width * years - 1) < 0.1 for years in (1, 2, 5, 10))
    return plausible and bool(((ratio / width - 1).abs() < 0.1).mean() >= 0.7)


def _is_product(one: Candidate, rate: Candidate, alive: Candidate) -> bool:
    """Whether a column is numbers alive, or survivorship, times another column's births."""
    if (
        rate is one
        or rate.role != "fecundity"
        or not alive.never_rises
        or alive.role == "fecundity"
    ):
        return False
    if one.numbers is None or rate.numbers is None or not one.numbers.any():
        return False
    product = (rate.numbers * alive.numbers).fillna(0)
    return bool(((one.numbers.fillna(0) - product).abs() <= 0.02 * product.max()).all())


def unnamed_fecundity(sheet: Sheet, spare: Sequence[str]) -> str | None:
    """A column with an unknown name that starts at 0, as births do. It is asked about."""
    for column in spare:
        numbers = candidate(sheet, column, "fecundity").numbers
        if numbers is None or symbol(column) or profiles.is_serial(sheet.body[column]):
            continue
        if (
            numbers.iloc[0] == 0
            and numbers.any()
            and not (names.means_dead(column) or names.is_id(column))
        ):
            choices = {"fecundity": "fecundity", "other": "something else"}
            text = f"No column is named for fecundity. What does {quote(column)} hold?"
            answer = sheet.account.ask(
                f"what is {column}", text, choices, "fecundity", pressing=True, columns=[column]
            )
            if answer == "fecundity":
                return column
    return None


def fecundity_meaning(
    sheet: Sheet, column: str, *, beside_survivorship: bool, from_birth: bool, born: bool
) -> str:
    """Births or the matrix's top row. Births can be used only in a table that runs `from_birth`.

    `born` says that the column is known to count births.
    """
    letter = symbol(column)
    likely_births = beside_survivorship and letter not in ("F", "f")
    guess = (
        "births" if born or _names_births(column) or (likely_births and from_birth) else "top_row"
    )
    return sheet.account.ask(
        "fecundity",
        f"What does column {quote(column)} count?",
        {"top_row": "the matrix's top row, F(x)", "births": "daughters born, m(x)"},
        guess,
        pressing=beside_survivorship and guess == "top_row",
        columns=[column],
    )
