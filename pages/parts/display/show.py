"""Results on the page: the answer, figures of merit, framed figures, tables and warnings."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.parts.export import exports, report
from pages.parts.state.drawing import current
from pages.parts.state.work import follow
from popcore import words
from popcore.errors import is_fact

_SMALL_TABLE = 60  # cells; plain HTML redraws far faster than the scrolling grid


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


def _drawn(kind: str, item: Any) -> bool:
    current.get().shown.append((kind, item))
    return not current.get().hidden


def answer(sentence: str, *row: Merit) -> None:
    """The answer in one plain sentence, and its figures of merit.

    It begins by naming the site or the group that it is about, where the data hold several.
    """
    if subject := ", ".join(dict.fromkeys(current.get().subject)):
        sentence = f"For {subject}: {sentence[0].lower()}{sentence[1:]}"
    _drawn("answer", sentence)
    number = sum(kind == "answer" for kind, _ in current.get().shown)
    st.container(key="answer" if number == 1 else f"answer-{number}").markdown(sentence)
    merits(*row)


def merits(*row: Merit) -> None:
    if row and _drawn("merits", row):
        with st.container(horizontal=True, gap="medium"):
            for one in row:
                st.metric(one.label, one.text, width="content")


def text(markdown: str) -> None:
    if _drawn("text", markdown):
        st.markdown(markdown)


def caption(markdown: str) -> None:
    """A plain fact, in small type."""
    if _drawn("caption", markdown):
        st.caption(markdown)


def notes(given: Iterable[str | None]) -> None:
    """Warnings in yellow, and after them each plain fact as a caption."""
    each = [note for note in dict.fromkeys(given) if note]
    whole = [note for note in each if not any(other.startswith(f"{note} ") for other in each)]
    if lines := [note for note in whole if not is_fact(note) and _drawn("warning", note)]:
        st.warning("\n\n".join(lines))
    if facts := [note for note in whole if is_fact(note)]:
        caption(" ".join(facts))


def _file_name(title: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", title.lower().replace("λ", "lambda")))


def figures(
    titled: Mapping[str, go.Figure], about: Iterable[str | None] = (), *, pin: bool = False
) -> None:
    """One figure or two side by side, with the notes `about` them: warnings stand beside one."""
    given = [note for note in about if note]
    if not all([_drawn("figure", item) for item in titled.items()]):  # noqa: C419 - each is recorded
        notes(given)
        return
    beside = len(titled) == 1 and not all(is_fact(note) for note in given)
    with st.container(horizontal=True):
        for title, figure in titled.items():
            with st.container(key=f"chart-{_file_name(title)}", gap=None):
                _frame(title, figure, pin and bool(_ghosts(figure)))
        if beside:
            with st.container(key=f"notes-{_file_name(title)}", width=290):
                notes(given)
    if not beside:
        notes(given)


def _frame(title: str, figure: go.Figure, pin: bool) -> None:
    drawing, name = current.get(), _file_name(title)
    key, pins = f"{drawing.place.address}.{drawing.view}.{name}", drawing.memory.pins
    live = figure
    if key in pins:
        live = go.Figure(
            {
                "data": [*_ghosts(pins[key]), *figure.to_dict()["data"]],
                "layout": figure.to_dict()["layout"] | {"showlegend": True},
            },
            _validate=False,
        )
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
    st.plotly_chart(live, key=key, config=exports.CONFIG, alt=title)
    if menu.open:
        with menu:
            width = st.radio(
                "Width of the image",
                list(exports.WIDTHS),
                2,
                key=f"{key}.width",
                help="Its printed width.",
            )
            st.html(
                exports.image_buttons(live, name, exports.WIDTHS[width]),
                unsafe_allow_javascript=True,
            )
            with st.container(horizontal=True):
                download("HTML", lambda: exports.web_page(live), f"{name}.html")
                download("CSV", lambda: exports.csv(exports.numbers(figure)), f"{name}.csv")


def _ghosts(figure: go.Figure) -> list[dict[str, Any]]:
    lines = [t for t in figure._data if "lines" in t.get("mode", "") and "fill" not in t]
    return [
        t | {"opacity": 0.35, "name": "Pinned", "legendgroup": "pinned", "showlegend": not i}
        for i, t in enumerate(lines)
    ]


def download(label: str, make: Any, file_name: str, **options: Any) -> None:
    """A button whose file is made only when it is pressed."""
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
    if not _drawn("table", (title, data)):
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
