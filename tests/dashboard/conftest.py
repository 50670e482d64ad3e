"""The dashboard in Chromium, on the real API and service over modelled switches."""

import threading
from contextlib import contextmanager

import pytest
from werkzeug.exceptions import ServiceUnavailable
from werkzeug.wrappers import Response

from ryu_vne.client import Client
from tests.support.browser_fixtures import browser_tabs, visit
from tests.support.http import OPERATOR_TOKEN, Api, serving

__all__ = ["visit"]


class Host:
    """One address for each test's world in turn, so that a tab need not load the page again."""

    def __init__(self):
        self.url, self.turn = None, threading.Lock()
        self.switch_to(None)

    def switch_to(self, app):
        with self.turn:
            self._app = app or ServiceUnavailable()

    def __call__(self, environ, start_response):
        with self.turn:
            return Response.from_app(self._app, environ, buffered=True)(environ, start_response)


class Site:
    """A served world, the operator's `client`, and tabs on it."""

    def __init__(self, world, host, visit):
        self.api, self.url, self._turn, self._visit, self._tabs = Api(world), host.url, host.turn, visit, []
        self.client = Client(self.url, OPERATOR_TOKEN)
        host.switch_to(self.api.app)

    def open(self, reader="operator", address="", *, fresh=False):
        self._tabs.append(self._visit(self.url, self.api.tokens[reader], address, fresh=fresh))
        return self._tabs[-1]

    @contextmanager
    def world(self):
        """The world, while no request is being answered. The tabs catch up afterwards."""
        with self._turn:
            yield self.api.world
        for tab in self._tabs:
            tab.catch_up()


@pytest.fixture(scope="package")
def tabs():
    with browser_tabs() as tabs:
        yield tabs


@pytest.fixture(scope="package")
def host():
    host = Host()
    with serving(host) as host.url:
        yield host


@pytest.fixture
def serve(make_world, host, visit):
    """`serve(topology)` gives the test's Site."""
    yield lambda topology=None: Site(make_world(topology), host, visit)
    host.switch_to(None)
