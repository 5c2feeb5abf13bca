import doctest
import re

import pytest

from tests.shared import ROOT

PAGES = [ROOT / "README.md", ROOT / "sample_data/README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
