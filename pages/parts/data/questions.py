"""The reader's questions, and the controls that say how an upload is to be read."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
import streamlit as st

from pages.parts import site
from pages.parts.data import uploads
from pages.parts.display import controls
from pages.parts.state.drawing import current
from pages.parts.state.population import File
from popcore import reading
from popcore.errors import quote
from popcore.reading import Question, Reading

_NONE = "(none)"
_MANY = 8  # choices: more go in a list that drops down
_MARKED = "background-color: rgba(230, 159, 0, 0.3); font-weight: bold"
_ROLES = {
    "size_next": "next size",
    "stage_next": "next stage",
    "lower": "lower limit",
    "upper": "upper limit",
}


def role_name(role: str) -> str:
    return _ROLES.get(role, role.replace("_", " "))


def first_open(found: Reading | None) -> Question | None:
    """The first question that a result would hang on."""
    questions = found.questions if found else ()
    return next((one for one in questions if one.pressing or one.chosen is None), None)


def ask_first(file: File, found: Reading, question: Question) -> None:
    """A question in place of the result, over the file's first rows."""
    st.info(f"One question first. {question.text}")
    _ask(file, question, "Your answer", None)
    if found.preview.empty:
        return
    about = {column: f"▶ {column}" for column in question.columns if column in found.preview}
    rows = found.preview.rename(columns=about)
    # In a wide file, what is in question must not lie out of sight.
    if len(rows.columns) > _MANY:
        rows = rows[sorted(rows.columns, key=lambda c: c not in (rows.columns[0], *about.values()))]
    marks = pd.DataFrame({c: _MARKED * (c in about.values()) for c in rows.columns}, rows.index)
    st.caption(
        f"The first rows of {quote(file.name)}"
        + (", with ▶ on what is in question:" if about else ":")
    )
    st.dataframe(rows.style.apply(lambda _: marks, axis=None), width="content")


def _select(
    file: File,
    name: str,
    label: str,
    options: Mapping[str, str],
    now: str | None,
    keep: Callable[[str], None],
    help: str,
    widget: Callable[..., object] = st.selectbox,
) -> None:
    key = f"{file.token}.{name}.{now}"
    index = list(options).index(now) if now and now in options else None
    widget(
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

    choices = question.choices
    widget: Callable[..., object] = st.radio
    if len(choices) > _MANY:  # a list shows its options as plain text
        choices, widget = (
            {key: text.replace("`", "") for key, text in choices.items()},
            st.selectbox,
        )
    hint = "The file does not settle this."
    _select(file, f"question.{question.key}", label, choices, now, keep, hint, widget)


def details(file: File, kind: str, found: Reading | None, urgent: Question | None) -> None:
    """Every choice that went into a reading, to change."""
    drawing = current.get()

    def read_as(other: str) -> None:
        drawing.files.pop(kind, None)
        uploads.join(drawing.place, other, File.of(file.name, file.content), drawing.memory)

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
    if found.headers:
        _columns(file, found)
    if kind not in ("counts", "monitoring"):
        _step(file, found)


def _columns(file: File, found: Reading) -> None:
    def choose(role: str, column: str) -> None:
        taken = {r: None for r, c in file.columns.items() if c == column}
        file.columns |= taken | {role: None if column == _NONE else column}
        file.answers = {
            k: answer for k, answer in file.answers.items() if k in ("sheet", "encoding")
        }

    options = controls.same([_NONE, *found.headers])
    for role in reading.KINDS[found.kind].roles:
        label, now = f"Column for {role_name(role)}", found.columns.get(role, _NONE)
        _select(
            file,
            role,
            label,
            options,
            now,
            partial(choose, role),
            "Change it if the guess is wrong.",
        )
    if found.kind == "counts" and len(found.headers) > 2:
        key = f"{file.token}.sites"
        st.multiselect(
            "Columns that are sites",
            found.headers,
            file.sites,
            key=key,
            help="For a file with a column of counts for each site.",
            on_change=lambda: setattr(file, "sites", st.session_state[key]),
            placeholder="none",
        )


def _step(file: File, found: Reading) -> None:
    key = f"{file.token}.step.{found.step}"
    st.number_input(
        "Years from one census to the next",
        0.001,
        1000.0,
        found.step,
        1.0,
        "%g",
        key,
        "The time that each rate in the file spans.",
        lambda: setattr(file, "step", st.session_state[key]),
    )
