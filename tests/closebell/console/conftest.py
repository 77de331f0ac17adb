import pytest
from playwright.sync_api import expect

from tests.closebell.console import browser

PATIENCE = 60_000  # only a failing test waits this long


# Not for the whole run: Playwright's event loop would be in the way of the asyncio tests.
@pytest.fixture(scope="module")
def chromium():
    if browser.find_chromium() is None:
        pytest.skip(browser.HOW_TO_GET_IT)
    expect.set_options(timeout=PATIENCE)
    with browser.chromium() as running:
        yield running


@pytest.fixture
def page(chromium):
    """A blank page. The test fails if a script throws, or the page breaks its own policy."""
    page = chromium.new_page(viewport={"width": 1366, "height": 768}, timezone_id="Asia/Tokyo")
    page.set_default_timeout(PATIENCE)
    faults = []
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    yield page
    page.context.close()
    assert faults == []
