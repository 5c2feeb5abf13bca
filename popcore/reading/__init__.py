"""Field files to typed tables: bytes → cells → a table under its header → one of the kinds."""

from collections.abc import Mapping, Sequence

from popcore import checks
from popcore.errors import InputError
from popcore.reading import cells
from popcore.reading.account import Account, Question, Reading, Undecided
from popcore.reading.kinds import KINDS, by_header, by_shape, template

__all__ = [
    "KINDS",
    "Question",
    "Reading",
    "Undecided",
    "progress_of",
    "read",
    "recognise",
    "template",
]


def read(
    source: cells.Source,
    kind: str,
    columns: Mapping[str, str | None] | None = None,
    *,
    sheet: str | None = None,
    sites: Sequence[str] | None = None,
    answers: Mapping[str, str] | None = None,
) -> Reading:
    """Read a table of one kind from a path, bytes or a file.

    `columns` overrides the guess at which column is which, as in `{"count": "Moose"}`; None
    switches one off. `sites` names columns of counts to stack as sites. `answers` settles, by
    key, the `questions` of an earlier reading, as in `{"scale": "ln"}`. Where no answer is safe
    to assume, `Undecided` is raised with the question.
    """
    checks.one_of(kind, "The kind of table", list(KINDS))
    given = {**(answers or {}), **({} if sheet is None else {"sheet": sheet})}
    account = Account(given, dict(columns or {}), tuple(sites or ()))
    try:
        for role in account.overrides:
            checks.one_of(role, "A key of columns", list(KINDS[kind].roles))
        grid = cells.load(source, account)
        other = None if columns else by_header(grid)
        if other and KINDS[other].family != KINDS[kind].family:
            raise InputError(
                f"This file holds {KINDS[other].title}, not {KINDS[kind].title}, to judge by its "
                "column names."
            )
        return account.close(kind, KINDS[kind].read(grid, account))
    except InputError as error:
        error.reading = account.close(kind, None)  # type: ignore[attr-defined]
        raise


def recognise(source: cells.Source, *, sheet: str | None = None) -> str | None:
    """The kind of table that a file seems to hold, or None if it gives no sign."""
    account = Account({} if sheet is None else {"sheet": sheet})
    grid = cells.load(source, account)
    return by_header(grid) or by_shape(grid)


def progress_of(error: InputError) -> Reading | None:
    """What a failed `read` had found when it stopped: headers, columns and questions."""
    return getattr(error, "reading", None)
