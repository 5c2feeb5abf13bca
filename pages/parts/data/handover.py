"""On to the matrix page or the risk page.

They compute what they need from the population. An example is no part of it, so its result is
carried there.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from pages.parts import site
from pages.parts.data.counts import Counts
from pages.parts.data.models import Model
from pages.parts.data.source import HANDED
from pages.parts.state.drawing import Origin, current
from pages.parts.state.memory import Kept
from pages.parts.state.work import compute
from popcore import stochastic
from popcore.checks import Array
from popcore.matrix import LifeTable
from popcore.stochastic import Environment, YearlyMatrices


@dataclass(frozen=True)
class Parcel:
    """An environment, a series of counts, or the parameters of a diffusion."""

    name: str
    environment: Environment | None = None
    samples: Array | None = None
    counts: Counts | None = None
    parameters: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    proposed: bool = False  # its reproduction cells are still our guess
    start: tuple[float, ...] | None = None
    subject: tuple[str, ...] = field(default_factory=lambda: tuple(current.get().subject))
    origins: dict[str, Origin] = field(default_factory=lambda: dict(current.get().origins))
    settings: Kept = field(default_factory=Kept)


def of_matrix(
    name: str, matrix: Array, reproduction: Any, classes: Any = None, step: float = 1.0, **more: Any
) -> Parcel:
    return Parcel(name, YearlyMatrices([matrix], reproduction, classes=classes, step=step), **more)


def of_model(name: str, model: Model, environment: Environment) -> Parcel:
    return Parcel(
        name,
        environment,
        model.samples,
        notes=model.notes,
        proposed=model.proposed,
        start=model.start,
    )


def of_life_table(name: str, table: LifeTable, *, cap: bool = True) -> Parcel:
    return Parcel(name, compute(stochastic.from_life_table, table, cap=cap), notes=table.notes)


def buttons(what: str, make: Callable[[], Parcel], *, matrix: bool = True) -> None:
    drawing = current.get()
    own = next(iter(drawing.opened), None)
    if own and drawing.led_on:
        return
    drawing.led_on = True
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Go on to" if own else f"Carry {what} on to", width="content")
        for place in (site.MATRIX, site.RISK)[not (own in site.MATRIX.takes if own else matrix) :]:
            if place is not drawing.place and st.button(
                f"{place.title} →", f"hand {what} to {place.address}"
            ):
                there = drawing.tab.memory(place.address)
                if not own:
                    there.carried[HANDED] = make()
                there.pending.clear()
                there.show(own or HANDED)
                there.seen.discard(drawing.files[own].token if own else HANDED)
                st.switch_page(place.file)
