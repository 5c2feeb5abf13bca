"""What a matrix does not say: which cells are reproduction, and when it was counted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.display import controls
from pages.parts.state.drawing import Waiting, current
from pages.parts.state.settings import Scope, Setting
from popcore.checks import Array
from popcore.errors import quote
from popcore.stochastic import Environment

TITLE = "Which cells are reproduction"
_SMALL = 12  # classes: beyond, the ticks go in a grid that scrolls
_TIMES = {
    "unknown": "Not known",
    "before": "Just before breeding",
    "after": "Just after breeding",
}


@dataclass(frozen=True)
class Ticks:
    """The cells that are ticked as births, and whether that is still our proposal."""

    rates: pd.DataFrame
    births: Setting[pd.DataFrame]
    confirmed: Setting[bool]
    changed: bool
    excess_survival: str | None = None  # what is wrong with the cells as they are ticked

    @property
    def mask(self) -> Array:
        return np.asarray(self.births.value.to_numpy())


def ticks(world: Environment, scope: Scope, *, known: bool) -> Ticks:
    """They begin as the environment has them. A link that names the cells confirms them."""
    memory = current.get().memory
    if "births" in memory.pending:
        memory.pending.setdefault("confirmed", "1")
    first = pd.DataFrame(world.reproduction > 0, world.classes, world.classes)
    births = controls.grid_setting("births", first, scope)
    return Ticks(
        pd.DataFrame(world.mean, world.classes, world.classes),
        births,
        controls.toggle_setting("confirmed", known, scope),
        not births.value.equals(first),
    )


def settle(cells: Ticks | None, hanging: str | None = None, *, wait: bool = True) -> None:
    """Show the ticks: in the open if a result is `hanging` on a mere proposal, else in a fold."""
    if cells is None:
        return
    drawing = current.get()
    drawing.inputs["Cells that are births (columns: from; rows: to)"] = cells.births.value
    if cells.confirmed.value or not hanging:
        with drawing.below, controls.folded(TITLE) as opened:
            if opened:
                _draw(cells)
        return
    st.info(
        f"{hanging} on which cells are reproduction, and a matrix does not say. We propose the "
        "ticked ones; the rest are survival. Click any to change it."
    )
    _draw(cells)
    if wait:
        if cells.excess_survival:
            st.warning(cells.excess_survival)
        raise Waiting


def _draw(cells: Ticks) -> None:
    if len(cells.rates) <= _SMALL:
        _on_the_matrix(cells)
    else:
        _in_a_list(cells)
    if not cells.confirmed.value:
        st.button(
            "Confirm these cells", type="primary", on_click=cells.confirmed.keep, args=(True,)
        )


def _on_the_matrix(cells: Ticks) -> None:
    classes, key = list(cells.rates), cells.births.key()

    def flip(to: str, origin: str) -> None:
        ticked = cells.births.value.copy()
        ticked.loc[to, origin] = not ticked.loc[to, origin]
        cells.births.keep(ticked)

    with st.container(key="ticks", width=min(120 * (len(classes) + 1), 1400), gap=None):
        for to in [None, *classes]:
            side, *places = st.columns(len(classes) + 1, gap=None, vertical_alignment="center")
            side.caption("to \\\\ from" if to is None else quote(to))
            for place, origin in zip(places, classes, strict=True):
                if to is None:
                    place.caption(quote(origin))
                elif rate := cells.rates.loc[to, origin]:
                    on = bool(cells.births.value.loc[to, origin])
                    name = f"{key}.{classes.index(to)}.{classes.index(origin)}.{on}"
                    place.checkbox(f"{rate:.3g}", on, name, on_change=flip, args=(to, origin))


def _in_a_list(cells: Ticks) -> None:
    to, origin = np.nonzero(cells.rates.to_numpy())
    names = np.array(cells.rates.columns)
    table = pd.DataFrame(
        {
            "From": names[origin],
            "To": names[to],
            "Rate": cells.rates.to_numpy()[to, origin],
            "Births": cells.mask[to, origin],
        }
    )
    key = cells.births.key()

    def change() -> None:
        mask = cells.mask.copy()
        for row, edit in st.session_state[key]["edited_rows"].items():
            mask[to[int(row)], origin[int(row)]] = edit["Births"]
        cells.births.keep(pd.DataFrame(mask, cells.rates.index, cells.rates.columns))
        cells.births.key(renew=True)

    st.data_editor(
        table,
        key=key,
        on_change=change,
        disabled=["From", "To", "Rate"],
        hide_index=True,
        width="content",
    )


def timing(scope: Scope) -> dict[str, Any]:
    """The `census` and `first_year_survival` of a matrix, as far as the user gives them."""
    with st.sidebar, controls.folded("When it was counted"):
        hint = "It says which survival is folded into the reproduction cells."
        census = controls.choice("timing", "The census", _TIMES, hint, scope)
        first = None
        if census == "before":
            hint = (
                "From birth to the first census. Until you give it, the census counts as not known."
            )
            first = controls.optional_number(
                "first_year_survival", "First-year survival", 1e-6, 1.0, None, hint, scope
            )
    if census == "after":
        return {"census": census}
    return {"census": census, "first_year_survival": first} if first else {}
