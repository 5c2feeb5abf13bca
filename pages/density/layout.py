"""The page's views and exercises."""

from pages.density import chance, from_counts, harvest, sliders
from pages.parts import site
from pages.parts.frame import Exercise, Page, View
from popcore import density, words
from popcore.density import Growth


def _fast() -> str:
    growth = Growth("ricker", 2.3, 1000)
    return (
        f"No: it cycles every {density.behaviour(growth, 50).period} years. Beyond r = "
        f"{density.first_doubling(growth):.0f}, each overshoot of K is followed by a larger fall."
    )


def _mammal() -> str:
    mammal, ricker = (
        density.maximum_yield(Growth("theta_logistic", 0.2, 1000, theta)) for theta in (5, 1)
    )
    return (
        f"At {mammal.size / 1000:.0%} of K, against {ricker.size / 1000:.0%} where θ is 1. It "
        "grows almost freely until it is nearly full."
    )


def _quota() -> str:
    growth = Growth("ricker", 0.5, 1000, noise=0.15)
    most = density.maximum_yield(growth)
    share = round(most.share, 2)
    last = density.collapse(growth, quota=0.9 * most.maximum, share=share, threshold=50).iloc[-1]
    return (
        f"The share: its chance of collapse is {words.chance(last['share'], 4000)}, and the "
        f"quota's {words.chance(last['quota'], 4000)}. A share takes less in a bad year, and a "
        "quota does not."
    )


PAGE = Page(
    site.place_of(__package__),
    {
        "growth": View("Through time", sliders.through_time),
        "chaos": View("Cycles and chaos", sliders.chaos),
        "harvest": View("Harvest", harvest.draw, ["counts"], main_sliders=["quota", "share"]),
        "counts": View("From counts", from_counts.draw),
        "risk": View("Risk under each model", chance.draw, ["counts"], main_sliders=["years"]),
    },
    [
        Exercise(
            "With r = 2.3 and no noise, does the population settle at K?",
            "view=chaos&r=2.3&noise=0",
            _fast,
        ),
        Exercise(
            "At what share of K does a large mammal give its largest yield?",
            "view=harvest&preset=mammal",
            _mammal,
        ),
        Exercise(
            "When years vary, which is safer: a quota under the maximum yield, or a share?",
            "view=harvest&noise=0.15",
            _quota,
        ),
    ],
)
