"""Visits, held in the server's memory under a browser's secret cookie, to outlast a reload.

Streamlit's own session belongs to one tab, and ends with its connection.
"""

import threading
import time
import weakref
from collections import deque
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from pages.parts.state import cookies
from pages.parts.state.cache import RESULTS
from pages.parts.state.memory import Memory
from pages.parts.state.population import Population

HOURS = 12
RESTARTED = f"the server was restarted, or you were away for more than {HOURS} hours"
FULL = "the server's memory was full"


@dataclass(eq=False)
class Visit:
    """What all the tabs of one browser share."""

    population: Population = field(default_factory=Population)
    pages: dict[str, Memory] = field(default_factory=dict)  # as last drawn, in any tab
    own_addresses: deque[object] = field(default_factory=lambda: deque(maxlen=100))
    results: set[str] = field(default_factory=set)  # keys in the cache
    lost: str | None = None  # why the population is gone, until the user has been told
    used: float = field(default_factory=time.time)
    tabs: weakref.WeakSet["Tab"] = field(default_factory=weakref.WeakSet)

    def touch(self) -> None:
        self.used = time.time()

    def begin(self, population: Population, pages: dict[str, Memory]) -> None:
        """Wipe all that was here, in every tab and in the cache."""
        RESULTS.drop(self.results)
        self.population, self.pages, self.results, self.lost = population, pages, set(), None
        self.own_addresses.clear()
        for tab in list(self.tabs):
            tab.pages.clear()
            tab.lead = None

    def forget(self, lost: str | None = None) -> None:
        self.begin(Population(), {})
        self.lost = lost

    def uses(self, result: str) -> None:
        self.results.add(result)
        if len(self.results) > 2 * RESULTS.entries:
            self.results = set(filter(RESULTS.holds, list(self.results)))


@dataclass(eq=False)
class Tab:
    """One Streamlit session."""

    visit: Visit
    token: str | None = None  # from the cookie, if the browser keeps one
    pages: dict[str, Memory] = field(default_factory=dict)
    page: str | None = None  # the address of the one that was drawn last
    view: str | None = None  # as it was last written in the address
    narrow: bool = False  # as a phone is
    lead: Any = None  # what the frames of a drag start from

    def __post_init__(self) -> None:
        self.visit.tabs.add(self)
        weakref.finalize(self, self.visit.touch)  # the hours count from the end of the connection

    def memory(self, address: str) -> Memory:
        if address not in self.pages:
            self.pages[address] = self.visit.pages.get(address, Memory()).copy()
        self.visit.pages[address] = self.pages[address]
        return self.pages[address]


class Store:
    """Bounded in visits and in the bytes of their files. The longest unused give way first."""

    def __init__(self, visits: int = 2000, size: int = 256 * 2**20) -> None:
        self._most, self._size = visits, size
        self._held: dict[str, Visit] = {}
        self._unkept: weakref.WeakSet[Visit] = weakref.WeakSet()
        self._lock = threading.RLock()

    def find(self, token: str | None, *, had_files: bool) -> Visit:
        """Without a token, a visit lasts only as long as its tab."""
        with self._lock:
            self.tidy()
            if token in self._held:
                return self._held[token]
            visit = Visit(lost=RESTARTED if had_files else None)
            if token is None:
                self._unkept.add(visit)
            else:
                self._held[token] = visit
            return visit

    def tidy(self) -> None:
        with self._lock:
            idle = [token for token, visit in self._held.items() if not visit.tabs]
            idle.sort(key=lambda t: (bool(self._held[t].population.files), self._held[t].used))
            for token in idle:
                old = time.time() - self._held[token].used > HOURS * 3600
                if old or len(self._held) > self._most:
                    self._held.pop(token).forget()
            visits = [*self._held.values(), *self._unkept]
            holding = sorted((v for v in visits if v.population.files), key=lambda v: v.used)
            while sum(visit.population.size for visit in holding) > self._size:
                holding.pop(0).forget(FULL)


STORE = Store()


def tab() -> Tab:
    if "tab" not in st.session_state:
        token, had_files = cookies.read()
        st.session_state["tab"] = Tab(STORE.find(token, had_files=had_files), token)
    found: Tab = st.session_state["tab"]
    found.visit.touch()
    return found
