"""The bootstrap of the whole procedure."""

import numpy as np
import pandas as pd

from pages.parts.data import handover, recruits, uncertainty
from pages.parts.display import charts, show, steps
from pages.vital_rates import inputs
from popcore.words import chance, figure


def draw() -> None:
    study, matrices = recruits.matrices(inputs.data())
    found = uncertainty.bootstrap(study, matrices)
    averaged, trials = matrices.averaged, len(found.replicates)
    show.answer(
        f"The {steps.label('growth rate λ', averaged.step)} is **{found.growth_rate:.3f}** "
        f"(95% interval {figure(found.interval)}); the chance of decline is "
        f"{chance(found.chance_of_decline, trials)}.",
        *steps.growth("Averaged λ", averaged.step, found, "growth_rate"),
        show.merit(steps.label("Its 95% interval", averaged.step), found, "interval"),
        show.merit("Chance that λ < 1", found, "chance_of_decline", style="%", trials=trials),
    )
    show.figures(
        {"Bootstrap distribution of λ": charts.resampled(found.replicates, found.interval)},
        [*found.notes, *matrices.notes],
    )
    handover.buttons(
        "the matrix with its uncertainty",
        lambda: handover.of_matrix(
            "Averaged matrix with its bootstrap",
            averaged.matrix,
            averaged.reproduction,
            averaged.classes,
            averaged.step,
            samples=found.samples,
            notes=(*matrices.notes, *found.notes),
        ),
    )
    cells, names = np.nonzero(averaged.matrix.T)[::-1], np.array(averaged.classes)
    table = {"From": names[cells[1]], "To": names[cells[0]]}
    for name, value, (low, high) in (
        ("Rate", averaged.matrix, found.matrix_interval),
        ("Elasticity", averaged.elasticity, found.elasticity_interval),
    ):
        if value is not None:
            table |= {name: value[cells], f"{name}, low": low[cells], f"{name}, high": high[cells]}
    show.table("Elements and elasticities, with 95% intervals", pd.DataFrame(table), style="%.4f")
