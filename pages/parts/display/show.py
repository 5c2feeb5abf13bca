"""Results on the page: the answer, figures of merit, framed figures, tables and warnings."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.display.figure import Figure
from pages.parts.export import exports, report
from pages.parts.live import mount
from pages.parts.state.drawing import current
from pages.parts.state.work import follow
from popcore import words
from popcore.errors import is_fact

_SMALL_TABLE = 60  # cells; plain HTML redraws far faster than the scrolling grid
_ROOM = 70  # pixels that a figure gives up on a phone, or to an open exercise
_FIGURE = mount.component("figure")


@dataclass(frozen=True)
class Merit:
    """A number in a result, named by its path so that a script can fetch it too."""

    label: str
    result: Any
    path: tuple[Any, ...]
    style: str
    trials: int | None

    @property
    def text(self) -> str:
        return words.figure(follow(self.result, self.path)[0], self.style, self.trials)


def merit(
    label: str, result: Any, *path: Any, style: str = ".3f", trials: int | None = None
) -> Merit:
    return Merit(label, result, path, style, trials)


def _place(kind: str, item: Any, name: str | None = None) -> str | None:
    """Record an item. Returns its name on the page, or None if it is not to be drawn."""
    drawing = current.get()
    drawing.shown.append((kind, item))
    if drawing.hidden:
        return None
    before = sum(what == kind for _, what, _ in drawing.on_screen)
    name = name or (f"{kind}-{before + 1}" if before else kind)
    drawing.on_screen.append((name, kind, item))
    return name if drawing.drawn else None


def answer(sentence: str, *row: Merit) -> None:
    """The answer in one plain sentence, and its figures of merit.

    It begins by naming the site or the group that it is about, where the data hold several.
    """
    if subject := ", ".join(dict.fromkeys(current.get().subject)):
        sentence = f"For {subject}: {sentence[0].lower()}{sentence[1:]}"
    if name := _place("answer", sentence):
        st.container(key=name).markdown(sentence)
    merits(*row)


def merits(*row: Merit) -> None:
    if row and (name := _place("merits", row)):
        with st.container(key=name, horizontal=True, gap="medium"):
            for one in row:
                st.metric(one.label, one.text, width="content")


def text(markdown: str) -> None:
    if name := _place("text", markdown):
        st.container(key=name).markdown(markdown)


def caption(markdown: str) -> None:
    """A plain fact, in small type."""
    if name := _place("caption", markdown):
        st.container(key=name).caption(markdown)


def notes(given: Iterable[str | None]) -> None:
    """Warnings in yellow, and after them each plain fact as a caption."""
    each = [note for note in dict.fromkeys(given) if note]
    whole = [note for note in each if not any(other.startswith(f"{note} ") for other in each)]
    if lines := [note for note in whole if not is_fact(note) and _place("warning", note)]:
        st.warning("\n\n".join(lines))
    if facts := [note for note in whole if is_fact(note)]:
        caption(" ".join(facts))


def _file_name(title: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", title.lower().replace("λ", "lambda")))


def figures(
    titled: Mapping[str, Figure], about: Iterable[str | None] = (), *, pin: bool = False
) -> None:
    """One figure or two side by side, with the notes `about` them: warnings stand beside one."""
    given = [note for note in about if note]
    drawing = current.get()
    first = not any(kind == "figure" for _, kind, _ in drawing.on_screen)
    drawing.shown += [("figure", item) for item in titled.items()]
    if not drawing.hidden:
        drawing.on_screen += [
            (_key(title), "figure", _pinned(title, one)) for title, one in titled.items()
        ]
    if not drawing.drawn:
        notes(given)
        return
    beside = len(titled) == 1 and not all(map(is_fact, given))
    with st.container(horizontal=True):
        for at, (title, figure) in enumerate(titled.items()):
            parent = drawing.near if drawing.tab.narrow and first and not at else st
            with parent.container(key=f"chart-{_file_name(title)}", gap=None):
                _frame(title, figure, pin and bool(figure.curves))
        if beside:
            with st.container(key=f"notes-{_file_name(title)}", width=290):
                notes(given)
    if not beside:
        notes(given)


def _key(title: str) -> str:
    drawing = current.get()
    return f"{drawing.place.address}.{drawing.view}.{_file_name(title)}"


def _pinned(title: str, figure: Figure) -> Figure:
    pin = current.get().memory.pins.get(_key(title))
    return figure.over(pin) if pin else figure


def _frame(title: str, figure: Figure, pin: bool) -> None:
    drawing, key, shown = current.get(), _key(title), _pinned(title, figure)
    pins = drawing.memory.pins
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{title}**", width="content")
        if pin and key in pins:
            st.button("Unpin", f"{key}.pin", on_click=pins.pop, args=(key, None), type="tertiary")
        elif pin:
            hint = "Keep this curve as a ghost while the sliders move."
            st.button(
                "Pin this", f"{key}.pin", hint, pins.update, ({key: figure},), type="tertiary"
            )
        menu = st.popover("Download", type="tertiary", key=f"{key}.menu", on_change="rerun")
    crowded = drawing.tab.narrow or drawing.memory.exercise is not None
    height = figure.layout["height"] - _ROOM * crowded
    data = {"name": key, "title": title, "settled": shown.to_json(), "run": drawing.run}
    _FIGURE(key=key, data=data | {"height": height, "config": exports.CONFIG}, height=height)
    if menu.open:
        with menu:
            _downloads(_file_name(title), figure, shown)


def _downloads(name: str, figure: Figure, shown: Figure) -> None:
    label, hint = "Width of the image", "Its printed width."
    width = st.radio(label, list(exports.WIDTHS), 2, key=f"width of {name}", help=hint)
    st.html(exports.image_buttons(shown, name, exports.WIDTHS[width]))
    with st.container(horizontal=True):
        download("HTML", lambda: exports.web_page(shown), f"{name}.html")
        download("CSV", lambda: exports.csv(exports.numbers(figure)), f"{name}.csv")


def download(label: str, make: Any, file_name: str, **options: Any) -> None:
    """A button whose file is made only when it is pressed."""
    if current.get(None) and current.get().following:
        return
    kinds = {
        "csv": "text/csv",
        "html": "text/html",
        "json": "application/json",
        "popcore": "application/octet-stream",
        "zip": "application/zip",
    }
    st.download_button(
        label,
        make,
        file_name,
        kinds[file_name.rsplit(".")[-1]],
        key=f"download {file_name}",
        on_click="ignore",
        **options,
    )


def table(
    title: str,
    data: pd.DataFrame,
    columns: Mapping[str, str] | None = None,
    *,
    index: str | None = None,
    style: str = "%.4g",
) -> None:
    """A table with its download. `columns` picks columns and gives them their headings."""
    if columns:
        data = data[[name for name in columns if name in data]].rename(columns=columns)
    if index:
        data = data.rename_axis(index)
    if not _place("table", (title, data)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{title}**", width="stretch")
        download(
            "Download CSV",
            lambda: exports.csv(data),
            f"{_file_name(title)}-table.csv",
            type="tertiary",
        )
    styles = {
        name: "%.2f" if data[name].abs().max() >= 1000 else style
        for name in data.select_dtypes("float")
    }
    if data.size <= _SMALL_TABLE:
        st.html(f'<div class="small-table" tabindex="0">{report.table(data, styles)}</div>')
        return
    formats = {
        str(name): st.column_config.NumberColumn(
            format=one, width=80 if len(str(name)) < 8 else None
        )
        for name, one in styles.items()
    }
    st.dataframe(
        data,
        hide_index=not exports.has_index(data),
        column_config=formats,
        placeholder="–",
    )


def matrix(title: str, values: Any, classes: Iterable[str]) -> None:
    names = list(classes)
    table(title, pd.DataFrame(values, names, names), index="to \\ from")
