"""The shape of every page: sidebar, tabs, errors, downloads, exercises and method."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import streamlit as st

from pages.parts.data import origin, source, uploads
from pages.parts.display import controls, glossary, show
from pages.parts.export import report, script
from pages.parts.site import Place
from pages.parts.state import declared, settings
from pages.parts.state.settings import Setting
from pages.parts.state.drawing import Drawing, Waiting, current, memory_of
from popcore import InputError
from popcore.errors import named


@dataclass(frozen=True)
class View:
    title: str
    draw: Callable[[], None]
    uses: Sequence[str] = ()  # the kinds of file that it shows, besides those that open on it


@dataclass(frozen=True)
class Exercise:
    question: str
    settings: str  # as in an address: "view=bias&shape=2"
    explain: Callable[[], str]


@dataclass(frozen=True)
class Page:
    place: Place
    views: Mapping[str, View]
    exercises: Sequence[Exercise] = ()
    computed_settings: str = ""  # names that no control spells out, as when made in a loop

    @cached_property
    def settings(self) -> frozenset[str]:
        """The names that its address takes, which later releases must keep."""
        written = declared.settings_in(self.place.folder)
        return written.union(self.computed_settings.split(), ["view", "seed"])

    @property
    def method(self) -> str:
        """The file method.md beside the page: a formula, then paragraphs."""
        return (self.place.folder / "method.md").read_text(encoding="utf-8")


def draw(page: Page) -> None:
    memory = memory_of(page.place)
    drawing = Drawing(page.place, memory)
    current.set(drawing)
    settings.read_address(drawing)
    with st.sidebar:
        drawing.source = st.container()
        uploads.box(page.place, memory)
    head = st.container(key="head", horizontal=True, vertical_alignment="center", gap="medium")
    head.title(page.place.title, anchor=False, width="content")
    link_note = st.empty()
    # The view stands under the tabs, not in one: a browser rescans that at each change.
    _tabs(page, drawing)
    drawing.status, drawing.result, drawing.below = st.empty(), st.container(), st.container()
    with drawing.result:
        finished = _guarded(page, drawing)
    if not memory.refused:
        drawing.whose = origin.mark(drawing)
        head.container(key="whose").markdown(drawing.whose)
    st.sidebar.button(
        "Reset",
        help="Return to the example. Uploads stay in the list.",
        on_click=_reset,
        args=(drawing,),
    )
    if memory.pending:
        settings.drop_unknown(drawing, page.settings)
    if drawing.ignored:
        link_note.info(
            f"This link is stale or damaged: {named(drawing.ignored)} could not be used, so the "
            "default stands."
        )
    settings.write_address(drawing)
    source.account()
    _footer(page, drawing, finished)


def _reset(drawing: Drawing) -> None:
    drawing.memory.set({"view": drawing.view})
    drawing.memory.pins.clear()


def _tabs(page: Page, drawing: Drawing) -> None:
    keys, titles, memory = (
        list(page.views),
        [view.title for view in page.views.values()],
        drawing.memory,
    )
    if kind := memory.arrived:
        memory.arrived, now = None, page.views[memory.values.get("view", keys[0])]
        if kind not in now.uses:
            memory.values["view"] = page.place.takes.get(kind, keys[0])
    setting = Setting("view", keys[0], lambda text: keys[keys.index(text)])
    drawing.view, title = setting.value, page.views[setting.value].title
    # Tabs take their identity from their default, so it changes only along with the key.
    widget = setting.widget(title, lambda shown: keys[titles.index(shown)])
    if widget["key"] not in st.session_state:
        memory.first_shown["view"] = title
    st.tabs(titles, default=memory.first_shown["view"], **widget)


def _guarded(page: Page, drawing: Drawing) -> bool:
    """Draw the open view, or one plain sentence in its place."""
    if drawing.memory.refused:
        uploads.refusal(page.place, drawing.memory)
        return False
    try:
        with st.spinner("Working"):
            page.views[drawing.view].draw()
    except Waiting:
        return False
    except InputError as error:
        st.error(str(error))
        return False
    except Exception:
        if st.get_option("client.showErrorDetails") == "full":  # as in `python run.py dev`
            raise
        logging.getLogger(__name__).exception("A view failed")
        st.error(
            "popcore failed on this input, through a fault of its own. Change a setting, or press "
            "Reset."
        )
        return False
    return True


def _footer(page: Page, drawing: Drawing, finished: bool) -> None:
    name = f"{page.place.address}-{drawing.view}"
    if finished:
        with st.container(horizontal=True):
            show.download(
                "Report (HTML)",
                lambda: report.page(drawing, page.views[drawing.view].title, page.method),
                f"{name}-report.html",
            )
            show.download(
                "Python script and data (ZIP)",
                lambda: script.archive(drawing),
                f"{name}-script.zip",
            )
    with controls.folded("Try this") as opened:
        for number, exercise in enumerate(page.exercises if opened else (), 1):
            _exercise(exercise, number, drawing)
    with controls.folded("How it works") as opened:
        if opened:
            st.markdown(page.method)
    with controls.folded("Glossary") as opened:
        if opened:
            st.markdown(glossary.TEXT)


def _exercise(exercise: Exercise, number: int, drawing: Drawing) -> None:
    key = f"{drawing.place.address}.exercise.{number}"
    given = dict(pair.split("=") for pair in exercise.settings.split("&"))
    st.markdown(f"**{number}. Predict:** {exercise.question}")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Set the sliders", key, on_click=drawing.memory.set, args=(given,))
        revealed = st.toggle("Reveal", key=f"{key}.reveal", help="Show the explanation.")
    if revealed:
        st.info(exercise.explain())
