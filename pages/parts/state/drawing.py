"""What one drawing of a page collects."""

import itertools
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from pages.parts.site import Place
from pages.parts.state.memory import Memory
from pages.parts.state.population import File
from pages.parts.state.visits import Tab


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


@dataclass(frozen=True)
class Slider:
    """One that is on screen."""

    name: str
    label: str
    value: float
    main: bool  # "Play" sweeps the first such, and a phone shows them beside the figure


@dataclass
class Drawing:
    """One run of a page: where things go, and a record of them for the report and the script."""

    place: Place
    tab: Tab
    memory: Memory
    view: str = ""
    run: int = field(default_factory=itertools.count().__next__)  # later drawings have higher ones
    following: bool = False  # it is a frame of a drag: all is recorded, and nothing drawn
    main_sliders: Sequence[str] = ()  # if not the first two
    hidden: bool = False  # inside a closed fold, where nothing is drawn
    unseen: bool = False  # the same, and not even what `controls.shown` marks
    source: Any = None  # containers: the top of the sidebar, then above and below the result
    status: Any = None
    result: Any = None
    below: Any = None
    near: Any = None  # on a phone: above the answer, for the main sliders and the first figure
    ignored: list[str] = field(default_factory=list)  # parts of a link
    inputs: dict[str, Any] = field(default_factory=dict)
    opened: dict[str, Any] = field(default_factory=dict)  # by kind: the population's files, as read
    readings: list[tuple[str, Any]] = field(default_factory=list)
    origins: dict[str, Origin] = field(default_factory=dict)  # by kind of file, or by example
    whose: str = ""  # the line that names them
    subject: list[str] = field(default_factory=list)  # the site or group that the answer is about
    shown: list[tuple[str, Any]] = field(default_factory=list)
    on_screen: list[tuple[str, str, Any]] = field(default_factory=list)  # name, kind and item
    steps: list[Step] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)  # this drawing's copies, by cache key
    # By id: an object, how the script names it, and what stands for it in a cache key.
    recorded: dict[int, tuple[Any, str, str]] = field(default_factory=dict)
    data_files: dict[str, bytes] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # by name
    defaults: list[str] = field(default_factory=list)  # marked controls that the user has not set
    folds: list[str] = field(default_factory=list)
    open_folds: set[str] = field(default_factory=set)
    sliders: dict[str, Slider] = field(default_factory=dict)  # by their widget's key
    costs: dict[Any, float] = field(default_factory=dict)  # seconds that each function last took
    afterwards: list[Callable[[], None]] = field(default_factory=list)  # to draw after the view
    seeds: dict[Any, int] = field(default_factory=dict)  # by owner: a file's settings, or None
    report: Callable[[], str] | None = None  # where the view has one of its own
    led_on: bool = False  # whether it has offered the way to other pages

    @property
    def drawn(self) -> bool:
        """Whether what a view shows now goes to Streamlit."""
        return not (self.hidden or self.following)

    @property
    def seed(self) -> int | None:
        return next(iter(self.seeds.values()), None)

    @property
    def files(self) -> dict[str, File]:
        """The population's, by kind."""
        return self.tab.visit.population.files


current: ContextVar[Drawing] = ContextVar("drawing")


class Waiting(Exception):
    """The view has asked the user for something, and shows nothing more until it comes."""
