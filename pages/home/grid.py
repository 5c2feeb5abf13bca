"""A grid to type a small table into."""

import pandas as pd
import streamlit as st

from pages.parts import site
from pages.parts.data import uploads
from pages.parts.state.memory import Memory
from pages.parts.state.population import File

_COLUMNS = {"counts": ["year", "count"], "life_table": ["age", "survival", "fecundity"]}
_LABELS = {"counts": "Counts by year", "life_table": "A life table", "matrix": "A matrix"}
_ROWS, _CLASSES = 4, 8


def _blank(kind: str) -> pd.DataFrame:
    if kind == "matrix":
        names = [f"Class {number + 1}" for number in range(_CLASSES)]
        return pd.DataFrame(index=names, columns=names, dtype=float)
    return pd.DataFrame(index=range(_ROWS), columns=_COLUMNS[kind], dtype=float)


def _use(kind: str, table: pd.DataFrame, memory: Memory) -> None:
    if kind == "matrix":  # only the classes that were filled in, and there a blank is 0
        used = table.notna().any(axis=0) | table.notna().any(axis=1)
        table = table.loc[used, used].fillna(0)
    content = table.dropna(how="all").to_csv(index=kind == "matrix", float_format="%.12g")
    file = File.of("typed table", content.encode())
    file.answers = {"survival": "survival"} if kind == "life_table" else {}
    uploads.join(site.POPULATION, kind, file, memory)


def draw(memory: Memory) -> None:
    hint = "In a matrix, columns are “from”. In a life table, survival is to the next age."
    kind = st.selectbox("What you will type", list(_LABELS), 0, _LABELS.__getitem__, help=hint)
    blank, number = _blank(kind), st.column_config.NumberColumn(min_value=0, format="plain")
    table = st.data_editor(
        blank,
        key=f"home.grid.{kind}.{memory.version('grid')}",
        num_rows="fixed" if kind == "matrix" else "dynamic",
        column_config=dict.fromkeys(blank, number),
        hide_index=kind != "matrix",
        height=178,
        row_height=28,
        placeholder="",
    )
    empty = table.isna().all(axis=None)
    st.button("Use these numbers", on_click=_use, args=(kind, table, memory), disabled=bool(empty))
