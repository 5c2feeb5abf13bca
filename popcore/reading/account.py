"""The account of one reading: what was assumed, asked and left out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from popcore import checks
from popcore.errors import InputError, counted, listed

_PREVIEW = 8  # rows


@dataclass(frozen=True)
class Question:
    """Something that the file does not settle. Answer it with `answers={key: choice}`.

    Attributes
    ----------
    key
        Its name in `answers`.
    text
        The question, fit to show a user.
    choices
        Each possible answer, with its meaning in words.
    chosen
        The answer in use, given or assumed. None where no answer is safe to assume.
    pressing
        Whether the assumed answer is a mere guess, on which the results hang.
    columns
        The columns of `Reading.preview` that it is about.
    """

    key: str
    text: str
    choices: Mapping[str, str]
    chosen: str | None
    pressing: bool = False
    columns: tuple[str, ...] = ()

    @property
    def with_answers(self) -> str:
        """The question, and how to answer it in Python."""
        return f"{self.text} (Answer {self.key!r} with {' or '.join(map(repr, self.choices))}.)"


class Undecided(InputError):
    """The file can be read in several ways, and none is safe to assume.

    Parameters
    ----------
    question
        What must be answered. It is kept as `.question`.
    """

    def __init__(self, question: Question) -> None:
        super().__init__(question.with_answers)
        self.question = question


@dataclass(frozen=True)
class Reading:
    """A typed table, and everything that happened on the way to it.

    Attributes
    ----------
    kind
        The kind of table.
    table
        The columns of that kind, then the file's other columns under their own names.
    notes
        Sentences on what was assumed or left out.
    summary
        The rows under the header, each counted once: "288 rows read, 276 used, 12 with no size".
    left_out
        The `row` (as numbered in the file), `reason` and `content` of what was set aside.
    columns
        For each role, the file's column that fills it.
    headers
        The file's columns.
    questions
        What the file did not settle, in the order in which it came up.
    preview
        The first rows as they stand in the file, to show beside a question.
    step
        The years from one census to the next, which the table's rates span. Where it is not 1,
        the table carries it in `attrs`, and popcore's calls find it there.
    subject
        The part of the file that the table is about, such as "plot `a`". Empty for all of it.
    start
        The numbers by class that stand beside a matrix, if any.
    """

    kind: str
    table: pd.DataFrame
    notes: tuple[str, ...]
    summary: str
    left_out: pd.DataFrame
    columns: Mapping[str, str]
    headers: tuple[str, ...]
    questions: tuple[Question, ...]
    preview: pd.DataFrame = field(default_factory=pd.DataFrame)
    step: float = 1.0
    subject: tuple[str, ...] = ()
    start: tuple[float, ...] | None = None

    def answer(self, key: str) -> str | None:
        """The answer, given or assumed, to the question with this `key`, if it came up."""
        return next((q.chosen for q in self.questions if q.key == key), None)


def file_rows(index: Iterable[float]) -> pd.Index:
    """Rows as the file numbers them. The pieces of a stacked row differ in their fractions."""
    return pd.Index(np.asarray(index if isinstance(index, pd.Index) else list(index)).astype(int))


@dataclass
class Account:
    """Collects the parts of a Reading while a file is read."""

    answers: Mapping[str, str] = field(default_factory=dict)
    overrides: Mapping[str, str | None] = field(default_factory=dict)
    sites: tuple[str, ...] = ()
    step: float | None = None  # as the user gave it, until the file shows it
    notes: list[str] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    headers: tuple[str, ...] = ()
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    preview: pd.DataFrame = field(default_factory=pd.DataFrame)
    subject: list[str] = field(default_factory=list)
    start: tuple[float, ...] | None = None
    rows: pd.Index = field(default_factory=lambda: file_rows([]))  # all those under the header
    _used_in_part: pd.Index = field(default_factory=lambda: file_rows([]))
    _aside: list[tuple[str, pd.Index]] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def show(self, body: pd.DataFrame) -> None:
        """Keep the first rows, to stand beside any question."""
        first = body.head(_PREVIEW)
        self.preview = first.set_axis(file_rows(first.index).rename("row"))

    def ask(
        self,
        key: str,
        text: str,
        choices: Mapping[str, str],
        default: str | None = None,
        *,
        pressing: bool = False,
        columns: Iterable[object] = (),
    ) -> str:
        """The user's answer, else the default with a note, else `Undecided`."""
        given = self.answers.get(key)
        chosen, about = given or default, tuple(map(str, columns))
        if given is not None and given not in choices:  # an earlier answer may have changed them
            self.questions[key] = Question(key, text, choices, None, True, about)
            checks.one_of(given, "The answer", list(choices))
        self.questions[key] = Question(key, text, choices, chosen, pressing and not given, about)
        if chosen is None:
            raise Undecided(self.questions[key])
        self.note(f"{text} {'Chosen' if given else 'Assumed'}: {choices[chosen]}.")
        return chosen

    def set_aside(self, rows: Iterable[float], reason: str) -> None:
        """Record rows, or pieces of stacked rows, that are not used as ordinary rows."""
        index = file_rows(rows)
        if len(index):
            distinct = index.unique().sort_values()
            self._aside.append((reason, distinct))
            where = f"{'row' if len(distinct) == 1 else 'rows'} {listed(distinct.tolist())}"
            self.note(f"Set aside: {len(index):,} {reason} ({where}).")

    def leave_out(self, table: pd.DataFrame, mask: pd.Series, reason: str) -> pd.DataFrame:
        """The table without these rows, which are recorded."""
        self.set_aside(table.index[mask], reason)
        return table[~mask]

    def used(self, rows: pd.Index) -> None:
        """These rows count as used, though some other piece of them may have been set aside."""
        self._used_in_part = file_rows(rows).unique()

    def _summary(self) -> str:
        rest, parts = self.rows.difference(self._used_in_part), []
        used = len(self.rows)
        for reason, rows in self._aside:
            gone = rest.isin(rows)
            rest, used = rest[~gone], used - int(gone.sum())
            parts += [f"{gone.sum():,} {reason}"] if gone.any() else []
        return ", ".join([f"{counted(len(self.rows), 'row')} read", f"{used:,} used", *parts])

    def close(self, kind: str, table: pd.DataFrame | None) -> Reading:
        if table is not None and table.empty:
            raise InputError(" ".join(["The file has no row that can be used.", *self.notes[-2:]]))
        left_out = pd.DataFrame(
            [
                (int(row), reason, " | ".join(cells).strip(" |"))
                for reason, rows in self._aside
                # Enough to inspect; the notes count them all.
                for row, *cells in self.cells.loc[rows[:1000]].itertuples()
            ],
            columns=["row", "reason", "content"],
        )
        table, step = pd.DataFrame() if table is None else table, float(self.step or 1)
        if self.step is not None:
            table.attrs["step"] = step
        return Reading(
            kind=kind,
            table=table,
            notes=tuple(self.notes),
            summary=self._summary(),
            left_out=left_out.sort_values("row", ignore_index=True),
            columns=dict(self.columns),
            headers=self.headers,
            questions=tuple(self.questions.values()),
            preview=self.preview,
            step=step,
            subject=tuple(self.subject),
            start=self.start,
        )
