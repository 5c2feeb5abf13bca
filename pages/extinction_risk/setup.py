"""A simulation's settings, from the sidebar or from a file of saved scenarios."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from pages.extinction_risk import inputs, management
from pages.parts import site
from pages.parts.data import models, reproduction
from pages.parts.data.models import Model
from pages.parts.data.source import Data
from pages.parts.display import controls
from pages.parts.state.drawing import current
from popcore import InputError, limits, risk
from popcore.checks import Array
from popcore.errors import named


@dataclass(frozen=True)
class Setup:
    scenarios: risk.Scenarios
    notes: tuple[str, ...]

    @property
    def assumptions(self) -> str:
        setup = self.scenarios
        left_out = [
            name
            for name, on in zip(setup.environment.classes, np.asarray(setup.counted), strict=True)
            if not on
        ]
        years = "years vary as given" if setup.environment.varies else "every year is alike"
        text = f"{years}, {'with' if setup.demographic else 'without'} demographic chance"
        if left_out:
            text += f", and not counting {named(left_out)}"
        plan, *others = setup.scenarios.values()
        if not others and (words := management.describe(plan)):
            text += f" ({words})"
        return text


def _population(model: Model, saved: risk.Scenarios | None, size: float) -> tuple[Array, Array]:
    classes = model.environment.classes
    seeds = [bool(re.search(r"(?i)seed(?!ling)", name)) for name in classes]
    usual = (
        np.logical_not(seeds) | all(seeds)
        if saved is None
        else np.ones(len(classes))
        if saved.counted is None
        else np.asarray(saved.counted)
    )
    box = st.container()
    with (
        current.get().below,
        controls.folded("The starting population, and the classes that count"),
    ):
        options = {str(index): name for index, name in enumerate(classes)}
        chosen = controls.several(
            "counted",
            "Classes that count towards the threshold",
            options,
            [str(at) for at in np.flatnonzero(usual)],
            "Seeds usually do not.",
            model.scope,
        )
        counted = np.isin(list(options), chosen)
        if not counted.any():
            raise InputError("Choose one or more classes that count towards the threshold.")
        total = None
        if saved is None:
            with box, controls.shown():
                total = controls.number(
                    "start",
                    "Starting population (individuals)",
                    1.0,
                    inputs.LARGEST,
                    max(float(counted @ model.start), 1.0) if model.start else size,
                    f"{'Shared out as in your file' if model.start else 'At the stable structure'}"
                    ", unless you type the classes below.",
                    model.scope,
                )
        first = (
            models.scaled_start(model, total or 0, counted)
            if saved is None
            else np.asarray(saved.start, dtype=float)
        )
        table = controls.grid(
            "by_class",
            "Numbers at the start",
            pd.DataFrame({"Number": first}, classes),
            "Individuals in each class.",
            model.scope.within(total),
        )
    return table["Number"].to_numpy(), counted


def _usual_runs(model: Model) -> int:
    """5,000, but fewer for a model so large that they would pass the limit on work."""
    world = model.environment
    each = 5 * max(len(world.cells), 1) * 50 / world.step
    return int(np.clip(round(limits.STEPS / 12 / each, -2), 100, 5000))


def of(data: Data, *, several: bool = False) -> Setup:
    """With all the scenarios, or with the first alone."""
    saved: risk.Scenarios | None = data.item if data.kind == site.SCENARIOS else None
    top = st.sidebar.container()
    model = (
        Model(saved.environment, data.scope, ())
        if saved
        else models.varying(data, survival_cv=0.0, reproduction_cv=0.0)
    )
    world, usual = (
        model.environment,
        saved
        or risk.Scenarios(
            model.environment,
            [],
            {},
            threshold=20,
            runs=_usual_runs(model),
            demographic=not model.environment.excess_survival,
        ),
    )
    with top:
        threshold, years = inputs.horizon(model.scope, usual.threshold, usual.years)
        start, counted = _population(model, saved, 50.0 if data.key == "bird" else 200.0)
        demographic = controls.toggle(
            "demographic",
            "Demographic chance",
            usual.demographic,
            "Each individual lives, dies and breeds by luck.",
            model.scope,
        )
        plans = management.plans(model, usual.scenarios, several=several)
    with st.sidebar, controls.folded("Random numbers"):
        runs = controls.number(
            "runs",
            "Runs",
            1,
            limits.REPLICATES,
            usual.runs,
            "More give a narrower interval.",
            model.scope,
        )
        seed = controls.seed(usual.seed, model.scope if saved else None)
    hangs = (
        demographic
        or world.excess_survival  # which is why demographic chance would be off
        or model.noise_added
        or any(plan.changes_rates for plan in plans.values())
    )
    reproduction.settle(model.cells, "This simulation hangs" if hangs else None)
    samples = saved.samples if saved else model.samples
    return Setup(
        risk.Scenarios(
            world, start, plans, years, threshold, runs, demographic, seed, counted, samples
        ),
        model.notes,
    )
