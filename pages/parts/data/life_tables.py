"""From a file to a life table."""

import streamlit as st

from pages.parts.data import reproduction
from pages.parts.data.source import Data
from pages.parts.display import controls
from pages.parts.state.work import compute
from popcore import matrix
from popcore.matrix import LifeTable


def of(data: Data, *, timed: bool = False) -> LifeTable:
    """With switches for the census and an open last age, where the table leaves them open.

    A table of F(x) needs no census for its λ, and is asked for one only where it is to be `timed`.
    """
    assert data.reading
    meaning, is_open = data.reading.answer("fecundity") or "top_row", None
    timing = reproduction.timing(data.scope) if timed and meaning == "top_row" else {}
    with st.sidebar:
        if meaning == "births":
            times = {"before": "Just before breeding", "after": "Just after breeding"}
            hint = "It changes the classes, but not λ."
            timing = {"census": controls.choice("census", "Census", times, hint, data.scope.whole)}
        if data.table["survival"].iloc[-1] > 0:
            is_open = controls.toggle(
                "open",
                "The last age is open-ended",
                True,
                "Its animals live on at the last survival rate.",
                data.scope,
            )
    return compute(matrix.life_table, data.table, fecundity=meaning, open_last=is_open, **timing)
