"""The sidebar's data source: examples and uploads, the columns chosen, and what was left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path, PurePath
from typing import Any

import pandas as pd
import streamlit as st

import popcore
from pages.parts import controls, site, uploads
from pages.parts.settings import Tie
from pages.parts.uploads import File
from pages.parts.visit import Waiting, current
from pages.parts.work import compute, remember
from popcore import InputError, reading, risk
from popcore.errors import listed, quote
from popcore.reading import Question, Reading, Undecided

SAMPLES = Path(__file__).resolve().parents[2] / "sample_data"
HANDED = "handed"
_NONE = "(none)"


@dataclass(frozen=True)
class Example:
    """A file in sample_data or, without one, a preset of the sliders."""

    label: str
    file: str | None = None
    kind: str = "preset"


@dataclass(frozen=True)
class Data:
    key: str
    kind: str
    tie: Tie
    reading: Reading | None = None
    item: Any = None  # a result from another page, or loaded scenarios

    @property
    def table(self) -> pd.DataFrame:
        assert self.reading
        return self.reading.table


@cache
def _sample(name: str) -> File:
    return File.of(name, (SAMPLES / name).read_bytes())


def pick(
    name: str, examples: Mapping[str, Example], kinds: Sequence[str] = (), label: str = "Data"
) -> Data:
    """The box that chooses among examples, and the uploads of these kinds."""
    drawing = current.get()
    memory = drawing.memory
    own = {kind: memory.files[kind] for kind in kinds if kind in memory.files}
    for kind, item in own.items():  # what is new to this box goes on show
        if memory.bases.get(f"{name} has seen {kind}") is not item:
            memory.bases[f"{name} has seen {kind}"] = item
            if name not in memory.pending:
                memory.values[name] = f"your {kind}"
    options = {key: example.label for key, example in examples.items()}
    for kind, item in own.items():
        twin = sum(other.name == item.name for other in own.values()) > 1
        options[f"your {kind}"] = item.name + (f" ({site.title_of(kind)})" if twin else "")
    with drawing.source:
        key = controls.choice(
            name,
            label,
            options,
            "An example, or what you have brought here.",
            private=[f"your {kind}" for kind in own],
        )
    if key not in examples:
        return yours(key.removeprefix("your "))
    example = examples[key]
    return Data(
        key, example.kind, Tie(key), sample(example.file, example.kind) if example.file else None
    )


def _name_in_script(file: File, kind: str) -> None:
    suffix = PurePath(file.name).suffix.lower()
    drawing = current.get()
    suffix = suffix if suffix in (".xlsx", ".xls", ".ods", ".json") else ".csv"
    name = f"{kind}_{len(drawing.data_files) + 1}{suffix}"
    if id(file.content) not in drawing.known:
        drawing.data_files[name] = file.content
        remember(file.content, f"HERE / {name!r}", file.digest)


def sample(name: str, kind: str) -> Reading:
    return _read(_sample(name), kind)


def typed(table: pd.DataFrame, kind: str, tie: Tie) -> Data:
    """A table typed on the page, read like any file."""
    content = table.to_csv(index=kind == "matrix").encode()
    file = File.of("typed table", content)
    file.answers = {"survival": "survival"} if "survival" in table else {}
    return Data("typed", kind, tie.to(table.shape), _read(file, kind))


def _read(file: File, kind: str) -> Reading:
    _name_in_script(file, kind)
    options: dict[str, Any] = {
        "columns": dict(file.columns),
        "answers": dict(file.answers),
        "sites": list(file.sites),
    }
    result = compute(
        popcore.read,
        file.content,
        kind,
        **{name: value for name, value in options.items() if value},
    )
    current.get().readings.append((file.name, result))
    return result


def yours(kind: str) -> Data:
    """An upload or a handed-over result. Its controls are drawn once, however often it is used."""
    opened: dict[str, Data] = current.get().opened
    if kind not in opened:
        opened[kind] = _open(kind)
    return opened[kind]


def _open(kind: str) -> Data:
    """A question that the numbers hang on is asked first."""
    drawing = current.get()
    file = drawing.memory.files[kind]
    if kind == HANDED:
        return Data(kind, kind, Tie(file.token, private=True), item=file)
    tie = Tie(f"{file.digest}{kind}{file.columns}{file.answers}{file.sites}", private=True)
    if kind == site.SCENARIOS:
        _name_in_script(file, kind)
        return Data(kind, kind, tie, item=compute(risk.load, file.content))
    try:
        found, problem = _read(file, kind), None
    except InputError as error:
        found, problem = reading.progress_of(error), error  # type: ignore[assignment]
    urgent = (
        next((q for q in found.questions if q.pressing or q.chosen is None), None)
        if found
        else None
    )
    with drawing.source:
        if not problem:
            taken = [
                f"{quote(column)} as {role.replace('_', ' ')}"
                for role, column in found.columns.items()
                if column.lower() != role and role != "id"
            ]
            st.caption(f"{found.summary}." + (f" Took {listed(taken)}." if taken else ""))
        with controls.folded(
            f"Columns and choices: {kind.replace('_', ' ')}", expanded=bool(problem and not urgent)
        ) as opened:
            if opened:
                _details(file, kind, found, urgent)
    if urgent:
        with drawing.result:
            st.info(f"One question first. {urgent.text}")
            _ask(file, urgent, "Your answer", None)
        if problem is None or isinstance(problem, Undecided):
            raise Waiting
    if problem:
        raise problem
    return Data(kind, kind, tie, found)


def _select(
    file: File,
    name: str,
    label: str,
    options: Mapping[str, str],
    now: str | None,
    keep: Any,
    help: str,
) -> None:
    key = f"{file.digest}.{name}.{now}"
    index = list(options).index(now) if now and now in options else None
    st.selectbox(
        label,
        list(options),
        index,
        options.__getitem__,
        key,
        help,
        lambda: keep(st.session_state[key]),
    )


def _ask(file: File, question: Question, label: str, now: str | None) -> None:
    def keep(answer: str) -> None:
        if question.key == "sheet":  # another sheet has other columns and other questions
            file.columns, file.answers, file.sites = {}, {}, []
        file.answers[question.key] = answer

    key = f"{file.digest}.question.{question.key}.{now}"
    index = list(question.choices).index(now) if now else None
    st.radio(
        label,
        list(question.choices),
        index,
        question.choices.__getitem__,
        key,
        "The file does not settle this.",
        lambda: keep(st.session_state[key]),
    )


def _details(file: File, kind: str, found: Reading | None, urgent: Question | None) -> None:
    drawing = current.get()

    def read_as(other: str) -> None:
        del drawing.memory.files[kind]
        uploads.deliver(drawing.place, other, File.of(file.name, file.content))

    def choose(role: str, column: str) -> None:
        taken = {r: None for r, c in file.columns.items() if c == column}
        file.columns |= taken | {role: None if column == _NONE else column}
        file.answers = {
            key: answer for key, answer in file.answers.items() if key in ("sheet", "encoding")
        }

    kinds = {k: site.title_of(k) for k in drawing.place.takes if k != site.SCENARIOS}
    if len(kinds) > 1:
        _select(
            file, "kind", "Read as", kinds, kind, read_as, "The kind of table that this file holds."
        )
    if found is None:
        return
    for question in found.questions:
        if question is not urgent and question.key != "count":
            _ask(file, question, question.text, question.chosen)
    for role in reading.KINDS[kind].roles if found.headers else ():
        words = {"size_next": "next size", "stage_next": "next stage"}.get(
            role, role.replace("_", " ")
        )
        _select(
            file,
            role,
            f"Column for {words}",
            controls.same([_NONE, *found.headers]),
            found.columns.get(role, _NONE),
            partial(choose, role),
            "Change it if the guess is wrong.",
        )
    if kind == "counts" and len(found.headers) > 2:
        key = f"{file.digest}.sites"
        st.multiselect(
            "Columns that are sites",
            found.headers,
            file.sites,
            key=key,
            help="For a file with a column of counts for each site.",
            on_change=lambda: setattr(file, "sites", st.session_state[key]),
            placeholder="none",
        )


def account() -> None:
    """Below the result: what reading assumed, a preview, and the rows left out."""
    for index, (name, found) in enumerate(current.get().readings):
        if found.notes:
            st.caption(f"Reading {quote(name)}: {' '.join(found.notes)}")
        with controls.folded("The data as read" + (f" ({index + 1})" if index else "")) as opened:
            if opened:
                st.markdown(f"{quote(name)}: {found.summary}. The first rows:")
                st.dataframe(
                    found.table.head(200), hide_index=found.kind != "matrix", placeholder="–"
                )
                if len(found.left_out):
                    st.markdown("Rows set aside:")
                    st.dataframe(found.left_out, hide_index=True)
