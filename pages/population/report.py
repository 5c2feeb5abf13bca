"""One report for the population, fit to send to a manager."""

import datetime
import html
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pages.parts.display.figure import Figure
from pages.parts.export import report
from pages.parts.risk import figures
from pages.parts.state.drawing import Drawing
from popcore.assessment import Assessment
from popcore.errors import is_fact

_METHODS = tomllib.loads(Path(__file__).with_name("methods.toml").read_text(encoding="utf-8"))


def _list(items: Iterable[str], otherwise: str = "") -> str:
    rows = "".join(f"<li>{report.text(item)}</li>" for item in dict.fromkeys(items))
    return f"<ul>{rows}</ul>" if rows else f"<p>{otherwise}</p>" * bool(otherwise)


def _methods(names: Sequence[str]) -> str:
    used = [_METHODS["methods"][name] for name in dict.fromkeys(names)]
    sources = sorted(_METHODS["references"][key] for method in used for key in method["sources"])
    paragraphs = report.shown(("text", method["text"]) for method in used)
    return f"<h2>Methods</h2>{paragraphs}<h3>References</h3>{_list(sources)}" * bool(used)


def page(
    drawing: Drawing,
    found: Assessment,
    drawn: dict[str, Figure],
    assumed: str,
    notes: Sequence[str],
    scenarios: Sequence[tuple[str, Any]],
    red_list: Sequence[tuple[str, Any]],
) -> str:
    """`scenarios` is the record of their comparison, and is empty where there are none.

    `red_list` is that of the thresholds, or one sentence on why they were not assessed.
    """
    name = drawing.tab.visit.population.name if drawing.opened else "An example"
    title, subject = f"{name}: will it last?", ", ".join(dict.fromkeys(drawing.subject))
    merits = next((row for kind, row in drawing.shown if kind == "merits"), ())
    risk: list[tuple[str, Any]] = [("text", f"{found.outlook} {assumed}")]
    if found.curve:
        risk.append(("figure", ("Risk through time", figures.risk({"Risk": found.curve}))))
    warnings = [note for note in notes if not is_fact(note)]
    warnings += [item for kind, item in scenarios if kind == "warning"]
    compared = [(kind, item) for kind, item in scenarios if kind not in ("warning", "merits")]
    more = ["red list"] * (len(red_list) > 1) + ["simulation", "scenarios"] * bool(scenarios)
    today = datetime.date.today()
    parts = [
        f"<h1>{html.escape(title)}</h1>",
        f'<p class="caption">{today.day} {today:%B %Y} · {report.text(drawing.whose)}',
        f" · For {report.text(subject)}</p>" if subject else "</p>",
        f'<h2>Summary</h2><p class="summary">{report.text(" ".join(found.summary))}</p>',
        report.shown([("merits", merits)]),
        f"<h2>The data, and what was left out</h2>{report.readings(drawing, brief=True)}",
        "<h2>Trend</h2>",
        report.shown([("text", found.growth), *(("figure", item) for item in drawn.items())]),
        f"<h2>Risk</h2>{report.shown(risk)}",
        f"<h2>Red List thresholds</h2>{report.shown(red_list)}",
        "<h2>Scenarios</h2>",
        report.shown(compared) or "<p>None were compared.</p>",
        f"<h2>Warnings</h2>{_list(warnings, 'None.')}",
        f"<h3>What these data cannot tell</h3>{_list(found.unknown)}" * bool(found.unknown),
        _methods([*found.methods, *more]),
        "<h2>Notes and settings</h2>",
        report.shown([("caption", " ".join(dict.fromkeys(filter(is_fact, notes))))]),
        report.settings(drawing, brief=True),
        report.colophon(drawing),
    ]
    return report.document(title, parts)
