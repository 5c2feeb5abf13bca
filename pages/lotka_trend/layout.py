"""The page's views and exercises."""

from typing import Any

from pages.lotka_trend import (
    agree,
    covariates,
    from_counts,
    from_rates,
    how_sure,
    inputs,
    published,
    sites,
)
from pages.parts import site
from pages.parts.frame import Exercise, Page, View
from popcore import lotka


def _which_rate() -> str:
    base = inputs.preset("yellowstone-grizzly")
    cuts: list[dict[str, Any]] = [{"adult_survival": 0.85}, {"early_survival": 0.40}]
    adult, early = (lotka.solve(**base | cut).growth_rate for cut in cuts)
    return (
        f"Adult survival. A tenth off it takes λ from {lotka.solve(**base).growth_rate:.3f} to "
        f"{adult:.3f}; a tenth off early survival takes it only to {early:.3f}."
    )


def _caribou() -> str:
    base = inputs.preset("caribou")
    return (
        f"About {lotka.solve_for('adult_survival', 1.05, **base):.3f}, against the measured "
        f"{base['adult_survival']:.2f}. A small error in this one rate would explain the whole "
        "gap."
    )


def _more_animals() -> str:
    model = lotka.solve(**inputs.preset("yellowstone-grizzly"))
    few, many = (
        lotka.delta(
            lotka.from_sizes(model, early_survival=n, reproduction=n, adult_survival=n)
        ).standard_error
        for n in (100, 400)
    )
    return (
        f"It only halves: λ's standard error goes from {few:.3f} to {many:.3f}. Precision grows "
        "with the square root of the sample."
    )


PAGE = Page(
    site.place_of(__package__),
    {
        "rates": View("From rates", from_rates.draw),
        "sure": View("How sure", how_sure.draw),
        "counts": View("From counts", from_counts.draw),
        "sites": View("Sites", sites.draw, ["counts"]),
        "covariates": View("With covariates", covariates.draw, ["counts"]),
        "agree": View("Do they agree?", agree.draw, ["counts", "monitoring"]),
        "published": View("The paper's populations", published.draw, from_paper=True),
    },
    [
        Exercise(
            "Which hurts grizzlies more: a tenth off adult survival, or a tenth off early "
            "survival?",
            "view=rates&adult_survival=0.85",
            _which_rate,
        ),
        Exercise(
            "Caribou counts grew by 5% a year. What adult survival would that need?",
            "view=agree&population=caribou&counts=typed&trend=1.05",
            _caribou,
        ),
        Exercise(
            "With four times the animals in every sample, how much narrower is the interval?",
            "view=sure&early_survival_size=400&reproduction_size=400&adult_survival_size=400",
            _more_animals,
        ),
    ],
)
