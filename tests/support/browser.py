"""The system's Chromium, and a page that remembers what went wrong on it."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

_NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


def find_chromium(playwright):
    candidates = [os.environ.get("CHROMIUM"), *map(shutil.which, _NAMES), playwright.chromium.executable_path]
    return next((path for path in candidates if path and Path(path).exists()), None)


@contextmanager
def watched_page(browser):
    """Fails on a console error or a request to another host. A test lists those it means in `page.expected_errors`."""
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    context.set_default_timeout(30_000)
    problems = []

    def is_elsewhere(url):
        return url.startswith(("http", "ws")) and urlsplit(url).hostname not in ("127.0.0.1", "localhost")

    def refuse(route):
        problems.append(f"request to another host: {route.request.url}")
        route.abort()

    context.route(is_elsewhere, refuse)
    context.on("console", lambda message: message.type == "error" and problems.append(message.text))
    context.on("weberror", lambda failure: problems.append(str(failure.error)))
    page = context.new_page()
    page.expected_errors = []
    try:
        yield page
        unexpected = [text for text in problems if not any(part in text for part in page.expected_errors)]
    finally:
        context.close()
    assert not unexpected, unexpected
