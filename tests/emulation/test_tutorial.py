"""docs/tutorial.md, typed in as it stands."""

import re
import time

import pytest

from tests.support.lab_commands import PROMPT, ROOT, RYU_VNE, ask, exit_status

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text()
# A reader is slower than this test, and would simply ask again.
CHANGES_NOTHING = ("ryu-vne links", "ryu-vne events", "iperf ")
RATE = r"\d+\.\d"


def agrees(shown, printed):
    """`...` stands for anything, and a rate for one within 15%."""
    pattern = re.escape(" ".join(re.sub(RATE, "RATE", shown).split()))
    pattern = re.sub(r"(\\ )?\\\.\\\.\\\.(\\ )?", ".*", pattern).replace("RATE", f"({RATE})")
    found = re.fullmatch(pattern, " ".join(printed.split()))
    return found and [*map(float, found.groups())] == pytest.approx([*map(float, re.findall(RATE, shown))], rel=0.15)


def test_each_command_prints_what_the_tutorial_shows(user):
    (user.home / "topologies").symlink_to(ROOT / "topologies")
    assert "sudo make lab\n" in TUTORIAL
    lab = user.terminal(*RYU_VNE, *re.search(r"ryu-vne (lab .*)", (ROOT / "Makefile").read_text())[1].split())
    lab.expect_exact(PROMPT)
    steps = "".join(re.findall(r"```console\n(.*?)```", TUTORIAL, re.DOTALL)).split(PROMPT)[1:]
    assert len(steps) == TUTORIAL.count(PROMPT) > 0
    for line, _, shown in (step.partition("\n") for step in steps):
        deadline = time.monotonic() + 15 * any(words in line for words in CHANGES_NOTHING)
        while not agrees(shown, printed := ask(lab, line)):
            assert time.monotonic() < deadline, f"{line}\n{printed}"
    lab.sendline("exit")
    assert exit_status(lab) == 0
    assert user.processes() == []
