"""The uncertainty of λ from rates, and which sample to enlarge."""

import pandas as pd

from pages.lotka_trend import inputs
from pages.lotka_trend.inputs import NAMES
from pages.parts.display import charts, show
from pages.parts.state.work import compute
from popcore import lotka
from popcore.words import chance, figure


def draw() -> None:
    data = inputs.population()
    samples = inputs.samples(data)
    found, delta = inputs.bootstrap(samples), compute(lotka.delta, samples)
    trials = len(found.replicates)
    worst = max(delta.components, key=delta.components.__getitem__)
    advice = (
        f" Most is gained by measuring {NAMES[worst].lower()} better."
        if delta.standard_error
        else ""
    )
    show.answer(
        f"The growth rate λ is **{found.growth_rate:.3f}** (95% interval "
        f"{figure(found.interval)}); the chance of decline is "
        f"{chance(found.chance_of_decline, trials)}.{advice}",
        show.merit("Bootstrap interval", found, "interval"),
        show.merit("Delta-method interval", delta, "interval"),
        show.merit("Coefficient of variation", found, "coefficient_of_variation"),
        show.merit("Chance that λ < 1", found, "chance_of_decline", style="%", trials=trials),
    )
    shares = {"Share": ([100 * delta.components[name] for name in NAMES], charts.MAIN)}
    show.figures(
        {
            "Bootstrap distribution of λ": charts.resampled(found.replicates, found.interval),
            "Components of variance": charts.by_class(
                list(NAMES.values()), shares, "Share of the variance of λ (%)", "Rate"
            ),
        },
        inputs.sample_notes(data, samples),
    )
    plan = compute(lotka.plan, samples)
    labels = {"all": "All three"} | NAMES
    traces = [
        charts.line(plan.index, plan[name], label, ink, marks=True)
        for (name, label), ink in zip(labels.items(), charts.SERIES, strict=False)
    ]
    show.figures(
        {
            "Plan the fieldwork": charts.figure(
                traces,
                "Sample size, as a multiple of the present one",
                {"title": "Width of λ's 95% interval", "rangemode": "tozero"},
            )
        },
        pin=True,
    )
    rows = {NAMES[name]: (rate.value, rate.standard_error) for name, rate in samples.rates.items()}
    show.table(
        "The rates",
        pd.DataFrame.from_dict(rows, "index", columns=["Estimate", "Standard error"]),
        index="Rate",
    )
    inputs.hand_over(samples.model)
