"""Matrices and lists of numbers as R, MATLAB and NumPy print them, turned to rows of cells."""

import re

from popcore.errors import InputError, quote
from popcore.reading.account import Account

_LONGEST = 5_000_000  # characters
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ASSIGNMENT = r"(?m)^(?:>+ ?)?(?:([\w.]+) *(?:=|<-) *)?(?:[\w.]+\()?(?=\[)"


def rows(text: str, account: Account) -> list[list[str]] | None:
    """The cells of printed output. None for any other text."""
    if len(text) > _LONGEST:
        return None
    if re.search(r"(?m)^ *(?:\[\d+,\]|\[1\] )|\[,1\]", text):
        return _from_r(text.split("\n"))
    if re.search(r"(?m)^\w+(?:\(:,:,\d+\))? =$|^ *Columns? 1\b|^ *1\.0e[-+]\d+ \*$", text):
        return _from_matlab(text.split("\n"), account)
    if re.search(_ASSIGNMENT + rf"[\[\s]+{_NUMBER}[\s,;\]/]", text) and '"' not in text:
        return _from_brackets(text)
    return None


def _from_r(lines: list[str]) -> list[list[str]]:
    found: list[list[str]] = []
    for line in lines:
        cells = re.sub(r"\[,?(\d+),?\]", r"\1", line).split()
        if vector := re.match(r" *\[\d+\] (.*)", line):  # a list, whose lines begin with an index
            found += [[cell] for cell in vector[1].split()]
        elif title := re.fullmatch(r"(?:, , |\$|> ?|\[\[)`?(.*?)`?(?:\]\])? *", line):
            found.append([f"Matrix {title[1]}" if title[1].isdigit() else title[1]])
        else:
            is_header = line.startswith(" ") and not re.match(r" *\[\d+,\]", line)
            found.append([""] * is_header + cells)
    return found


def _from_matlab(lines: list[str], account: Account) -> list[list[str]]:
    found: list[list[str]] = []
    factor = ""
    for line in map(str.strip, lines):
        if scale := re.fullmatch(r"1\.0(e[-+]\d+) \*", line):
            factor, cells = scale[1], []
            account.note(
                f"All cells were multiplied by 1{factor}, as printed. That leaves few digits."
            )
        elif re.match(r"[A-Za-z>]", line) and not line.startswith("NaN"):
            factor, cells = factor * line.startswith("Column"), [line.rstrip(" =:")]
        else:
            cells = [cell + factor for cell in line.split()]
        found.append(cells)
    return found


def _from_brackets(text: str) -> list[list[str]]:
    """`[[0, 1.5], [0.5, 0]]`, `array([[0. 1.5] [0.5 0.]])` or `A = [0 1.5; 0.5 0]`."""
    found: list[list[str]] = []
    for start in re.finditer(_ASSIGNMENT, text):
        if text.count("[", 0, start.end()) > text.count("]", 0, start.end()):
            continue  # a row of the array before
        depth, end = 0, start.end()
        for bracket in re.compile(r"[\[\]]").finditer(text, start.end()):
            depth, end = depth + (1 if bracket[0] == "[" else -1), bracket.end()
            if not depth:
                break
        if depth:
            raise InputError(
                f"A bracket is never closed, after {quote(text[start.start() :][:30])}."
            )
        found += [[start[1]]] if start[1] else []
        found += in_brackets(text[start.end() : end])
    return found


def in_brackets(text: str) -> list[list[str]]:
    """The rows of one array. Nested brackets mark them, or else semicolons and line ends."""
    if text.count("[") > 1:
        lines = re.findall(r"\[([^\[\]]*)\]", text)
    else:
        lines = re.split(r"[;\n]", re.sub(r"\.\.\. *\n|, *\n", " ", text.strip("[] ")))
    return [cells for line in lines if (cells := line.replace(",", " ").split())]
