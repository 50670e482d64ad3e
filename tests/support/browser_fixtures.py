"""The fixtures of every test that opens the dashboard."""

import os

import pytest
from playwright.sync_api import expect

from tests.support.browser import PATIENCE_MS, Dashboard, chromium, chromium_path

expect.set_options(timeout=PATIENCE_MS)


# Playwright keeps an event loop running in this thread, so it must end before other tests begin.
@pytest.fixture(scope="module")
def window():
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with chromium() as window:
        yield window


@pytest.fixture
def visit(window):
    """`visit(url, token, address)` opens a Dashboard. A script error or a request to another origin fails the test."""
    opened = []

    def visit(url, token=None, address=""):
        opened.append((url, Dashboard(window, url, token, address)))
        return opened[-1][1]

    yield visit
    for _, dashboard in opened:
        dashboard.page.close()
    for url, dashboard in opened:
        assert dashboard.errors == []
        assert [request.url for request in dashboard.requests if not request.url.startswith(f"{url}/")] == []
