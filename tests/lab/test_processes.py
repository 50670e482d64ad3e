import os
import select
import subprocess

import pytest

from ryu_vne.lab import LabError
from ryu_vne.lab.processes import kill_family, run, wait_until


def test_a_family_ends_together_and_a_stranger_lives():
    script = "setsid sh -c 'echo started; exec sleep 60' & wait"
    with (
        subprocess.Popen(["sh", "-c", script], stdout=subprocess.PIPE) as parent,
        subprocess.Popen(["cat"], stdin=subprocess.PIPE) as stranger,
    ):
        parent.stdout.readline()
        kill_family(parent)
        # The pipe ends only when the child that shares it has.
        assert select.select([parent.stdout], [], [], 0)[0]
        assert os.read(parent.stdout.fileno(), 1) == b""
        assert stranger.poll() is None


def test_a_failed_command_is_named_with_its_complaint():
    with pytest.raises(LabError, match=r"`sh -c .*` failed: no such bridge"):
        run(["sh", "-c", "echo no such bridge >&2; exit 1"])


def test_a_wait_in_vain_says_for_what():
    with pytest.raises(LabError, match="the switch"):
        wait_until(lambda: False, "the switch", 0.01)
