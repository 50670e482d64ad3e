"""The real controller, and scripted switches that dial it."""

import json
from contextlib import ExitStack
from itertools import count

import pytest

from ryu_vne.client import Client
from tests.emulation.failures.checks import eventually
from tests.support.scripted_switch import Habits, ScriptedSwitch
from tests.support.serving import ANY_PORTS, SERVE, running
from tests.support.world import substrate


class Site(ExitStack):
    """A triangle, in which s1 has `habits`. Audits come five times a second."""

    def __init__(self, folder, habits, *flags, topology=True):
        super().__init__()
        (folder / "site.json").write_text(json.dumps(substrate("s1-s2 s2-s3 s3-s1")))
        self._folder = folder
        self._command = [*SERVE, *ANY_PORTS, "--audit-interval", "0.2", *["--topology", "site.json"] * topology, *flags]
        self.s1, self.s2, self.s3 = self.switches = [ScriptedSwitch(1, habits), ScriptedSwitch(2), ScriptedSwitch(3)]
        for place, switch in enumerate(self.switches):
            switch.cable(3, self.switches[(place + 1) % 3], 4)

    def start(self):
        self.serve = self.enter_context(running(self._folder, self._command))
        self.client = Client(self.serve.url, self.serve.token)
        for switch in self.switches:
            self.plug_in(switch)

    def restart(self):
        self.close()
        self.start()
        self.wait_up()

    def plug_in(self, switch):
        self.callback(switch.close)
        return switch.connect(self.serve.openflow_port)

    def wait_up(self):
        eventually(self.links, ["up"] * 3)
        eventually(lambda: all(node["up"] for node in self.client.topology()["nodes"]), True)

    def links(self):
        return [link["state"] for link in self.client.links()]

    def warnings(self):
        return self.client.topology()["warnings"]

    def warning(self, *words):
        eventually(lambda: any(all(word in text for word in words) for text in self.warnings()), True, 15)

    def wait_for_audits(self, number=3):
        """Until s1 has listed its flows this many more times."""
        goal = self.s1.listings + number
        eventually(lambda: self.s1.listings >= goal, True)


@pytest.fixture
def site(tmp_path):
    """`site("--flag", habit=...)` gives a Site that is up, unless `wait=False`."""
    numbers = count()
    with ExitStack() as cleanup:

        def start(*flags, wait=True, topology=True, **habits):
            (folder := tmp_path / str(next(numbers))).mkdir()
            made = cleanup.enter_context(Site(folder, Habits(**habits), *flags, topology=topology))
            made.start()
            if wait:
                made.wait_up()
            return made

        yield start
    assert not any("Traceback" in log.read_text() for log in tmp_path.glob("*/serve.log"))
