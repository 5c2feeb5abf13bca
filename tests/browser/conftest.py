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


@pytest.fixture(scope="session")
def warm(browser):
    """A profile that keeps its cache of the app's scripts from test to test, but no cookie."""
    return browser.new_context(viewport=live.LAPTOP)


@pytest.fixture
def visit(address, browser, warm):
    """Opens a page. At the end, nothing may have failed in it, or have left this machine."""
    contexts, faults = [], []

    def open_page(path, **options):
        if options or warm.pages:  # each page is another visitor's
            contexts.append(browser.new_context(**{"viewport": live.LAPTOP} | options))
            page = contexts[-1].new_page()
        else:
            warm.clear_cookies()
            page = warm.new_page()
            page.add_init_script("try { localStorage.clear() } catch {}")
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
    for opened in [*contexts, *warm.pages]:
        opened.close()
    assert not faults
