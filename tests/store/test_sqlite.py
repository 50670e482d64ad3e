import os
import resource
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager

import pytest

from ryu_vne.model.event import Event
from ryu_vne.model.tenant import Tenant
from ryu_vne.store import Batch, StoreError, StoreUnusable, open_store
from tests.support.states import URL, contents, run_sql, with_format

PAGE = 4096
NEW_TENANT = Batch(tenants={"new": Tenant("new", "hash")})


@pytest.fixture
def path(tmp_path):
    return with_format(tmp_path / "state.db")


def test_a_new_file_is_private_and_leaves_nothing_beside_it(tmp_path, leading):
    store = leading(tmp_path / "a b?c%20" / "state.db")
    store.write(NEW_TENANT)
    assert {file.stat().st_mode & 0o777 for file in store.path.parent.iterdir()} == {0o600}
    store.close()
    assert list((tmp_path / "a b?c%20").iterdir()) == [store.path]


def test_a_second_controller_is_refused_by_any_name_until_the_first_closes(path, leading):
    first = leading(path)
    (alias := path.with_name("alias")).symlink_to(path)
    for name in (path, alias, f"sqlite:///{path}"):
        with pytest.raises(StoreUnusable, match="in use by another controller; standbys need PostgreSQL"):
            leading(name)
    first.write(NEW_TENANT)
    first.close()
    assert len(leading(alias).load().tenants) == 3


def test_a_file_locked_by_another_program_fails_a_write_and_then_recovers(path, leading):
    store = leading(path)
    before = contents(path)
    with closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match=f"state file {path} is locked by another program"):
            store.write(NEW_TENANT)
    assert contents(path) == before
    store.write(NEW_TENANT)
    assert len(store.load().tenants) == 3


def test_a_brief_lock_is_waited_for(path, leading):
    store = leading(path)
    other = sqlite3.connect(path, check_same_thread=False)
    other.execute("BEGIN IMMEDIATE")
    threading.Timer(0.1, other.close).start()
    store.write(Batch(events=[Event(0, "operator", "noted", "")]))
    assert store.events(None, None, 1)[0][1].kind == "noted"


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"nodes: [s1, s2]\n" * 20,
        lambda data: data[: len(data) // 2],
        lambda data: data[:-PAGE] + b"\xff" * PAGE,
    ],
    ids=["text", "cut-short", "overwritten-page"],
)
def test_a_corrupt_file_is_refused_and_untouched(path, leading, damage):
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(StoreUnusable, match=f"state file {path} is corrupt .*restore a backup"):
        leading(path)
    assert path.read_bytes() == damaged


def test_a_missing_table_is_corruption_not_emptiness(path, leading):
    run_sql(path, "DROP TABLE vne_networks")
    with pytest.raises(StoreUnusable, match=r"is corrupt \(no such table: vne_networks"):
        leading(path).load()


def test_another_programs_database_is_refused_and_untouched(tmp_path, leading):
    run_sql(path := tmp_path / "theirs.db", "CREATE TABLE bookmarks (url TEXT)")
    before = path.read_bytes()
    with pytest.raises(StoreUnusable, match="belongs to some other program"):
        leading(path)
    assert path.read_bytes() == before


def test_a_directory_or_a_path_through_a_file_is_refused(path, leading):
    with pytest.raises(StoreUnusable, match="is a directory"):
        leading(path.parent)
    with pytest.raises(StoreUnusable, match=f"cannot be used: File exists: {path}"):
        leading(path / "state.db")


@pytest.mark.parametrize(("part", "message"), [("file", "is read-only"), ("directory", "Permission denied")])
def test_read_only_state_is_refused_at_once(path, part, message):
    before = path.read_bytes()
    (path if part == "file" else path.parent).chmod(0o500)
    # Root gives up its right to ignore permissions.
    as_a_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    program = f"from ryu_vne.store import open_store; open_store({str(path)!r}).contend('')"
    done = subprocess.run([*as_a_user, sys.executable, "-c", program], capture_output=True, text=True)
    path.parent.chmod(0o700)
    last_line = done.stderr.splitlines()[-1]
    assert f"StoreUnusable: state file {path} " in last_line
    assert message in last_line
    assert path.read_bytes() == before


@contextmanager
def files_limited_to(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_write_with_no_room_loses_nothing_and_works_once_there_is_room(path, leading):
    store = leading(path)
    before = contents(path)
    large = Batch({("acme", "protected"): None}, events=[Event(0, "operator", "noted", "x" * 1000)] * 300)
    with pytest.raises(StoreError, match=f"state file {path}: .*disk.* full"), files_limited_to(100_000):
        store.write(large)
    assert contents(path) == before
    assert len(store.load().networks) == 5
    store.write(large)
    assert len(contents(path)[0]) == 4


def test_a_commit_survives_the_death_of_its_process(path):
    program = f"""
import os
from ryu_vne.store import Batch, open_store
store = open_store({str(path)!r})
store.contend("")
store.write(Batch(drains={{9: True}}))
os.kill(os.getpid(), 9)
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == -9
    with closing(open_store(path)) as store:
        store.contend(URL)
        assert 9 in store.load().drains
