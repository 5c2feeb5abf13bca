"""The page's views and exercises."""

import popcore
from pages.parts import site
from pages.parts.data import source
from pages.parts.frame import Exercise, Page, View
from pages.population import answers, each, red_list
from popcore import words


def _risk(**given: int) -> str:
    found = popcore.assess(source.SAMPLES / "simulated_counts.csv", "counts", **given)  # type: ignore[arg-type]
    return words.figure(found.risk, "%")


def _horizon() -> str:
    return (
        f"It falls from {_risk()} to {_risk(years=20)}. A risk means nothing without its horizon, "
        "so always quote the two together."
    )


def _threshold() -> str:
    return (
        f"It goes from {_risk()} to {_risk(threshold=5)}. The threshold is a choice, not a "
        "finding: set it where you would give the population up for lost."
    )


def _no_interval() -> str:
    found = popcore.assess(source.SAMPLES / "simulated_life_table.csv")
    return (
        f"It cannot say. λ is {found.growth_rate:.3f} whether ten animals were followed or ten "
        "thousand, and the table does not tell which."
    )


_ALL = list(site.POPULATION.takes)
PAGE = Page(
    site.place_of(__package__),
    {
        "answers": View("Answers", answers.draw, main_sliders=["years"]),
        "red-list": View("Red List", red_list.draw, _ALL, main_sliders=["generation"]),
        "each": View("Every species", each.draw, _ALL),
    },
    [
        Exercise("How much lower is the risk in 20 years than in 50?", "years=20", _horizon),
        Exercise("What does a threshold of five do to the risk?", "threshold=5", _threshold),
        Exercise("How sure is a growth rate from a life table?", "data=grazer", _no_interval),
    ],
)
