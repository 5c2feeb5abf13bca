"""A view as one HTML file that opens offline and prints well."""

import html
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

import popcore
from pages.parts.export import exports
from pages.parts.state.drawing import Drawing

_STYLE = """
body {font: 11pt/1.45 Arial, Helvetica, sans-serif; color: #111; background: #fff;
  max-width: 180mm; margin: 2em auto}
table {border-collapse: collapse; margin: 0.6em 0; font-size: 9pt}
th, td {border-bottom: 1px solid #ccc; padding: 2px 8px; text-align: left; overflow-wrap: anywhere}
figure {margin: 1em 0; break-inside: avoid} figcaption {font-style: italic}
h2, h3 {break-after: avoid}
.warning {border-left: 4px solid #E69F00; padding-left: 0.8em}
@media print {.modebar {display: none} body {margin: 0}}
"""


def _text(markdown: str) -> str:
    """Our own Markdown: bold, and the code spans that hold users' text."""
    parts = html.escape(markdown).split("`")
    marked = [
        f"<code>{part}</code>" if index % 2 else part.replace("**", "\0")
        for index, part in enumerate(parts)
    ]
    return re.sub("\0(.*?)\0", r"<b>\1</b>", "".join(marked))


def table(data: pd.DataFrame, styles: Mapping[Any, str] | None = None) -> str:
    """Up to 1,000 rows, with all text escaped. `styles` holds the formats of columns."""

    def cell(value: Any, column: Any = None) -> str:
        if isinstance(value, float):
            return "–" if value != value else (styles or {}).get(column, "%.5g") % value
        return "–" if value is None else html.escape(str(value))

    named = exports.has_index(data)
    heads = [data.index.name or ""] * named + list(data.columns)
    rows = ["".join(f"<th>{cell(head)}</th>" for head in heads)]
    for name, *values in data.head(1000).itertuples():
        cells = (
            f"<td>{cell(value, column)}</td>" for column, value in zip(data, values, strict=True)
        )
        rows.append(f"<th>{cell(name)}</th>" * named + "".join(cells))
    more = f"<p>The first 1,000 of {len(data):,} rows.</p>" if len(data) > 1000 else ""
    return f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>{more}"


def _pairs(pairs: dict[str, Any]) -> str:
    def cell(value: Any) -> str:
        return (
            table(value)
            if isinstance(value, pd.DataFrame)
            else html.escape("none" if value is None else str(value))
        )

    return (
        "<table>"
        + "".join(
            f"<tr><th>{_text(name)}</th><td>{cell(value)}</td></tr>"
            for name, value in pairs.items()
        )
        + "</table>"
    )


def page(drawing: Drawing, view: str, method: str) -> str:
    title = html.escape(f"{drawing.place.title}: {view}")
    parts = [f"<h1>{title}</h1><p>{_text(drawing.whose)}</p><h2>Results</h2>"]
    for kind, item in drawing.shown:
        if kind == "merits":
            parts.append(_pairs({merit.label: merit.text for merit in item}))
        elif kind == "figure":
            parts.append(
                f"<figure>{exports.web_page(item[1], whole=False)}"
                f"<figcaption>{_text(item[0])}</figcaption></figure>"
            )
        elif kind == "table":
            parts.append(f"<h3>{_text(item[0])}</h3>{table(item[1])}")
        else:
            parts.append(f'<p class="{kind}">{_text(item)}</p>')
    parts.append(f"<h2>Inputs</h2>{_pairs(drawing.inputs)}")
    for name, reading in drawing.readings:
        parts += [
            f"<h3>{html.escape(name)}</h3>",
            *(f"<p>{_text(line)}</p>" for line in (f"{reading.summary}.", *reading.notes)),
        ]
        parts.append(
            "<h3>Rows left "
            f"out</h3>{table(reading.left_out) if len(reading.left_out) else '<p>None.</p>'}"
        )
    parts += [
        "<h2>Methods</h2>",
        *(f"<p>{_text(paragraph)}</p>" for paragraph in method.split("\n\n")[1:]),
    ]
    seed = (
        "Seed: none, as nothing here is random."
        if drawing.seed is None
        else f"Seed: {drawing.seed}."
    )
    parts.append(f"<p>{seed} Made with popcore {popcore.__version__}.</p>")
    head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    head += f"<script>{get_plotlyjs()}</script>"
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(parts)}</body></html>'
