"""The sliders of a model, and the counts and their fit, which the page's views share."""

import streamlit as st

from pages.parts.data import models, source
from pages.parts.data.source import Data, Example
from pages.parts.display import controls
from pages.parts.state.work import compute
from popcore import density

# The label, the model, r, θ, the yearly noise and the Allee threshold.
PRESETS = {
    "smooth": ("A smooth approach", "ricker", 0.5, 1.0, 0.05, 0),
    "mammal": ("A large mammal: crowded only near K", "theta_logistic", 0.2, 5.0, 0.05, 0),
    "insect": ("An insect: boom and bust", "ricker", 2.8, 1.0, 0.05, 0),
    "allee": ("Too few to find mates", "ricker", 0.5, 1.0, 0.1, 4),
}
_EXAMPLES = {
    "crowded": Example("Simulated counts, with crowding", "simulated_crowded_counts.csv", "counts"),
    "simulated": models.COUNTS,
}
_OFFERED = {key: name for key, name in density.MODELS.items() if key != "gompertz"}
MOST_R = 3.5


def growth() -> density.Growth:
    examples = {key: Example(preset[0], preset=True) for key, preset in PRESETS.items()}
    data = source.pick("preset", examples, label="Example")
    (_, model, r, theta, noise, allee), scope = PRESETS[data.key], data.scope
    with st.sidebar:
        hint = "How growth slows as numbers rise."
        model = controls.choice("model", "Model", _OFFERED, hint, scope, default=model)
        hint = "The yearly growth of ln N, when there are few."
        r = controls.slider("r", "Growth rate when sparse, r", 0.05, MOST_R, r, 0.05, hint, scope)
        if model == "theta_logistic":
            hint = "Above 1, crowding is felt only near K."
            theta = controls.slider("theta", "Shape, θ", 0.1, 10.0, theta, 0.1, hint, scope)
        hint = "The standard deviation of the yearly growth of ln N."
        noise = controls.slider("noise", "Yearly noise (SD)", 0.0, 0.6, noise, 0.01, hint, scope)
        hint = "The size that the habitat supports."
        most = controls.slider("capacity", "Carrying capacity, K", 100, 2000, 1000, 50, hint, scope)
        hint = "Below it the population shrinks, as when mates are hard to find. 0 for none."
        allee = controls.slider("allee", "Allee threshold (% of K)", 0, 50, allee, 1, hint, scope)
    return compute(density.Growth, model, r, most, theta, noise, allee * most / 100)


def counted() -> Data:
    return source.pick("counts", _EXAMPLES, ["counts"], "Counts")
