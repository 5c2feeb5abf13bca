"""The sidebar's data source: examples and uploads, the columns chosen, and what was left out."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePath
from typing import Any

import pandas as pd
import streamlit as st

import popcore
from pages.parts import site
from pages.parts.data import questions
from pages.parts.data.uploads import File
from pages.parts.display import controls
from pages.parts.state.settings import Scope
from pages.parts.state.drawing import Origin, Waiting, current
from pages.parts.state.work import compute, remember
from popcore import InputError, reading, risk
from popcore.errors import listed, quote
from popcore.reading import Reading

SAMPLES = Path(__file__).resolve().parents[3] / "sample_data"
HANDED = "handed"

# The page asks every pressing question itself.
warnings.filterwarnings("ignore", category=popcore.GuessWarning)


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
    scope: Scope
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
    name: str,
    examples: Mapping[str, Example],
    kinds: Sequence[str] = (),
    label: str = "Data",
    role: str = "",
) -> Data:
    """The box that chooses among examples, and the uploads of these kinds.

    `role` says what the example stands for, where a view has two such boxes.
    """
    drawing = current.get()
    memory = drawing.memory
    own = {kind: memory.files[kind] for kind in kinds if kind in memory.files}
    for kind, item in own.items():  # what is new to this box goes on show
        if memory.first_shown.get(f"{name} has seen {kind}") is not item:
            memory.first_shown[f"{name} has seen {kind}"] = item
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
    drawing.origins[name] = Origin(example.label, True, role)
    return Data(
        key, example.kind, Scope(key), sample(example.file, example.kind) if example.file else None
    )


def _name_in_script(file: File, kind: str) -> None:
    suffix = PurePath(file.name).suffix.lower()
    drawing = current.get()
    suffix = suffix if suffix in (".xlsx", ".xls", ".ods", ".json", ".gz") else ".csv"
    name = f"{kind}_{len(drawing.data_files) + 1}{suffix}"
    if id(file.content) not in drawing.recorded:
        drawing.data_files[name] = file.content
        remember(file.content, f"HERE / {name!r}", file.digest)


def sample(name: str, kind: str) -> Reading:
    return _read(_sample(name), kind)


def typed(table: pd.DataFrame, kind: str, scope: Scope) -> Data:
    """A table typed on the page, read like any file."""
    drawing = current.get()
    if "typed" in drawing.memory.values:
        drawing.origins = {"typed": Origin("typed table", False)}
    content = table.to_csv(index=kind == "matrix").encode()
    file = File.of("typed table", content)
    file.answers = {"survival": "survival"} if "survival" in table else {}
    return Data("typed", kind, scope.within(table.shape), _read(file, kind))


def _read(file: File, kind: str) -> Reading:
    _name_in_script(file, kind)
    options: dict[str, Any] = {
        "columns": dict(file.columns),
        "answers": dict(file.answers),
        "sites": list(file.sites),
        "step": file.step,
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
        drawing.subject += file.subject
        drawing.origins |= {f"{HANDED} {key}": origin for key, origin in file.origins.items()}
        return Data(kind, kind, Scope(file.token, private=True), item=file)
    drawing.origins[kind] = Origin(file.name, False, site.title_of(kind))
    scope = Scope(
        f"{file.digest}{kind}{file.columns}{file.answers}{file.sites}{file.step}", private=True
    )
    if kind == site.SCENARIOS:
        _name_in_script(file, kind)
        return Data(kind, kind, scope, item=compute(risk.load, file.content))
    try:
        found, problem = _read(file, kind), None
    except InputError as error:
        found, problem = reading.progress_of(error), error  # type: ignore[assignment]
    urgent = questions.first_open(found)
    with drawing.source:
        if not (problem or urgent):
            taken = [
                f"{quote(column)} as {questions.role_name(role)}"
                for role, column in found.columns.items()
                if column.lower() != role and role != "id"
            ]
            st.caption(f"{found.summary}." + (f" Took {listed(taken)}." if taken else ""))
        with controls.folded(
            f"Columns and choices: {kind.replace('_', ' ')}", expanded=bool(problem and not urgent)
        ) as opened:
            if opened:
                questions.details(file, kind, found, urgent)
    if urgent:
        if not problem:
            drawing.readings.pop()  # a guess is no account of the file
        with drawing.result:
            questions.ask_first(file, found, urgent)
        raise Waiting
    if problem:
        raise problem
    drawing.subject += found.subject
    return Data(kind, kind, scope, found)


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
