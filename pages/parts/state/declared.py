"""The names of a page's settings, read from the controls in its source.

A link may carry the settings of a view that is not open, so the names must be known before their
controls are drawn.
"""

import ast
from functools import cache
from pathlib import Path

_DATA = Path(__file__).parents[1] / "data"
_ON_EVERY_PAGE = ("source", "uploads", "handover")  # they import others for their types alone
_NOT_SETTINGS = ("controls.folded", "controls.same")


def settings_in(folder: Path) -> frozenset[str]:
    """The names that are written out in the folder's modules, or in the data parts they import."""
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
            case ast.ImportFrom("pages.parts.data", aliases):
                modules |= {alias.name for alias in aliases}
            case ast.ImportFrom(str(module)) if module.startswith("pages.parts.data."):
                modules.add(module.rpartition(".")[2])
    return names, {_DATA / f"{module}.py" for module in modules}
