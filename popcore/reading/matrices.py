"""Projection matrices, and what several in one file are to each other: parts, plots or years."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from popcore import checks, limits
from popcore.errors import InputError, named, quote
from popcore.reading import (
    blocks,
    captions,
    groups,
    layout,
    listed,
    names,
    squares,
    timing,
)
from popcore.reading.account import Account
from popcore.reading.captions import PART, TITLE, YEAR
from popcore.reading.cells import Grid
from popcore.reading.squares import Square

ROLES = listed.ROLES
_MEAN, _YEARS = "(mean)", "(years)"
_KINDS_OF_YEAR = re.compile(
    r"(?i)year|matrix|wet|dry|good|bad|poor|normal|fire|burn|drought|flood|^\W*\w?\d+$"
)


@dataclass(frozen=True)
class Matrix:
    """A whole matrix, with its reproduction where the file gives that apart."""

    values: np.ndarray
    births: np.ndarray | None
    keys: dict[str, str]
    rows: pd.Index

    @property
    def name(self) -> str:
        return self.keys.get(YEAR) or self.keys.get(TITLE, "")

    @property
    def share(self) -> np.ndarray:
        """The share of each cell that is reproduction."""
        return np.asarray(self.births / np.where(self.values > 0, self.values, 1))


def read_one(grid: Grid, account: Account) -> pd.DataFrame:
    classes, found = _read(grid, account)
    if len(found) > 1:
        raise InputError(f"This file holds {len(found)} yearly matrices, not a single matrix.")
    (matrix,) = found.values()
    table = pd.DataFrame(matrix.values, list(classes), list(classes))
    if matrix.births is not None:
        cells = zip(*np.nonzero(matrix.share), strict=True)
        table.attrs["reproduction"] = {
            (classes[i], classes[j]): float(matrix.share[i, j]) for i, j in cells
        }
    return table


def read_several(grid: Grid, account: Account) -> pd.DataFrame:
    classes, found = _read(grid, account)
    table = pd.MultiIndex.from_product([list(found), classes, classes], names=ROLES[:3]).to_frame(
        False
    )
    table["value"] = np.concatenate([matrix.values.T.ravel() for matrix in found.values()])
    if all(matrix.births is not None for matrix in found.values()):
        table["reproduction"] = np.concatenate(
            [matrix.share.T.ravel() for matrix in found.values()]
        )
    if all(re.fullmatch("[0-9]{1,9}", year) for year in found):
        table = table.astype({"year": int}).sort_values("year", kind="stable", ignore_index=True)
    return table


def _read(grid: Grid, account: Account) -> tuple[tuple[str, ...], dict[str, Matrix]]:
    """The classes, and the matrices by year."""
    given = _squares(grid, account)
    classes = given[0].classes
    found = _whole([_in_order(square, classes) for square in given], account)
    found = _without_summaries(_one_group(found, account), account)
    found = _one_place(found, account)
    by_year: dict[str, Matrix] = {}
    for matrix in _as_rates(found, account):
        year = re.sub(rf"^({blocks.YEAR}).*", r"\1", matrix.keys.get(YEAR, "")) or matrix.name
        year = year if len({one.name for one in found}) > 1 or YEAR in matrix.keys else ""
        if by_year.setdefault(year or str(len(by_year) + 1), matrix) is not matrix:
            raise InputError(f"There are two matrices for {quote(year)}.")
    account.used(found[0].rows.append([matrix.rows for matrix in found[1:]]))
    _find_step(classes, [matrix.keys.get(YEAR, "") for matrix in found], account)
    return classes, by_year


def _squares(grid: Grid, account: Account) -> list[Square]:
    form = "cells" if account.overrides else listed.form(grid)
    if form:
        return (listed.from_cells if form == "cells" else listed.from_rows)(
            layout.table(grid, account)
        )
    limits.check(grid.cells.size, 2 * limits.ROWS, "cells of matrices")
    found = [
        one
        for block in blocks.find(grid, account)
        for one in squares.read(block, account, grid.delimiter)
    ]
    if not found:
        raise InputError("The file holds no square of numbers.")
    for at, square in enumerate(found[1:], 1):  # a title holds until the next of its sort
        own, before = square.keys, found[at - 1].keys
        if (YEAR in own or PART in own) and TITLE not in own:
            lacking = {key: before[key] for key in (TITLE, YEAR) if key in before}
            found[at] = replace(square, keys=lacking | own)
    return found


def _in_order(square: Square, classes: tuple[str, ...]) -> Square:
    if square.classes == classes:
        return square
    if square.classes == squares.numbered(len(classes)):
        return replace(square, classes=classes)
    if set(square.classes) != set(classes):
        raise InputError(
            f"The matrix from row {int(square.rows[0])} has other classes than the first."
        )
    order = [square.classes.index(name) for name in classes]
    return replace(square, values=square.values[np.ix_(order, order)], classes=classes)


def _whole(given: Sequence[Square], account: Account) -> list[Matrix]:
    """Survival and reproduction, where they stand apart, added up to one matrix."""
    keys = pd.DataFrame([square.keys for square in given], index=range(len(given))).fillna("")
    key = next((name for name in keys if captions.are_parts(keys[name].unique())), None)
    if key is None:
        plain = [
            Matrix(one.values, None, _part_as_title(one.keys, keys), one.rows) for one in given
        ]
        return _unnamed_parts(plain, account)
    sets: dict[tuple[object, ...], dict[str | None, Square]] = defaultdict(dict)
    seen: Counter[tuple[object, ...]] = Counter()
    for square, labels in zip(given, keys.drop(columns=key).to_numpy().tolist(), strict=True):
        part = captions.part_named(square.keys[key])
        sets[(*labels, seen[(*labels, part)])][part] = square
        seen[(*labels, part)] += 1
    account.note(
        "Survival and reproduction stand apart in the file, and were added up. So the cells "
        "that are reproduction are known."
    )
    return [_summed(parts, key) for parts in sets.values()]


def _part_as_title(own: dict[str, str], everyone: pd.DataFrame) -> dict[str, str]:
    """A title such as `A` is no part after all, where no other completes it."""
    varies = PART in own and everyone[PART].nunique() > 1
    return {key: label for key, label in own.items() if key != PART} | (
        {TITLE: own[PART]} if varies else {}
    )


def _summed(parts: dict[str | None, Square], key: str) -> Matrix:
    first, *others = parts.values()
    a, u, f, c = (parts[part].values if part in parts else None for part in "AUFC")
    births = sum((part for part in (f, c) if part is not None), 0 * first.values)
    if a is None and (u is None or not others):
        raise InputError(
            f"The matrix from row {int(first.rows[0])} lacks its survival or its reproduction."
        )
    if a is None:
        a = u + births
    elif u is not None and f is None:
        births = np.maximum(a - u, 0)
    if (
        gap := (births - a if u is None else np.abs(u + births - a)).max()
    ) > 1.5 * checks.last_digit(a) + 1e-9:
        raise InputError(
            f"In the matrices from row {int(first.rows[0])}, survival and reproduction do not add "
            f"up to the whole: one cell is off by {gap:.3g}."
        )
    keys = {name: label for name, label in first.keys.items() if name != key}
    return Matrix(a, np.minimum(births, a), keys, first.rows.append([one.rows for one in others]))


def _unnamed_parts(found: list[Matrix], account: Account) -> list[Matrix]:
    """A matrix in which nobody grows up, beside one of survival alone, may be its reproduction."""
    if len(found) not in (2, 3) or len({matrix.keys.get(YEAR) for matrix in found}) > 1:
        return found
    f, u, *whole = sorted(found, key=lambda m: (np.tril(m.values, -1).any(), m.values.sum()))
    if (
        np.tril(f.values, -1).any()
        or not np.tril(u.values, -1).any()
        or not f.values.any()
        or u.values.sum(axis=0).max() > 1.01
    ):
        return found
    total = u.values + f.values
    if whole and not np.allclose(whole[0].values, total, atol=checks.last_digit(total)):
        return found
    choices = {
        "parts": "survival and reproduction of one matrix: add them up",
        "years": "different years",
    }
    text = "In one of these matrices nobody grows up, and in another few are born. What are they?"
    if account.ask("parts", text, choices, "parts", pressing=not whole) == "years":
        return found
    return [Matrix(total, f.values, {}, found[0].rows.append([one.rows for one in found[1:]]))]


def _one_group(found: list[Matrix], account: Account) -> list[Matrix]:
    """Where a label other than the year tells matrices apart, ask for one plot or species."""
    for _ in range(len(found)):
        keys = pd.DataFrame([matrix.keys for matrix in found], index=range(len(found))).fillna("")
        years = pd.Series([matrix.name for matrix in found])
        options = [
            name
            for name in keys.columns.drop(YEAR, errors="ignore")
            if keys[name].nunique() > 1
            and (
                names.is_species(name)
                or len(set(zip(years, keys[name], strict=True))) > years.nunique()
            )
        ]
        if not options:
            break
        key = min(options, key=lambda name: (not names.is_species(name), not names.is_site(name)))
        found = _choose(found, key, account)
    return found


def _one_place(found: list[Matrix], account: Account) -> list[Matrix]:
    """Titles that name no year, and no kind of year, may be places."""
    titles = [matrix.name for matrix in found if YEAR not in matrix.keys]
    placed = any(names.about(title, "site") or names.about(title, "species") for title in titles)
    if len(set(titles)) < max(len(found), 2) or (
        any(map(_KINDS_OF_YEAR.search, titles)) and not placed
    ):
        return found
    return _choose(found, TITLE, account, guess=None if placed else _YEARS)


def _choose(
    found: list[Matrix], key: str, account: Account, guess: str | None = None
) -> list[Matrix]:
    labels = [matrix.keys.get(key, "(blank)") for matrix in found]
    undated = not any(YEAR in matrix.keys for matrix in found)
    others = {
        _MEAN: "they are sites of one population: their mean, each counting alike",
        _YEARS: "they are kinds of year that one population meets" if undated else None,
    }
    chosen = groups.ask_which(account, key, dict.fromkeys(labels), others, guess=guess)
    rest = [replace(m, keys={k: v for k, v in m.keys.items() if k != key}) for m in found]
    if chosen == _YEARS:
        return [
            replace(m, keys=m.keys | {YEAR: label}) for m, label in zip(rest, labels, strict=True)
        ]
    if chosen == _MEAN:
        account.subject.append(f"the mean of {named(dict.fromkeys(labels))}")
        return [
            _mean([m for m in rest if m.name == name])
            for name in dict.fromkeys(m.name for m in rest)
        ]
    unused = [matrix.rows for matrix, label in zip(found, labels, strict=True) if label != chosen]
    account.set_aside(unused[0].append(unused[1:]), f"of another {quote(key)}")
    return [matrix for matrix, label in zip(rest, labels, strict=True) if label == chosen]


def _mean(found: Sequence[Matrix]) -> Matrix:
    births = [matrix.births for matrix in found if matrix.births is not None]
    return Matrix(
        np.mean([matrix.values for matrix in found], axis=0),
        np.mean(births, axis=0) if len(births) == len(found) else None,
        found[0].keys,
        found[0].rows.append([matrix.rows for matrix in found[1:]]),
    )


def _without_summaries(found: list[Matrix], account: Account) -> list[Matrix]:
    """A matrix that is the mean or the sum of the others is no year of its own."""
    dated = [bool(re.match(blocks.YEAR, matrix.keys.get(YEAR, ""))) for matrix in found]
    called = [bool(re.fullmatch(names.SUMMARY_START, matrix.name)) for matrix in found]
    stack, kept = np.array([matrix.values for matrix in found]), []
    total, size = stack[~np.array(called)].sum(axis=0), called.count(False)
    slack = 1.01 * min(checks.last_digit(stack), 0.01)
    for matrix, is_dated, is_called in zip(found, dated, called, strict=True):
        others, count = (total, size) if is_called else (total - matrix.values, size - 1)
        matches = (
            count > 1
            and np.ptp(stack, axis=0).max() > 4 * slack
            and any(
                np.abs(matrix.values - others / divisor).max() <= slack for divisor in (count, 1)
            )
        )
        stray = not is_dated and sum(dated) > 1
        if matches and (is_called or stray):
            summary = True
        elif not is_dated and len(found) > 2 and (matches or is_called or stray):
            name = matrix.name or f"the matrix from row {int(matrix.rows[0])}"
            summary = groups.ask_summary(
                account, name, YEAR, likely=is_called or stray or matrix is found[-1]
            )
        else:
            summary = False
        account.set_aside(matrix.rows if summary else [], "with a mean or a total of the others")
        kept += [] if summary else [matrix]
    return kept or found


def _as_rates(found: list[Matrix], account: Account) -> list[Matrix]:
    """Where no cell is under 1, the cells may be percentages, or numbers of individuals."""
    cells = np.concatenate([matrix.values[matrix.values > 0] for matrix in found])
    if len(cells) < 3 or cells.min() < 1 or np.median(cells) < 3:
        return found
    choices = {"rates": "rates for one individual", "percent": "percentages: divide them by 100"}
    text = (
        "No cell of this matrix is under 1, as a survival must be. (Numbers of individuals must "
        "first be divided by those who started in each class.) What are the cells?"
    )
    if account.ask("cells", text, choices, "rates", pressing=True) == "rates":
        return found
    return [
        replace(m, values=m.values / 100, births=None if m.births is None else m.births / 100)
        for m in found
    ]


def _find_step(classes: Sequence[str], years: Sequence[str], account: Account) -> None:
    """From labels such as 2000-2005, from years that lie apart, or from classes of ages."""
    spans = {_span(year) for year in years}
    if len(spans) == 1 and (span := spans.pop()):
        timing.found_step(account, span, f"The first matrix is for {quote(years[0])}")
        return
    starts = [int(year[:4]) for year in years if re.match(blocks.YEAR, year)]
    if gap := timing.even_gap(starts):
        timing.ask_step(account, gap, f"The matrices are {gap:g} years apart", [YEAR])
    ages = [
        re.fullmatch(
            r"(?i)(age\w*[ _]?)?[<>≥]? ?(\d+)(?: ?(?:[-–_]|to) ?\d+|\+)? ?(y|yrs?|years?)?", c
        )
        for c in classes
    ]
    found = [age for age in ages if age]
    in_years = any(age[1] or age[3] for age in found)
    if len(found) == len(classes) and (gap := timing.even_gap(int(age[2]) for age in found)):
        ranges = [re.search(r"(\d+)\D+(\d+)", name) for name in classes]
        by_age = in_years or (
            all(int(r[2]) - int(r[1]) == gap - 1 for r in ranges if r) and any(ranges)
        )
        if by_age and len({age[2] for age in found}) == len(classes):
            timing.ask_step(
                account, gap, f"The classes look like ages, {gap:g} years wide", classes
            )


def _span(label: str) -> int | None:
    """The years from the start to the end of `2000-2005` or `1998/99`."""
    if not re.fullmatch(captions.SPAN, label):
        return None
    first, last = map(int, re.findall(r"\d+", label))
    return (last - first) % 100 or None
