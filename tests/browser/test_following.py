"""Figures that follow the slider, and the lesson around them."""

import json
import urllib.error

import pytest
from playwright.sync_api import expect

from tests import live
from tests.browser.test_journeys import merit, nudge, press, saved, upload
from tests.browser.test_population import COUNTS, numbers

CURVES = (
    "() => [...document.querySelectorAll('.js-plotly-plot')].map(one => one.data.map(t => t.y))"
)
AXES = "() => [...document.querySelectorAll('.js-plotly-plot')].map(one => one.layout.yaxis.range)"


def grab(page, label):
    """Press on a slider's thumb. Returns a function that moves it by so many pixels."""
    box = (
        page.locator(f'input[type=range][aria-label^="{label}"]')
        .locator("xpath=../..")
        .bounding_box()
    )
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    return lambda pixels: page.mouse.move(x + pixels, y, steps=5)


def answer(page):
    return page.locator(".st-key-answer").inner_text()


def test_a_drag_moves_the_figure_and_settles_on_what_a_fresh_link_gives(visit):
    page = visit("stochastic-growth")
    curves, axes, said, steps = (
        page.evaluate(CURVES),
        page.evaluate(AXES),
        answer(page),
        page.evaluate("history.length"),
    )
    move = grab(page, "Variation in fecundity")
    move(60)
    expect(merit(page, "Tuljapurkar's approximation, s")).not_to_have_text("−0.0035")
    assert (page.evaluate(CURVES) != curves, answer(page) != said) == (True, True)
    assert (page.evaluate(AXES), "?" in page.url) == (axes, False)
    move(90)
    page.mouse.up()
    page.wait_for_url("**fecundity_sd=*")
    live.settle(page)
    fresh = visit(page.url)
    assert (numbers(page), answer(page)) == (numbers(fresh), answer(fresh))
    assert (page.evaluate(CURVES), page.evaluate(AXES)) == (
        fresh.evaluate(CURVES),
        fresh.evaluate(AXES),
    )
    assert merit(page, "Tuljapurkar's approximation, s").inner_text().encode() in saved(
        page, "Report (HTML)"
    )
    assert page.evaluate("history.length") == steps


def test_a_drawing_for_an_earlier_value_does_not_replace_a_newer_frame(visit):
    page = visit("plc-bias")
    page.evaluate("""() => { window.seen = []
        const tick = () => { seen.push(document.querySelector('.js-plotly-plot').data[0].y[1])
            requestAnimationFrame(tick) }
        tick() }""")
    for _ in range(4):  # each release starts a drawing, which the next drag overtakes
        grab(page, "Weibull shape")(25)
        page.mouse.up()
    page.wait_for_url("**shape=*")
    live.settle(page)
    seen = page.evaluate("seen")  # the share alive at age 2, which rises with b
    assert (seen == sorted(seen), len(set(seen)) > 3) == (True, True)
    assert numbers(page) == numbers(visit(page.url))


def test_your_own_data_follows_and_its_frames_are_yours_alone(visit, address):
    upload(page := visit(""), COUNTS)
    with page.expect_request("**/popcore/frame") as sent:
        grab(page, "Horizon")(-30)
    expect(page.locator(".st-key-text")).not_to_contain_text("within 50 years", use_inner_text=True)
    page.mouse.up()
    asked = json.loads(sent.value.post_data)
    for stolen, status in ((asked, 403), (asked | {"secret": "x"}, 403), ({"moved": 1}, 400)):
        with pytest.raises(urllib.error.HTTPError) as refusal:
            live.frame(address, stolen)
        assert refusal.value.code == status


def test_what_is_too_slow_is_marked_until_the_release(visit):
    page = visit("plc-bias?view=variation&replicates=100")
    press(page, "Run the experiment")
    grab(page, "Correlation")(60)
    expect(page.locator(".figure[data-waits]").first).to_be_visible()
    expect(page.locator(".st-key-answer")).to_have_attribute("data-waits", "")
    page.mouse.up()
    expect(page.get_by_role("button", name="Run the experiment")).to_be_visible()


def test_play_sweeps_the_main_slider(visit):
    page = visit("plc-bias")
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".st-key-answer")).to_contain_text("too high", use_inner_text=True)
    page.wait_for_url("**shape=3")
    live.settle(page)
    assert numbers(page) == numbers(visit(page.url))


def test_back_returns_to_the_last_view_and_then_to_the_last_page(visit):
    upload(page := visit(""), COUNTS)
    press(page, "Lotka and trend", "link")
    press(page, "From rates", "tab")
    for value in ("0.945", "0.95"):
        nudge(page, "Adult survival")
        page.wait_for_url(f"**adult_survival={value}")
    page.go_back()
    expect(page.get_by_role("tab", name="From counts")).to_have_attribute("aria-selected", "true")
    live.settle(page)
    page.go_back()
    expect(page.get_by_role("heading", name="Your population")).to_be_visible()


@pytest.mark.parametrize("path", ["plc-bias", "extinction-risk"])
def test_an_open_exercise_shares_the_screen_with_the_figure(visit, path):
    page = visit(path)
    page.get_by_text("Try this").click()
    press(page, "Set the sliders")
    page.get_by_text("Reveal").first.click()
    live.settle(page)
    for part in (".st-key-exercise", ".st-key-answer", ".js-plotly-plot", "[data-testid=stSlider]"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("path", ["plc-bias", "population"])
def test_a_phone_shows_the_sliders_with_the_figure(visit, path):
    page = visit(path, viewport={"width": 390, "height": 800})
    for part in ("[data-testid=stMain] [data-testid=stSlider]", ".js-plotly-plot"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=0.99)


def test_frames_work_under_a_base_path(visit):
    with live.server((*live.APP, "--server.baseUrlPath=class/one")) as (url, _):
        grab(page := visit(f"{url}/class/one/plc-bias"), "Weibull shape")(60)
        expect(merit(page, "PLC λ")).not_to_have_text("1.111")
