"""`python run.py mutate [count] [seed]`: the share of deliberate faults that tests/core catches.

Cosmic Ray makes the faults, one at a time, in a copy that has no `shared` folder beside it. Each
meets the tests that reach its line, quickest first, for up to half a minute's worth of them.
"""

import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import coverage
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

from tests.shared import ROOT

# Slips of the pen. Cosmic Ray's other operators mostly crash, and so would flatter the tests.
OPERATORS = [
    *(
        f"ReplaceBinaryOperator_{swap}"
        for swap in ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul")
    ),
    *(f"ReplaceComparisonOperator_{swap}" for swap in ("Lt_GtE", "LtE_Gt", "Gt_LtE", "GtE_Lt")),
    "ReplaceUnaryOperator_Delete_USub",
    "NumberReplacer",  # of terms, factors and powers only
]
NOT_MATHEMATICS = re.compile(r"reading/|wording|words|saved|launch|checks|errors|limits")
SETTINGS = os.environ | {"CI": "", "OMP_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def is_formula(node, name):
    """Not a check of input or of a limit, and not an index, an option or a star that unpacks."""
    arithmetic = node.parent.type in ("arith_expr", "term", "power")
    if name.startswith(("NumberReplacer", "ReplaceBinary")) and not arithmetic:
        return False
    while node := node.parent:
        if node.type == "atom_expr" and node.get_first_leaf().value in ("limits", "checks"):
            return False
    return True


def faults():
    for file in sorted((ROOT / "popcore").rglob("*.py")):
        if NOT_MATHEMATICS.search(path := file.relative_to(ROOT).as_posix()):
            continue
        nodes = list(ast_nodes(get_ast(read(path))))
        for name in OPERATORS:
            operator = get_operator(f"core/{name}")()
            places = [(node, at) for node in nodes for at, _ in operator.mutation_positions(node)]
            for occurrence, (node, (line, _)) in enumerate(places):
                if is_formula(node, name):
                    yield path, line, name, occurrence


def copy(folder):
    ignored = shutil.ignore_patterns(".*", "__pycache__")
    return Path(shutil.copytree(ROOT, Path(folder) / "copy", ignore=ignored))


def pytest(folder, *arguments, **options):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(
        command, cwd=folder, env=SETTINGS, capture_output=True, text=True, **options
    )


def survey(folder):
    """Each test's seconds, and by file and line the tests that reach it."""
    options = "-n2", "--cov=popcore", "--cov-context=test", "--cov-report=", "--durations=0"
    output = pytest(folder, "tests/core", *options, "--durations-min=0", check=True).stdout
    seconds = {test: float(time) for time, test in re.findall(r"([\d.]+)s call +(.*)", output)}
    (data := coverage.CoverageData(folder / ".coverage")).read()
    return seconds, {
        Path(file).relative_to(folder).as_posix(): data.contexts_by_lineno(file)
        for file in data.measured_files()
    }


def tests_for(path, line, seconds, reach):
    """A constant is reached by no test of its own, and gets all those of its file."""
    contexts = reach[path].get(line, [])
    if contexts == [""]:
        contexts = [context for each in reach[path].values() for context in each]
    tests = {context.rpartition("|")[0] for context in contexts} & set(seconds)
    chosen, total = [], 0
    for test in sorted(tests, key=lambda test: (seconds[test], test)):
        if total < 30:
            chosen, total = [*chosen, test], total + seconds[test]
    return chosen


def is_caught(seconds, reach, fault):
    path, line, name, occurrence = fault
    code = mutate_code(read(path), get_operator(f"core/{name}")(), occurrence)
    tests = tests_for(path, line, seconds, reach)
    with tempfile.TemporaryDirectory() as folder:
        ((folder := copy(folder)) / path).write_text(code, encoding="utf-8")
        try:
            caught = bool(tests) and pytest(folder, "-x", *tests, timeout=120).returncode != 0
        except subprocess.TimeoutExpired:
            caught = True
    if not caught:
        print(f"Missed: {path}:{line}: {code.splitlines()[line - 1].strip()}", flush=True)
    return caught


def main(count=300, seed=0):
    every = list(faults())
    with tempfile.TemporaryDirectory() as folder:
        trial = partial(is_caught, *survey(copy(folder).resolve()))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        caught = sum(pool.map(trial, random.Random(seed).sample(every, count)))
    print(f"Caught {caught} of {count} ({caught / count:.1%}), drawn from {len(every):,} faults.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
