"""Field files to typed tables: bytes → cells → a table under its header → one of the kinds."""

import warnings
from collections.abc import Mapping, Sequence

from popcore import checks
from popcore.errors import GuessWarning, InputError
from popcore.reading import cells, recognition
from popcore.reading.account import Account, Question, Reading, Undecided
from popcore.reading.count_columns import NoCounts
from popcore.reading.kinds import KINDS, template

__all__ = [
    "KINDS",
    "NoCounts",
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
    step: float | None = None,
) -> Reading:
    """Read a field file as a table of one kind.

    Columns are known by their names and their values. Where two readings remain that give
    different results, the likelier is returned with a `GuessWarning`, and its question is among
    the reading's `questions`. Where no answer is safe to assume, `Undecided` is raised.

    Parameters
    ----------
    source
        A path, bytes or an open file: text, gzipped text or a workbook.
    kind
        A key of `KINDS`, such as "counts". `recognise` proposes one.
    columns
        The file's column for a role, as in `{"count": "Moose"}`. None switches a role off.
    sheet
        The sheet of a workbook.
    sites
        Columns of counts to stack as sites.
    answers
        Answers by the key of their question, as in `{"scale": "ln"}`.
    step
        The years that each rate spans, where the file does not show it.

    Examples
    --------
    >>> read(b"Year,Pairs\\n2001,120 (12)\\n2002,131 (10)", "counts").table
       year  count  standard_error
    0  2001  120.0            12.0
    1  2002  131.0            10.0
    """
    checks.one_of(kind, "The kind of table", list(KINDS))
    given = {**(answers or {}), **({} if sheet is None else {"sheet": sheet})}
    step = None if step is None else checks.step(step)
    account = Account(given, dict(columns or {}), tuple(sites or ()), step)
    try:
        for role in account.overrides:
            checks.one_of(role, "A key of columns", list(KINDS[kind].roles))
        grid = cells.load(source, account)
        if not columns and (other := recognition.other_kind(grid, kind)):
            raise InputError(
                f"This file holds {KINDS[other].title}, not {KINDS[kind].title}, to judge by its "
                "column names."
            )
        reading = account.close(kind, KINDS[kind].read(grid, account))
    except InputError as error:
        error.reading = account.close(kind, None)  # type: ignore[attr-defined]
        raise
    for question in reading.questions:
        if question.pressing:
            guess = f"Guessed {question.chosen!r}. {question.with_answers}"
            warnings.warn(guess, GuessWarning, stacklevel=2)
    return reading


def recognise(source: cells.Source, *, sheet: str | None = None) -> str | None:
    """The kind of table that a file seems to hold, or None if no kind gives a plausible table.

    Parameters
    ----------
    source
        A path, bytes or an open file.
    sheet
        The sheet of a workbook.
    """
    grid = cells.load(source, Account({} if sheet is None else {"sheet": sheet}))
    return recognition.by_names(grid) or recognition.by_shape(grid)


def progress_of(error: InputError) -> Reading | None:
    """What a failed `read` had found when it stopped: headers, columns and questions.

    Parameters
    ----------
    error
        What `read` raised. Any other error gives None.
    """
    return getattr(error, "reading", None)
