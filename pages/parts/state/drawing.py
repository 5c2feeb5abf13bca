"""What one visitor keeps for a page, and what one drawing of that page collects."""

from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from pages.parts.site import Place


@dataclass
class Memory:
    """Lasts for the visit, whichever page is open."""

    values: dict[str, Any] = field(default_factory=dict)  # the settings that were changed
    scopes: dict[str, str] = field(default_factory=dict)  # the data that each was set for
    public: dict[str, str] = field(default_factory=dict)  # as they stand in the address
    pending: dict[str, str] = field(default_factory=dict)  # from a link, not yet used
    widget_versions: dict[str, int] = field(default_factory=dict)  # a new one makes a new widget
    first_shown: dict[str, Any] = field(default_factory=dict)  # what each widget began with
    files: dict[str, Any] = field(default_factory=dict)  # by kind: uploads and handed-over results
    pins: dict[str, Any] = field(default_factory=dict)
    refused: Any = None  # the last upload, if this page could not take it
    arrived: str | None = None  # the kind of a file that has come, and is not yet on show

    def set(self, settings: dict[str, str]) -> None:
        """Return to the example, then take these settings, written as in an address."""
        self.refused = None
        self.values.clear()
        self.public.clear()
        self.pending = dict(settings)


def memory_of(place: Place) -> Memory:
    memory: Memory = st.session_state.setdefault(f"memory of {place.address}", Memory())
    return memory


@dataclass
class Step:
    """One call to popcore, which gave the variable `name`."""

    name: str
    function: Any
    args: tuple[Any, ...]
    kwargs: dict[str, Any]


@dataclass(frozen=True)
class Origin:
    """A file, a typed table or an example that a view draws on."""

    name: str
    example: bool
    role: str = ""  # what it is used for, which is said where a view has several


@dataclass
class Drawing:
    """One run of a page: where things go, and a record of them for the report and the script."""

    place: Place
    memory: Memory
    view: str = ""
    hidden: bool = False  # inside a closed fold, where nothing is drawn
    source: Any = None  # containers: the top of the sidebar, then above and below the result
    status: Any = None
    result: Any = None
    below: Any = None
    ignored: list[str] = field(default_factory=list)  # parts of a link
    inputs: dict[str, Any] = field(default_factory=dict)
    opened: dict[str, Any] = field(default_factory=dict)  # by kind: uploads, as read
    readings: list[tuple[str, Any]] = field(default_factory=list)
    origins: dict[str, Origin] = field(default_factory=dict)  # by kind of file, or by example
    whose: str = ""  # the line that names them
    subject: list[str] = field(default_factory=list)  # the site or group that the answer is about
    shown: list[tuple[str, Any]] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)  # this drawing's copies, by cache key
    # By id: an object, how the script names it, and what stands for it in a cache key.
    recorded: dict[int, tuple[Any, str, str]] = field(default_factory=dict)
    data_files: dict[str, bytes] = field(default_factory=dict)
    seed: int | None = None


current: ContextVar[Drawing] = ContextVar("drawing")


class Waiting(Exception):
    """The view has asked the user for something, and shows nothing more until it comes."""
