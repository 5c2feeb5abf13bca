"""Which columns of a block are matrices, and which are labels, totals or a starting vector."""

import re
from dataclasses import replace

import pandas as pd

from popcore import checks
from popcore.errors import quote
from popcore.reading import blocks, captions, layout, names, profiles, values
from popcore.reading.blocks import Block, counts_up, is_label, is_rate
from popcore.reading.cells import roughly
from popcore.reading.sheet import Sheet

Panel = list[int]  # the columns of one matrix, or of several above each other
_START = (
    r"n|n0|nt|n(?:19|20)\d\d|(?:start|init)\w*|abundance|numbers?|counts?|pop\w*|individuals|vector"
)


def label_columns(block: Block) -> dict[int, str]:
    """The columns that hold no rates: "class" for the rows' names, "year", or "other"."""
    found: dict[int, str] = {}
    filled = [column for column, text in block.cells.items() if text.ne("").any()]
    for place, column in enumerate(filled):
        cells, name = (
            [cell for cell in block.cells[column].head(1000) if cell],
            block.header[column],
        )
        leading = len(found) == place and "class" not in found.values()
        over_the_rest = len(filled) - place - 1 == len(block.cells)
        if len(set(cells)) > 1 and set(cells) <= set(block.header) - {name}:
            found[column] = "class"
        elif len(block.cells) > 1 and (
            _are_years(cells) or (names.is_year(name) and not block.cells.eq(name).any(axis=None))
        ):
            found[column] = "year"
        elif (leading and any(block.header) and (not name or captions.is_corner(name))) or (
            leading and over_the_rest and counts_up(cells)
        ):
            found[column] = "class"
        elif any(map(is_label, cells)) and not any(map(is_rate, cells)):
            found[column] = "other"
    return found


def _are_years(cells: list[str]) -> bool:
    return all(re.fullmatch(f"{blocks.YEAR}|{captions.SPAN}", cell) for cell in cells)


def find(block: Block, labels: dict[int, str], sheet: Sheet) -> tuple[Block, list[Panel]]:
    """The block without rows that are no class, and its panels. Other columns join `labels`."""
    runs = _runs(block, labels)
    columns = [column for run in runs for column in run]
    block = _without_extra_rows(block, columns, labels, sheet)
    side = {cell for column in labels for cell in block.cells[column]} & set(block.header) - {""}
    if side or len(columns) != len(block.cells):
        for column in [c for c in reversed(columns) if block.header[c] not in side]:
            rest = [other for other in columns if other != column]
            if _is_extra(block, column, rest, sheet, apart=[column] in runs and len(runs) == 2):
                columns, labels[column] = rest, "other"
    runs = [kept for run in runs if (kept := [column for column in run if column in columns])]
    return block, runs if _are_beside(block, runs) else [columns]


def _runs(block: Block, labels: dict[int, str]) -> list[Panel]:
    """Runs of columns. A gap, a repeated name or another of COMPADRE's letters parts them."""
    runs: list[Panel] = [[]]
    for column, text in block.cells.items():
        name, earlier = block.header[column], [block.header[c] for c in runs[-1]]
        if column in labels or not (name or text.ne("").any()):
            runs.append([])
        elif earlier and (
            (name and name in earlier) or captions.letter(name) != captions.letter(earlier[0])
        ):
            runs.append([column])
        else:
            runs[-1].append(column)
    lettered = [run for run in runs if run and captions.letter(block.header[run[0]])]
    if captions.are_parts(captions.letter(block.header[run[0]]) for run in lettered):
        return lettered  # the rest is COMPADRE's description of the study
    return [run for run in runs if run]


def _are_beside(block: Block, runs: list[Panel]) -> bool:
    """Whether runs are matrices side by side, and not one matrix with gaps in it."""
    widths, height = {len(run) for run in runs}, len(block.cells)
    if len(widths) != 1 or widths == {1} or height % len(runs[0]):
        return False
    written = [block.header[column] for run in runs for column in run]
    repeating = any(written) and len(set(written)) < len(written)
    return len(written) != height or repeating or all(map(captions.letter, written))


def _is_extra(block: Block, column: int, rest: list[int], sheet: Sheet, *, apart: bool) -> bool:
    """Whether a column of numbers is a label, a total or a starting vector."""
    name, text = block.header[column], block.cells[column]
    numbers, would_fit = roughly(text), bool(rest) and len(text) % len(rest) == 0
    labelling = names.is_id(name) or names.is_site(name) or names.is_date(name)
    summing = re.fullmatch(names.SUMMARY_START, name) or (
        would_fit and _adds_up(numbers, block.cells[rest].apply(roughly).sum(axis=1))
    )
    if labelling or summing or (name and counts_up(text.tolist())):
        sheet.account.note(f"Column {quote(name or column + 1)} is no class, and was left out.")
        return True
    plainly = would_fit and (apart or re.fullmatch(_START, names.bare(name)))
    perhaps = len(text) == len(rest) > 1 and column > max(rest) and numbers.min() > 1
    if plainly or (perhaps and profiles.is_whole(numbers) and _ask_start(block, column, sheet)):
        _keep_start(text.head(len(rest)).rename(name or "start"), sheet)
        return True
    return False


def _ask_start(block: Block, column: int, sheet: Sheet) -> bool:
    choices = {"start": "the numbers in each class", "rates": "rates, and a row is missing"}
    text = "The matrix has one column too many. What does the last hold?"
    about = [layout.distinct(block.header)[column]]
    answer = sheet.account.ask("last column", text, choices, "start", pressing=True, columns=about)
    return answer == "start"


def _adds_up(total: pd.Series, parts: pd.Series) -> bool:
    slack = 2 * min(checks.last_digit(total), 0.005)
    return bool(len(total) > 1 and parts.any() and ((total - parts).abs() <= slack).all())


def _keep_start(text: pd.Series, sheet: Sheet) -> None:
    start = values.numbers(text, sheet, low=0).fillna(0)
    sheet.account.start = tuple(start.tolist())
    sheet.account.note(
        f"The numbers beside the matrix, {start.sum():,.10g} in all, were taken as the starting "
        "population."
    )


def _without_extra_rows(
    block: Block, columns: list[int], labels: dict[int, str], sheet: Sheet
) -> Block:
    """Without a starting vector, a total, or the share that died."""
    cells = block.cells
    side = next(
        (column for column in labels if labels[column] == "class"), min(labels, default=None)
    )
    if side is not None and labels[side] != "year" and len(cells) > len(columns):
        other = cells[side][~cells[side].isin(block.header)]
        start = [row for row, label in other.items() if re.fullmatch(_START, names.bare(label))]
        if len(start) == 1:
            _keep_start(cells.loc[start, columns].stack().droplevel(1).rename("start"), sheet)
            cells = cells.drop(start)
        extra = other.str.fullmatch(names.SUMMARY) | other.str.lower().isin(values.DEAD - {"d"})
        cells = sheet.account.leave_out(cells, cells.index.isin(other.index[extra]), "with a total")
    if len(cells) == len(columns) + 1 > 2:
        numbers = cells[columns].apply(roughly).fillna(0)
        if _adds_up(numbers.iloc[-1], numbers.iloc[:-1].sum()):
            cells = sheet.account.leave_out(cells, cells.index == cells.index[-1], "with a total")
    return replace(block, cells=cells)
