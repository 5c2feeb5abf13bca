"""The tutorial, step by step. With POPCORE_PICTURES=1 it takes the manual's pictures anew."""

import os

from playwright.sync_api import expect

from tests import live, shared
from tests.browser.test_journeys import fill, merit, open_downloads, press, saved, upload

FOLDER = shared.ROOT / "docs/tutorial"
TEXT = " ".join((FOLDER.parent / "tutorial.md").read_text(encoding="utf-8").split())


def picture(page, name):
    if os.environ.get("POPCORE_PICTURES"):
        page.mouse.move(0, 0)
        page.screenshot(path=FOLDER / f"{name}.png")


def test_the_tutorial_is_true(visit, tmp_path):
    picture(page := visit(""), "home")
    upload(page, FOLDER / "nest_counts.csv")
    picture(page, "answers")
    expect(page.get_by_text("20 rows read, 19 used, 1 with no count")).to_be_visible()
    quoted = [
        merit(page, name).inner_text() for name in ("Growth rate, λ", "Its 95% interval", "Risk")
    ]

    fill(page, "Threshold", "50")
    page.locator('input[type=range][aria-label^="Horizon"]').focus()
    for _ in range(30):
        page.keyboard.press("ArrowLeft")
    live.settle(page)
    press(page, "The risk →", "link")
    expect(page.get_by_text("to below 50 within 20 years").first).to_be_visible()
    quoted += [merit(page, "Risk").inner_text()]
    picture(page, "risk")
    open_downloads(page)
    assert b"<svg" in saved(page, "SVG")
    page.keyboard.press("Escape")

    press(page, "Your population", "link")
    press(page, "Red List", "tab")
    fill(page, "Generation length", "6")
    page.get_by_role("combobox", name="The counts are of").click()
    press(page, "Breeding pairs", "option")
    picture(page, "red-list")
    expect(page.get_by_text("meets the threshold for Critically").first).to_be_visible()

    press(page, "Answers", "tab")
    (file := tmp_path / "report.html").write_bytes(saved(page, "Report (HTML)"))
    report = visit(file.as_uri(), offline=True)
    expect(report.get_by_text("meets the threshold for Critically").first).to_be_visible()
    expect(report.locator(".xtitle").first).to_be_attached()
    picture(report, "report")
    assert [number for number in quoted if number not in TEXT] == []
