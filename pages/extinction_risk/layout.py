"""The page's views and exercises."""

from pages.extinction_risk import chance, scenarios, sites, viable
from pages.parts import site
from pages.parts.data import source
from pages.parts.frame import Exercise, Page, View
from pages.parts.risk import walks
from popcore import risk, words
from popcore.sites import project


def _risk(**changed: float) -> str:
    given = walks.TYPED | changed
    del given["study_years"]  # they set only the band
    return words.chance(risk.from_variances(**given, threshold=20, years=50))


def _growing() -> str:
    return (
        f"No: the risk is {_risk(environmental_variance=0.05)} in 50 years. A run of bad years "
        "can reach the threshold before growth carries the population clear."
    )


def _double() -> str:
    return (
        f"It does better than that: from {_risk()} to {_risk(start=200)}. The threshold is "
        "further off, and individuals' own luck evens out."
    )


def _luck() -> str:
    return (
        f"It seems to fall from {_risk()} to {_risk(demographic_variance=0)}. Demographic chance "
        "grows as a population shrinks, so leaving it out is most wrong where it matters most."
    )


def _shared_years() -> str:
    apart, together = (
        words.chance(project(**sites.THREE, correlation=value).risk) for value in (0, 1)
    )
    return (
        f"No: the risk goes from {apart} to {together}, which is that of one site. Several sites "
        "are safer only because one's bad year can be another's good one."
    )


PAGE = Page(
    site.place_of(__package__),
    {
        "risk": View("Risk", chance.draw, main_sliders=["years"]),
        "scenarios": View("Scenarios", scenarios.draw, site.MODELS),
        "viable": View(
            "Minimum viable population", viable.draw, ("counts", *site.MODELS, source.HANDED)
        ),
        "sites": View(
            "Several sites", sites.draw, ["counts"], main_sliders=["site_correlation", "dispersal"]
        ),
    },
    [
        Exercise(
            "A population grows by 1% a year in the long run, but its years vary widely. Is it "
            "safe?",
            "view=risk&data=parameters&environmental_variance=0.05",
            _growing,
        ),
        Exercise(
            "Does doubling the starting population halve the risk?",
            "view=risk&data=parameters&start=200",
            _double,
        ),
        Exercise(
            "What happens to the risk if you ignore demographic chance?",
            "view=risk&data=parameters&demographic_variance=0",
            _luck,
        ),
        Exercise(
            "Three sites of 50 are safer than one of 150. Are they still, if they share all their "
            "good and bad years?",
            "view=sites&site_correlation=1",
            _shared_years,
        ),
    ],
)
