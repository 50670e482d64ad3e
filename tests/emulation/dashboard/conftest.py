import pytest

from tests.support.browser_fixtures import browser_tabs, visit

__all__ = ["visit"]


@pytest.fixture(scope="module")
def tabs():
    with browser_tabs() as tabs:
        yield tabs
