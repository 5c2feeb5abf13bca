"""The averaged matrix with its λ and interval, beside the separate and best-curve matrices."""

from pages.parts.data import handover, recruits, uncertainty
from pages.parts.display import charts, controls, show, steps
from pages.parts.state.work import patiently
from pages.vital_rates import comparison, inputs, years
from popcore import vital_rates, words


def draw() -> None:
    study, found = recruits.matrices(inputs.data())
    averaged, resampled = found.averaged, uncertainty.bootstrap(study, found)
    rate = steps.label("λ", averaged.step)
    show.answer(
        f"By the averaged matrix the population **{words.course(averaged.annual_growth_rate)}**, "
        f"but the 95% interval of {rate} runs from {words.figure(resampled.interval)}.",
        *steps.growth("Averaged λ", averaged.step, found, "averaged", "growth_rate"),
        show.merit(steps.label("Its 95% interval", averaged.step), resampled, "interval"),
        show.merit(steps.label("Best-curve λ", averaged.step), found, "best", "growth_rate"),
        show.merit(steps.label("Separate λ", averaged.step), found, "separate", "growth_rate"),
    )
    show.figures(
        {"Averaged matrix": charts.heat(averaged.matrix, averaged.classes, "Rate")},
        [*recruits.notes(found), *resampled.notes],
    )
    models = {"Separate": found.separate, "Best curve": found.best, "Averaged": averaged}
    comparison.structure(models, [])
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
    if study.spans_years:
        options = uncertainty.options(study, found)
        del options["corrected"]
        with controls.folded("Year by year, with and without sampling noise") as opened:
            if opened:
                years.draw(patiently(vital_rates.yearly_variation, study.records, found, **options))
    with controls.folded("The matrices, their difference and their elasticities", expanded=True):
        comparison.details(models, drawn_already="Averaged")
