"""Starts the machine's own Chromium, for the console's tests and for the benchmark."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

HOW_TO_GET_IT = (
    "the console's tests need Chromium: install it (on Debian, `apt-get install chromium`),"
    " or set CLOSEBELL_CHROMIUM to a Chromium or Chrome program"
)
_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def find_chromium():
    """Its path, or None. A setting that names no program is a mistake, not a reason to skip."""
    if setting := os.environ.get("CLOSEBELL_CHROMIUM"):
        if path := shutil.which(setting):
            return path
        raise FileNotFoundError(f"CLOSEBELL_CHROMIUM is {setting!r}, which is not a program")
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    """A headless browser. Playwright keeps an event loop running in this thread until it ends."""
    path = find_chromium()
    if path is None:
        raise FileNotFoundError(HOW_TO_GET_IT)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def open_console(browser, url, view="", **options):
    """A page at laptop size. `view` is what follows the # in the address, such as "orders"."""
    page = browser.new_page(**{"viewport": {"width": 1366, "height": 768}, **options})
    page.goto(f"{url}/#{view}")
    return page
