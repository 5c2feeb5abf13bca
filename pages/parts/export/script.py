"""A Python script, with its data beside it, that repeats a view's numbers through popcore."""

import io
import math
import re
import sys
import textwrap
import zipfile
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

import popcore
from pages.parts.state.drawing import Drawing
from pages.parts.state.work import follow
from popcore.stochastic import Environment


def _home(function: Any) -> str:
    """The module with the shortest name that offers a function: at worst, its own."""
    parts = function.__module__.split(".")
    names = (".".join(parts[:end]) for end in range(1, len(parts) + 1))
    return next(
        name for name in names if getattr(sys.modules[name], function.__name__, None) is function
    )


class _Writer:
    """Turns values into source code. Text only ever enters it through `repr`."""

    def __init__(self, drawing: Drawing) -> None:
        self.recorded, self.files = drawing.recorded, dict(drawing.data_files)
        self.defined: set[str] = set()
        self.modules = {"popcore"}

    def call(self, function: Any, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> str:
        name = _home(function)
        self.modules.add(name)
        parts = [
            *map(self.code, args),
            *(f"{key}={self.code(value)}" for key, value in kwargs.items()),
        ]
        inside = ", ".join(parts)
        if len(inside) > 50:
            inside = "\n" + "".join(textwrap.indent(f"{part},\n", "    ") for part in parts)
        return f"{name}.{function.__name__}({inside})"

    def code(self, value: Any) -> str:
        name = self.recorded.get(id(value), (None, "", ""))[1]
        if re.split(r"[.\[]", name)[0] in self.defined or name.startswith("HERE"):
            return name
        if isinstance(value, Environment):
            return self.call(type(value), (), value.arguments)
        if is_dataclass(value):
            return self.call(
                type(value), (), {part.name: getattr(value, part.name) for part in fields(value)}
            )
        if isinstance(value, pd.Series):
            for table, _, _ in self.recorded.values():
                if isinstance(table, pd.DataFrame) and value.equals(table.get(value.name)):
                    return f"{self.code(table)}[{value.name!r}]"
        if isinstance(value, np.ndarray) and value.size > 200:
            name, stream = f"array_{len(self.files) + 1}.npy", io.BytesIO()
            np.save(stream, value)
            self.files[name] = stream.getvalue()
            return f"numpy.load(HERE / {name!r})"
        if isinstance(value, pd.DataFrame):
            return f"pandas.DataFrame({self.code(value.to_dict('list'))})"
        if isinstance(value, np.ndarray | np.generic | pd.Series):
            return self.code(value.tolist())
        if isinstance(value, Mapping):
            return (
                "{" + ", ".join(f"{self.code(k)}: {self.code(v)}" for k, v in value.items()) + "}"
            )
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(self.code, value))}]"
        if isinstance(value, float) and not math.isfinite(value):
            return f"float('{value}')"
        if value is None or isinstance(value, str | int | float):
            return repr(value)
        raise TypeError(f"A script cannot hold a {type(value).__name__}")


def files(drawing: Drawing) -> dict[str, bytes]:
    writer, body = _Writer(drawing), []
    for step in drawing.steps:
        body.append(f"{step.name} = {writer.call(step.function, step.args, step.kwargs)}")
        writer.defined.add(step.name)
    body.append("")
    for merit in (merit for kind, row in drawing.shown if kind == "merits" for merit in row):
        value = writer.code(merit.result) + follow(merit.result, merit.path)[1]
        trials = "" if merit.trials is None else f", {merit.trials}"
        body.append(f"print({merit.label + ':'!r}, figure({value}, {merit.style!r}{trials}))")
    code = "\n".join(body)
    head = [
        f'"""{drawing.place.title}: the numbers of one view, by popcore {popcore.__version__}."""',
        "",
        "import sys",
    ]
    head += [
        "from pathlib import Path",
        "",
        *(f"import {name}" for name in ("numpy", "pandas") if f"{name}." in code),
    ]
    head += [
        *(f"import {name}" for name in sorted(writer.modules)),
        "from popcore.words import figure",
        "",
        "HERE = Path(__file__).parent",
        'sys.stdout.reconfigure(encoding="utf-8")',
        "",
    ]
    return {"analysis.py": "\n".join([*head, code, ""]).encode(), **writer.files}


def archive(drawing: Drawing) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, content in files(drawing).items():
            bundle.writestr(name, content)
    return stream.getvalue()
