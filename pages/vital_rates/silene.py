"""The paper's own example: moss campion, from its Tables 1 and 2."""

from pages.parts.data import handover, models, source
from pages.parts.display import charts, controls, show
from pages.parts.state.work import compute
from pages.vital_rates import comparison
from popcore import matrix


def draw() -> None:
    found = {
        name.capitalize(): compute(
            matrix.analyse,
            source.sample(f"silene_{name}.csv", "matrix").table,
            models.silene_births(),
        )
        for name in ("separate", "averaged")
    }
    separate, averaged = found.values()
    show.answer(
        "For moss campion (Silene acaulis), averaging moves the growth rate λ by only "
        f"**{abs(averaged.growth_rate - separate.growth_rate):.5f}**, but smooths the structure "
        "and the elasticities. These are the paper's printed matrices.",
        *(
            show.merit(f"{name} λ", model, "growth_rate", style=".4f")
            for name, model in found.items()
        ),
        *(
            show.merit(f"Damping ratio, {name.lower()}", model, "damping_ratio")
            for name, model in found.items()
        ),
    )
    comparison.structure(found, [])
    table = comparison.elasticities(found).reindex(
        [f"survival of {name}" for name in averaged.classes]
    )
    series = {name: (table[name], comparison.INKS[name]) for name in found}
    show.figures(
        {"Elasticity of λ to survival": charts.by_class(averaged.classes, series, "Elasticity")},
        separate.notes,
    )
    handover.buttons(
        "the averaged matrix",
        lambda: handover.of_matrix(
            "Silene acaulis, averaged", averaged.matrix, averaged.reproduction, averaged.classes
        ),
    )
    with controls.folded("The matrices, their difference and their elasticities"):
        comparison.details(found)
