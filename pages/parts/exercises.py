"""Exercises: predict, set the sliders, and reveal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from pages.parts.state.drawing import Drawing
from pages.parts.state.memory import Memory


@dataclass(frozen=True)
class Exercise:
    question: str
    settings: str  # as in an address: "view=bias&shape=2"
    explain: Callable[[], str]


def _begin(exercise: Exercise, at: int, memory: Memory) -> None:
    memory.set(dict(pair.split("=") for pair in exercise.settings.split("&")))
    memory.exercise = at


def _reveal(drawing: Drawing, at: int) -> bool:
    key = f"{drawing.place.address}.exercise.{at + 1}.reveal"
    return st.toggle("Reveal", key=key, help="Show the explanation.", width="content")


def listed(exercises: Sequence[Exercise], drawing: Drawing) -> None:
    for at, exercise in enumerate(exercises):
        st.markdown(f"**{at + 1}. Predict:** {exercise.question}")
        with st.container(horizontal=True, vertical_alignment="center"):
            key = f"{drawing.place.address}.exercise.{at + 1}"
            st.button("Set the sliders", key, on_click=_begin, args=(exercise, at, drawing.memory))
            revealed = at != drawing.memory.exercise and _reveal(drawing, at)
        if revealed:
            st.info(exercise.explain())


def the_open_one(exercises: Sequence[Exercise], drawing: Drawing) -> None:
    """Above the answer, where it stays while the sliders move."""
    memory = drawing.memory
    if (at := memory.exercise) is None:
        return
    with st.container(key="exercise", horizontal=True, vertical_alignment="center", border=True):
        words = st.empty()
        revealed = _reveal(drawing, at)
        st.button("Close", on_click=setattr, args=(memory, "exercise", None), type="tertiary")
    explained = f"  \n{exercises[at].explain()}" if revealed else ""
    words.markdown(f"**{at + 1}. Predict:** {exercises[at].question}{explained}")
