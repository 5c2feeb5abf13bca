"""The controls of each scenario: changed rates, crowding, catastrophes, removals and releases."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from pages.parts.data.models import Model
from pages.parts.display import controls
from pages.parts.risk import scenario_table
from pages.parts.risk.horizon import LARGEST
from pages.parts.state.drawing import current
from popcore.risk import Management
from popcore.risk.scenarios import MOST
from popcore.words import period

_CONTROLS = (
    "name",
    "survival",
    "reproduction",
    "ceiling",
    "halving",
    "catastrophes",
    "classes",
    "first_year",
)
SETTINGS = " ".join(f"{name}_{number}" for name in _CONTROLS for number in range(1, MOST + 1))
_BY_CLASS = {
    "survival": "Survival (×)",
    "reproduction": "Reproduction (×)",
    "removals": "Removed a year",
    "releases": "Released a year",
    "catastrophe_survival": "Survive a catastrophe",
    "crowded_survival": "Crowding on survival",
    "crowded_reproduction": "Crowding on births",
}


def describe(plan: Management) -> str:
    """A scenario in a few words."""
    table = pd.DataFrame({name: pd.Series(getattr(plan, name)) for name in _BY_CLASS})
    parts = []
    for name in ("survival", "reproduction"):
        if (table[name] != 1).any():
            parts.append(
                f"{name} ×{table[name][0]:.4g}"
                if table[name].nunique() == 1
                else f"{name} changed by class"
            )
    if plan.first_year_survival not in (
        None,
        replace(plan, first_year_survival=None).of_first_year()[0],
    ):
        parts.append(f"first-year survival ×{plan.first_year_survival:.4g}")
    parts += [
        f"{table[name].sum():,.6g} {verb} a year"
        for name, verb in (("removals", "removed"), ("releases", "released"))
        if table[name].any()
    ]
    parts += [
        f"{words} {size:,.6g}"
        for words, size in (("ceiling", plan.ceiling), ("crowding halves rates at", plan.halving))
        if size
    ]
    parts += (
        [f"catastrophes in {100 * plan.catastrophe_chance:.3g}% of years"]
        if plan.catastrophe_chance
        else []
    )
    return ", ".join(parts)


def _one(
    model: Model, number: int, name: str, usual: Management | None, several: bool
) -> tuple[str, Management]:
    classes, scope = model.environment.classes, model.scope
    tag, better = (
        f", scenario {number}" if several else "",
        1.05 if usual is None and number == 2 else 1.0,
    )
    usual = (usual or Management()).checked(len(classes), whole=False)
    with controls.folded(
        f"Scenario {number}" if several else "Management, crowding and catastrophes"
    ):
        if several:
            name = controls.text(
                f"name_{number}",
                f"Name{tag}",
                name,
                "Left empty, it describes the settings.",
                scope,
            )
        survival = controls.slider(
            f"survival_{number}",
            f"Survival (×){tag}",
            0.5,
            1.5,
            better,
            0.01,
            f"Multiplies every class's survival over {period(model.environment.step)}, up to 1.",
            scope,
        )
        first_year = None
        if model.environment.census == "before":
            first_year = survival * controls.number(
                f"first_year_{number}",
                f"First-year survival (× besides){tag}",
                0.0,
                1e6,
                usual.of_first_year()[0],
                "Counted before breeding, the first year is no class. The slider acts on it too.",
                scope,
            )
        births = controls.slider(
            f"reproduction_{number}",
            f"Reproduction (×){tag}",
            0.0,
            3.0,
            1.0,
            0.05,
            "Multiplies every class's reproduction.",
            scope,
        )
        ceiling = controls.number(
            f"ceiling_{number}",
            f"Ceiling (individuals){tag}",
            0.0,
            LARGEST,
            usual.ceiling or 0.0,
            "The most that the habitat holds; 0 for none.",
            scope,
        )
        halving = controls.number(
            f"halving_{number}",
            f"Ricker crowding (size that halves rates){tag}",
            0.0,
            LARGEST,
            usual.halving or 0.0,
            "0 for none. It acts on births, unless you change that by class.",
            scope,
        )
        chance = controls.slider(
            f"catastrophes_{number}",
            f"Chance of a catastrophe (a year){tag}",
            0.0,
            1.0,
            usual.catastrophe_chance,
            0.01,
            "Half survive one, unless you change that by class.",
            scope,
        )
    with current.get().below, controls.folded(f"Removals, releases and rates by class{tag}"):
        first = pd.DataFrame(
            {label: getattr(usual, option) for option, label in _BY_CLASS.items()}, classes
        )
        table = controls.grid(
            f"classes_{number}",
            f"By class{tag}",
            first,
            "Crowding is 1 where it acts, and 0 where not.",
            scope,
        )
    table = table.set_axis(list(_BY_CLASS), axis=1)
    by_class = table.assign(
        survival=table["survival"] * survival, reproduction=table["reproduction"] * births
    ).to_dict("list")
    plan = Management(
        **by_class,
        ceiling=ceiling or None,
        halving=halving or None,
        catastrophe_chance=chance,
        first_year_survival=first_year,
    )
    words = describe(plan) or "as it is"
    return name if name.strip() else words[0].upper() + words[1:], plan


def _read(model: Model, saved: Mapping[str, Management], several: bool) -> dict[str, Management]:
    count = 1
    if several:
        label, usual = "Number of scenarios", len(saved) or 2
        count = controls.number("scenarios", label, 1, MOST, usual, "", model.scope)
    given: list[tuple[str, Management | None]] = [*saved.items(), *[("", None)] * MOST]
    found: dict[str, Management] = {}
    for number, (name, plan) in enumerate(given[:count], 1):
        name, plan = _one(model, number, name, plan, several)
        while name in found:
            name += f" ({number})"
        found[name] = plan
    return found


def plans(model: Model, saved: Mapping[str, Management], *, several: bool) -> dict[str, Management]:
    """By name. Those in `saved` give the first values. One has sliders; several have a table."""
    if not several:
        return _read(model, saved, several)

    def read() -> dict[str, Management]:
        with controls.unseen():
            return _read(model, saved, several)

    found, drawing = read(), current.get()
    if not drawing.drawn:
        return found
    if model.scope.private:  # so that the population's report has them, even unchanged
        drawing.settings["scenarios"].keep(len(found))
    with drawing.result:
        scenario_table.edit(model.environment.classes, _BY_CLASS, read)
    return read()
