"""The state file is on a full disk, locked, corrupt, or wanted by a second controller."""

import re
import resource
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from ryu_vne.store.schema import VERSION_TABLE
from tests.emulation.failures.checks import (
    all_rules,
    assert_carries,
    assert_switches_and_ledger_match_networks,
    command,
    eventually,
    layout,
    names,
    no_packet_lost,
    port_down,
    refusal,
    restart,
    route,
)
from tests.support.labs import pair, ring


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    return start_shared_lab(ring(3))


@contextmanager
def full_disk(lab):
    """The controller's next commit is cut off after 100 bytes."""
    pid, limit = lab.controllers[0].process.pid, resource.RLIMIT_FSIZE
    usual = resource.prlimit(pid, limit)
    resource.prlimit(pid, limit, (Path(f"{lab.state}-wal").stat().st_size + 100, usual[1]))
    try:
        yield
    finally:
        resource.prlimit(pid, limit, usual)


@contextmanager
def locked(lab):
    with closing(sqlite3.connect(lab.state, isolation_level=None)) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        yield


def second_controller(lab):
    """What it says as it gives up."""
    ended = command(lab, "serve", "--state", lab.state, "--listen", "127.0.0.1:0", "--openflow", "127.0.0.1:0")
    assert ended.returncode in (1, 2)
    [line] = ended.stderr.splitlines()
    assert lab.state in line
    return line


def test_a_full_disk_refuses_changes_but_not_repairs_and_loses_nothing(lab):
    hosts = lab.submit(pair("kept", "s1", "s2"))
    rules = all_rules(lab)
    with full_disk(lab):
        with no_packet_lost(hosts):
            for change, argument in (
                (lab.client.submit, pair("refused", "s2", "s3")),
                (lab.client.apply, pair("kept", "s1", "s2", bandwidth=30)),
                (lab.client.delete, "kept"),
                (lab.client.drain, "s1-s2"),
            ):
                assert re.search("disk.* full", refusal(503, change, argument))
        assert all_rules(lab) == rules
        with port_down(lab, "s1-s2"):
            eventually(lambda: route(lab, "kept"), "s1 s3 s2")
            assert_carries(hosts)

    lab.client.submit(pair("later", "s2", "s3"))
    before = {network["name"]: layout(network) for network in lab.client.networks()}
    restart(lab)
    assert before.keys() == {"kept", "later"}
    assert {network["name"]: layout(network) for network in lab.client.networks()} == before
    assert_switches_and_ledger_match_networks(lab)


def test_a_locked_file_refuses_changes_until_it_is_free(lab):
    lab.client.submit(pair("kept", "s1", "s2"))
    rules = all_rules(lab)
    with locked(lab):
        assert "locked by another program" in refusal(503, lab.client.submit, pair("new", "s2", "s3"))
        assert names(lab) == {"kept"}
        assert all_rules(lab) == rules
    assert_carries(lab.submit(pair("new", "s2", "s3")))


def test_a_second_controller_is_refused(lab):
    assert "in use by another controller" in second_controller(lab)
    assert_carries(lab.submit(pair("after", "s1", "s2")))


def test_a_corrupt_or_newer_file_is_left_alone_and_a_backup_brings_all_back(lab):
    hosts = lab.submit(pair("kept", "s1", "s2"))
    before, rules, file = layout(lab.client.network("kept")), all_rules(lab), Path(lab.state)
    with no_packet_lost(hosts):
        lab.controllers[0].stop()
        backup = file.read_bytes()
        try:
            with closing(sqlite3.connect(file, isolation_level=None)) as database:
                database.execute(f"UPDATE {VERSION_TABLE} SET version_num = '999'")
            assert "newer" in second_controller(lab)
            damaged = backup[:4096] + b"\xff" * (len(backup) - 4096)
            file.write_bytes(damaged)
            assert "corrupt" in second_controller(lab)
            assert file.read_bytes() == damaged
        finally:
            file.write_bytes(backup)
            restart(lab)
    assert layout(lab.client.network("kept")) == before
    assert all_rules(lab) == rules
