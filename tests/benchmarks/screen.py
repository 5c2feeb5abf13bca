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
# The pointer moves at every tick of the screen, as a mouse does. Playwright's would wait for each
# move to be handled. A picture is a tick before which some figure had changed.
DRAG = """([x, y]) => new Promise(done => {
    const thumb = document.elementFromPoint(x, y), began = performance.now();
    const send = (type, at) => thumb.dispatchEvent(new PointerEvent(type, {bubbles: true,
        clientX: x + at, clientY: y, pointerId: 1, pointerType: 'mouse', isPrimary: true}));
    let seen = window.drawn;
    window.pictures = [];
    send('pointerdown', 0);
    const tick = () => {
        const spent = performance.now() - began;
        if (window.drawn !== seen && spent > 600) window.pictures.push(spent);
        seen = window.drawn;
        send('pointermove', 130 * (1 - Math.abs(spent % 2000 / 1000 - 1)));
        if (spent < 4600) requestAnimationFrame(tick); else done(send('pointerup', 0));
    };
    tick();
})"""


def _opened(browser, url):
    page = browser.new_page(viewport=live.LAPTOP)
    page.goto(url)
    live.settle(page)
    page.evaluate(WATCH)
    _main_slider(page).focus()
    return page


def _main_slider(page):
    """The one that "Play" sweeps."""
    play = page.locator(".play")
    label = play.get_attribute("title").split("“")[1].split("”")[0] if play.count() else ""
    return page.locator(
        f'input[type=range][aria-label*="{label}"]' if label else "[type=range]"
    ).first


def _redraw(page):
    page.keyboard.press("ArrowRight")
    page.wait_for_timeout(500)
    page.wait_for_function(
        "window.drawn > window.pressed && performance.now() - window.drawn > 400"
    )
    return page.evaluate("window.drawn - window.pressed") / 1000


def _between_pictures(page):
    """The mean time between new pictures, in a steady drag there and back."""
    thumb = _main_slider(page).locator("xpath=../..").bounding_box()
    x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
    page.evaluate(DRAG, [x, y])
    times = page.evaluate("window.pictures")
    live.settle(page)
    return (times[-1] - times[0]) / (len(times) - 1) / 1000


def sliders():
    with live.server() as (app, _), live.server(BARE) as (bare, _), live.browser() as browser:
        for place in site.PLACES:
            pages = [_opened(browser, url) for url in (f"{app}/{place.address}", bare)]
            ours, baseline = zip(
                *([_redraw(page) for page in pages] for _ in range(11)), strict=True
            )
            within(f"Key press: {place.title}", median(ours), median(baseline), 1.5)
            within(f"Drag: {place.title}", _between_pictures(pages[0]), median(baseline), 1.0)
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
