import signal

import pytest

from ryu_vne.embedding.plus.search import load_kernels
from tests.support.world import World

# A shell starts background jobs with SIGINT ignored. Children would inherit that, and tests press Ctrl-C on them.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart():
    # Compiles if need be, so that every process that a test starts finds the cache filled.
    load_kernels()


@pytest.fixture
def make_world(tmp_path):
    made = []

    def make(topology=None, **options):
        folder = tmp_path / str(len(made))
        folder.mkdir()
        made.append(World(folder, topology, **options))
        return made[-1]

    yield make
    for world in made:
        world.close()


@pytest.fixture
def world(make_world):
    """A ring s1 to s5 with the chord s2-s5: 100 Mbit/s links, 32 CPUs and access ports 1 and 2 on each switch."""
    return make_world()
