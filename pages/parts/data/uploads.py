"""The upload box. What comes through it joins the population, in the server's memory."""

from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

import popcore
from pages.parts import site
from pages.parts.display import show
from pages.parts.site import Place
from pages.parts.state import saving, visits
from pages.parts.state.memory import Memory
from pages.parts.state.population import File
from popcore import InputError, reading, saved
from popcore.errors import quote

_NEXT = "next page"


@dataclass(frozen=True)
class Refusal:
    """An upload that has not joined the population. Without `readable`, no page could take it."""

    file: File
    message: str
    kind: str | None = None
    readable: bool = False


def kind_of(file: File) -> str | None:
    return (
        site.SCENARIOS
        if file.content.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{")
        else popcore.recognise(file.content)
    )


def go_to(place: Place) -> None:
    """For a callback, which cannot switch the page itself."""
    st.session_state[_NEXT] = place


def go_on() -> None:
    if (place := st.session_state.pop(_NEXT, None)) and place.address != visits.tab().page:
        st.switch_page(place.file)


def join(place: Place, kind: str, file: File, memory: Memory) -> None:
    """Add a file to the population, and show it on a page. `memory` is of the present page."""
    tab = visits.tab()
    try:
        old = tab.visit.population.add(kind, file)
    except InputError as error:
        memory.refused = Refusal(file, str(error))
        return
    visits.STORE.tidy()
    tab.visit.lost = memory.refused = None
    if old:
        st.toast(f"{quote(file.name)} replaces {quote(old.name)}.", duration="long")
    elif len(tab.visit.population.files) > 1:
        st.toast(f"{quote(file.name)} joins {quote(tab.visit.population.name)}.", duration="long")
    there = tab.memory(place.address)
    there.pending.clear()
    there.show(None if place is site.POPULATION else kind)
    go_to(place)


def receive(place: Place | None, memory: Memory, file: File) -> None:
    """`place` is None for Home."""
    try:
        if saved.is_saved(file.content) or file.name.endswith(saved.SUFFIX):
            saving.restore(visits.tab().visit, file.content)
            visits.STORE.tidy()
            visits.tab().memory(site.POPULATION.address).examples = False
            go_to(site.POPULATION)
            return
        kind = kind_of(file)
    except InputError as error:
        memory.refused = Refusal(file, f"{quote(file.name)} cannot be read. {error}")
        return
    place = place or site.POPULATION
    if kind is None and place is not site.POPULATION and place.takes:  # let the page try, and ask
        here = [kind for kind, view in place.takes.items() if view == memory.values.get("view")]
        kind = next(iter(here or place.takes))
    if kind is None:
        why = f"The columns of {quote(file.name)} do not say what it holds. {_why_no_counts(file)}"
        memory.refused = Refusal(file, why.strip(), readable=True)
    elif kind == site.SCENARIOS and place is site.POPULATION:
        join(site.RISK, kind, file, memory)
    elif kind in place.takes:
        join(place, kind, file, memory)
    else:
        why = f"{quote(file.name)} holds {site.title_of(kind)}."
        there = f"The page “{site.home_of(kind).title}” takes that."
        memory.refused = Refusal(file, f"{why} {there}", kind, readable=True)


def _why_no_counts(file: File) -> str:
    try:
        popcore.read(file.content, "counts")
    except InputError as error:
        return str(error) if isinstance(error, reading.NoCounts) else ""
    return ""


def _key(place: Place | None, memory: Memory) -> str:
    return f"{place.address if place else 'home'}.upload.{memory.version('upload')}"


def _take(place: Place | None, memory: Memory, key: str) -> None:
    given: UploadedFile | str | None = st.session_state.get(key)
    if not given:
        return
    memory.version("upload", renew=True)
    if isinstance(given, str):
        receive(place, memory, File.of("pasted cells", given.encode()))
        return
    # Streamlit would keep its own copy until the tab closes, beyond our bound and our "Forget".
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, given.file_id)
    receive(place, memory, File.of(given.name, given.getvalue()))


def uploader(place: Place | None, memory: Memory) -> None:
    """It empties once read, as does the box for pasted cells."""
    key, kinds = _key(place, memory), _tables(place)
    takes = " or ".join(map(site.title_of, kinds)) if len(kinds) < 6 else "any table that we read"
    hint = f"CSV, text or a workbook, up to 50 MB, with {takes}. Or a population that you saved."
    st.file_uploader(
        "Upload your data", key=key, on_change=_take, args=(place, memory, key), help=hint
    )


def paste_box(place: Place | None, memory: Memory, height: int = 100) -> None:
    key = f"{_key(place, memory)}.pasted"
    st.text_area(
        "Cells from a spreadsheet",
        height=height,
        key=key,
        on_change=_take,
        args=(place, memory, key),
        placeholder="Paste them here with their header, then press Ctrl+Enter.",
        help="Copy the cells in your spreadsheet, and paste them here.",
    )


def _tables(place: Place | None) -> list[str]:
    return [kind for kind in (place or site.POPULATION).takes if kind != site.SCENARIOS]


def templates(place: Place | None) -> None:
    for kind in _tables(place):
        label = f"Template: {site.title_of(kind)}"
        show.download(label, reading.template(kind), f"template_{kind}.csv")


def box(place: Place, memory: Memory) -> None:
    """For a sidebar."""
    uploader(place, memory)
    key = f"{_key(place, memory)}.menu"
    menu = st.popover("Paste cells, or get a template", type="tertiary", key=key, on_change="rerun")
    if menu.open:
        with menu:
            paste_box(place, memory)
            templates(place)


def refusal(place: Place | None, memory: Memory) -> None:
    """Say why the last upload is not on show, and what can be done."""
    refused: Refusal = memory.refused
    st.error(refused.message)

    def offer(label: str, there: Place, kind: str, *, first: bool = False) -> None:
        style: Any = "primary" if first else "secondary"
        st.button(label, on_click=join, args=(there, kind, refused.file, memory), type=style)

    with st.container(horizontal=True):
        if refused.kind:
            there = site.home_of(refused.kind)
            offer(f"Open it in {there.title}", there, refused.kind, first=True)
            if place and place.takes:
                offer("Read it here anyway", place, next(iter(place.takes)))
        elif refused.readable:
            for kind in reading.KINDS:
                offer(f"It holds {site.title_of(kind)}", site.POPULATION, kind)
        st.button("Back to the page", on_click=setattr, args=(memory, "refused", None))
