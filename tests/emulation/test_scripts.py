"""The scenarios in mininet_scripts/. test_plain_mininet.py and test_prompt.py use ring.py."""

import sys

import pytest

from tests.support.lab_commands import ROOT

SCENARIOS = sorted(path.name for path in (ROOT / "mininet_scripts").glob("*.py") if path.name != "ring.py")


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_shows_what_it_says(user, name):
    done = user.run(sys.executable, ROOT / "mininet_scripts" / name)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout
