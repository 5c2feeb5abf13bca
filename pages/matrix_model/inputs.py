"""The matrix that the page's views share."""

import streamlit as st

from pages.parts import controls, handover, models, show, site, source, steps
from pages.parts.models import Model
from pages.parts.work import compute
from popcore import matrix, words
from popcore.matrix import Analysis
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
        world.matrices[world.labels.index(year)]
        if isinstance(world, YearlyMatrices) and year != MEAN
        else world.mean
    )
    return compute(
        matrix.analyse, values, world.reproduction, classes=world.classes, step=world.step
    )


def analysis() -> tuple[Model, Analysis, list[str]]:
    """The chosen matrix, and its warnings."""
    given, year = model(), MEAN
    if len(options := years(given)) > 1:
        with st.sidebar:
            year = controls.choice(
                "year", "Matrix", options, "One year, or the mean of all.", given.tie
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
            given.tie,
        )
    if times == 1:
        return given, found, [*given.notes, *found.notes]
    found = compute(matrix.scaled, found, times)
    return (
        given,
        found,
        [f"Reproduction is {times:g} times that of the data.", *given.notes, *found.notes],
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
        lambda: handover.Parcel(
            "Model from the matrix page", given.whole(), given.samples, notes=given.notes
        ),
    )
