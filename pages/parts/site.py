"""The pages, their addresses, and the files that each one takes."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from popcore.reading import KINDS
from popcore.saved import SCENARIOS as SCENARIOS

RECORDS, BY_AGE = ("size_records", "stage_records"), ("age_records", "age_census")
# The kinds of file that give a matrix.
MODELS = ("age_records", *RECORDS, "matrices", "monitoring", "life_table", "matrix")
# Of several files that would serve, the first here is shown: it tells most about the trend.
KINDS_IN_ORDER = ("counts", *BY_AGE, *MODELS[1:], SCENARIOS)


@dataclass(frozen=True)
class Place:
    """A page as its page.toml declares it, which can be known without importing the page."""

    folder: Path
    title: str
    order: int  # in the navigation
    question: str  # what it answers: its subtitle, and its card on Home
    takes: Mapping[str, str] = field(default_factory=dict)  # kind of file → the view that shows it
    home: Sequence[str] = ()  # the kinds of file whose own method is here

    @property
    def address(self) -> str:
        return self.folder.name.replace("_", "-")

    @property
    def file(self) -> str:
        return f"{self.folder.name}/page.py"


def _declared(path: Path) -> Place:
    try:
        place = Place(path.parent, **tomllib.loads(path.read_text(encoding="utf-8")))
        if unknown := set(place.takes) - {*KINDS, SCENARIOS}:
            raise ValueError(f"there is no kind of file named {min(unknown)}")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{path} cannot be used: {error}") from None
    return place


PLACES = sorted(
    map(_declared, sorted(Path(__file__).parents[1].glob("*/page.toml"))),
    key=lambda place: place.order,
)


def place_of(package: str | None) -> Place:
    """The page in a package, such as `pages.matrix_model`."""
    return {f"pages.{place.folder.name}": place for place in PLACES}[str(package)]


POPULATION, DENSITY = place_of("pages.population"), place_of("pages.density")
MATRIX, RISK = place_of("pages.matrix_model"), place_of("pages.extinction_risk")


def home_of(kind: str) -> Place:
    """The page that explains a kind of file."""
    return next(place for place in PLACES if kind in place.home)


def title_of(kind: str) -> str:
    return "saved scenarios" if kind == SCENARIOS else KINDS[kind].title
