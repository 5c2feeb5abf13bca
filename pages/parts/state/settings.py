"""Settings: kept between pages, reset with their data, and written in the address."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from pages.parts.state.drawing import Drawing, current

T = TypeVar("T")
_LONGEST = 4000


@dataclass(frozen=True)
class Scope:
    """What a setting belongs to. When that changes, the setting returns to its default."""

    token: str = ""
    private: bool = False  # it comes from a user's data, which must stay out of the address

    def within(self, *more: object) -> "Scope":
        return Scope(f"{self.token}{more}", self.private)


WHOLE_PAGE = Scope()


class Setting(Generic[T]):
    """One setting's present value, and the means to bind a widget to it.

    `parse` reads it from an address, and raises ValueError if it cannot. `fit` brings an earlier
    value into the present range.
    """

    def __init__(
        self,
        name: str,
        default: T,
        parse: Callable[[str], T],
        *,
        write: Callable[[T], str | None] = str,
        fit: Callable[[T], T] = lambda value: value,
        scope: Scope = WHOLE_PAGE,
    ) -> None:
        drawing = current.get()
        self.name, self._memory, self._page = name, drawing.memory, drawing.place.address
        memory = self._memory
        if memory.scopes.setdefault(name, scope.token) != scope.token:
            memory.scopes[name] = scope.token
            memory.values.pop(name, None)
        if name in memory.pending:
            try:
                memory.values[name] = parse(memory.pending.pop(name))
            except (ValueError, OverflowError, RecursionError):
                drawing.ignored.append(name)
        self.value: T = fit(memory.values[name]) if name in memory.values else default
        text = None if scope.private or name not in memory.values else write(self.value)
        if text is None or text == write(default) or len(text) > _LONGEST:
            memory.public.pop(name, None)
        else:
            memory.public[name] = text

    def keep(self, value: T) -> None:
        self._memory.values[self.name] = value

    def key(self, *, renew: bool = False) -> str:
        versions = self._memory.widget_versions
        versions[self.name] = versions.get(self.name, 0) + renew
        return f"{self._page}.{self.name}.{versions[self.name]}"

    def widget(
        self, shown: Any = None, read: Callable[[Any], T] = lambda value: value
    ) -> dict[str, Any]:
        """A widget's key and callback. A value changed from elsewhere gets a new widget."""
        shown = self.value if shown is None else shown
        key = self.key(renew=st.session_state.get(self.key(), shown) != shown)
        return {"key": key, "on_change": lambda: self.keep(read(st.session_state[key]))}


def read_address(drawing: Drawing) -> None:
    """Take a link's settings when a visit begins. Later, the address only follows the page."""
    if st.session_state.setdefault("address was read", False):
        return
    st.session_state["address was read"] = True
    given = st.query_params.to_dict()
    drawing.ignored += [name for name, text in given.items() if len(text) > _LONGEST]
    drawing.memory.set({name: text for name, text in given.items() if len(text) <= _LONGEST})


def drop_unknown(drawing: Drawing, names: frozenset[str]) -> None:
    """What a link gave, and neither this view nor any other takes."""
    unknown = [name for name in drawing.memory.pending if name not in names]
    drawing.ignored += unknown
    for name in unknown:
        del drawing.memory.pending[name]


def write_address(drawing: Drawing) -> None:
    wanted = drawing.memory.pending | drawing.memory.public
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)
