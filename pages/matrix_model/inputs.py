"""The matrix that the page's views share."""

import streamlit as st

from pages.parts import site
from pages.parts.data import handover, models, reproduction, source
from pages.parts.data.models import Model
from pages.parts.display import controls, show, steps
from pages.parts.state.work import compute, named
from popcore import matrix, words
from popcore.matrix import Analysis, life_cycle
from popcore.stochastic import YearlyMatrices

MEAN = "(mean)"


def model() -> Model:
    return models.given(
        source.pick("data", models.EXAMPLES, [*site.MODELS, source.HANDED]), variation=False
    )


def years(given: Model) -> dict[str, str]:
    """The mean, and each year where there are several."""
    labels = given.environment.labels if isinstance(given.environment, YearlyMatrices) else ()
    return (
        {MEAN: "The mean of the years"} | controls.same(labels)
        if len(labels) > 1
        else {MEAN: "The matrix as given"}
    )


def of_year(given: Model, year: str) -> Analysis:
    world = given.environment
    values = (
        named(world.matrices[at := world.labels.index(year)], f"{{}}.matrices[{at}]", world)
        if isinstance(world, YearlyMatrices) and year != MEAN
        else world.mean
    )
    return compute(
        matrix.analyse,
        values,
        world.reproduction,
        classes=world.classes,
        step=world.step,
        census=world.census,
        first_year_survival=world.first_year_survival,
    )


def _notes(given: Model, found: Analysis) -> list[str]:
    """A mean of rounded matrices has many digits, so its survival is judged as they were."""
    rounded = given.environment.rounded
    own = [note for note in found.notes if not (rounded and note.startswith("Survival sums above"))]
    return [*given.notes, *own]


def caveats(given: Model) -> None:
    """What vital rates take for granted, beside a view of them."""
    if given.proposed:
        show.notes(
            [
                f"Vital rates rest on our guess at the cells that are births. Check it "
                f"below, under “{reproduction.TITLE}”."
            ]
        )
    if given.environment.census is None:
        show.caption(f"{life_cycle.FOLDED} Say “When it was counted” in the sidebar.")


def analysis() -> tuple[Model, Analysis, list[str]]:
    """The chosen matrix, and its warnings."""
    given, year = model(), MEAN
    if len(options := years(given)) > 1:
        with st.sidebar:
            year = controls.choice(
                "year", "Matrix", options, "One year, or the mean of all.", given.scope
            )
    found = of_year(given, year)
    with st.sidebar:
        times = controls.slider(
            "reproduction",
            "Reproduction (× as given)",
            0.05,
            3.0,
            1.0,
            0.05,
            "Try more or fewer births in every class.",
            given.scope,
        )
    if times == 1:
        return given, found, _notes(given, found)
    if given.proposed:
        show.notes(["The slider scales the cells that we guess to be births."])
    found = compute(matrix.scaled, found, times)
    return (
        given,
        found,
        [f"Reproduction is {times:g} times that of the data.", *_notes(given, found)],
    )


def headline(found: Analysis, more: str, *merits: show.Merit) -> None:
    show.answer(
        f"If these rates hold, the population **{words.course(found.annual_growth_rate)}**. {more}",
        *steps.growth("Growth rate, λ", found.step, found, "growth_rate"),
        *merits,
    )


def hand_over(given: Model) -> None:
    handover.buttons(
        "the model as given",
        lambda: handover.of_model("Model from the matrix page", given, given.whole()),
    )
