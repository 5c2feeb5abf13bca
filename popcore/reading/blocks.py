"""The blocks of numbers in a file of square matrices, each with the rows of text above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import pandas as pd

from popcore.reading.account import Account
from popcore.reading.cells import FRACTION, MISSING, Grid, is_number, is_word

YEAR = r"(?<![\d.,])(?:1[89]|2[01])\d\d(?![\d]|[.,]\d)"


@dataclass(frozen=True)
class Block:
    """Rows of numbers, the row that names their columns, and the titles above that."""

    cells: pd.DataFrame
    header: list[str] = field(default_factory=list)
    titles: list[list[str]] = field(default_factory=list)


def is_rate(cell: str) -> bool:
    return is_number(cell) or re.fullmatch(FRACTION, cell) is not None


def is_label(cell: str) -> bool:
    """A name, such as `adult` or `5-10`: neither a rate nor a mark for a missing one."""
    return cell.lower() not in MISSING and not is_rate(cell)


def counts_up(cells: Sequence[str]) -> bool:
    """Whether cells could be classes named by numbers: 1, 2, 3+."""
    bare = [cell.removesuffix("+") for cell in cells]
    return len(cells) > 1 and any(bare == [str(s + i) for i in range(len(cells))] for s in (0, 1))


def find(grid: Grid, account: Account) -> list[Block]:
    """Each run of rows with numbers, under the rows of text since the last run."""
    rows = grid.cells.to_numpy().tolist()
    found: list[Block] = []
    text: list[int] = []
    data: list[int] = []
    known: set[str] = set()  # the cells of the rows of text so far, which hold the classes' names

    def close() -> None:
        block = _block(grid.cells.iloc[data], [rows[at] for at in text])
        account.set_aside(grid.cells.index[text[: len(block.titles)]], "with a title or a note")
        if found and _continues(found[-1], block):
            found[-1] = _joined(found[-1], block)
        else:
            found.append(
                block if block.header or not found else replace(block, header=found[-1].header)
            )
        account.rows = account.rows.append(block.cells.index)
        text.clear()
        data.clear()

    for at, row in enumerate(rows):
        if _is_data(row, rows[at + 1 : at + 1 + len(row)], known, grid.delimiter):
            data.append(at)
            continue
        if data:
            close()
        text.append(at)
        known.update(row if sum(map(bool, row)) > 1 else ())
    if data:
        close()
    account.set_aside(grid.cells.index[text], "with a title or a note")
    return found


def _is_data(row: list[str], below: list[list[str]], classes: set[str], delimiter: str) -> bool:
    filled = [cell for cell in row if cell]
    labels = [cell for cell in filled if is_label(cell)]
    rates = [cell for cell in filled if is_rate(cell) and not re.fullmatch(YEAR, cell)]
    if re.match("#|//", filled[0]) or _names_numbered_classes(row, below):
        return False
    if rates:  # a sentence with a comma or spaces in it is cut into cells
        most = {" ": len(labels) - 1, ",": 1}.get(delimiter, 0)
        prose = sum(map(is_word, filled)) > 2 and len(rates) <= most and classes.isdisjoint(labels)
        return not (prose and is_word(filled[0]))
    # A class whose cells are all blank, all dashes, or all missing.
    marks = any(cell.lower() in MISSING for cell in filled)
    return len(labels) <= 1 and (marks or (bool(labels) and labels[0] in classes))


def _names_numbered_classes(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row with numbers is a header: its cells come again down the side."""
    filled = [cell for cell in row if cell]
    if not below or not any(map(is_rate, filled)) or is_rate(row[0]):
        return False
    if not row[0] and counts_up(filled) and filled[0] == "1" and below[0][0]:
        return True
    for lead, start in ((0, 1), (0, 2), (1, 2), (1, 3)):
        across = list(dict.fromkeys(filter(None, row[start:])))
        if len(across) > 1 and across == [other[lead] for other in below[: len(across)]]:
            return not is_rate(row[lead])
    return False


def _block(cells: pd.DataFrame, text: list[list[str]]) -> Block:
    """The last row of text is the header, if it has a name for nearly every column."""
    width = sum(any(map(is_rate, column)) for column in cells.head(200).to_numpy().T)
    last = [cell for cell in text[-1] if cell] if text else []
    title = len(last) == 2 and last[0].lower().rstrip(":") in ("year", "source", "plot", "site")
    dated = all(re.fullmatch(YEAR, cell) for cell in last)
    doubled = any(a == b for a, b in pairwise(last))
    named = len(last) >= max(2, width - 1) and not (
        title or dated or doubled or last[0].startswith("#")
    )
    return Block(cells, text[-1], text[:-1]) if named else Block(cells, [], text)


def _continues(earlier: Block, later: Block) -> bool:
    """R and MATLAB print the further columns of a wide matrix below its first ones."""
    if len(earlier.cells) != len(later.cells):
        return False
    if later.titles and re.match(r"Columns? (?!1\b)\d", later.titles[-1][0]):
        return True
    if not earlier.header or len(later.titles) != (not later.header):  # one name looks like a title
        return False
    narrow = earlier.cells.ne("").any().sum() <= len(earlier.cells)
    same_rows = earlier.cells.iloc[:, 0].tolist() == later.cells.iloc[:, 0].tolist()
    further = set(later.header or later.titles[0]) - {""}
    return bool(narrow and same_rows and further.isdisjoint(earlier.header))


def _joined(earlier: Block, later: Block) -> Block:
    left, right = (block.cells.loc[:, block.cells.ne("").any()] for block in (earlier, later))
    header = []
    if earlier.header:
        right = right.iloc[:, 1:]
        header = ["", *filter(None, [*earlier.header, *(later.header or later.titles[0])])]
    cells = pd.concat([left, right.set_axis(left.index)], axis=1, ignore_index=True)
    return Block(cells, header, earlier.titles if header else earlier.titles[:-1])
