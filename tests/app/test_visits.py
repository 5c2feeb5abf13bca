"""What the server keeps, for how long, and for whom."""

import gc

from pages.parts.state import visits
from pages.parts.state.cache import RESULTS
from pages.parts.state.population import File
from tests.app.visitor import PAGES, Visitor

COUNTS = "year,count\n2001,507\n2002,44\n2003,47\n2004,39\n2005,35\n2006,36"


def holding(store, token, size):
    visit = store.find(token, had_files=False)
    visit.population.add("counts", File.of("a.csv", bytes(size)))
    store.tidy()
    return visit


def test_a_visit_lasts_twelve_hours_from_the_end_of_its_last_tab():
    store = visits.Store()
    visit = holding(store, "a", 10)
    tab = visits.Tab(visit)
    visit.used -= 20 * 3600
    assert store.find("a", had_files=True) is visit
    del tab
    gc.collect()
    visit.used -= 11.99 * 3600
    assert store.find("a", had_files=True).population.files
    visit.used -= 0.02 * 3600
    assert store.find("a", had_files=True).lost == visits.RESTARTED
    assert not visit.population.files


def test_the_store_is_bounded_and_says_who_lost_out():
    store = visits.Store(visits=4, size=250)
    first, second, third = (holding(store, token, 100) for token in ("a", None, "c"))
    assert (first.lost, first.population.files) == (visits.FULL, {})
    assert second.population.files
    for number in range(20):  # visits with no files give way first
        store.find(str(number), had_files=False)
    assert store.find("c", had_files=True) is third
    assert len(store._held) <= 5


def test_after_a_loss_no_page_shows_an_example_until_asked():
    visitor = Visitor("").upload("mine.csv", COUNTS)
    visitor.visit.forget(visits.FULL)
    for address in PAGES:
        assert not visitor.go(address).drawing.shown
        assert "memory was full" in visitor.app.warning[0].value
    assert visitor.press("Go on without it").drawing.whose.startswith("**Example**")


def test_forgetting_wipes_every_tab_and_the_cache():
    visitor = Visitor("").upload("mine.csv", COUNTS)
    other, keys = Visitor("lotka-trend", visitor.visit), list(visitor.drawing.results)
    assert other.drawing.opened
    assert all(map(RESULTS.holds, keys))
    visitor.press("Forget my data")
    assert not any(map(RESULTS.holds, keys))
    assert "mine" not in visitor.drawing.whose + other.run().drawing.whose
