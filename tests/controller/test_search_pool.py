import os
import signal
from pathlib import Path

import pytest

from ryu_vne.controller.search_pool import SearchPool
from ryu_vne.model import InputError
from ryu_vne.service.errors import NoRoom
from tests.support.world import World, pair


def children():
    return {int(pid) for pid in Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()}


def test_workers_follow_the_topology_pass_errors_on_and_are_replaced_when_killed(tmp_path):
    others, pool = children(), SearchPool()
    world = World(tmp_path, search=pool)
    try:
        world.submit(pair("first"))
        world.cut("s2-s3")
        world.submit(pair("second"))
        assert world.path("second") == "s1 s5 s4 s3"
        with pytest.raises(NoRoom) as refusal:
            world.submit(pair("large", bandwidth=1000))
        assert refusal.value.suggestion.bandwidth == 90_000
        with pytest.raises(InputError, match="s9"):
            world.submit(pair("lost", target="s9"))
        for pid in children() - others:
            os.kill(pid, signal.SIGKILL)
            os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
        assert world.carries(world.submit(pair("third")))
    finally:
        pool.close()
        world.close()
    assert children() == others
