"""The environment that three views share: the paper's two stages, or a user's matrices."""

import streamlit as st

from pages.parts import site
from pages.parts.data import handover, models, reproduction, source
from pages.parts.data.models import Model
from pages.parts.data.source import Example
from pages.parts.display import controls, show, steps
from pages.parts.state.work import compute
from popcore import matrix, stochastic

# Juvenile survival, adult survival, and the standard deviations of adult survival and fecundity.
_PRESETS = {
    "fecundity": ("Two stages: fecundity varies", 0.25, 0.5, 0.0, 0.5),
    "survival": ("Two stages: adult survival varies", 0.25, 0.5, 0.1, 0.0),
    "long_lived": ("Two stages: long-lived, survival varies", 0.8, 0.8, 0.1, 0.0),
}
_EXAMPLES = {
    key: Example(preset[0], preset=True) for key, preset in _PRESETS.items()
} | models.EXAMPLES


def chosen() -> Model:
    data = source.pick("environment", _EXAMPLES, site.MODELS)
    if data.key not in _PRESETS:
        model = models.varying(data, survival_cv=0.05, reproduction_cv=0.25)
        reproduction.settle(
            model.cells, "The yearly variation hangs" if model.noise_added else None
        )
        return model
    _, juvenile, adult, survival_sd, fecundity_sd = _PRESETS[data.key]
    with st.sidebar:
        hint = "Its standard deviation between years."
        fecundity_sd = controls.slider(
            "fecundity_sd",
            "Variation in fecundity (SD)",
            0.0,
            2.0,
            fecundity_sd,
            0.05,
            hint,
            data.scope,
        )
        survival_sd = controls.slider(
            "survival_sd",
            "Variation in adult survival (SD)",
            0.0,
            0.35,
            survival_sd,
            0.01,
            hint,
            data.scope,
        )
        with controls.folded("Mean rates"):
            juvenile = controls.slider(
                "juvenile_survival",
                "Juvenile survival (a year)",
                0.05,
                0.95,
                juvenile,
                0.01,
                "Survivors become adults.",
                data.scope,
            )
            adult = controls.slider(
                "adult_survival",
                "Adult survival (a year)",
                0.05,
                0.95,
                adult,
                0.01,
                "The mean over years.",
                data.scope,
            )
            fecundity = controls.slider(
                "fecundity",
                "Fecundity (daughters a year)",
                0.1,
                5.0,
                2.0,
                0.1,
                "The mean over years.",
                data.scope,
            )
            correlation = controls.slider(
                "correlation",
                "Correlation of survival with fecundity",
                -1.0,
                1.0,
                0.0,
                0.05,
                "Above 0, a good year is good for both.",
                data.scope,
            )
            cap = models.cap(data.scope)
    found = compute(
        stochastic.two_stages,
        juvenile_survival=juvenile,
        adult_survival=adult,
        fecundity=fecundity,
        survival_sd=survival_sd,
        fecundity_sd=fecundity_sd,
        correlation=correlation,
        cap=cap,
    )
    return Model(found, data.scope, found.notes)


def headline(model: Model, seed: int) -> stochastic.GrowthRate:
    """Simulated long-run growth beside the theory."""
    theory = compute(stochastic.theory, model.environment)
    found = compute(stochastic.growth_rate, model.environment, seed)
    low, high = found.interval
    step = model.environment.step
    yearly = matrix.per_year(found.growth_rate, step)
    change = f"**{'grows' if low > 0 else 'shrinks'} by {abs(yearly - 1):,.2%} a year**"
    course = "**holds about steady**" if low <= 0 <= high or abs(found.log_rate) < 5e-5 else change
    show.answer(
        f"In the long run a typical population {course}. The mean matrix alone gives a "
        f"{steps.label('growth rate λ', step)} of {theory.growth_rate:.3f}.",
        show.merit(
            steps.label("Long-run growth, log λs (simulated)", step), found, "log_rate", style=".4f"
        ),
        *steps.growth("λs", step, found, "growth_rate") * (step != 1),
        show.merit("Its standard error", found, "standard_error", style=".6f"),
        show.merit(
            steps.label("Tuljapurkar's approximation, s", step), theory, "log_rate", style=".4f"
        ),
        show.merit(steps.label("ln λ", step), theory, "log_mean_rate", style=".4f"),
    )
    return found


def hand_over(model: Model) -> None:
    handover.buttons(
        "this environment",
        lambda: handover.of_model("Environment from the stochastic page", model, model.environment),
    )
