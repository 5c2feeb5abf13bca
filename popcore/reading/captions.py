"""What a matrix's titles and corner cell say: its year, its part, and which side is from."""

import re
from collections.abc import Iterable, Sequence

from popcore.reading import blocks, names
from popcore.reading.account import Account

YEAR, TITLE, PART = "year", "title", "part"  # the labels of a matrix, beside the file's own columns
SPAN = rf"{blocks.YEAR} ?(?:[-–/]|to) ?(?:{blocks.YEAR}|\d\d)(?![-/\d])"
_PARTS = {
    "U": r"[utps]|surviv\w*|transitions?|growth",
    "F": r"f|fecund\w*|fertil\w*|reproduct\w*|births?|sexual",
    "C": r"c|clon\w*|asexual|vegetative",
    "A": r"a|projection|full",
}


def part_named(title: str) -> str | None:
    """U, F, C or A, for a title such as `matU`, `F` or `Survival matrix`, but not for `Plot A`."""
    words = [re.sub("^mat(?=.$)", "", word) for word in names.tokens(title)]
    if len(words) > 1 and "mat" not in title.lower():
        words = [word for word in words if len(word) > 1]
    parts = {part for part in _PARTS for word in words if re.fullmatch(_PARTS[part], word)}
    return parts.pop() if len(parts) == 1 else None


def are_parts(titles: Iterable[str]) -> bool:
    """Whether titles name survival and reproduction, and not plots A, C and F."""
    parts = set(map(part_named, titles))
    return None not in parts and len(parts) > 1 and ("U" in parts or parts == {"A", "F"})


def letter(name: str) -> str:
    """The part that one of COMPADRE's column names belongs to: U for `U3`."""
    return name[0] if re.fullmatch(r"[AUFC]\d+", name) else ""


def labels(titles: Sequence[str]) -> dict[str, str]:
    """The year, the part and the other words of a matrix's titles. The last title wins."""
    found = {}
    for title in titles:
        year = re.search(f"{SPAN}|{blocks.YEAR}", title)
        rest = " ".join((title.replace(year[0], " ") if year else title).split()).strip(" :,-_()=")
        if re.fullmatch(names.SUMMARY_START, rest):  # "Mean of 2001-2004" is no year's
            found = {TITLE: title}
            continue
        if year:
            found[YEAR] = year[0]
        if rest.lower() not in ("", "year", "matrix"):
            found[PART if part_named(rest) else TITLE] = rest
    return found


def _rows_are_from(corner: str) -> bool | None:
    """What a corner cell such as `From \\ To` or `t+1 / t` says of the rows, if anything."""
    side, *rest = re.split(r"[\\/]|\bvs\b", corner.casefold())
    origin = re.search(r"(?<![a-z])(?:from|von)\b", side)
    target = re.search(r"(?<![a-z])(?:to|next|nach|vers)\b|t ?\+ ?1", side)
    if origin and target:  # "from-to"
        return origin.start() < target.start()
    if origin or target:
        return bool(origin)
    return True if rest and re.search(r"\bt\b", side) else None


def is_corner(name: str) -> bool:
    """Whether a header stands over the names of the rows."""
    staged = names.fits(name, "stage") and not re.search(r"\d", name)
    return staged or _rows_are_from(name) is not None


def is_flipped(corner: str, titles: Sequence[str], account: Account) -> bool:
    """Whether the file says that its rows are "from"."""
    said = _rows_are_from(corner)
    if said is None and titles and re.fullmatch(r"(?i)to(?: stage| class)?:?", titles[-1]):
        said = True  # it stands over the columns
    if not said:
        return False
    choices = {
        "rows": "the rows, so the matrix is turned round",
        "columns": "the columns, as usual",
    }
    text = "The labels say that the rows are where individuals come from. Which side is “from”?"
    return account.ask("from", text, choices, "rows", columns=[corner]) == "rows"
