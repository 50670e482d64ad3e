"""The dashboard in Chromium, on the real API and service over modelled switches."""

import threading
from contextlib import ExitStack, contextmanager

import pytest
from werkzeug.wrappers import Response

from ryu_vne.client import Client
from tests.support.browser_fixtures import visit, window
from tests.support.http import OPERATOR_TOKEN, Api, serving

__all__ = ["visit", "window"]


class Site:
    """A served world, the operator's `client`, and tabs on it."""

    def __init__(self, world, visit, cleanup):
        self.api, self._visit, self._tabs, self._turn = Api(world), visit, [], threading.Lock()
        self.url = cleanup.enter_context(serving(self._answer))
        self.client = Client(self.url, OPERATOR_TOKEN)

    def open(self, reader="operator", address=""):
        self._tabs.append(self._visit(self.url, self.api.tokens[reader], address))
        return self._tabs[-1]

    @contextmanager
    def world(self):
        """The world, while no request is being answered. The tabs catch up afterwards."""
        with self._turn:
            yield self.api.world
        for tab in self._tabs:
            tab.catch_up()

    def _answer(self, environ, start_response):
        with self._turn:
            return Response.from_app(self.api.app, environ, buffered=True)(environ, start_response)


@pytest.fixture
def serve(make_world, visit):
    """`serve(topology)` gives a Site."""
    with ExitStack() as cleanup:
        yield lambda topology=None: Site(make_world(topology), visit, cleanup)
