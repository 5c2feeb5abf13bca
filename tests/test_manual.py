import doctest
import re
import subprocess
import sys

import pytest

import popcore
import run
from tests.shared import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "sample_data/README.md",
    ROOT / "CONTRIBUTING.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


def test_the_python_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 20) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        assert (
            not heading
            or f"# {heading.replace('-', ' ')}\n" in path.read_text(encoding="utf-8").lower()
        )


def test_every_example_says_where_it_comes_from():
    text = PAGES[1].read_text(encoding="utf-8")
    assert all(path.name in text for path in (ROOT / "sample_data").glob("*.csv"))


def test_the_api_reference_has_each_package_with_its_arguments(tmp_path):
    subprocess.run([sys.executable, *run.REFERENCE, tmp_path], cwd=ROOT, check=True)
    packages = {name for name in popcore.__all__ if (ROOT / "popcore" / name).is_dir()}
    assert packages <= {page.stem for page in (tmp_path / "popcore").glob("*.html")}
    assert "daughters per female and year" in (tmp_path / "popcore/lotka.html").read_text("utf-8")


def test_the_citation_is_of_this_version():
    assert f"\nversion: {popcore.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
