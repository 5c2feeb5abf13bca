"""The averaged matrix with its λ and interval, beside the separate and best-curve matrices."""

from pages.parts.data import handover, recruits, uncertainty
from pages.parts.display import charts, controls, show, steps
from pages.parts.state.work import compute, patiently
from pages.vital_rates import comparison, inputs, years
from popcore import vital_rates
from popcore.assessment import evidence


def draw() -> None:
    study, found = recruits.matrices(inputs.data())
    averaged, resampled = found.averaged, uncertainty.bootstrap(study, found)
    growth = compute(evidence.of_records, found, resampled).growth
    show.answer(
        f"By the averaged matrix t{growth[1:]}",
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
