"""The sliders of a Weibull life history, which four views share."""

import streamlit as st

from pages.parts.data import source
from pages.parts.data.source import Example
from pages.parts.display import controls
from pages.parts.state.settings import WHOLE_PAGE, Scope
from pages.parts.state.work import compute
from popcore import plc

TYPES = {
    "III": ("Type III: the young die most", 0.3),
    "II": ("Type II: all ages alike", 1.0),
    "I": ("Type I: the old die most", 2.0),
}


def shape() -> float:
    data = source.pick(
        "type",
        {key: Example(label, preset=True) for key, (label, _) in TYPES.items()},
        label="Example",
    )
    with st.sidebar:
        return controls.slider(
            "shape",
            "Weibull shape, b",
            0.05,
            3.0,
            TYPES[data.key][1],
            0.05,
            "Below 1 the young die most; above 1, the old.",
            data.scope,
        )


def ages(scope: Scope = WHOLE_PAGE) -> tuple[int, int, float]:
    """Maturity, lifespan and fecundity."""
    maturity = controls.slider(
        "maturity", "Age at maturity, α (years)", 2, 15, 3, 1, "The first age that breeds.", scope
    )
    lifespan = controls.slider(
        "lifespan",
        "Lifespan, ω (years)",
        maturity + 1,
        40,
        5,
        1,
        "The last age that breeds.",
        scope,
    )
    fecundity = controls.slider(
        "fecundity",
        "Fecundity (daughters a year)",
        0.05,
        10.0,
        2.0,
        0.05,
        "Those that reach the first age class, for each adult.",
        scope,
    )
    return maturity, lifespan, fecundity


def history() -> plc.LifeHistory:
    with st.sidebar:
        survivorship = controls.slider(
            "survivorship",
            "Survivorship to maturity (share)",
            0.01,
            0.99,
            0.35,
            0.01,
            "The share of the first age class that lives to breed.",
        )
        maturity, lifespan, fecundity = ages()
        with controls.folded("Reading of the paper's Eq. 5"):
            readings = {"text": "α − 1 years, as in the text", "printed": "α years, as printed"}
            reading = controls.choice(
                "reading",
                "Survivorship is reached after",
                readings,
                "The paper's text and its equation differ.",
            )
    return plc.LifeHistory(
        survivorship, maturity, lifespan, fecundity, maturity if reading == "printed" else None
    )


def model(b: float, life: plc.LifeHistory) -> plc.Comparison:
    return compute(plc.compare, life.survival(b), life.top_row())


def pool_fecundity() -> bool:
    with st.sidebar:
        return controls.toggle(
            "pool_fecundity",
            "Pool fecundity too",
            False,
            "Give all breeding ages one fecundity as well.",
        )
