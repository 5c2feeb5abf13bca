"""A figure as plain data, in the form that Plotly's JavaScript takes."""

import copy
from dataclasses import dataclass
from typing import Any

import pandas as pd
from plotly.io.json import to_json_plotly


@dataclass(frozen=True)
class Figure:
    """Plotly's own class checks every value, which is slow. So only the tests use that."""

    data: list[dict[str, Any]]
    layout: dict[str, Any]
    table: pd.DataFrame | None = None  # what its CSV should hold, where its traces would not serve

    def to_dict(self) -> dict[str, Any]:
        """A copy that is safe to change."""
        return copy.deepcopy({"data": self.data, "layout": self.layout})

    def to_json(self) -> str:
        return str(to_json_plotly({"data": self.data, "layout": self.layout}))

    @property
    def curves(self) -> list[dict[str, Any]]:
        return [one for one in self.data if "lines" in one.get("mode", "") and "fill" not in one]

    def over(self, pinned: "Figure") -> "Figure":
        """The same, over the ghosts of a pinned figure's curves."""
        ghost = {"opacity": 0.35, "name": "Pinned", "legendgroup": "pinned"}
        ghosts = [one | ghost | {"showlegend": not at} for at, one in enumerate(pinned.curves)]
        return Figure([*ghosts, *self.data], self.layout | {"showlegend": True})
