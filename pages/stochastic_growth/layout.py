"""The page's views and exercises."""

from pages.parts import site
from pages.parts.frame import Exercise, Page, View
from pages.stochastic_growth import census, growth, paths, raw_counts
from popcore import stochastic


def _slower() -> str:
    found = stochastic.theory(stochastic.two_stages(fecundity_sd=1.0))
    return (
        f"It shrinks. ln λ is {found.log_mean_rate:.4f}, but long-run growth is lower by half the "
        f"environmental variance: {found.log_rate:.4f}. A bad year costs more than a good one "
        "repays."
    )


def _wobble() -> str:
    found = stochastic.trajectories(
        stochastic.two_stages(fecundity_sd=0), [100, 0], years=2, runs=1
    )
    size, value = found.log_size[:, 0], found.log_value[:, 0]
    return (
        f"Only N. In the first year ln N changes by {size[1] - size[0]:+.2f} and ln V by "
        f"{abs(value[1] - value[0]):.2f}: V has already counted each juvenile at its future worth."
    )


def _counts() -> str:
    found = stochastic.theory(stochastic.two_stages())
    return (
        f"Too much: {found.holmes([1])[0]:.4f} against a true {found.environmental_variance:.4f}. "
        "A flood of juveniles moves N a great deal, though few of them will ever breed."
    )


PAGE = Page(
    site.place_of(__package__),
    {
        "paths": View("Trajectories", paths.draw),
        "growth": View("Long-run growth", growth.draw, site.MODELS),
        "data": View("From field data", census.draw, ["life_table"]),
        "counts": View(
            "The paper's test of raw counts", raw_counts.draw, site.MODELS, from_paper=True
        ),
    },
    [
        Exercise(
            "The mean matrix has λ = 1, and fecundity varies widely. Does a typical population "
            "grow, hold or shrink?",
            "view=growth&fecundity_sd=1",
            _slower,
        ),
        Exercise(
            "Nothing varies, but everyone starts as a juvenile. Which wobbles: N, V or both?",
            "view=paths&fecundity_sd=0&structure=young",
            _wobble,
        ),
        Exercise(
            "Do yearly changes in raw counts show too much environmental variance, or too little?",
            "view=counts",
            _counts,
        ),
    ],
)
