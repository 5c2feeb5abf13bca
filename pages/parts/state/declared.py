"""The names of a page's settings, read from the controls in its source.

A link may carry the settings of a view that is not open, so the names must be known before their
controls are drawn.
"""

import ast
import importlib
from functools import cache
from pathlib import Path

_PARTS = Path(__file__).parents[1]
_ON_EVERY_PAGE = (
    "source",
    "uploads",
    "handover",
    "holdings",
)  # they import others for their types alone
_WITH_CONTROLS = ("pages.parts.data", "pages.parts.risk")
_NOT_SETTINGS = ("controls.folded", "controls.same", "controls.editor", "controls.select")


def settings_in(folder: Path) -> frozenset[str]:
    """The names that are written out in the folder's modules, or in the parts they import.

    A module lists any that its controls do not spell out in a constant, `SETTINGS`.
    """
    names: set[str] = set()
    seen, waiting = set(), set(folder.glob("*.py"))
    while waiting:
        seen.add(path := waiting.pop())
        own, imported = _scan(path)
        names |= own
        waiting |= set() if path.stem in _ON_EVERY_PAGE else imported - seen
    return frozenset(names)


@cache
def _scan(path: Path) -> tuple[set[str], set[Path]]:
    names, modules = set(), set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Call(ast.Attribute(ast.Name(part), function), [ast.Constant(str(name)), *_]):
                called = f"{part}.{function}"
                if called == "source.pick" or (part == "controls" and called not in _NOT_SETTINGS):
                    names.add(name)
            case ast.Assign([ast.Name("SETTINGS")]):
                module = ".".join(path.relative_to(_PARTS.parents[1]).with_suffix("").parts)
                names |= set(importlib.import_module(module).SETTINGS.split())
            case ast.ImportFrom(str(module), aliases) if module.startswith(_WITH_CONTROLS):
                folder, *file = module.split(".")[2:]
                stems = file or [alias.name for alias in aliases]
                modules |= {_PARTS / folder / f"{stem}.py" for stem in stems}
    return names, modules
