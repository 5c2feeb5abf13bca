"""What a user waits for, in a real browser."""

import sys
import time
from statistics import median

from pages.parts import site
from tests import live
from tests.benchmarks.measure import within

BARE = (sys.executable, "-m", "streamlit", "run", "tests/benchmarks/bare.py")
# The time of the key press, and of the last change to any figure.
WATCH = """() => {
    document.addEventListener('keydown', () => { window.pressed = performance.now() }, true);
    new MutationObserver(changes => {
        if (changes.some(change => change.target.closest?.('.js-plotly-plot')))
            window.drawn = performance.now();
    }).observe(document.body, {subtree: true, childList: true, attributes: true});
}"""


def _opened(browser, url):
    page = browser.new_page(viewport=live.LAPTOP)
    page.goto(url)
    live.settle(page)
    page.evaluate(WATCH)
    page.locator("input[type=range]").first.focus()
    return page


def _redraw(page):
    page.keyboard.press("ArrowRight")
    page.wait_for_timeout(500)
    page.wait_for_function(
        "window.drawn > window.pressed && performance.now() - window.drawn > 400"
    )
    return page.evaluate("window.drawn - window.pressed") / 1000


def sliders():
    with live.server() as (app, _), live.server(BARE) as (bare, _), live.browser() as browser:
        for place in site.PLACES:
            pages = [_opened(browser, url) for url in (f"{app}/{place.address}", bare)]
            ours, baseline = zip(
                *([_redraw(page) for page in pages] for _ in range(11)), strict=True
            )
            within(f"Slider: {place.title}", median(ours), median(baseline), 2.5)
            for page in pages:
                page.close()


def _first_figure(browser, path, *command):
    page, started = browser.new_page(viewport=live.LAPTOP), time.perf_counter()
    with live.server(*command) as (url, _):
        page.goto(f"{url}/{path}")
        page.wait_for_selector(".js-plotly-plot .scatterlayer .trace")
        spent = time.perf_counter() - started
        page.close()
    return spent


def start():
    with live.browser() as browser:
        ours, baseline = zip(
            *(
                (_first_figure(browser, "plc-bias"), _first_figure(browser, "", BARE))
                for _ in range(5)
            ),
            strict=True,
        )
    within("Server start to the first figure", median(ours), median(baseline), 2)
