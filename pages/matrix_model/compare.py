"""Two matrices compared by a life table response experiment."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from pages.matrix_model import inputs
from pages.parts.data import reproduction
from pages.parts.data.models import Model
from pages.parts.display import charts, controls, show, steps
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from popcore import InputError, matrix
from popcore.checks import Array
from popcore.errors import named, quote
from popcore.words import figure

_KEPT, _EDITED = "(kept)", "(edited)"


def _matrix(given: Model, key: str) -> Array:
    classes = list(given.environment.classes)
    if key == _KEPT:
        kept: pd.DataFrame = current.get().memory.carried[_KEPT]
        if sorted(kept.columns) != sorted(classes):
            raise InputError(
                f"The kept matrix has the classes {named(kept.columns)}, and this one has "
                f"{named(classes)}. They must be the same."
            )
        if kept.attrs["step"] != given.environment.step:
            raise InputError("The kept matrix and this one project over different lengths of time.")
        for key, origin in kept.attrs["origins"].items():
            current.get().origins[f"kept {key}"] = replace(origin, role="the kept matrix")
        return np.asarray(kept.loc[classes, classes])
    if key != _EDITED:
        return inputs.of_year(given, key).matrix
    world = given.environment
    first = pd.DataFrame(world.mean * (1 - 0.2 * world.reproduction), classes, classes)
    with current.get().below, controls.folded("The edited copy", expanded=True):
        return np.asarray(
            controls.grid(
                "edited",
                "It begins with a fifth less reproduction (columns: from; rows: to)",
                first,
                "Change any cell.",
                given.scope,
            )
        )


def draw() -> None:
    given, memory = inputs.model(), current.get().memory
    reproduction.settle(given.cells)
    options, classes = inputs.years(given), given.environment.classes
    kept = {_KEPT: "The matrix that you kept"} if _KEPT in memory.carried else {}
    with st.sidebar:
        default = inputs.MEAN if kept else [*options, _EDITED][1]
        treatment = controls.choice(
            "treatment",
            "Compare",
            options | {_EDITED: "An edited copy"},
            "The treatment.",
            given.scope.within(bool(kept)),
            default=default,
        )
        reference = controls.choice(
            "reference", "With", kept | options, "The reference.", given.scope.within(bool(kept))
        )
        table = pd.DataFrame(given.environment.mean, classes, classes)
        table.attrs = {"step": given.environment.step, "origins": dict(current.get().origins)}
        st.button(
            "Keep this matrix as the reference",
            help="To compare two files: keep one, then upload the other.",
            on_click=memory.carried.update,
            args=({_KEPT: table},),
        )
    found = compute(matrix.ltre, _matrix(given, treatment), _matrix(given, reference))
    parts, step = found.contributions, given.environment.step
    to, origin = np.unravel_index(np.abs(parts).argmax(), parts.shape)
    cause = (
        f"The largest part, {figure(parts[to, origin], '+.3f')}, comes from the cell from "
        f"{quote(classes[origin])} to {quote(classes[to])}."
        if parts.any()
        else "No cell makes any difference."
    )
    show.answer(
        f"The {steps.label('growth rates', step)} differ by "
        f"**{figure(found.difference, '+.3f')}**. {cause}",
        *steps.growth("Treatment λ", step, found, "treatment_rate"),
        *steps.growth("Reference λ", step, found, "reference_rate"),
        show.merit("Sum of the contributions", found, "explained", style="+.3f"),
    )
    rough = abs(found.explained - found.difference) > max(0.1 * abs(found.difference), 0.001)
    show.figures(
        {
            "The contribution of each cell": charts.heat(
                parts, classes, "Contribution to λ", signed=True
            ),
            "Summed by class": charts.by_class(
                classes,
                {"Contribution": (parts.sum(axis=0), charts.MAIN)},
                "Contribution to λ",
                "From class",
            ),
        },
        [
            *given.notes,
            "The matrices differ so much that the contributions add up only roughly."
            if rough
            else None,
        ],
    )
    show.matrix("Contributions", parts, classes)
