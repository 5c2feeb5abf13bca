"""The page's views and exercises."""

from functools import partial

from pages.parts import site
from pages.parts.data import records
from pages.parts.frame import Exercise, Page, View
from pages.vital_rates import classes, matrices, one_rate, silene, study, uncertainty
from popcore import vital_rates
from popcore.vital_rates.simulation import EDGES


def _survival(n: int, edges: tuple[float, ...] = EDGES) -> vital_rates.Rate:
    return vital_rates.fit(
        vital_rates.simulate_plants(n, records.PLANT_SEED), vital_rates.Plan(edges), "survival"
    )


def _few_plants() -> str:
    weights = _survival(50).models["weight"]
    return (
        f"The curve, with weight {weights['logistic']:.2f}. Five separate estimates cost five "
        "parameters, and 50 plants can hardly pay for them."
    )


def _many_plants() -> str:
    few, many = (abs(rate.separate - rate.average).max() for rate in map(_survival, (50, 2000)))
    return (
        f"Far less. The largest gap between separate and averaged survival is {few:.3f} with 50 "
        f"plants, and {many:.3f} with 2,000. Averaging helps most when data are few."
    )


def _two_classes() -> str:
    weights = _survival(200, (20,)).models["weight"]
    return (
        f"Neither: the weights are {weights['separate']:.2f} and {weights['logistic']:.2f}. With "
        "two classes, both have two parameters and fit exactly."
    )


PAGE = Page(
    site.place_of(__package__),
    {
        "matrices": View("Matrix and λ", matrices.draw),
        "survival": View("Survival", partial(one_rate.draw, "survival"), site.RECORDS),
        "growth": View("Growth", partial(one_rate.draw, "growth"), site.RECORDS),
        "fecundity": View("Fecundity", partial(one_rate.draw, "fecundity"), site.RECORDS),
        "classes": View("Classes", classes.draw, site.RECORDS),
        "uncertainty": View("Uncertainty", uncertainty.draw, site.RECORDS),
        "silene": View("The paper's plant", silene.draw, from_paper=True),
        "study": View("The paper's test of averaging", study.draw, from_paper=True),
    },
    [
        Exercise(
            "With only 50 plants, which gets more weight: separate estimates, or a curve?",
            "view=survival&plants=50",
            _few_plants,
        ),
        Exercise(
            "With 2,000 plants, does averaging change the estimates more, or less?",
            "view=survival&plants=2000",
            _many_plants,
        ),
        Exercise(
            "With only two classes, which model of survival wins?",
            "view=survival&edges=20",
            _two_classes,
        ),
    ],
    opening="survival",
)
