from tests.support.browser_fixtures import visit, window

__all__ = ["visit", "window"]
