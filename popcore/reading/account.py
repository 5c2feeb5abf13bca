"""The account of one reading: what was assumed, asked and left out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from popcore import checks
from popcore.errors import InputError, counted, listed


@dataclass(frozen=True)
class Question:
    """Something that the file does not settle. Answer it with `answers={key: choice}`."""

    key: str
    text: str
    choices: Mapping[str, str]  # choice → its meaning in words
    chosen: str | None
    pressing: bool = False  # the assumed answer is a mere guess, and results hang on it


class Undecided(InputError):
    """The file can be read in several ways, and none is safe to assume."""

    def __init__(self, question: Question) -> None:
        options = " or ".join(map(repr, question.choices))
        super().__init__(f"{question.text} (Answer {question.key!r} with {options}.)")
        self.question = question


@dataclass(frozen=True)
class Reading:
    """A typed table, and everything that happened on the way to it."""

    kind: str
    table: pd.DataFrame
    notes: tuple[str, ...]
    summary: str  # "288 rows read, 276 used, 12 new recruits with no earlier size"
    left_out: pd.DataFrame  # row (as numbered in the file), reason, content
    columns: Mapping[str, str]  # role → the file's column
    headers: tuple[str, ...]
    questions: tuple[Question, ...]

    def answer(self, key: str) -> str | None:
        """The answer, given or assumed, to a question that came up."""
        return next((q.chosen for q in self.questions if q.key == key), None)


@dataclass
class Account:
    """Collects the parts of a Reading while a file is read."""

    answers: Mapping[str, str] = field(default_factory=dict)
    overrides: Mapping[str, str | None] = field(default_factory=dict)
    sites: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    headers: tuple[str, ...] = ()
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    rows_read: int = 0
    unit: str = "row"
    _aside: list[tuple[str, pd.Index, bool]] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def ask(
        self,
        key: str,
        text: str,
        choices: Mapping[str, str],
        default: str | None = None,
        *,
        pressing: bool = False,
    ) -> str:
        """The user's answer, else the default with a note, else `Undecided`."""
        given = self.answers.get(key)
        if given is not None:
            checks.one_of(given, "The answer", list(choices))
        chosen = given or default
        self.questions[key] = Question(key, text, choices, chosen, pressing and not given)
        if chosen is None:
            raise Undecided(self.questions[key])
        self.note(f"{text} {'Chosen' if given else 'Assumed'}: {choices[chosen]}.")
        return chosen

    def set_aside(self, rows: Iterable[int], reason: str, *, data: bool = True) -> None:
        """Record rows that are not used as ordinary rows. Titles and the like are not `data`."""
        index = pd.Index(rows)
        if len(index):
            self._aside.append((reason, index, data))
            where = listed(index.unique().sort_values().tolist())
            word = "row" if index.nunique() == 1 else "rows"
            self.note(f"Set aside: {len(index):,} {reason} ({word} {where}).")

    def leave_out(self, table: pd.DataFrame, mask: pd.Series, reason: str) -> pd.DataFrame:
        """The table without these rows, which are recorded."""
        self.set_aside(table.index[mask], reason)
        return table[~mask]

    def close(self, kind: str, table: pd.DataFrame | None) -> Reading:
        if table is not None and table.empty:
            raise InputError(" ".join(["The file has no row that can be used.", *self.notes[-2:]]))
        aside = [(reason, len(rows)) for reason, rows, data in self._aside if data]
        used = self.rows_read - sum(size for _, size in aside)
        parts = [f"{counted(self.rows_read, self.unit)} read", f"{used:,} used"]
        left_out = pd.DataFrame(
            [
                (int(row), reason, " | ".join(cells).strip(" |"))
                for reason, rows, _ in self._aside
                # Enough to inspect; the notes count them all.
                for row, *cells in self.cells.loc[rows[:1000]].itertuples()
            ],
            columns=["row", "reason", "content"],
        )
        return Reading(
            kind=kind,
            table=pd.DataFrame() if table is None else table,
            notes=tuple(self.notes),
            summary=", ".join(parts + [f"{size:,} {reason}" for reason, size in aside]),
            left_out=left_out.sort_values("row", ignore_index=True),
            columns=dict(self.columns),
            headers=self.headers,
            questions=tuple(self.questions.values()),
        )
