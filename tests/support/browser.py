"""The dashboard in headless Chromium, driven as a user drives it."""

import shutil
from contextlib import contextmanager
from urllib.parse import quote

from playwright.sync_api import sync_playwright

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
        window = browser.new_context(viewport={"width": 1280, "height": 760}, **options)
        window.new_page()
        yield window


class Dashboard:
    """One tab. `errors` collects script errors and policy violations, and `requests` every request made."""

    def __init__(self, window, url, token=None):
        self.page = page = window.new_page()
        self.errors, self.requests = [], []
        page.set_default_timeout(15_000)
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", self._note)
        page.on("request", lambda request: self.requests.append(request))
        page.goto(f"{url}/#token={quote(token)}" if token else url)
        self.detail = page.locator(".detail")
        self.attention = page.get_by_role("region", name="Needs attention")
        self.events = page.get_by_role("region", name="Recent events")
        self.networks = page.get_by_role("table", name="Networks")

    def _note(self, message):
        # Chromium also logs each refusal by the API, which is no fault of the page's.
        if message.type in ("error", "warning") and not message.text.startswith("Failed to load resource"):
            self.errors.append(message.text)

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).click()

    def drawn(self, selector):
        """What the map has drawn that matches a Cytoscape.js selector, by name."""
        found = self.page.evaluate(f"(selector) => {{ const cy = {_MAP}; return cy ? {_DRAWN} : []; }}", selector)
        return {each["name"]: each for each in found}

    def wait_for_map(self, selector, names):
        """Wait until just these names match, and return them as drawn."""
        for _ in range(500):
            if (found := self.drawn(selector)).keys() == set(names):
                return found
            self.page.wait_for_timeout(20)
        raise AssertionError(f"{selector} matches {sorted(found)}, not {sorted(names)}")

    def click_on_map(self, drawn):
        self.page.locator("#map").click(position={"x": drawn["x"], "y": drawn["y"]})

    def viewport(self):
        return self.page.evaluate(f"[{_MAP}.zoom(), {_MAP}.pan()]")

    def preview(self, text):
        self.press("New network")
        self.page.get_by_label("Request in JSON or YAML").fill(text)
        self.press("Preview")

    def choose_file(self, name, content):
        self.page.get_by_label("Choose a file").set_input_files({"name": name, "mimeType": "", "buffer": content})
