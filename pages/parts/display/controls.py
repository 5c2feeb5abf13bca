"""Widgets bound to settings. Each has a label with its unit, and a line of help."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.state.drawing import Slider, current
from pages.parts.state.settings import WHOLE_PAGE, Scope, Setting
from popcore import InputError
from popcore.errors import quote

N = TypeVar("N", int, float)


@contextmanager
def folded(label: str, *, expanded: bool = False) -> Iterator[bool]:
    """An expander. While it is closed, its controls and figures are recorded but not drawn."""
    drawing = current.get()
    if drawing.hidden:
        yield False
        return
    key = f"{drawing.place.address}.fold.{label}" + "." * drawing.folds.count(label)
    drawing.folds.append(label)
    box: Any = nullcontext()
    if not drawing.following:
        box = st.expander(label, expanded, key=key, on_change="rerun")
        drawing.open_folds |= {key} if box.open else set()
    drawing.hidden = key not in drawing.open_folds
    main, drawing.main_sliders = drawing.main_sliders, drawing.main_sliders or ["none in a fold"]
    try:
        with box:
            yield not drawing.hidden
    finally:
        drawing.hidden, drawing.main_sliders = False, main


@contextmanager
def shown() -> Iterator[None]:
    """For a control that is drawn elsewhere, from inside a fold that may be closed."""
    drawing = current.get()
    hidden, drawing.hidden = drawing.hidden, drawing.unseen
    try:
        yield
    finally:
        drawing.hidden = hidden


@contextmanager
def unseen() -> Iterator[None]:
    """For settings that are read here, and set in another place."""
    drawing = current.get()
    before = drawing.hidden, drawing.unseen, list(drawing.defaults)
    drawing.hidden = drawing.unseen = True
    try:
        yield
    finally:
        drawing.hidden, drawing.unseen, drawing.defaults = before


def folded_seed(scope: Scope = WHOLE_PAGE, default: int = 0) -> int:
    if scope.owner in current.get().seeds:
        return seed(default, scope)
    with st.sidebar, folded("Random numbers"):
        return seed(default, scope)


def _drawn(label: str, value: object) -> bool:
    drawing = current.get()
    drawing.inputs[label] = value
    return drawing.drawn


def _marked(label: str, setting: Setting[Any]) -> str:
    """The label of a control whose default could be taken for a finding."""
    if setting.chosen:
        return label
    current.get().defaults.append(setting.name)
    return f"{label} · our default"


def _bounded(name: str, low: N, high: N, default: Any, scope: Scope) -> Setting[Any]:
    def parse(text: str) -> N:
        if not low <= (value := type(low)(text)) <= high:
            raise ValueError(text)
        return value

    def fit(value: N | None) -> N | None:
        return None if value is None else min(max(type(low)(value), low), high)

    def write(value: N | None) -> str | None:
        return None if value is None else f"{value:.12g}"

    return Setting(name, fit(default), parse, write=write, fit=fit, scope=scope)


def slider(
    name: str,
    label: str,
    low: N,
    high: N,
    default: N,
    step: N,
    help: str,
    scope: Scope = WHOLE_PAGE,
    *,
    marked: bool = False,
) -> N:
    setting = _bounded(name, low, high, default, scope)
    value: N = setting.value
    label = _marked(label, setting) if marked else label
    if _drawn(label, value) and low < high:
        style = (
            "%d" if isinstance(low, int) else f"%.{len(f'{step:.10f}'.rstrip('0').split('.')[1])}f"
        )
        drawing, widget = current.get(), setting.widget()
        before = sum(one.main for one in drawing.sliders.values())
        main = name in drawing.main_sliders if drawing.main_sliders else before < 2
        drawing.sliders[widget["key"]] = Slider(name, label.split(" · ")[0], value, main)
        with drawing.near if main and drawing.tab.narrow else nullcontext():
            st.slider(label, low, high, value, step, style, help=help, **widget)
    return value


def optional_number(
    name: str,
    label: str,
    low: N,
    high: N,
    default: N | None,
    help: str,
    scope: Scope = WHOLE_PAGE,
    *,
    marked: bool = False,
    empty: str = "none",
) -> N | None:
    setting = _bounded(name, low, high, default, scope)
    value: N | None = setting.value
    label = _marked(label, setting) if marked else label
    if _drawn(label, value):
        options, style = setting.widget(), "%d" if isinstance(low, int) else "%g"
        if default is None and options["key"] not in st.session_state:  # so that it can be emptied
            st.session_state[options["key"]] = value
        step: Any = 1 if isinstance(low, int) or high > 1e4 else 0.01
        st.number_input(
            label,
            low,
            high,
            None if default is None else value,
            type(low)(step),
            style,
            help=help,
            placeholder=empty,
            **options,
        )
    return value


def number(
    name: str, label: str, low: N, high: N, default: N, help: str, scope: Scope = WHOLE_PAGE
) -> N:
    value = optional_number(name, label, low, high, default, help, scope)
    return default if value is None else value


def seed(default: int = 0, scope: Scope = WHOLE_PAGE) -> int:
    """One for the page and one for each file, drawn where it is first needed."""
    seeds, hint = current.get().seeds, "The same seed gives the same random numbers."
    if scope.owner not in seeds:
        seeds[scope.owner] = number("seed", "Random seed", 0, 2**53 - 1, default, hint, scope.whole)
    return seeds[scope.owner]


def toggle_setting(name: str, default: bool, scope: Scope) -> Setting[bool]:
    return Setting(
        name,
        default,
        lambda text: bool(["0", "1"].index(text)),
        write=lambda on: str(int(on)),
        scope=scope,
    )


def toggle(name: str, label: str, default: bool, help: str, scope: Scope = WHOLE_PAGE) -> bool:
    setting = toggle_setting(name, default, scope)
    if _drawn(label, "yes" if setting.value else "no"):
        st.toggle(label, setting.value, help=help, **setting.widget())
    return setting.value


def choice(
    name: str,
    label: str,
    options: Mapping[str, str],
    help: str,
    scope: Scope = WHOLE_PAGE,
    *,
    default: str | None = None,
    private: Sequence[str] = (),
    draw: bool = True,
) -> str:
    """One of the keys of `options`. Those in `private` never enter the address."""
    keys = list(options)
    first = keys[0] if default is None else default
    setting = Setting(
        name,
        first,
        lambda text: keys[keys.index(text)],
        write=lambda key: None if key in private else key,
        fit=lambda key: key if key in options else first,
        scope=scope,
    )
    if _drawn(label, options[setting.value]) and draw:
        select(setting, label, options, help)
    return setting.value


def select(
    setting: Setting[str],
    label: str,
    options: Mapping[str, str],
    help: str,
    now: str | None = None,
    resets: Sequence[str] = (),
) -> None:
    """The widget of a `choice`. If it shows another option `now`, a choice `resets` settings."""
    keys, shown, now = list(options), list(options.values()), now or setting.value
    memory = current.get().memory

    def read(words: str) -> str:
        for name in resets:
            memory.drop(name)
        return keys[shown.index(words)] if words in shown else setting.value

    st.selectbox(label, shown, keys.index(now), help=help, **setting.widget(options[now], read))


def same(names: Sequence[object]) -> dict[str, str]:
    """Options that are their own labels."""
    return {str(name): str(name) for name in names}


def several(
    name: str,
    label: str,
    options: Mapping[str, str],
    default: Sequence[str],
    help: str,
    scope: Scope = WHOLE_PAGE,
) -> list[str]:
    keys = list(options)

    def parse(text: str) -> list[str]:
        return [keys[keys.index(key)] for key in dict.fromkeys(text.split("|")) if key]

    setting = Setting(
        name,
        list(default),
        parse,
        write="|".join,
        fit=lambda chosen: [k for k in chosen if k in options],
        scope=scope,
    )
    if _drawn(label, ", ".join(options[key] for key in setting.value) or "none"):
        st.multiselect(
            label,
            keys,
            setting.value,
            format_func=options.__getitem__,
            help=help,
            placeholder="none",
            **setting.widget(),
        )
    return setting.value


def text(name: str, label: str, default: str, help: str, scope: Scope = WHOLE_PAGE) -> str:
    setting = Setting(name, default, lambda given: given, scope=scope)
    if _drawn(label, setting.value):
        st.text_input(label, setting.value, help=help, **setting.widget())
    return setting.value


def numbers(
    name: str, label: str, default: Sequence[float], help: str, scope: Scope = WHOLE_PAGE
) -> list[float]:
    """A list typed as `0.1, 0.3, 1`, or with decimal commas as `0,1; 0,3; 1`."""
    typed = text(name, label, ", ".join(f"{value:.12g}" for value in default), help, scope)
    parts = (
        typed.replace(",", ".").replace(";", " ") if ";" in typed else typed.replace(",", " ")
    ).split()
    try:
        return [float(part) for part in parts]
    except ValueError:
        raise InputError(
            f"{label} must be numbers with commas between them, not {quote(typed)}."
        ) from None


def grid_setting(
    name: str, default: pd.DataFrame, scope: Scope, *, rows: bool = False
) -> Setting[pd.DataFrame]:
    def parse(text: str) -> pd.DataFrame:
        try:
            values = np.array(json.loads(text), dtype=float)
        except TypeError:
            raise ValueError(text) from None
        if values.ndim != 2 or ((values < 0) | (values > 1e15)).any():
            raise ValueError(text)
        return pd.DataFrame(values, None if rows else default.index, default.columns).astype(
            default.dtypes
        )

    def write(table: pd.DataFrame) -> str:
        return (
            json.dumps(table.to_numpy(float, na_value=np.nan).tolist(), separators=(",", ":"))
            .replace(".0,", ",")
            .replace(".0]", "]")
        )

    return Setting(name, default, parse, write=write, scope=scope)


def editor(
    name: str,
    table: pd.DataFrame,
    columns: Mapping[str, Any],
    *,
    rows: bool = False,
    order: Sequence[str] | None = None,
    tidy: Callable[[pd.DataFrame], pd.DataFrame] = lambda edited: edited,
) -> pd.DataFrame:
    """The table as the user has edited it. With `rows`, rows can be added and deleted."""
    drawing = current.get()
    memory = drawing.memory

    def key(*, renew: bool = False) -> str:
        return f"{drawing.place.address}.{name}.{memory.version(name, renew=renew)}"

    # The editor holds edits to a base, which must stay as it is for as long as the editor lives.
    base, last, shown = memory.first_shown.get(name, (None, None, None))
    fresh = key() not in st.session_state or not table.equals(last) or shown != order
    base = table if fresh else base
    edited = st.data_editor(
        base,
        key=key(renew=fresh),
        num_rows="dynamic" if rows else "fixed",
        column_config=columns,
        column_order=order,
        hide_index=rows,
        height="auto",
    )
    memory.first_shown[name] = base, (edited := tidy(edited)), order
    return edited


def grid(
    name: str, label: str, default: pd.DataFrame, help: str, scope: Scope, *, rows: bool = False
) -> pd.DataFrame:
    """A setting that is a table of numbers or ticks."""
    setting = grid_setting(name, default, scope, rows=rows)
    if not _drawn(label, setting.value):
        return setting.value
    st.markdown(label, help=help)
    columns = {
        column: st.column_config.NumberColumn(min_value=0, format="plain")
        for column in setting.value.select_dtypes("number")
    }
    edited = editor(name, setting.value, columns, rows=rows)
    if not edited.equals(setting.value):
        setting.keep(edited)
    current.get().inputs[label] = edited
    return edited
