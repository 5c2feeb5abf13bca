"""Columns that tell repeated rows apart, such as sites and species, and totals among them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from popcore import checks
from popcore.errors import named, quote
from popcore.reading import names, profiles, values
from popcore.reading.account import Account
from popcore.reading.sheet import Sheet

ALL = "(all)"
_MOST_CHOICES = 1000


def _codes(*keys: Iterable[object]) -> pd.Series:
    """One whole number for each combination of keys."""
    result = np.int64(0)
    for key in keys:
        code, levels = pd.factorize(pd.Series(key), use_na_sentinel=False)
        result = pd.factorize(result * len(levels) + code)[0]
    return pd.Series(result)


def find(body: pd.DataFrame, keys: Iterable[pd.Series]) -> list[str]:
    """The columns of `body` that tell apart rows with the same `keys`, such as the same year.

    A grouping is known by its values: each goes with several keys, as a site has several years.
    An id, a date or a measurement does not. A column named for species always counts.
    """
    key = _codes(*keys)
    found = [c for c in body.columns if names.is_species(c) and body[c].nunique() > 1]
    if key.is_unique:
        return found
    told = _codes(key, *(body[column] for column in found))
    rest = [c for c in body.columns if c not in found and _recurs(body[c], key)]
    while not told.is_unique:
        weights = {column: _weigh(body[column], told) for column in rest}
        if not any(weights.values()):
            break
        best = max(sorted(rest), key=lambda column: weights[column] or ())
        found.append(best)
        rest.remove(best)
        told = _codes(told, body[best])
    return found


def _recurs(column: pd.Series, key: pd.Series) -> bool:
    if names.is_site(str(column.name)):
        return True
    if values.missing(column).mean() > 0.1 and not profiles.is_text(column):
        return False
    level = _codes(column)
    return bool((key.groupby(level).transform("nunique") > 1).mean() >= 0.5)


def _weigh(column: pd.Series, told: pd.Series) -> tuple[float, ...] | None:
    """How well a column tells the remaining repeats apart; None where it may do so by chance."""
    before, after = told.nunique(), _codes(told, column).nunique()
    share = (after - before) / (len(told) - before)
    site = names.is_site(str(column.name))
    text = profiles.is_text(column) and not names.about(str(column.name), "remark")
    crossed = after >= 0.8 * before * column.nunique()
    if not share or not (site or text or crossed or share >= 0.9):
        return None
    return site, share, text


def choose(
    sheet: Sheet,
    column: str,
    *,
    together: str | None = None,
    likely: str | None = None,
) -> Sheet:
    """Ask which of a column's groups to read, and set the others aside.

    `together` says how they are used as one, where they can be; that is then the guess. With a
    `likely` group there is no doubt worth a pressing question.
    """
    labels = values.labels(sheet.body[column], sheet.account).fillna("(blank)")
    chosen = ask_which(sheet.account, column, labels.unique(), {ALL: together}, likely)
    if chosen == ALL:
        return sheet
    sheet.account.set_aside(labels.index[labels != chosen], f"of another {quote(column)}")
    sheet.account.used(labels.index[labels == chosen] if sheet.grain < 1 else labels.index[:0])
    return replace(sheet, body=sheet.body[labels == chosen])


def ask_which(
    account: Account,
    column: str,
    labels: Iterable[str],
    others: Mapping[str, str | None],
    likely: str | None = None,
    guess: str | None = None,
) -> str:
    """One of the labels, or of the `others` that have a meaning.

    The question is pressing unless one is `likely`. Without a `guess`, `ALL` or the first stands.
    """
    labels = list(labels)
    choices = {label: f"only {quote(label)}" for label in labels[:_MOST_CHOICES]}
    choices |= {key: meaning for key, meaning in others.items() if meaning}
    chosen = account.ask(
        f"which {column}",
        f"The file holds {named(labels)}. Which do you want to analyse?",
        choices,
        likely or guess or (ALL if ALL in choices else labels[0]),
        pressing=not likely,
        columns=[column],
    )
    if chosen in labels:
        account.subject.append(
            quote(chosen) if len(chosen) > 3 else f"{quote(column)} {quote(chosen)}"
        )
    return chosen


def summaries(
    label: pd.Series, keys: list[pd.Series], value: pd.Series, account: Account
) -> pd.Series:
    """The rows whose `label` stands for the sum or the mean of the others with the same `keys`."""
    key, found = _codes(*keys).set_axis(value.index), []
    by_name = label.isin([n for n in label.unique() if re.fullmatch(names.SUMMARY_START, n)])
    # A row is set against the other rows, of which none is named like a summary.
    counted = value.where(~by_name)
    others = counted.groupby(key).transform("count") - counted.notna()
    total = counted.groupby(key).transform("sum") - counted.fillna(0)
    unit = checks.last_digit(value)
    evidence = pd.DataFrame(
        {
            "tried": (others > 1) & (total > 0),
            "sum": (value - total).abs() <= unit * (others + 1) / 2 * (unit < 1) + 1e-9,
            "mean": (value - total / others.clip(lower=1)).abs() <= 0.51 * unit,
            "others": others,
        }
    )
    tried = evidence[evidence["tried"]].groupby(label)
    shares = tried[["sum", "mean"]].mean().assign(rows=tried.size(), others=tried["others"].min())
    # Beside a sum, the larger of two parts can be the mean of the rest: so sums come first.
    way = "sum" if (shares["sum"] >= 0.8).any() else "mean"
    likely = shares.index[(shares[way] >= 0.8) & (shares["rows"] > 1)]
    for name in dict.fromkeys([*label[by_name].unique(), *likely]):
        row = shares.loc[name] if name in shares.index else None
        if _is_summary(str(name), row, str(label.name), account):
            found.append(name)
            account.note(f"{quote(name)} sums up the others in {quote(label.name)}.")
    return label.isin(found)


def _is_summary(name: str, shares: pd.Series | None, column: str, account: Account) -> bool:
    """By its numbers where they leave no doubt, and else by asking."""
    plain, begins = (re.fullmatch(p, name) for p in (names.SUMMARY, names.SUMMARY_START))
    if shares is not None:
        sums, means = shares["sum"] == 1, shares["mean"] == 1
        ample = shares["rows"] > 2 if sums else shares["rows"] > 4 and shares["others"] > 2
        if (sums or means) and (begins or ample):
            return True
    if not plain and (shares is None or max(shares["sum"], shares["mean"]) < 0.8):
        return False
    likely = bool(plain) or (shares is not None and shares["sum"] >= 0.8)
    return ask_summary(account, name, column, likely=likely)


def ask_summary(account: Account, name: str, column: str, *, likely: bool) -> bool:
    """Ask whether a group that may sum up the others does so."""
    choices = {
        "summary": "a total or mean of the others, so leave it out",
        "own": "data of its own",
    }
    guess, text = "summary" if likely else "own", f"What is {quote(name)}?"
    answer = account.ask(f"what is {name}", text, choices, guess, pressing=True, columns=[column])
    return answer == "summary"
