"""What a drawing has on screen, in the form in which the browser can replace it."""

import hashlib
from typing import Any

import pandas as pd

from pages.parts.export import report
from pages.parts.state.drawing import Drawing


def _digest(item: Any) -> str:
    parts = item if isinstance(item, tuple) else (item,)
    plain = [part.to_numpy().tolist() if isinstance(part, pd.DataFrame) else part for part in parts]
    return hashlib.sha256(repr(plain).encode()).hexdigest()[:16]


def of(drawing: Drawing, *, figures: bool) -> dict[str, Any]:
    """Sentences as HTML, figures of merit, and digests of what must wait for the release."""
    said: dict[str, str] = {}
    drawn: dict[str, str] = {}
    rows, rest = {}, []
    for name, kind, item in drawing.on_screen:
        if kind == "figure":
            drawn |= {name: item.to_json()} if figures else {}
        elif kind == "merits":
            rows[name] = [[merit.label.replace("`", ""), merit.text] for merit in item]
        elif kind in ("warning", "table"):
            rest.append([kind, _digest(item)])
        else:
            said[name] = report.text(item)
    others = {kind: [one for what, one in rest if what == kind] for kind in ("warning", "table")}
    return {"said": said, "merits": rows, "figures": drawn, **others}
