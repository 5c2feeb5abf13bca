"""The page's views and exercises."""

import popcore
from pages.matrix_model import compare, cycle, projection, sensitivity, what_if
from pages.parts import site
from pages.parts.data import models, source
from pages.parts.frame import Exercise, Page, View
from popcore import matrix

_USES = (*site.MODELS, source.HANDED)


def _silene() -> matrix.Analysis:
    return matrix.analyse(
        popcore.read(source.SAMPLES / "silene_averaged.csv", "matrix").table, models.silene_births()
    )


def _what_matters() -> str:
    total = matrix.vital_rates(_silene()).groupby("kind")["elasticity"].sum()
    return (
        f"Survival. Its elasticities add up to {total['survival']:.2f}, and those of reproduction "
        f"to {total['reproduction']:.2f}. Long-lived species depend on staying alive."
    )


def _all_seeds() -> str:
    found = matrix.project(_silene(), [100] + [0] * 11)
    return (
        f"No. In the long run it is {found.inertia:.3f} times the size of a stable start. The "
        "growth rate is the same, but the loss is never made up."
    )


def _slow() -> str:
    model = _silene()
    return (
        f"Very slowly. The damping ratio is {model.damping_ratio:.3f}, barely above 1, and a "
        f"generation takes {model.generation_time:.0f} years."
    )


PAGE = Page(
    site.place_of(__package__),
    {
        "cycle": View("Life cycle", cycle.draw),
        "sensitivity": View("Sensitivity", sensitivity.draw, _USES),
        "projection": View("Projection", projection.draw, _USES),
        "what_if": View("What if", what_if.draw, _USES),
        "compare": View("Compare two", compare.draw, _USES),
    },
    [
        Exercise(
            "For a very long-lived cushion plant, which matters more: survival or reproduction?",
            "view=sensitivity&data=silene",
            _what_matters,
        ),
        Exercise(
            "Does a population founded from seeds catch up with one at the stable structure?",
            "view=projection&data=silene&structure=young",
            _all_seeds,
        ),
        Exercise(
            "How fast does that plant settle to its stable structure?",
            "view=projection&data=silene&structure=old&years=200",
            _slow,
        ),
    ],
)
