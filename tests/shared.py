"""Other people's data and reference values, which live beside the project and not in it."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def path(name):
    found = SHARED / name
    if not found.exists():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(
            f"../shared/{name} is absent"
        )
    return found


def field(name):
    return path(f"field_data/{name}")


def reference(name):
    return json.loads(path(f"reference/{name}.json").read_text(encoding="utf-8"))
