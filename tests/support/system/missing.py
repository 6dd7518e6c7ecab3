"""Prints the Debian packages that the tests need and do not find."""

from playwright.sync_api import sync_playwright

from tests.support.browser import find_chromium
from tests.support.postgres import find_binaries

if __name__ == "__main__":
    with sync_playwright() as playwright:
        found = {"chromium fonts-liberation": find_chromium(playwright), "postgresql": find_binaries()}
    print(" ".join(packages for packages, path in found.items() if not path))
