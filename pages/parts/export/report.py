"""A view as one HTML file that opens offline and prints well."""

import html
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

import popcore
from pages.parts.export import exports
from pages.parts.state.drawing import Drawing

_STYLE = """
body {font: 11pt/1.45 Arial, Helvetica, sans-serif; color: #111; background: #fff;
  max-width: 175mm; margin: 2em auto}
table {border-collapse: collapse; margin: 0.6em 0; font-size: 9pt}
th, td {border-bottom: 1px solid #ccc; padding: 2px 8px; text-align: left; overflow-wrap: anywhere}
figure {margin: 1em 0; break-inside: avoid} figcaption {font-style: italic}
h2, h3 {break-after: avoid}
.warning {border-left: 4px solid #E69F00; padding-left: 0.8em}
.caption {font-size: 9pt; color: #444} code {font: inherit; font-style: italic}
.summary {background: #F1F6FA; padding: 0.7em 1em; print-color-adjust: exact}
.merits {display: flex; flex-wrap: wrap; gap: 0.4em 2.5em; font-size: 9pt; break-inside: avoid}
.merits b {display: block; font-size: 14pt}
h2 {font-size: 14pt; margin: 1em 0 0.3em} h3 {font-size: 11pt} p, ul {margin: 0.45em 0}
@page {margin: 16mm 15mm}
@media print {.modebar {display: none} body {margin: 0}}
"""

_WORDS = ' class="words"'


def text(markdown: str) -> str:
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
            f"<td{_WORDS * isinstance(value, str)}>{cell(value, column)}</td>"
            for column, value in zip(data, values, strict=True)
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
            f"<tr><th>{text(name)}</th><td>{cell(value)}</td></tr>" for name, value in pairs.items()
        )
        + "</table>"
    )


def shown(items: Iterable[tuple[str, Any]]) -> str:
    """Parts of a drawing's record."""
    parts = []
    for kind, item in items:
        if kind == "merits":
            cells = (f"<div>{text(one.label)}<b>{text(one.text)}</b></div>" for one in item)
            parts.append(f'<div class="merits">{"".join(cells)}</div>')
        elif kind == "figure":
            parts.append(
                f"<figure>{exports.web_page(item[1], whole=False)}"
                f"<figcaption>{text(item[0])}</figcaption></figure>"
            )
        elif kind == "table":
            parts.append(f"<h3>{text(item[0])}</h3>{table(item[1])}")
        else:
            parts.append(f'<p class="{kind}">{text(item)}</p>')
    return "".join(parts)


def readings(drawing: Drawing, *, brief: bool = False) -> str:
    """Each file. Its notes say which rows were left out; unless `brief`, those rows follow."""
    parts = []
    for name, reading in dict(drawing.readings).items():
        account = " ".join([f"{reading.summary}.", *reading.notes])
        account += " No rows were left out." * reading.left_out.empty
        parts.append(f"<p><b>{html.escape(name)}</b>: {text(account)}</p>")
        if len(reading.left_out) and not brief:
            parts.append(f"<h3>Rows left out</h3>{table(reading.left_out)}")
    return "".join(parts)


def settings(drawing: Drawing, *, brief: bool = False) -> str:
    """If `brief`, they run on as a paragraph, and those that are tables are left to the script."""
    if not brief:
        return _pairs(drawing.inputs)
    plain = [
        f"{text(name)}: {html.escape('none' if value in (None, '') else str(value))}"
        for name, value in drawing.inputs.items()
        if not isinstance(value, pd.DataFrame)
    ]
    return f'<p class="caption">{"; ".join(plain)}.</p>'


def colophon(drawing: Drawing) -> str:
    seed = "none, as nothing here is random" if drawing.seed is None else drawing.seed
    return f'<p class="caption">Seed: {seed}. Made with popcore {popcore.__version__}.</p>'


def document(title: str, parts: Iterable[str]) -> str:
    head = f'<meta charset="utf-8"><title>{html.escape(title)}</title><style>{_STYLE}</style>'
    head += f"<script>{get_plotlyjs()}</script>"
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(parts)}</body></html>'


def page(drawing: Drawing, view: str, method: str) -> str:
    """The report of one view."""
    about = drawing.tab.visit.population.name if drawing.opened else None
    title = f"{drawing.place.title}: {view}" + (f", for {about}" if about else "")
    parts = [
        f"<h1>{html.escape(title)}</h1><p>{text(drawing.whose)}</p>",
        f"<h2>Results</h2>{shown(drawing.shown)}",
        f"<h2>Inputs</h2>{settings(drawing)}{readings(drawing)}",
        "<h2>Methods</h2>",
        shown(("text", paragraph) for paragraph in method.split("\n\n")[1:]),
        colophon(drawing),
    ]
    return document(title, parts)
