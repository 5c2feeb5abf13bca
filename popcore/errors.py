"""The error that bad input raises, the kinds of note, and how they mention users' text."""

from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be analysed. The message names the cause and is fit to show a user."""


class GuessWarning(UserWarning):
    """A file could be read in ways that give different results, and one of them was guessed."""


class _Fact(str):
    __slots__ = ()


def fact(note: str) -> str:
    """Mark a note as saying what was done. Unmarked notes could change a decision, and warn."""
    return _Fact(note)


def is_fact(note: str) -> bool:
    return isinstance(note, _Fact)


def quote(text: object) -> str:
    """A user's text as a code span, where it cannot act as Markdown."""
    plain = " ".join(str(text).replace("`", "'").split()) or " "
    return f"`{plain[:77] + '…' if len(plain) > 78 else plain}`"


def listed(items: Iterable[object], most: int = 6) -> str:
    """'a, b and c', cut short after `most` items."""
    words = [f"{item:.10g}" if isinstance(item, float) else str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def named(items: Iterable[object]) -> str:
    """A list of users' names, each quoted."""
    return listed(map(quote, items))


def counted(number: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
