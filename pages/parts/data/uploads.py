"""The upload box. Files stay in the visitor's own memory, and go to the page that takes them."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

import popcore
from pages.parts import site
from pages.parts.display import show
from pages.parts.site import Place
from pages.parts.state.drawing import Memory, memory_of
from popcore import InputError, reading
from popcore.errors import quote


@dataclass
class File:
    """An upload, with the user's choices on how to read it."""

    name: str
    content: bytes
    digest: str
    columns: dict[str, str | None] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    sites: list[str] = field(default_factory=list)
    step: float | None = None

    @classmethod
    def of(cls, name: str, content: bytes) -> "File":
        return cls(name, content, hashlib.sha256(content).hexdigest())


def kind_of(file: File) -> str | None:
    return (
        site.SCENARIOS
        if file.content.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{")
        else popcore.recognise(file.content)
    )


def deliver(place: Place, kind: str, item: Any) -> None:
    """Give a page a file or a result, and make it the one on show."""
    memory = memory_of(place)
    memory.files.pop(kind, None)
    memory.files[kind], memory.refused = item, None
    memory.arrived = kind
    memory.pending.clear()


def _receive(place: Place | None, memory: Memory, file: File) -> None:
    try:
        kind = kind_of(file)
    except InputError as error:
        memory.refused = file, None, f"{quote(file.name)} cannot be read. {error}"
        return
    if place and kind is None:  # let the page try, and ask for the columns
        here = [kind for kind, view in place.takes.items() if view == memory.values.get("view")]
        kind = next(iter(here or place.takes))
    if place and kind and kind in place.takes:
        deliver(place, kind, file)
    elif kind:
        there = site.home_of(kind).title
        memory.refused = (
            file,
            kind,
            f"{quote(file.name)} holds {site.title_of(kind)}. The page “{there}” takes that.",
        )
    else:
        memory.refused = (
            file,
            None,
            f"The columns of {quote(file.name)} do not say what it holds. {_why_no_counts(file)}"
            "Upload it on the page for your data, and choose the columns there.",
        )


def _why_no_counts(file: File) -> str:
    try:
        popcore.read(file.content, "counts")
    except InputError as error:
        return f"{error} " if isinstance(error, reading.NoCounts) else ""
    return ""


def box(place: Place | None, memory: Memory) -> None:
    """The uploader, a box to paste cells into, and templates. Each empties once read."""
    version = memory.widget_versions.get("upload", 0)
    key = f"{place.address if place else 'home'}.upload.{version}"

    def take(pasted: bool) -> None:
        given = st.session_state.get(f"{key}.pasted" if pasted else key)
        if given:
            memory.widget_versions["upload"] = version + 1
            _receive(
                place,
                memory,
                File.of("pasted cells", given.encode())
                if pasted
                else File.of(given.name, given.getvalue()),
            )

    kinds = [kind for kind in (place.takes if place else reading.KINDS) if kind != site.SCENARIOS]
    hint = (
        "CSV, text or a workbook, up to 50 MB, with "
        f"{' or '.join(map(site.title_of, kinds)) if place else 'any table below'}."
    )
    st.file_uploader("Upload your data", key=key, on_change=take, args=(False,), help=hint)
    menu = st.popover(
        "Paste cells, or get a template", type="tertiary", key=f"{key}.menu", on_change="rerun"
    )
    if menu.open:
        with menu:
            st.text_area(
                "Cells from a spreadsheet",
                key=f"{key}.pasted",
                on_change=take,
                args=(True,),
                help="Include the header, then press Ctrl+Enter.",
            )
            for kind in kinds:
                show.download(
                    f"Template: {site.title_of(kind)}",
                    reading.template(kind),
                    f"template_{kind}.csv",
                )


def send_on(file: File, kind: str, memory: Memory) -> None:
    memory.refused = None
    deliver(site.home_of(kind), kind, file)
    st.switch_page(site.home_of(kind).file)


def refusal(place: Place, memory: Memory) -> None:
    """Say why the last upload is not on show, and what can be done."""
    file, kind, message = memory.refused
    st.error(message)
    with st.container(horizontal=True):
        if kind and st.button(f"Open it in {site.home_of(kind).title}", type="primary"):
            send_on(file, kind, memory)
        if kind:
            st.button(
                "Read it here anyway", on_click=deliver, args=(place, next(iter(place.takes)), file)
            )
        st.button("Back to the page", on_click=setattr, args=(memory, "refused", None))
