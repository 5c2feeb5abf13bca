"""Every public function and result explains itself, as `help()` shows it."""

import dataclasses
import doctest
import inspect
import pkgutil
import re

import pytest

import popcore

MODULES = [
    pkgutil.resolve_name(found.name)
    for found in pkgutil.walk_packages(popcore.__path__, "popcore.")
]


def public():
    found = {}
    for module in [popcore, *MODULES]:
        for name in getattr(module, "__all__", ()):
            one = getattr(module, name)
            if inspect.isfunction(one) or inspect.isclass(one):
                found.setdefault(one, f"{module.__name__}.{name}")
    return {name: one for one, name in found.items()}


def explained(text, section):
    """The names that have an entry, with some words, in a section of a docstring."""
    body = re.search(rf"^{section}\n-+\n(.*?)(\n\n|\Z)", inspect.cleandoc(text or ""), re.M | re.S)
    entries = re.findall(r"^(\S.*)\n    \S", body[1], re.M) if body else []
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def arguments(function):
    return set(inspect.signature(function).parameters) - {"self", "cls"}


def unexplained(one):
    text = one.__doc__
    if not text or text.startswith(f"{one.__name__}("):  # the second is a dataclass's own
        return ["its meaning"]
    if inspect.isfunction(one):
        return sorted(arguments(one) ^ explained(text, "Parameters"))
    lacking = set()
    if dataclasses.is_dataclass(one):
        known = set().union(*(explained(base.__doc__, "Attributes") for base in one.__mro__))
        lacking = {field.name for field in dataclasses.fields(one)} - known
    elif inspect.isfunction(vars(one).get("__init__")):
        lacking = arguments(one.__init__) ^ explained(text, "Parameters")
    for name, member in inspect.getmembers(one):
        if isinstance(member, property) or inspect.isfunction(member):
            text = inspect.getdoc(member)
            given = arguments(member) if inspect.isfunction(member) else ()
            if not text or not all(re.search(rf"\b{word}\b", text) for word in given):
                lacking.add(name)
    return sorted(name for name in lacking if not name.startswith("_"))


@pytest.mark.parametrize(("name", "one"), public().items(), ids=list(public()))
def test_every_argument_and_field_is_explained(name, one):
    assert unexplained(one) == []


@pytest.mark.parametrize(
    "module",
    [module for module in MODULES if ">>>" in inspect.getsource(module)],
    ids=lambda module: module.__name__,
)
def test_the_examples_run(module):
    result = doctest.testmod(module)
    assert (result.failed, result.attempted > 0) == (0, True)
