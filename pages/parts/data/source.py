"""The sidebar's data source: examples and uploads, the columns chosen, and what was left out."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path, PurePath
from typing import Any

import pandas as pd
import streamlit as st

import popcore
from pages.parts import site
from pages.parts.data import questions
from pages.parts.display import controls
from pages.parts.state.drawing import Origin, Waiting, current
from pages.parts.state.population import File
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute, remember
from popcore import InputError, reading, risk, saved
from popcore.errors import listed, quote
from popcore.reading import Reading

SAMPLES = Path(__file__).resolve().parents[3] / "sample_data"
HANDED, CUSTOM = "handed", "Custom"

# The page asks every pressing question itself.
warnings.filterwarnings("ignore", category=popcore.GuessWarning)


@dataclass(frozen=True)
class Example:
    """A file in sample_data or, without one, one that the sliders give."""

    label: str
    file: str | None = None
    kind: str = "sliders"
    preset: bool = False  # its label describes the sliders, and so holds only until they move


@dataclass(frozen=True)
class Data:
    key: str
    kind: str
    scope: Scope
    reading: Reading | None = None
    item: Any = None  # a result from another page, or loaded scenarios
    file: File | None = None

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
    memory, held = drawing.memory, drawing.files | drawing.memory.carried
    own = {
        kind: held[kind]
        for kind in (*site.KINDS_IN_ORDER, HANDED)
        if kind in kinds and kind in held
    }
    options = {key: example.label for key, example in examples.items()}
    for kind, item in own.items():
        twin = sum(other.name == item.name for other in own.values()) > 1
        options[f"your {kind}"] = item.name + (f" ({site.title_of(kind)})" if twin else "")
    first = memory.lead if memory.lead in own else next((k for k in own if k != HANDED), None)
    memory.sources.add(name)
    hint, private = "An example, or a file of your population.", [f"your {kind}" for kind in own]
    default = None if memory.examples or first is None else f"your {first}"
    key = controls.choice(name, label, options, hint, default=default, private=private, draw=False)
    if drawing.drawn:
        preset = key in examples and examples[key].preset
        box = drawing.source.container()
        drawing.afterwards.append(lambda: _box(box, name, label, options, hint, preset=preset))
    if key not in examples:
        kind = key.removeprefix("your ")
        if name in memory.values:
            memory.examples, memory.lead = False, kind
            memory.drop(name)
        return yours(kind)
    example = examples[key]
    drawing.origins[name] = Origin(example.label, True, role)
    if example.file is None:
        return Data(key, example.kind, Scope(key))
    file = _sample(example.file)
    return Data(key, example.kind, Scope(key), _read(file, example.kind), file=file)


def _box(
    box: Any, name: str, label: str, options: dict[str, str], hint: str, *, preset: bool
) -> None:
    """Drawn after the view, when it is known whether a preset's sliders have moved."""
    drawing = current.get()
    setting, memory = drawing.settings[name], drawing.memory
    own = [one for one in memory.texts if memory.scopes.get(one) == setting.value]
    with box:
        if not (preset and own):
            controls.select(setting, label, options, hint)
            return
        drawing.origins[name] = replace(drawing.origins[name], name=CUSTOM)
        drawing.inputs[label] = CUSTOM
        controls.select(setting, label, {CUSTOM: CUSTOM} | options, hint, CUSTOM, resets=own)


def _name_in_script(file: File) -> None:
    drawing, name = current.get(), saved.safe_name(file.name)
    name += "" if PurePath(name).suffix else ".csv"
    while name in drawing.data_files or name.endswith(".py"):
        name = f"other_{name}" if name in drawing.data_files else f"{name}.txt"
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
    _name_in_script(file)
    result = compute(popcore.read, file.content, kind, **file.options)
    current.get().readings.append((file.name, result))
    return result


def yours(kind: str) -> Data:
    """A file of the population, or a carried result. A file's controls are drawn only once."""
    drawing = current.get()
    if kind == HANDED:
        parcel = drawing.memory.carried[kind]
        drawing.subject += parcel.subject
        drawing.origins |= {f"{HANDED} {key}": origin for key, origin in parcel.origins.items()}
        return Data(kind, kind, Scope(owner=parcel.settings), item=parcel)
    if drawing.opened.get(kind) is None:
        drawing.opened[kind] = None  # the file is on show, even if it asks or fails
        drawing.opened[kind] = _open(kind)
    data: Data = drawing.opened[kind]
    return data


def _open(kind: str) -> Data:
    """A question that the numbers hang on is asked first."""
    drawing = current.get()
    file = drawing.files[kind]
    drawing.origins[kind] = Origin(file.name, False, site.title_of(kind))
    scope = Scope(json.dumps(file.options, sort_keys=True), file.settings)
    if kind == site.SCENARIOS:
        _name_in_script(file)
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
    return Data(kind, kind, scope, found, file=file)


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
