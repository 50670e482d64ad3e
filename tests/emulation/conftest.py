"""Every test in this folder needs root, Open vSwitch and Mininet. tests/support/labs.py lists what a test can do."""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from ryu_vne.lab import Lab, LabError
from ryu_vne.lab.processes import last_lines
from ryu_vne.lab.requirements import check_machine
from tests.support.lab_commands import User
from tests.support.plain_mininet import Machine
from tests.support.serving import UNCOMPILED


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.emulation)


@pytest.fixture(scope="session", autouse=True)
def _machine():
    try:
        check_machine()
    except LabError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture
def start_lab():
    """`start_lab(topology, **options)` gives a Lab that ends with the test."""
    yield from _labs()


@pytest.fixture(scope="module")
def start_shared_lab():
    """The same for a module's own fixtures: the Lab ends with the module."""
    yield from _labs()


@pytest.fixture
def user(tmp_path):
    with User(tmp_path / "home") as user:
        yield user


@pytest.fixture
def machine(user):
    with Machine(user) as machine:
        yield machine


def _labs():
    with ExitStack() as cleanup:

        def start(topology, environment=(), **options):
            lab = cleanup.enter_context(Lab(topology, environment=UNCOMPILED | dict(environment), **options))
            cleanup.callback(_print_logs, lab)
            return lab

        yield start


def _print_logs(lab):
    """pytest shows this when the test has failed."""
    for controller in lab.controllers:
        print(f"{controller.log.name}:\n{last_lines(controller.log, 60)}")
