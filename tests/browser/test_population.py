"""From Home to a report, and work that outlasts reloads, dropped connections and restarts."""

import io
import re

import pypdfium2
import pytest
from playwright.sync_api import expect

from tests import live, shared
from tests.browser.test_journeys import fill, merit, nudge, press, saved, upload

COUNTS = shared.ROOT / "sample_data/simulated_counts.csv"
TABLE = shared.ROOT / "sample_data/simulated_life_table.csv"
KEEP_SOCKETS = """window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); window.lastSocket = this }
}"""


def numbers(page):
    return page.get_by_test_id("stMetric").all_inner_texts()


def at_work(page):
    upload(page, COUNTS)
    fill(page, "Threshold", "77")
    nudge(page, "Horizon")
    expect(page.get_by_text("to below 77 within 51 years")).to_be_visible()
    live.settle(page)
    return numbers(page)


@pytest.mark.parametrize(
    ("name", "size", "method"),
    [
        ("counts_grizzly", None, "Trend from counts"),
        ("size_hypericum_years", "300", "Rates from marked individuals"),
        ("lifetable_red_deer", "150", "Life cycle"),
    ],
)
def test_from_home_to_a_printed_report(visit, tmp_path, name, size, method):
    """A click to upload, one on the size where the file has none, and one on the report."""
    page = visit("")
    upload(page, shared.field(f"{name}.csv"))
    assert page.url.endswith("/population")
    for part in (page.get_by_text("What to measure next"), page.locator(".js-plotly-plot .xtitle")):
        expect(part).to_be_in_viewport(ratio=0.9)
    if size:
        expect(merit(page, "Risk")).to_have_count(0)
        fill(page, "Starting population", size)
    risk = merit(page, "Risk").inner_text()
    (file := tmp_path / "report.html").write_bytes(saved(page, "Report (HTML)"))
    report = visit(file.as_uri(), offline=True)
    expect(report.locator(".xtitle")).to_have_count(3 if size else 2)  # a model has a Red List
    printed = pypdfium2.PdfDocument(
        io.BytesIO(report.pdf(path=tmp_path / "report.pdf", format="A4"))
    )
    pages = [" ".join(one.get_textpage().get_text_range().split()) for one in printed]
    assert 2 <= len(pages) <= 4
    assert all(part in pages[0] for part in (f"{name}.csv", "Summary", risk))
    assert all(part in " ".join(pages) for part in ("Years from now", method, "References"))


def test_a_reload_keeps_the_work_and_a_link_does_not_share_it(visit):
    before = at_work(page := visit(""))
    page.reload()
    live.settle(page)
    assert numbers(page) == before
    assert "?" not in page.url
    expect(visit(page.url).locator(".st-key-whose")).to_contain_text("Example")
    press(page, "Forget my data")
    page.reload()
    live.settle(page)
    expect(page.locator(".st-key-whose")).to_contain_text("Example")
    expect(page.get_by_text("no longer here")).to_have_count(0)


def test_a_dropped_connection_loses_nothing_and_a_restart_is_owned_up_to(visit, tmp_path):
    with live.server((*live.APP, "--server.disconnectedSessionTTL=1")) as (url, _):
        page = visit(url)
        page.add_init_script(KEEP_SOCKETS)
        page.reload()
        before = at_work(page)
        page.context.set_offline(True)
        page.evaluate("lastSocket.close()")
        page.wait_for_timeout(3000)
        page.context.set_offline(False)
        page.wait_for_selector('[data-test-connection-state="CONNECTED"]', timeout=90_000)
        live.settle(page)
        assert numbers(page) == before
        fill(page, "Threshold", "78")
        expect(page.get_by_text("to below 78 within 51 years")).to_be_visible()
        before = numbers(page)
        (file := tmp_path / "work.popcore").write_bytes(saved(page, "Save"))
    with live.server(port=int(url.rpartition(":")[2])):
        expect(page.get_by_text("the server was restarted")).to_be_visible(timeout=90_000)
        live.settle(page)
        assert not numbers(page)
        upload(page, file)
        assert numbers(page) == before


def test_pasted_and_typed_numbers_land_on_the_population(visit):
    page = visit("")
    page.get_by_role("textbox", name="Cells from a spreadsheet").fill(TABLE.read_text())
    page.keyboard.press("Control+Enter")
    expect(page.locator(".st-key-whose")).to_contain_text("pasted cells")
    grid = (page := visit("")).get_by_test_id("stDataFrame")
    for row, cells in enumerate([("2001", "100"), ("2002", "90"), ("2003", "81")]):
        for x, text in zip((120, 280), cells, strict=True):
            type_into(page, grid, x, 42 + 28 * row, text)
    press(page, "Use these numbers")
    expect(merit(page, "Growth rate, λ")).to_have_text("0.900")


def type_into(page, grid, x, y, text):
    grid.click(position={"x": x, "y": y}, delay=60)
    page.wait_for_timeout(200)
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill(text)
    page.keyboard.press("Enter")
    live.settle(page)


def test_scenarios_are_edited_in_one_table(visit):
    page = visit("extinction-risk?view=scenarios&runs=300")
    grid = page.get_by_test_id("stDataFrame").first
    type_into(page, grid, 80, 88, "Fence")
    type_into(page, grid, 260, 88, "1.2")
    expect(page).to_have_url(re.compile("name_2=Fence.*survival_2=1.2"))
    grid.click(position={"x": 80, "y": 123}, delay=60)
    expect(page).to_have_url(re.compile("scenarios=3"))
    live.settle(page)
    assert numbers(visit(page.url)) == numbers(page)


def test_the_navigation_fits_a_laptop(visit):
    expect(
        visit("population").get_by_role("link", name="Extinction risk", exact=True)
    ).to_be_visible()
