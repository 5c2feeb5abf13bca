"""Every view says whose numbers it shows."""

import pytest

from pages.parts.export import report
from tests.app.visitor import PAGES, Visitor
from tests.shared import ROOT

COUNTS = "year,count\n2001,50\n2002,44\n2003,47\n2004,39\n2005,35\n2006,36"
SAMPLES = ["life_table", "matrices", "monitoring", "stages", "counts", "herd_records"]


def mark(visitor):
    (line,) = (one.value for one in visitor.app.main.markdown if one.value == visitor.drawing.whose)
    return line


@pytest.mark.parametrize("sample", SAMPLES)
def test_after_an_upload_every_view_names_it_or_is_marked_as_an_example(sample):
    content = (ROOT / f"sample_data/simulated_{sample}.csv").read_bytes()
    visitor = Visitor("").upload("mine.csv", content)
    (kind,) = visitor.visit.population.files
    for address, page in PAGES.items():
        assert bool(visitor.go(address).drawing.opened) == (kind in page.place.takes), address
        for view in page.views:
            read = {name for name, _ in visitor.view(view).drawing.readings}
            assert ("`mine`, from `mine.csv`" in mark(visitor)) == ("mine.csv" in read), view
            assert "**Example**" in mark(visitor) or read == {"mine.csv"}, view
            if not read & {"mine.csv"}:
                said = [*visitor.shown("answer"), *visitor.merits]
                assert "your" not in " ".join(said).lower(), view


def test_a_view_that_mixes_the_two_says_which_is_which():
    visitor = Visitor("lotka-trend").upload("mine.csv", COUNTS)
    assert mark(visitor) == "Your population `mine`, from `mine.csv`"
    assert "<code>mine.csv</code>" in report.page(visitor.drawing, "", "").split("Results")[-2]
    assert mark(visitor.view("sure")) == (
        "**Example** Yellowstone grizzly · This view does not use `mine.csv`"
    )
    assert mark(visitor.view("agree")) == (
        "**Example** Yellowstone grizzly (for rates) · "
        "Your population `mine`, from `mine.csv` (for counts by year)"
    )
    assert "your" not in visitor.answer.lower()


def test_a_carried_result_keeps_its_origin():
    assert mark(Visitor("lotka-trend").press("Matrix model")) == "**Example** Yellowstone grizzly"
    own = Visitor("lotka-trend").upload("mine.csv", COUNTS).press("Extinction risk")
    assert mark(own) == "Your population `mine`, from `mine.csv`"


def test_a_typed_table_is_an_example_until_it_is_changed():
    visitor = Visitor("matrix-model?data=typed_matrix&classes=2")
    assert mark(visitor).startswith("**Example**")
    assert mark(visitor.link(typed="[[0,3],[0.4,0.5]]")) == "Your data: `typed table`"
