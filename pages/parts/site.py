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


POPULATION = place_of("pages.population")
MATRIX, RISK = place_of("pages.matrix_model"), place_of("pages.extinction_risk")


def home_of(kind: str) -> Place:
    """The page that explains a kind of file."""
    return next(place for place in PLACES if kind in place.home)


def title_of(kind: str) -> str:
    return "saved scenarios" if kind == SCENARIOS else KINDS[kind].title


# Streamlit's spacing would push the main figure off a laptop's screen.
STYLE = """<style>
[data-testid="stMainBlockContainer"] {padding: 3.6rem min(2.5rem, 4vw) 3rem; max-width: 90rem}
[data-testid="stMainBlockContainer"] h1 {padding: 0.2rem 0 0.4rem}
[data-testid="stVerticalBlock"] {gap: 0.6rem}
[data-testid="stSidebarHeader"] {height: 2.2rem; margin-bottom: 0}
[data-testid="stFileUploaderDropzone"] {padding: 0.5rem}
[data-testid="stFileUploaderDropzoneInstructions"] {display: none}
[data-testid="stCaptionContainer"] {opacity: 0.85}
[data-testid="stMetricValue"] div, [data-testid="stMetricLabel"] div {white-space: normal}
[data-testid="stAlertContainer"] {color: inherit}
[data-testid="stCaptionContainer"] code,
[data-testid="stMarkdownContainer"] code {font: inherit; color: inherit; padding: 0 0.2em;
  background: rgba(128, 128, 128, 0.13); white-space: normal}
.small-table {overflow-x: auto}
.small-table table {border-collapse: collapse; font-variant-numeric: tabular-nums}
.small-table th, .small-table td {padding: 0.25rem 0.9rem; text-align: right;
  border-bottom: 1px solid rgba(128, 128, 128, 0.3)}
.small-table th {font-weight: 600}
.small-table th:first-child {text-align: left; padding-left: 0}
[role="tabpanel"] {display: none}
.st-key-ticks [data-testid="stColumn"] {min-width: 0}
.st-key-ticks [data-testid="stHorizontalBlock"] {border-bottom: 1px solid rgba(128, 128, 128, 0.3)}
.st-key-head {row-gap: 0}
.st-key-keeper, div:has(> .st-key-keeper) {display: none}
.st-key-question p {opacity: 0.75}
div:has(> .st-key-lines) {min-width: min(15rem, 100%)}
.st-key-whose {row-gap: 0} .st-key-whose button {min-height: 0; padding: 0; color: #1380C4}
.st-key-whose p {font-size: 0.9rem}
.st-key-whose strong {padding: 0.1em 0.5em; border-radius: 0.4em; border: 1px solid}
.st-key-tabs-1 [role="tab"]:nth-last-child(1 of [role="tab"]),
.st-key-tabs-2 [role="tab"]:nth-last-child(2 of [role="tab"]) {margin-left: auto}
.st-key-answer p {font-size: 1.1rem}
[class*="st-key-finding"] p {font-size: 1rem}
[class*="st-key-finding"] h5 {padding: 0 0 1rem; font-size: 1.05rem}
[class*="st-key-finding"] a p {font-size: 0.875rem; color: #1380C4}
[class*="st-key-finding"] [data-testid="stHeaderActionElements"] {display: none}
.st-key-picture [data-testid="stMetricValue"] {font-size: 1.3rem}
.st-key-horizon > div {flex: 1 1 12rem}
.st-key-cards p {font-size: 0.9rem; white-space: normal}
.st-key-cards a {padding: 0} .st-key-cards a p {font-weight: 600; color: #1380C4}
.st-key-cards [data-testid="stElementContainer"]:last-child {margin-top: auto}
[data-testid="stTopNavLink"] {padding: 0 0.3rem}
[data-testid="stTopNavLink"] span {font-size: 0.84rem}
[class*="st-key-notes"] p, [class*="st-key-notes"] li {font-size: 0.875rem}
div:has(> [class*="st-key-chart"]) {min-width: min(19rem, 100%)}
</style>"""
