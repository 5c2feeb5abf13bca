"""The manual's example page, added to a copy of the app, under `run.py dev`."""

import re
import shutil
import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from tests import live
from tests.browser.test_journeys import merit, press
from tests.shared import ROOT


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def copy_with_the_example(to):
    for name in ("pages", "popcore", "sample_data", ".streamlit"):
        shutil.copytree(ROOT / name, to / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("app.py", "run.py", "requirements.txt"):
        shutil.copy(ROOT / name, to)
    (to / "pages/halving").mkdir()
    (to / "pages/halving/__init__.py").touch()
    (to / "pages/halving/method.md").write_text("Halving.\n")
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"(?s)```\w+\n# (pages/\S+)\n(.*?)```", manual):
        (to / name).write_text(text, encoding="utf-8")


def test_a_new_page_is_one_folder_and_follows_each_save(visit, tmp_path):
    copy_with_the_example(tmp_path)
    layout, own = tmp_path / "pages/halving/layout.py", tmp_path / "popcore/halves.py"
    # The test's own environment stands in for the copy's .venv.
    start = "import run, sys; run.PYTHON = sys.executable; run.install = id; run.main(sys.argv[1:])"
    with live.server((sys.executable, "-c", start, "dev"), tmp_path) as (url, _):
        press(page := visit(url), "Halving time →", "link")
        expect(merit(page, "Growth rate, λ")).to_have_text("0.933")
        page = visit(f"{url}/halving?years=2")
        expect(merit(page, "Growth rate, λ")).to_have_text("0.707")
        expect(page.get_by_text("stale or damaged")).to_have_count(0)

        own.write_text("def per_year(left, years):\n    return 1 - left / years\n")
        edit(layout, "popcore.matrix", "popcore.halves")  # which popcore does not export
        expect(merit(page, "Growth rate, λ")).to_have_text("0.750")
        live.settle(page)
        with page.expect_download() as download:
            press(page, "Python script and data")
        zipfile.ZipFile(download.value.path()).extractall(tmp_path)
        printed = subprocess.check_output([sys.executable, "analysis.py"], cwd=tmp_path)
        assert printed.decode().strip() == "Growth rate, λ: 0.750"

        edit(own, "left / years", "left / misspelt")
        expect(page.get_by_test_id("stException")).to_contain_text("misspelt")
