"""What every test that opens the dashboard shares. A conftest gives `visit` its `tabs`, from `browser_tabs`."""

import os
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.support.browser import PATIENCE_MS, Dashboard, chromium, chromium_path

expect.set_options(timeout=PATIENCE_MS)


class Tabs:
    """Loading the page takes longer than most tests, so one tab is signed out and handed on to the next test."""

    def __init__(self, window):
        self._window, self._spare, self.opened = window, None, []

    def open(self, url, token=None, address="", *, fresh=False):
        """A `fresh` tab has just loaded the page, and serves no other test."""
        if not fresh and self._spare and self._spare.url == url:
            dashboard, self._spare = self._spare, None
            dashboard.start_again(token, address)
        else:
            dashboard = Dashboard(self._window, url, token, address)
        self.opened.append((dashboard, fresh))
        return dashboard

    def put_away(self):
        opened, self.opened = self.opened, []
        for dashboard, fresh in opened:
            if fresh or self._spare:
                dashboard.page.close()
            else:
                dashboard.sign_out()
                self._spare = dashboard
        return [dashboard for dashboard, _ in opened]


@contextmanager
def browser_tabs():
    """Playwright keeps an event loop running in this thread, so this must end before other tests begin."""
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with chromium() as window:
        yield Tabs(window)


@pytest.fixture
def visit(tabs):
    """`visit(url, token, address)` opens a Dashboard. A script error or a request to another origin fails the test."""
    yield tabs.open
    for dashboard in tabs.put_away():
        assert dashboard.errors == []
        assert [request.url for request in dashboard.requests if not request.url.startswith(f"{dashboard.url}/")] == []
