"""For someone who has only a juvenile and an adult survival."""

import streamlit as st

from pages.parts.display import controls, show
from pages.parts.state.work import compute
from pages.plc_bias import figures, history, why
from popcore import plc
from popcore.errors import fact


def draw() -> None:
    with st.sidebar:
        juvenile = controls.slider(
            "juvenile_survival",
            "Juvenile survival (a year)",
            0.01,
            0.99,
            0.5,
            0.01,
            "As measured, over all ages before maturity.",
        )
        adult = controls.slider(
            "adult_survival",
            "Adult survival (a year)",
            0.01,
            0.99,
            0.8,
            0.01,
            "As measured, over all breeding ages.",
        )
        hint = (
            "The rise in the log odds of survival from the stage's first age to its last. The "
            "pooled rate stays as measured."
        )
        juvenile_tilt = controls.slider(
            "juvenile_tilt", "What if: rise among juveniles (log odds)", -4.0, 4.0, 1.5, 0.1, hint
        )
        adult_tilt = controls.slider(
            "adult_tilt", "What if: rise among adults (log odds)", -4.0, 4.0, -1.0, 0.1, hint
        )
        maturity, lifespan, fecundity = history.ages()
    flat = compute(
        plc.from_rates,
        juvenile_survival=juvenile,
        adult_survival=adult,
        fecundity=fecundity,
        maturity=maturity,
        lifespan=lifespan,
    )
    tilted = compute(plc.tilt, flat, juvenile_tilt, adult_tilt)
    show.answer(
        figures.verdict(
            tilted, "If survival really changes with age like this, the two-stage model (PLC)"
        ),
        show.merit("PLC λ", flat, "plc_rate"),
        show.merit("True λ, with this tilt", tilted, "leslie_rate"),
        show.merit("Bias", tilted, "bias", style="+.3f"),
    )
    single = [
        fact(f"The {stage} stage has one survival rate only, so its tilt does nothing.")
        for stage, n in (("juvenile", maturity - 1), ("adult", lifespan - maturity))
        if n == 1
    ]
    show.figures({"Survival that pools to the two rates": figures.steps(tilted)}, single, pin=True)
    why.sensitivities(flat, leslie=False)
    figures.hand_over(tilted)
