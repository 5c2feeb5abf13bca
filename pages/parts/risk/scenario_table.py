"""All the scenarios in one table, a row each. Each cell is one of their settings."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.display import controls
from pages.parts.risk.horizon import LARGEST
from pages.parts.state.drawing import current
from popcore import limits
from popcore.risk import Management
from popcore.risk.scenarios import MOST

# By setting: the heading, the range, the value that changes nothing, and the help.
_WHOLE = {
    "survival": ("Survival (×)", 0.5, 1.5, 1.0, "Multiplies every class's survival, up to 1."),
    "first_year": ("First year (× besides)", 0.0, 1e6, 1.0, "Multiplies first-year survival."),
    "reproduction": ("Reproduction (×)", 0.0, 3.0, 1.0, "Multiplies every class's births."),
    "ceiling": ("Ceiling", 0.0, LARGEST, 0.0, "The most that the habitat holds; 0 for none."),
    "halving": ("Crowding", 0.0, LARGEST, 0.0, "The size that halves births; 0 for none."),
    "catastrophes": ("Catastrophes", 0.0, 1.0, 0.0, "The chance of one in a year."),
}


def edit(classes: tuple[str, ...], by_class: Mapping[str, str], read: Callable[[], object]) -> None:
    """`read` makes the settings of the present scenarios, and is called again as rows are added."""
    settings, usual = current.get().settings, Management()
    whole = [name for name in _WHOLE if f"{name}_1" in settings]
    cells = {
        f"{label}: {name}": float(getattr(usual, option))
        for name in classes
        for option, label in by_class.items()
    }
    neutral = {"name": ""} | {name: _WHOLE[name][3] for name in whole} | cells

    def row(number: int) -> list[Any]:
        own = [settings[f"{name}_{number}"].value for name in ("name", *whole)]
        return [*own, *settings[f"classes_{number}"].value.to_numpy(float).ravel()]

    def tidy(edited: pd.DataFrame) -> pd.DataFrame:
        limits.check(len(edited), MOST, "scenarios")
        rows = edited if len(edited) else pd.DataFrame([neutral])
        return rows.fillna(neutral).reset_index(drop=True).astype(table.dtypes)

    rows = [row(number + 1) for number in range(settings["scenarios"].value)]
    table = pd.DataFrame(rows, columns=list(neutral))
    st.markdown("**The scenarios.** Change any cell, or add a row at the foot.")
    place, shown = st.container(), _class_columns(table, cells, by_class)
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(
            label, min_value=low, max_value=high, default=none, help=hint, format="plain"
        )
        for name, (label, low, high, none, hint) in _WHOLE.items()
    }
    columns |= {
        name: st.column_config.NumberColumn(min_value=0, default=cells[name], format="plain")
        for name in shown
    }
    columns["name"] = st.column_config.TextColumn("Name", help="Left empty, it describes the row.")
    with place:
        edited = controls.editor(
            "scenario table", table, columns, rows=True, order=["name", *whole, *shown], tidy=tidy
        )
    if edited.equals(table):
        return
    settings["scenarios"].keep(len(edited))
    read()
    for number, (_, values) in enumerate(edited.iterrows(), 1):
        for name in ("name", *whole):
            settings[f"{name}_{number}"].keep(values[name])
        old = settings[f"classes_{number}"].value
        new = values[list(cells)].to_numpy(float).reshape(old.shape)
        settings[f"classes_{number}"].keep(pd.DataFrame(new, old.index, old.columns))


def _class_columns(
    table: pd.DataFrame, cells: dict[str, float], by_class: Mapping[str, str]
) -> list[str]:
    """Those that the user asks for, and any that is in use."""
    chosen = controls.several(
        "by_class_columns",
        "Add a column for each class",
        by_class,
        [],
        "For removals, releases, and rates that change in some classes only.",
    )
    asked = tuple(f"{by_class[option]}: " for option in chosen)
    names = [name for label in by_class.values() for name in cells if name.startswith(f"{label}: ")]
    return [name for name in names if name.startswith(asked) or (table[name] != cells[name]).any()]
