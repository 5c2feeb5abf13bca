"""λ from rates against λ from counts, and the paper's four steps."""

import pandas as pd
import streamlit as st

from pages.lotka_trend import inputs
from pages.lotka_trend.inputs import NAMES
from pages.parts.data import counts
from pages.parts.data.source import Example
from pages.parts.display import charts, controls, show
from pages.parts.display.charts import MAIN, OTHER, YOURS
from pages.parts.state.drawing import Origin, current
from pages.parts.state.work import compute
from popcore import InputError, lotka, words
from popcore.words import figure

_UNKNOWNS = {name: NAMES[name] for name in reversed(NAMES)} | {"first_age": "First breeding age"}
_VERDICTS = {
    "agree": "**agree**: they differ by less than {:g}",
    "disagree": "**disagree**",
    "too imprecise to compare": (
        "are **too imprecise to compare**: they could be equal, or differ by more than {:g}"
    ),
}
_CHECKS = {
    "agree": "The counts bear that out.",
    "disagree": (
        "The counts say otherwise: check for a biased rate, for migration, or for an age structure "
        "that is not stable."
    ),
    "too imprecise to compare": "The counts can neither confirm nor contradict that.",
}


def _trend() -> tuple[float, tuple[float, float], list[str]]:
    data = inputs.counts({"typed": Example("Type a trend")})
    if data.key == "typed":
        with st.sidebar:
            rate = controls.slider(
                "trend", "λ from counts", 0.7, 1.4, 1.03, 0.005, "The trend that your counts show."
            )
            margin = controls.slider(
                "trend_margin", "Half its 95% interval", 0.0, 0.2, 0.02, 0.005, "As in 1.03 ± 0.02."
            )
        if "trend" in current.get().memory.values:
            current.get().origins["counts"] = Origin("typed trend", False, "counts")
        return rate, (rate - margin, rate + margin), []
    chosen = counts.of(data)
    found = chosen.assess()
    if found.none_since is not None:
        raise InputError(f"{found.notes[0]} There is no present trend to compare rates with.")
    lead = found.recent or found
    example = (
        [
            "The counts are a simulated example, and not of this population. Upload yours, or "
            "type a trend."
        ]
        if data.key == "simulated"
        else []
    )
    notes = [*example, *found.notes, *chosen.series.notes]
    return lead.growth_rate, lead.growth_rate_interval, notes


def draw() -> None:
    data = inputs.population()
    rate, interval, notes = _trend()
    with st.sidebar:
        unknown = controls.choice(
            "solve_for",
            "The missing or doubtful rate",
            _UNKNOWNS,
            "It is solved for from the trend and the other rates.",
        )
        margin = controls.slider(
            "margin",
            "A difference in λ that matters",
            0.01,
            0.2,
            lotka.MARGIN,
            0.01,
            "They agree only if a difference this large is ruled out.",
        )
    samples = inputs.samples(data)
    model, rates = samples.model, inputs.bootstrap(samples)
    found = compute(
        lotka.agreement, rates.growth_rate, rates.interval, rate, interval, margin=margin
    )
    needed, low, high = (
        compute(lotka.solve_for, unknown, target, **model.rates) for target in (rate, *interval)
    )
    name = _UNKNOWNS[unknown].lower()
    solved = (
        f"No possible {name} reaches that trend."
        if needed is None
        else f"The trend would need {name} of {needed:.3f}, against {model.rates[unknown]:.3f}."
    )
    show.answer(
        f"Rates and counts {_VERDICTS[found.verdict].format(margin)}. {solved}",
        show.merit("λ from rates", rates, "growth_rate"),
        show.merit("λ from counts", rate),
        show.merit("Difference", found, "difference", style="+.3f"),
        show.merit("Its 95% interval", found, "interval", style="+.3f"),
    )
    rows = [
        ("From rates", rates.growth_rate, rates.interval, MAIN),
        ("From counts", rate, interval, OTHER),
    ]
    show.figures(
        {
            "Two lines of evidence, with 95% intervals": charts.intervals(
                rows, "Growth rate, λ", "Evidence"
            )
        },
        [*notes, *inputs.sample_notes(data, samples)],
    )
    ends = ["no possible value" if end is None else figure(end) for end in (low, high)]
    show.text(
        f"At the two ends of the trend's interval, the {name} needed is {ends[0]} and {ends[1]}."
    )
    _four_steps(model, found)
    with controls.folded("An illustration: from growth to a standstill"):
        _paradigm()


def _four_steps(model: lotka.Solution, found: lotka.Agreement) -> None:
    table = inputs.published("tables_2_3")

    def rank(name: str) -> str:
        return (
            f"{model.rates[name]:.3f}, above {(table[name] < model.rates[name]).sum()} of the "
            f"{len(table)} published populations"
        )

    show.text(f"**Step 1, adult female survival:** {rank('adult_survival')}.")
    if model.adult_survival < 0.95:
        show.notes(
            [
                "Adult survival is under 0.95. In a long-lived vertebrate, Eberhardt takes that "
                "as a sign of trouble: look for the cause."
            ]
        )
    show.text(
        f"**Step 2, early survival:** {rank('early_survival')}. It is the first rate to give way "
        "as a population becomes crowded."
    )
    show.text(f"**Step 3, reproduction:** {rank('reproduction')}.")
    show.text(
        f"**Step 4, growth:** at these rates the population {words.course(model.growth_rate)}. "
        f"{_CHECKS[found.verdict]}"
    )
    traces = [
        charts.points(
            pd.concat(table[name] for name in NAMES),
            [label for label in NAMES.values() for _ in table.index],
            "Published",
            text=table["population"].tolist() * 3,
        ),
        charts.points(
            [model.rates[name] for name in NAMES],
            list(NAMES.values()),
            "These rates",
            YOURS,
            size=16,
        ),
    ]
    show.figures(
        {
            "These rates among the published ones": charts.figure(
                traces, "Value", charts.categories("Rate")
            )
        }
    )


def _paradigm() -> None:
    table = compute(lotka.paradigm)
    show.text(
        "These rates are made up, to illustrate the order in which crowding acts: early survival, "
        "age at first breeding, reproduction, and last adult survival."
    )
    crowding = controls.slider(
        "crowding",
        "Crowding (% of the way to a standstill)",
        0,
        100,
        40,
        1,
        "An illustration, not data.",
    )
    labels = {
        name: _UNKNOWNS[name]
        for name in ("early_survival", "first_age", "reproduction", "adult_survival")
    }
    show.merits(
        show.merit("Illustration: λ", table, (crowding, "growth_rate")),
        *(
            show.merit(label, table, (crowding, name), style=".2f")
            for name, label in labels.items()
        ),
    )
    traces = [
        charts.line(table.index, 100 * table[name] / table[name].iloc[0], label, ink)
        for (name, label), ink in zip(labels.items(), charts.SERIES, strict=False)
    ]
    here = [charts.rule(x=crowding, ink=YOURS)]
    show.figures(
        {
            "Illustration: the rates give way in turn": charts.figure(
                traces, "Crowding (%)", "Share of the uncrowded value (%)", shapes=here
            ),
            "Illustration: growth": charts.figure(
                [charts.line(table.index, table["growth_rate"], "λ")],
                "Crowding (%)",
                "Growth rate, λ",
                shapes=here,
            ),
        }
    )
