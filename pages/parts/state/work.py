"""Calls to popcore: cached, shown in progress, and recorded so that a script can repeat them."""

import time
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import cache
from inspect import signature
from typing import Any, ParamSpec, TypeVar

import pandas as pd
import streamlit as st

from pages.parts.state.cache import RESULTS, digest
from pages.parts.state.drawing import Step, Waiting, current
from popcore.stochastic import Environment

P = ParamSpec("P")
T = TypeVar("T")
_QUICK, _SLOW = 0.4, 2.0  # seconds: beyond the first show progress; beyond the second, ask first
_VERY_SLOW = 40.0
_IN_A_FRAME = 0.25  # seconds of the processor, for one call


class _TooSlow(Exception):
    pass


def compute(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """A cached result. Work that turns out to be slow stops, and waits for a button."""
    result: T = _call(function, args, kwargs, None)
    return result


def patiently(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """The same for work that the answer needs: only if it is very slow does it wait."""
    result: T = _call(function, args, kwargs, None, _VERY_SLOW)
    return result


def on_request(label: str, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """The same for work that is known to be slow: it begins only at a press of the button."""
    result: T = _call(function, args, kwargs, label)
    return result


@cache
def _reports_progress(function: Any) -> bool:
    return "progress" in signature(function).parameters


def _call(
    function: Any,
    args: tuple[Any, ...],
    kwargs: dict[str, Any],
    label: str | None,
    slow: float = _SLOW,
) -> Any:
    drawing = current.get()
    key = digest((function, args, kwargs), drawing.recorded)
    if key not in drawing.results:
        drawing.tab.visit.uses(key)
        try:
            drawing.results[key], drawing.costs[function] = RESULTS.get(key)
        except KeyError:
            began = time.thread_time()
            found = (
                _follow(function, args, kwargs, label)
                if drawing.following
                else _run(function, args, kwargs, label, key, slow)
            )
            cost = time.thread_time() - began
            drawing.results[key], drawing.costs[function] = RESULTS.put(key, (found, cost))
    result = drawing.results[key]
    if id(result) not in drawing.recorded:
        stem = type(result).__name__.lower() if is_dataclass(result) else function.__name__.lower()
        stem = "environment" if isinstance(result, Environment) else stem
        name = f"{stem}_{len(drawing.steps) + 1}"
        drawing.steps.append(Step(name, function, args, kwargs))
        remember(result, name, key)
    return result


def _follow(function: Any, args: tuple[Any, ...], kwargs: dict[str, Any], label: str | None) -> Any:
    """For a frame of a drag. Work that was slow last time, or proves so, waits for the release."""
    costs, began = current.get().costs, time.thread_time()

    def progress(share: float) -> None:
        if (spent := time.thread_time() - began) > _IN_A_FRAME:
            costs[function] = spent
            raise Waiting

    if label or costs.get(function, 0) > _IN_A_FRAME:
        raise Waiting
    return function(
        *args, **kwargs | ({"progress": progress} if _reports_progress(function) else {})
    )


def _run(
    function: Any,
    args: tuple[Any, ...],
    kwargs: dict[str, Any],
    label: str | None,
    key: str,
    slow: float,
) -> Any:
    if not _reports_progress(function):
        return function(*args, **kwargs)
    bar, started = current.get().status, time.monotonic()
    # A press counts once: if a moved slider ends this run, the work does not start again.
    asked = st.session_state.pop("asked for", None)
    if asked not in (None, key):
        st.session_state["asked for"] = asked

    def progress(share: float) -> None:
        spent = time.monotonic() - started
        if spent > _QUICK and asked != key and spent > slow * max(share, 0.05) and share < 0.8:
            raise _TooSlow
        if spent > _QUICK:  # drawing is also where Streamlit can abandon this run
            bar.progress(min(share, 1.0), f"Working: {share:.0%}. Move any control to stop.")

    try:
        if label and asked != key:
            raise _TooSlow
        return function(*args, **kwargs, progress=progress)
    except _TooSlow:
        with current.get().result:
            st.info("This takes more than a moment, so it waits for you.")
            st.button(
                label or "Run it",
                type="primary",
                on_click=st.session_state.update,
                args=({"asked for": key},),
            )
        raise Waiting from None
    finally:
        if time.monotonic() - started > _QUICK:
            bar.empty()


def remember(value: Any, name: str, key: str, depth: int = 2) -> None:
    """Let later calls and the script refer to this object, and to its parts, by name."""
    if (
        value is None
        or isinstance(value, str | int | float)
        or (isinstance(value, tuple) and not value)
    ):
        return
    current.get().recorded.setdefault(id(value), (value, name, key))
    if depth and (is_dataclass(value) or isinstance(value, Environment)):
        for attribute, part in vars(value).items():
            if not attribute.startswith("_"):
                remember(part, f"{name}.{attribute}", f"{key}.{attribute}", depth - 1)


def named(value: T, code: str, of: object) -> T:
    """Have the script find a value by `code`: "{}.matrices[2]", where {} is the result `of`."""
    if known := current.get().recorded.get(id(of)):
        remember(value, code.format(known[1]), code.format(known[2]))
    return value


def follow(value: Any, path: tuple[Any, ...]) -> tuple[Any, str]:
    """Go down a path of attributes and keys. Returns the value, and the path as Python."""
    code = ""
    for step in path:
        if isinstance(value, pd.DataFrame | pd.Series):
            value, code = value.loc[step], f"{code}.loc[{step!r}]"
        elif isinstance(value, dict) or not isinstance(step, str):
            value, code = value[step], f"{code}[{step!r}]"
        else:
            value, code = getattr(value, step), f"{code}.{step}"
    return value, code
