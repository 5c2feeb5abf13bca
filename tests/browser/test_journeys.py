"""The real server in a real browser."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests import live, shared


def merit(page, label):
    metric = page.get_by_test_id("stMetric").filter(has=page.get_by_text(label, exact=True))
    return metric.get_by_test_id("stMetricValue")


def upload(page, path):
    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_text("rows read").first).to_be_attached()
    live.settle(page)


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    live.settle(page)


def fill(page, label, text):
    page.locator(f'input[aria-label^="{label}"]').fill(text)
    page.keyboard.press("Enter")
    live.settle(page)


def nudge(page, label):
    page.locator(f'input[type=range][aria-label^="{label}"]').focus()
    page.keyboard.press("ArrowRight")


def open_downloads(page):
    page.get_by_test_id("stPopoverButton").filter(has_text="Download").first.click()
    live.settle(page)


def finish(page):
    """On a busy machine, quick work may be judged slow, and wait for its button."""
    live.settle(page)
    if page.get_by_role("button", name="Run it").count():
        press(page, "Run it")


def saved(page, name):
    with page.expect_download() as download:
        page.get_by_role("button", name=name, exact=True).first.click()
    return Path(download.value.path()).read_bytes()


@pytest.mark.parametrize(
    ("path", "slider", "opening", "file", "values"),
    [
        (
            "plc-bias",
            "Weibull shape",
            {"PLC λ": "1.111", "Leslie λ": "1.174"},
            "lifetable_red_deer.csv",
            {"Leslie λ": "1.065", "PLC λ": "1.047"},
        ),
        (
            "stochastic-growth",
            "Variation in fecundity",
            {"Tuljapurkar's approximation, s": "−0.0035"},
            "matrices_hudsonia.csv",
            {"Long-run growth, log λs (simulated)": "−0.0366"},
        ),
        (
            "lotka-trend",
            "Adult survival",
            {"Growth rate, λ": "1.053"},
            "counts_grizzly.csv",
            {"Growth rate, λ": "1.021", "Its 95% interval": "0.986 to 1.058"},
        ),
        (
            "vital-rates",
            "Sample size",
            {"Weight: logistic": "0.67"},
            "size_iceplant.csv",
            {"Weight: separate": "0.22", "Weight: logistic": "0.78"},
        ),
        (
            "extinction-risk",
            "Horizon",
            {"Risk": "38%"},
            "counts_grizzly.csv",
            {"Risk": "2.2%"},
        ),
    ],
)
def test_from_a_slider_through_a_field_file_to_a_plot(visit, path, slider, opening, file, values):
    page = visit(path)
    chart = page.locator(".js-plotly-plot").first.bounding_box()
    assert chart["y"] + chart["height"] <= live.LAPTOP["height"]
    for label, text in opening.items():
        expect(merit(page, label)).to_have_text(text)
    nudge(page, slider)
    expect(merit(page, label)).not_to_have_text(text)
    upload(page, shared.field(file))
    if path == "vital-rates":
        press(page, "Survival", "tab")
        fill(page, "Class edges", "0.1, 0.3, 1, 3")
    for label, text in values.items():
        expect(merit(page, label)).to_have_text(text)
    assert "is growing" not in page.locator(".st-key-answer").inner_text()
    open_downloads(page)
    assert b"<text" in saved(page, "SVG")


def test_each_kind_of_download(visit, tmp_path):
    page = visit("plc-bias", color_scheme="dark")
    open_downloads(page)
    page.get_by_text("One column, 85 mm").click()
    live.settle(page)
    svg = ElementTree.fromstring(saved(page, "SVG"))
    assert svg.get("width") == "85mm"
    assert {"Age (years)", "Share still alive", "Pooled (PLC)"} <= set(svg.itertext())
    png = Image.open(io.BytesIO(saved(page, "PNG, 300 dpi")))
    assert png.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert png.width == pytest.approx(85 / 25.4 * 300, abs=2)
    colours = {colour: count for count, colour in png.convert("RGBA").getcolors(10**6)}
    assert max(colours, key=colours.get) == (255, 255, 255, 255)
    assert colours[0x13, 0x80, 0xC4, 255] > 1000
    numbers = pd.read_csv(io.BytesIO(saved(page, "CSV")))
    assert numbers["Share still alive"][2] == pytest.approx(0.35)
    (tmp_path / "figure.html").write_bytes(saved(page, "HTML"))
    page.keyboard.press("Escape")
    live.settle(page)
    (tmp_path / "report.html").write_bytes(saved(page, "Report (HTML)"))
    for name in ("figure.html", "report.html"):
        opened = visit((tmp_path / name).as_uri(), offline=True)
        expect(opened.locator(".xtitle").first).to_have_text("Age (years)")
    expect(opened.get_by_text("Grear & Elderd (2008)")).to_be_visible()
    zipfile.ZipFile(io.BytesIO(saved(page, "Python script and data (ZIP)"))).extractall(tmp_path)
    code = f"import runpy; runpy.run_path({str(tmp_path / 'analysis.py')!r})"
    assert "PLC λ: 1.111" in subprocess.check_output(
        [sys.executable, "-c", code], cwd=shared.ROOT, encoding="utf-8"
    )


def test_a_shared_link_opens_on_the_same_figure(visit):
    page = visit("plc-bias")
    press(page, "Where to split", "tab")
    nudge(page, "Lifespan")
    page.wait_for_url("**lifespan=6*")
    live.settle(page)
    other = visit(page.url)
    expect(other.get_by_role("tab", name="Where to split")).to_have_attribute(
        "aria-selected", "true"
    )
    assert (
        other.get_by_test_id("stMetric").all_inner_texts()
        == page.get_by_test_id("stMetric").all_inner_texts()
    )


def test_an_exercise_and_settings_kept_between_pages(visit):
    page = visit("plc-bias")
    page.get_by_text("Try this").click()
    press(page, "Set the sliders")
    expect(merit(page, "Bias")).to_have_text("0.000")
    page.get_by_text("Reveal").first.click()
    expect(page.get_by_text("pooling loses nothing")).to_contain_text(
        merit(page, "PLC λ").inner_text()
    )
    press(page, "Matrix model", "link")
    expect(merit(page, "Growth rate, λ")).to_have_text("1.028")
    press(page, "Weibull / PLC bias", "link")
    expect(merit(page, "Bias")).to_have_text("0.000")
    press(page, "Reset")
    expect(merit(page, "PLC λ")).to_have_text("1.111")


def test_a_typed_matrix(visit):
    page = visit("matrix-model?data=typed_matrix&classes=2")
    expect(merit(page, "Net reproductive rate, R0")).to_have_text("3.000")
    page.get_by_test_id("stDataFrame").first.locator("canvas").first.focus()
    page.get_by_test_id("stDataFrame").first.dblclick(position={"x": 900, "y": 52})
    page.locator(".gdg-input").fill("2")
    page.keyboard.press("Enter")
    press(page, "Confirm these cells")
    expect(merit(page, "Net reproductive rate, R0")).to_have_text("5.000")


def test_a_phone_needs_no_sideways_scrolling(visit):
    page = visit("lotka-trend?view=counts", viewport={"width": 390, "height": 800})
    assert (
        page.get_by_test_id("stMain").evaluate("main => main.scrollWidth - main.clientWidth") == 0
    )
    assert page.locator(".js-plotly-plot").first.bounding_box()["width"] > 300


def test_from_iceplant_to_two_saved_scenarios(visit, tmp_path):
    page = visit("")
    upload(page, shared.field("size_iceplant.csv"))
    fill(page, "Class edges", "0.1, 0.3, 1, 3")
    press(page, "The trend", "link")
    expect(page.get_by_text("12 recruits from 1,192")).to_be_visible()
    press(page, "Extinction risk →")
    finish(page)
    expect(page.get_by_text("understates the risk")).to_be_visible()
    fill(page, "Threshold", "100")
    press(page, "Scenarios", "tab")
    finish(page)
    risks = page.get_by_test_id("stMetricValue")
    expect(risks).to_have_count(2)
    before = risks.all_inner_texts()
    assert before[0] != before[1]
    (file := tmp_path / "scenarios.json").write_bytes(saved(page, "Save these scenarios (JSON)"))
    assert len(json.loads(file.read_bytes())["scenarios"]) == 2
    other = visit("extinction-risk")
    other.locator("input[type=file]").set_input_files(file)
    other.wait_for_url("**view=scenarios*")
    finish(other)
    expect(other.get_by_test_id("stMetricValue")).to_have_text(before)
