"""Settings: kept with their page or with their file, and reset with what they were set for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from pages.parts.state.drawing import current
from pages.parts.state.memory import Kept

T = TypeVar("T")


@dataclass(frozen=True)
class Scope:
    """What a setting belongs to. When that changes, the setting returns to its default.

    Saved files hold the tokens, so a released setting must keep its scope.
    """

    token: str = ""
    owner: Kept | None = None  # a file's settings: the same on every page, and never in an address

    @property
    def private(self) -> bool:
        return self.owner is not None

    @property
    def whole(self) -> "Scope":
        """The file however it is read, or the page whichever example it shows."""
        return Scope("", self.owner)

    def within(self, *more: object) -> "Scope":
        parts = [f"{part:.9g}" if isinstance(part, float) else part for part in more]
        return Scope(f"{self.token}{parts}", self.owner)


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
        self._kept = kept = scope.owner or drawing.memory
        self._write, self._default = write, default
        drawing.settings[name], self.scope = self, scope
        if scope.owner:
            drawing.memory.drop(name)
        if kept.scopes.setdefault(name, scope.token) != scope.token:
            kept.scopes[name] = scope.token
            kept.drop(name)
        unread = None if name in kept.values else kept.texts.pop(name, None)
        if (text := drawing.memory.pending.pop(name, unread)) is not None:
            try:
                kept.values[name] = parse(text)
            except (ValueError, OverflowError, RecursionError):
                drawing.ignored.append(name)
        self.value: T = default
        if name in kept.values:
            self.value = fit(kept.values[name])
            self._note(self.value)

    @property
    def chosen(self) -> bool:
        """Whether the user has set it."""
        return self.name in self._kept.texts or self._kept.values.get(self.name) is not None

    def _note(self, value: T) -> None:
        text = self._write(value)
        if text is None or (self._kept is self._memory and text == self._write(self._default)):
            self._kept.texts.pop(self.name, None)
        else:
            self._kept.texts[self.name] = text

    def keep(self, value: T) -> None:
        self._kept.values[self.name] = value
        self._note(value)

    def key(self, *, renew: bool = False) -> str:
        version = self._memory.version(f"{self.name} of {id(self._kept)}", renew=renew)
        return f"{self._page}-{self.name}-{version}"  # the browser knows it as a class, too

    def widget(
        self, shown: Any = None, read: Callable[[Any], T] = lambda value: value
    ) -> dict[str, Any]:
        """A widget's key and callback. A value changed from elsewhere gets a new widget."""
        shown = self.value if shown is None else shown
        key = self.key(renew=st.session_state.get(self.key(), shown) != shown)
        return {"key": key, "on_change": lambda: self.keep(read(st.session_state[key]))}
