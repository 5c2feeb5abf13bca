"""The settings that a visitor has changed, and what else one of their pages remembers."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Any

LONGEST = 4000  # characters of one setting in an address
_VERSIONS = itertools.count()


@dataclass(eq=False)
class Kept:
    """Settings by name. One with a text and no value comes from a saved file, and is yet unread."""

    values: dict[str, Any] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)  # as written in an address
    scopes: dict[str, str] = field(default_factory=dict)  # what each was set for

    def drop(self, name: str) -> None:
        self.values.pop(name, None)
        self.texts.pop(name, None)

    def written(self) -> dict[str, list[str]]:
        """For a saved file."""
        return {name: [text, self.scopes[name]] for name, text in dict(self.texts).items()}

    def restore(self, written: Any) -> None:
        for name, (text, scope) in written.items():
            self.texts[name], self.scopes[name] = text, scope


@dataclass(eq=False)
class Memory(Kept):
    """One page in one browser tab. Settings of the population are kept with its files."""

    pending: dict[str, str] = field(default_factory=dict)  # from a link, not yet used
    examples: bool = False  # show them, even where the population would serve
    lead: str | None = None  # the kind of file to show, where several would serve
    seen: set[str] = field(default_factory=set)  # the files that it has been opened on
    sources: set[str] = field(default_factory=set)  # the settings that choose data
    carried: dict[str, Any] = field(default_factory=dict)  # from an example, or kept to compare
    pins: dict[str, Any] = field(default_factory=dict)
    exercise: int | None = None  # the one that is open
    refused: Any = None  # the last upload, if this page could not take it
    widget_versions: dict[str, int] = field(default_factory=dict)
    first_shown: dict[str, Any] = field(default_factory=dict)  # what each widget began with

    @property
    def address(self) -> dict[str, str]:
        return self.pending | {
            name: text for name, text in self.texts.items() if len(text) <= LONGEST
        }

    def version(self, widget: str, *, renew: bool = False) -> int:
        """A new version makes a new widget. None is used twice, so no old value can come back."""
        if renew or widget not in self.widget_versions:
            self.widget_versions[widget] = next(_VERSIONS)
        return self.widget_versions[widget]

    def set(self, settings: dict[str, str]) -> None:
        """Return to the example, then take these settings, written as in an address."""
        self.refused, self.examples, self.lead, self.exercise = None, True, None, None
        self.values.clear()
        self.texts.clear()
        self.pending = dict(settings)

    def show(self, kind: str | None) -> None:
        """Turn from any example to a file of the population, or to a carried result."""
        self.refused, self.examples, self.lead, self.exercise = None, False, kind, None
        for name in self.sources:
            self.drop(name)

    def copy(self) -> "Memory":
        """For another tab, which has widgets of its own."""
        parts: dict[str, Any] = {
            name: part.copy() for name, part in vars(self).items() if isinstance(part, dict | set)
        }
        parts.update(widget_versions={}, first_shown={}, refused=None)
        return replace(self, **parts)
