"""The shape of every page: sidebar, tabs, errors, downloads, exercises and method."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st

from pages.parts import exercises, site
from pages.parts.data import holdings, origin, source, uploads
from pages.parts.display import controls, glossary, show
from pages.parts.exercises import Exercise as Exercise
from pages.parts.export import report, script
from pages.parts.live import following
from pages.parts.site import Place
from pages.parts.state import address, declared, visits
from pages.parts.state.drawing import Drawing, Waiting, current
from pages.parts.state.settings import Setting
from popcore import InputError, saved
from popcore.errors import named


@dataclass(frozen=True)
class View:
    title: str
    draw: Callable[[], None]
    uses: Sequence[str] = ()  # the kinds of file that it shows, besides those that open on it
    from_paper: bool = False  # it reproduces the paper, and so stands apart from the working views
    main_sliders: Sequence[str] = ()  # for "Play" and for a phone, if not its first two


@dataclass(frozen=True)
class Page:
    place: Place
    views: Mapping[str, View]
    exercises: Sequence[Exercise] = ()
    opening: str = ""  # the view of an address that names none, if not the first

    @property
    def first(self) -> str:
        return self.opening or next(iter(self.views))

    @cached_property
    def settings(self) -> frozenset[str]:
        """The names that its address takes, which later releases must keep."""
        written = declared.settings_in(self.place.folder)
        return written | {"view", "seed"}

    @property
    def method(self) -> str:
        """The file method.md beside the page: a formula, then paragraphs."""
        return (self.place.folder / "method.md").read_text(encoding="utf-8")


def draw(page: Page) -> None:
    tab = visits.tab()
    memory = tab.memory(page.place.address)
    drawing = Drawing(page.place, tab, memory)
    current.set(drawing)
    address.read(drawing, page.first)
    _sidebar(drawing)
    head = st.container(key="head", horizontal=True, vertical_alignment="center", gap="medium")
    head.title(page.place.title, anchor=False, width="content")
    lines = head.container(key="lines", gap=None)
    lines.container(key="question").markdown(page.place.question)
    if tab.visit.lost and not memory.refused:
        holdings.loss(tab.visit)
        return
    whose = lines.container(key="whose", horizontal=True, vertical_alignment="center")
    player = head.container(width="content")
    link_note = st.empty()
    _open_on_new_files(page, drawing)
    # The view stands under the tabs, not in one: a browser rescans that at each change.
    _tabs(page, drawing)
    drawing.main_sliders = page.views[drawing.view].main_sliders
    with st.container():
        exercises.the_open_one(page.exercises, drawing)
    drawing.status, drawing.near = st.empty(), st.container()
    drawing.result, drawing.below = st.container(), st.container()
    with drawing.result:
        finished = _guarded(page, drawing)
    for draw_later in drawing.afterwards:
        draw_later()
    if not memory.refused:
        with whose:
            _whose(page, drawing)
    st.sidebar.button(
        "Reset",
        help="Return to the example. Your population stays as it is.",
        on_click=_reset,
        args=(drawing,),
    )
    if memory.pending:
        address.drop_unknown(drawing, page.settings)
    if drawing.ignored:
        link_note.info(
            f"This link is stale or damaged: {named(drawing.ignored)} could not be used, so the "
            "default stands."
        )
    address.write(drawing)
    with player:
        following.lead(page.views[drawing.view].draw, drawing)
    source.account()
    _footer(page, drawing, finished, head)


def _sidebar(drawing: Drawing) -> None:
    with st.sidebar:
        at_home = drawing.place is site.POPULATION
        with st.container():
            if at_home and drawing.files:
                holdings.box(drawing.tab)
        drawing.source = st.container()
        uploads.box(drawing.place, drawing.memory)
        with st.container():
            if not at_home:
                holdings.menu(drawing.tab)


def _whose(page: Page, drawing: Drawing) -> None:
    drawing.whose = origin.mark(drawing)
    st.markdown(drawing.whose, width="content")
    if drawing.files and not drawing.opened:
        st.button("Back to your population", on_click=_back, args=(page, drawing), type="tertiary")


def _back(page: Page, drawing: Drawing) -> None:
    """On this page if it can use the population, and else on the population's own."""
    takes = set(page.place.takes) & set(drawing.files)
    place = (
        page.place
        if takes
        else site.POPULATION
        if set(drawing.files) != {site.SCENARIOS}
        else site.RISK
    )
    there = drawing.tab.memory(place.address)
    there.set({"view": drawing.view} if takes else {})
    there.show(None)
    there.seen.clear()
    uploads.go_to(place)


def _reset(drawing: Drawing) -> None:
    drawing.memory.set({"view": drawing.view})
    drawing.memory.pins.clear()


def _open_on_new_files(page: Page, drawing: Drawing) -> None:
    """Turn to the population when it has gained a file that this page takes, in a view of it."""
    memory, takes = drawing.memory, page.place.takes
    tokens = {
        k: drawing.files[k].token for k in site.KINDS_IN_ORDER if k in takes and k in drawing.files
    }
    tokens |= {source.HANDED: source.HANDED} if memory.lead == source.HANDED else {}
    if new := [kind for kind, token in tokens.items() if token not in memory.seen]:
        memory.show(memory.lead if memory.lead in new else None)
        kind = memory.lead or next(iter(tokens))
        now = memory.pending.get("view") or memory.texts.get("view", "")
        stays = now in page.views and kind in page.views[now].uses
        memory.pending["view"] = now if stays else takes.get(kind, page.first)
    memory.seen = memory.seen & {source.HANDED} | set(tokens.values())


def _tabs(page: Page, drawing: Drawing) -> None:
    keys = sorted(page.views, key=lambda key: page.views[key].from_paper)
    titles, memory = [page.views[key].title for key in keys], drawing.memory
    setting = Setting("view", page.first, lambda text: keys[keys.index(text)])
    drawing.view, title = setting.value, page.views[setting.value].title
    # Tabs take their identity from their default, so it changes only along with the key.
    widget = setting.widget(title, lambda shown: keys[titles.index(shown)])
    if widget["key"] not in st.session_state:
        memory.first_shown["view"] = title
    with st.container(key=f"tabs-{sum(view.from_paper for view in page.views.values())}"):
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


def _footer(page: Page, drawing: Drawing, finished: bool, head: Any) -> None:
    """A view with a report of its own offers it in the `head`."""
    name = f"{page.place.address}-{drawing.view}"
    if drawing.opened:
        name = f"{saved.safe_name(drawing.tab.visit.population.name)}-{name}"
    if finished:
        row, title = st.container(horizontal=True), page.views[drawing.view].title
        with head if drawing.report else row:
            show.download(
                "Report (HTML)",
                drawing.report or (lambda: report.page(drawing, title, page.method)),
                f"{name}-report.html",
                type="primary" if drawing.report else "secondary",
            )
        with row:
            label = "Python script and data (ZIP)"
            show.download(label, lambda: script.archive(drawing), f"{name}-script.zip")
    with controls.folded("Try this") as opened:
        if opened:
            exercises.listed(page.exercises, drawing)
    with controls.folded("How it works") as opened:
        if opened:
            st.markdown(page.method)
    with controls.folded("Glossary") as opened:
        if opened:
            st.markdown(glossary.TEXT)
