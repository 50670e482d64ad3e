from contextlib import ExitStack, closing
from itertools import count

import pytest

from ryu_vne.store import open_store
from tests.support.postgres import Postgres
from tests.support.states import URL


@pytest.fixture(scope="session")
def server():
    with Postgres() as started:
        yield started


@pytest.fixture
def new_location(request, tmp_path):
    """`new_location(kind)` is a place that holds nothing yet."""
    numbers = count()

    def new(kind):
        if kind == "postgres":
            return request.getfixturevalue("server").database()
        return tmp_path / f"state-{next(numbers)}.db"

    return new


@pytest.fixture(params=["sqlite", "postgres"])
def location(request, new_location):
    return new_location(request.param)


@pytest.fixture
def opened():
    """`opened(location)` is a store that is closed with the test."""
    with ExitStack() as cleanup:
        yield lambda location: cleanup.enter_context(closing(open_store(location)))


@pytest.fixture
def leading(opened):
    def lead(location, url=URL):
        store = opened(location)
        store.contend(url)
        return store

    return lead
