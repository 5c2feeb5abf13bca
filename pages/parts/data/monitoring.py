"""From monitoring records to the three rates of Lotka's equation."""

import streamlit as st

from pages.parts.data.source import Data
from pages.parts.display import controls
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from popcore import lotka
from popcore.lotka.samples import USUAL_AGES, usual_ages


def ages(data: Data, first: float, last: float) -> dict[str, float]:
    hint = "The mean age at first birth; it may be fractional."
    first = controls.slider(
        "first_age", "First breeding age (years)", 1.0, 20.0, first, 0.1, hint, data.scope
    )
    hint = "No births after this age."
    last = controls.slider(
        "last_age", "Last breeding age (years)", 2, 100, int(last), 1, hint, data.scope
    )
    return {"first_age": first, "last_age": last}


def samples(data: Data) -> lotka.Samples:
    with st.sidebar:
        given = ages(data, *USUAL_AGES)
    return compute(lotka.from_records, data.table, **given)


def notes(data: Data) -> list[str]:
    """After `samples`: a warning, until the user has given a breeding age."""
    settings = current.get().settings
    if data.kind != "monitoring" or settings["first_age"].chosen or settings["last_age"].chosen:
        return []
    return [f"{usual_ages()} Set them in the sidebar."]
