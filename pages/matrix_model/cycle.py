"""The life cycle, and the basic measures of a matrix."""

import pandas as pd
import streamlit as st

from pages.matrix_model import diagram, inputs
from pages.parts.data import reproduction
from pages.parts.display import charts, controls, show, steps
from popcore.errors import fact


def draw() -> None:
    given, found, notes = inputs.analysis()
    with st.sidebar:
        faint = controls.slider(
            "faint",
            "Hide arrows with elasticity under (%)",
            0.0,
            20.0,
            0.0,
            0.1,
            "It clears a crowded diagram, and changes no result.",
        )
    lifetime = [
        show.merit("Net reproductive rate, R0", found, "net_reproductive_rate"),
        show.merit("Generation time, ln R0 / ln λ (years)", found, "generation_time", style=".1f"),
    ]
    inputs.headline(
        found,
        "Thicker arrows matter more to that.",
        *([] if given.proposed else lifetime),
        show.merit(steps.label("Damping ratio", found.step), found, "damping_ratio"),
    )
    reproduction.settle(given.cells, "R0 and generation time hang", wait=False)
    figure, hidden = diagram.figure(found, faint / 100)
    show.figures(
        {"Life cycle": figure},
        [*notes, fact(f"{hidden:,} of the weakest arrows are hidden.") if hidden else None],
    )
    vectors = {
        "Stable distribution, u": found.stable_distribution,
        "Reproductive value, v": found.reproductive_value,
        "Life expectancy (censuses, this one included)": None
        if given.proposed
        else found.life_expectancy,
    }
    known = {name: values for name, values in vectors.items() if values is not None}
    with controls.folded("Structure, reproductive value and life expectancy"):
        show.figures(
            {
                name: charts.by_class(found.classes, {name: (known[name], charts.MAIN)}, name)
                for name in list(vectors)[:2]
                if name in known
            }
        )
        show.table("By class", pd.DataFrame(known, found.classes), index="Class")
    with controls.folded("The matrix"):
        show.matrix(steps.label("Projection matrix", found.step), found.matrix, found.classes)
    inputs.hand_over(given)
