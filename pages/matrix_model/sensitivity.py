"""Sensitivities and elasticities, of elements and of vital rates."""

from pages.matrix_model import inputs
from pages.parts.data import reproduction
from pages.parts.display import charts, controls, show, steps
from pages.parts.state.work import compute
from popcore import InputError, matrix, selection, words
from popcore.errors import quote


def draw() -> None:
    given, found, notes = inputs.analysis()
    if found.sensitivity is None:
        raise InputError(f"This matrix has no sensitivities. {' '.join(found.notes)}")
    rates = compute(matrix.vital_rates, found)
    top = rates.loc[rates["elasticity"].abs().nlargest(12).index]
    leaders = [quote(name) for name in selection.leaders(rates["elasticity"].to_dict())]
    inputs.headline(
        found,
        f"In proportion, {words.most(leaders)}.",
        show.merit(
            f"Its elasticity: % change in {steps.label('λ', found.step)} for 1% in the rate",
            rates,
            (top.index[0], "elasticity"),
        ),
    )
    show.figures(
        {
            "The vital rates that matter most": charts.ranked(
                list(top.index),
                {"Elasticity": (top["elasticity"], charts.MAIN)},
                "Elasticity",
                "Vital rate",
            ),
            "Elasticities of elements": charts.heat(found.elasticity, found.classes, "Elasticity"),
        },
        notes,
    )
    inputs.caveats(given)
    reproduction.settle(given.cells)
    show.table(
        "Vital rates",
        rates,
        {"value": "Value", "sensitivity": "Sensitivity", "elasticity": "Elasticity"},
        index="Rate",
    )
    with controls.folded("Sensitivities and elasticities of elements"):
        show.figures(
            {
                "Sensitivities of the elements that are not zero": charts.heat(
                    found.sensitivity * (found.matrix > 0), found.classes, "Sensitivity"
                )
            }
        )
        show.matrix("Sensitivities", found.sensitivity, found.classes)
        show.matrix("Elasticities", found.elasticity, found.classes)
    inputs.hand_over(given)
