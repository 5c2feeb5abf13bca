"""The wheel, in an environment of its own."""

import os
import subprocess
import sys
import venv
import zipfile

from playwright.sync_api import expect

from tests import live
from tests.shared import ROOT


def test_the_wheel_gives_a_command_and_a_typed_package(tmp_path, visit):
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, ROOT], check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0].split("-")[0] for name in names} == {"popcore"}
    assert "popcore/py.typed" in names
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run(
        [scripts / "python", "-m", "pip", "install", "-q", "--no-compile", wheel], check=True
    )
    with live.server([scripts / "popcore"], cwd=tmp_path) as (url, _):
        page = visit(f"{url}/matrix-model")
        expect(page.get_by_test_id("stMetricValue").first).to_have_text("1.028")
        expect(page.get_by_role("tab").first).to_have_css("color", "rgb(0, 114, 178)")
