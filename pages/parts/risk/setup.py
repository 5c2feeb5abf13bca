"""A simulation's settings, from the sidebar or from a file of saved scenarios."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import site
from pages.parts.data import models, reproduction
from pages.parts.data.models import Model
from pages.parts.data.source import Data
from pages.parts.display import controls
from pages.parts.risk import horizon, management
from pages.parts.state.drawing import current
from pages.parts.state.work import compute
from popcore import InputError, limits, risk
from popcore.checks import Array
from popcore.errors import named
from popcore.risk import simulation, start
from popcore.risk.curve import usual_threshold

_USUAL = 200.0
_PLACEHOLDER = (
    f"Your file holds no population size. The start of {_USUAL:g} is our placeholder, and the risk "
    "hangs on it: give your own in the sidebar."
)


@dataclass(frozen=True)
class Setup:
    scenarios: risk.Scenarios
    model: Model
    sized: bool  # whether the start is the data's or the user's, and no placeholder

    @property
    def notes(self) -> tuple[str, ...]:
        return (*([] if self.sized else [_PLACEHOLDER]), *self.model.notes)

    @property
    def hangs(self) -> bool:
        """Whether the result depends on which cells are reproduction."""
        return bool(
            self.scenarios.demographic
            or self.model.environment.excess_survival  # which is why that chance would be off
            or self.model.noise_added
            or any(plan.changes_rates for plan in self.scenarios.scenarios.values())
        )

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


def _total(model: Model, counted: Array, example: float | None) -> float | None:
    """None where neither the data nor the user give one."""
    known = max(float(counted @ model.start), 1.0) if model.start else model.size or example
    how = "Shared out as in your file" if model.start else "At the stable structure"
    hint = f"Individuals now. {how}, unless you type the classes below."
    if known is not None:
        return horizon.start(model.scope, hint, known, low=1.0) or known
    label, empty = "Starting population", "How many are there now?"
    return controls.optional_number(
        "start", label, 1.0, horizon.LARGEST, None, hint, model.scope, empty=empty
    )


def _population(
    model: Model, saved: risk.Scenarios | None, example: float | None, box: Any
) -> tuple[Array, Array, bool]:
    """The numbers by class, the classes that count, and whether the numbers are known."""
    world, total = model.environment, None
    usual = start.usually_counted(world.classes)
    if saved:
        usual = np.ones(len(usual)) if saved.counted is None else np.asarray(saved.counted)
    with (
        current.get().below,
        controls.folded("The starting population, and the classes that count"),
    ):
        options = {str(index): name for index, name in enumerate(world.classes)}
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
        if saved:
            first = np.asarray(saved.start, dtype=float)
        else:
            with box, controls.shown():
                total = _total(model, counted, example)
            first = compute(start.shared_out, world, total or _USUAL, counted.tolist(), model.start)
        table = controls.grid(
            "by_class",
            "Numbers at the start",
            pd.DataFrame({"Number": first}, world.classes),
            "Individuals in each class.",
            model.scope.within(total),
        )
    typed = current.get().settings["by_class"].chosen
    return table["Number"].to_numpy(), counted, bool(saved or total or typed)


def prepare(data: Data, *, several: bool = False, box: Any = None) -> Setup:
    """With all the scenarios, or with the first alone. `box` is for the start and the horizon."""
    saved: risk.Scenarios | None = data.item if data.kind == site.SCENARIOS else None
    top = st.sidebar.container()
    model = (
        Model(saved.environment, data.scope, ())
        if saved
        else models.varying(data, survival_cv=0.0, reproduction_cv=0.0, sampled=True)
    )
    world, own = model.environment, data.kind in current.get().opened
    example = None if own else 50.0 if data.key == "bird" else _USUAL
    numbers, counted, sized = _population(model, saved, example, box or top)
    most = start.USUAL_THRESHOLD
    usual = saved or risk.Scenarios(
        world,
        [],
        {},
        threshold=usual_threshold(max(np.nansum(counted * numbers), 1), most) if own else most,
        runs=simulation.usual_runs(world),
        demographic=not world.excess_survival,
    )
    with box or top:
        threshold, years = horizon.ask(model.scope, usual.threshold, usual.years, marked=not saved)
    with top:
        hint = "Each individual lives, dies and breeds by luck."
        demographic = controls.toggle(
            "demographic", "Demographic chance", usual.demographic, hint, model.scope
        )
        plans = management.plans(model, usual.scenarios, several=several)
    with st.sidebar, controls.folded("Random numbers"):
        hint = "More give a narrower interval."
        runs = controls.number("runs", "Runs", 1, limits.REPLICATES, usual.runs, hint, model.scope)
        seed = controls.seed(usual.seed, model.scope)
    samples = saved.samples if saved else model.samples
    scenarios = risk.Scenarios(
        world, numbers, plans, years, threshold, runs, demographic, seed, counted, samples
    )
    return Setup(scenarios, model, sized)


def of(data: Data, *, several: bool = False) -> Setup:
    """The same, once any question on the cells that are reproduction has been answered."""
    found = prepare(data, several=several)
    reproduction.settle(found.model.cells, "This simulation hangs" if found.hangs else None)
    return found
