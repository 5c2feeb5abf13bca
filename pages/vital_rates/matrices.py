"""The separate, best-curve and averaged matrices."""

from pages.parts.data import handover
from pages.parts.display import controls, show, steps
from pages.parts.state.work import compute
from pages.vital_rates import comparison, recruits, years
from popcore import vital_rates, words


def draw() -> None:
    study, found = recruits.matrices()
    averaged = found.averaged
    show.answer(
        f"By the averaged matrix the population **{words.course(averaged.annual_growth_rate)}**. "
        "“Uncertainty” gives the interval, which is often wide.",
        *steps.growth("Averaged λ", averaged.step, found, "averaged", "growth_rate"),
        show.merit(steps.label("Best-curve λ", averaged.step), found, "best", "growth_rate"),
        show.merit(steps.label("Separate λ", averaged.step), found, "separate", "growth_rate"),
        show.merit("Damping ratio, averaged", found, "averaged", "damping_ratio"),
    )
    models = {"Separate": found.separate, "Best curve": found.best, "Averaged": averaged}
    comparison.structure(models, recruits.notes(found))
    handover.buttons(
        "the averaged matrix",
        lambda: handover.of_matrix(
            "Averaged matrix from the vital rates",
            averaged.matrix,
            averaged.reproduction,
            averaged.classes,
            averaged.step,
            notes=found.notes,
        ),
    )
    if years.spanned(study):
        options = years.options(study, found)
        with controls.folded("Year by year, with and without sampling noise") as opened:
            if opened:
                years.draw(compute(vital_rates.yearly_variation, study.records, found, **options))
        name = "Yearly matrices from the vital rates"
        handover.buttons(
            "a matrix for each year", years.parcel(name, study, found, options, notes=found.notes)
        )
    with controls.folded("The matrices, their difference and their elasticities", expanded=True):
        comparison.details(models)
