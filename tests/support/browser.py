"""The dashboard in headless Chromium, driven as a user drives it."""

import shutil
import time
from contextlib import contextmanager
from urllib.parse import quote

from playwright.sync_api import sync_playwright

# Generous, for tests that run at low priority. Only a test that fails waits this long.
PATIENCE_MS = 30_000
_VIEWPORT = {"width": 1280, "height": 760}
# Without these, Chromium calls home as it starts.
_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The map is a canvas, so what it shows is asked of the Cytoscape.js instance that draws it.
_MAP = "document.getElementById('map')?._cyreg?.cy"
_DRAWN = """cy.elements(selector).map((each) => ({
    name: each.data("name"),
    label: each.style("label"),
    colour: each.style(each.isNode() ? "background-color" : "line-color"),
    line: each.style("line-style"),
    ...(each.isNode() ? each.renderedPosition() : each.renderedMidpoint()),
    box: each.renderedBoundingBox({includeNodes: false, includeEdges: false, useCache: false}),
}))"""


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium(**options):
    """A browser window. Tabs are much quicker to open than windows, so a blank one keeps it open."""
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium_path(), args=_OFFLINE) as browser,
    ):
        window = browser.new_context(viewport=_VIEWPORT, **options)
        window.new_page()
        yield window


class Dashboard:
    """One tab. `errors` collects script errors and policy violations, and `requests` every request made."""

    def __init__(self, window, url, token=None, address=""):
        self.page = page = window.new_page()
        self.url, self.errors, self.requests = url, [], []
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", self._note)
        page.on("request", lambda request: self.requests.append(request))
        self._go(token, address)
        self.detail = page.locator(".detail")
        self.attention = page.get_by_role("region", name="Needs attention")
        self.events = page.get_by_role("region", name="Events")
        self.figures = page.locator(".figures")
        self.dialog = page.get_by_role("dialog")
        self.request = page.get_by_label("Request in JSON or YAML")
        self.networks = page.get_by_role("table", name="Networks", exact=True)

    def _go(self, token, address):
        fragment = f"token={quote(token)}&{address}".removesuffix("&") if token else address
        self.page.goto(f"{self.url}/#{fragment}")

    def sign_out(self):
        """From any state, even under a dialog."""
        self.page.locator(".top button", has_text="Sign out").evaluate_all("(found) => found[0]?.click()")

    def start_again(self, token, address):
        """After `sign_out`, be as a new tab would be, without loading the page."""
        self.page.unroute_all()
        self.page.set_viewport_size(_VIEWPORT)
        self.page.mouse.move(0, 0)
        self.errors, self.requests = [], []
        self._go(token, address)

    def _note(self, message):
        # Chromium also logs each refusal by the API, which is no fault of the page's.
        if message.type in ("error", "warning") and not message.text.startswith("Failed to load resource"):
            self.errors.append(message.text)

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).click()

    def follow(self, name, within=None):
        (within or self.page).get_by_role("link", name=name, exact=True).first.click()

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def catch_up(self):
        """Have the page read everything now, as it does when its tab comes back into view."""
        self.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    def wait_until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not condition():
            assert time.monotonic() < deadline, what()
            self.page.wait_for_timeout(20)

    def drawn(self, selector):
        """What the map has drawn that matches a Cytoscape.js selector, by name."""
        found = self.page.evaluate(f"(selector) => {{ const cy = {_MAP}; return cy ? {_DRAWN} : []; }}", selector)
        return {each["name"]: each for each in found}

    def wait_for_map(self, selector, names):
        """Wait until just these names match, and return them as drawn."""
        self.wait_until(
            lambda: self.drawn(selector).keys() == set(names),
            lambda: f"{selector} matches {sorted(self.drawn(selector))}, not {sorted(names)}",
        )
        return self.drawn(selector)

    def click_on_map(self, drawn):
        self.page.locator("#map").click(position={"x": drawn["x"], "y": drawn["y"]})

    def viewport(self):
        return self.page.evaluate(f"[{_MAP}.zoom(), {_MAP}.pan()]")

    def write_request(self):
        self.press("New network")
        self.page.get_by_role("tab", name="Write a request").click()

    def preview(self, text):
        self.write_request()
        self.request.fill(text)
        self.press("Preview")

    def choose_file(self, name, content):
        self.page.get_by_label("Choose a file").set_input_files({"name": name, "mimeType": "", "buffer": content})
