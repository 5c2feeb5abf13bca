import pytest

from tests import live


@pytest.fixture(scope="session")
def address():
    with live.server() as (url, _):
        yield url


@pytest.fixture(scope="session")
def browser():
    with live.browser() as chromium:
        yield chromium


@pytest.fixture
def visit(address, browser):
    """Opens a page. At the end, nothing may have failed in it, or have left this machine."""
    contexts, faults = [], []

    def open_page(path, **options):
        contexts.append(browser.new_context(**{"viewport": live.LAPTOP} | options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "request",
            lambda sent: (
                sent.url.startswith("http")
                and "//127.0.0.1:" not in sent.url
                and faults.append(sent.url)
            ),
        )
        page.goto(path if "://" in path else f"{address}/{path}")
        if not path.startswith("file:"):
            live.settle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
