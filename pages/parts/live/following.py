"""A view drawn again with its sliders moved, and nothing put on the page: one frame of a drag."""

import logging
import secrets
import threading
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.parts.live import mount, record
from pages.parts.state.drawing import Drawing, Slider, Waiting, current
from pages.parts.state.memory import Kept, Memory
from pages.parts.state.population import Population
from pages.parts.state.visits import Tab, Visit
from popcore import InputError

# These sliders set the length of an axis, which must be at its longest before it holds still.
_SPANS = ("years", "length", "first_year", "last_year")
_FOLLOWER = mount.component("follow")
# A view may call Streamlit itself. Outside a session that draws nothing, which is what we want.
logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context").addFilter(
    lambda _: not threading.current_thread().name.startswith(mount.FRAME_THREAD)
)


@dataclass(eq=False)
class Lead:
    """A tab's last whole drawing, which its frames start from."""

    draw: Callable[[], None]
    drawing: Drawing
    secret: str = field(default_factory=lambda: secrets.token_urlsafe(32))
    busy: bool = False


LEADS: weakref.WeakValueDictionary[str, Lead] = weakref.WeakValueDictionary()


def _own(kept: Kept) -> Kept:
    return Kept(dict(kept.values), dict(kept.texts), dict(kept.scopes))


def _scratch(last: Drawing) -> tuple[Tab, Memory]:
    """Copies of all that a view can change, so that a frame changes nothing."""
    visit, memory = last.tab.visit, last.memory.copy()
    files = {
        kind: replace(file, settings=_own(file.settings)) for kind, file in dict(last.files).items()
    }
    for name, item in memory.carried.items():
        if isinstance(getattr(item, "settings", None), Kept):
            memory.carried[name] = replace(item, settings=_own(item.settings))
    scratch = Visit(Population(visit.population.given_name, files), results=visit.results)
    return Tab(scratch), memory


def frame(lead: Lead, moved: Mapping[str, str]) -> dict[str, Any]:
    """`moved` has values by slider's key, as in an address. Raises InputError on a bad one.

    A view that stops, for a question or for work that is too slow, gives what it had shown.
    """
    last = lead.drawing
    if not set(moved) <= set(last.sliders):
        raise InputError("There is no such slider on this page.")
    tab, memory = _scratch(last)
    memory.pending |= {last.sliders[key].name: text for key, text in moved.items()}
    drawing = Drawing(last.place, tab, memory, last.view, following=True, costs=last.costs)
    drawing.open_folds = last.open_folds
    drawing.source = drawing.status = drawing.result = drawing.below = st.container()
    token = current.set(drawing)
    try:
        lead.draw()
    except (Waiting, InputError):
        pass
    finally:
        current.reset(token)
    if set(drawing.ignored) - set(last.ignored):
        raise InputError("That is not a value of this slider.")
    return record.of(drawing, figures=True)


def _note_width(tab: Tab) -> None:
    tab.narrow = bool(st.session_state["follower"].get("narrow"))


def lead(draw: Callable[[], None], drawing: Drawing) -> None:
    """Let frames start from this whole drawing, and tell the browser what it holds."""
    tab, names = drawing.tab, [slider.name for slider in drawing.sliders.values()]
    # A name that stands for two sliders, of two files, could not say which had moved.
    drawing.sliders = {k: one for k, one in drawing.sliders.items() if names.count(one.name) == 1}
    if tab.lead is None:
        tab.lead = Lead(draw, drawing)
        LEADS[tab.lead.secret] = tab.lead
    tab.lead.draw, tab.lead.drawing = draw, drawing
    main: list[tuple[str, Slider]] = [(k, one) for k, one in drawing.sliders.items() if one.main]
    data = {
        "secret": tab.lead.secret,
        "run": drawing.run,
        "values": {key: one.value for key, one in drawing.sliders.items()},
        "spans": [key for key, one in drawing.sliders.items() if one.name in _SPANS],
        "main": {"key": main[0][0], "label": main[0][1].label} if main else None,
        "record": record.of(drawing, figures=False),
        "exercise": drawing.memory.exercise,
        "narrow": tab.narrow,
    }
    _FOLLOWER(
        key="follower",
        data=data,
        width="content",
        on_narrow_change=lambda: _note_width(tab),
    )
