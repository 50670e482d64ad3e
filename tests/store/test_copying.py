import os
import shutil
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from ryu_vne.model.event import Event
from ryu_vne.model.tenant import Tenant
from ryu_vne.store import Batch, StoreUnusable, open_store
from ryu_vne.store.copying import copy_state
from tests.support.postgres import PASSWORD, sql
from tests.support.states import contents, is_postgres, run_sql, with_format

KINDS = ["sqlite", "postgres"]
GARBAGE = b"not a database" * 100


def copy(source, target, replace=False):
    with closing(open_store(source)) as reader, closing(open_store(target)) as writer:
        return copy_state(reader, writer, replace=replace)


def command(*arguments):
    words = [sys.executable, "-m", "ryu_vne", "copy-state", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True)


def with_other_state(location):
    run_sql(with_format(location), "DELETE FROM vne_networks; INSERT INTO vne_drains VALUES ('9')")
    return location


@pytest.fixture
def sample(new_location):
    return with_format(new_location("sqlite"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_copy_holds_everything_and_can_be_led(location, new_location, leading, kind):
    before, target = contents(with_format(location)), new_location(kind)
    assert len(copy(location, target).state.networks) == 5
    assert contents(location) == contents(target) == before
    store = leading(target)
    store.write(Batch(events=[Event(0, "operator", "noted", "")]))
    assert store.events(None, None, 1)[0][0] == 19


def test_a_copy_of_a_source_in_use_is_one_moment(location, leading, tmp_path):
    store, stop = leading(location), threading.Event()

    def write():
        number = 0
        while not stop.wait(0.001):
            name = f"t{(number := number + 1)}"
            store.write(Batch({}, {name: Tenant(name, "")}, {number: True}, [Event(0, "operator", "noted", name)]))

    writer = threading.Thread(target=write)
    writer.start()
    try:
        for attempt in range(5):
            copy(location, backup := tmp_path / f"backup-{attempt}.db")
            _, tenants, drains, events = contents(backup)
            assert len(tenants) == len(drains) == len(events)
        assert writer.is_alive()
        assert tenants
    finally:
        stop.set()
        writer.join()


def test_state_is_overwritten_only_when_asked(sample, location):
    before = contents(with_other_state(location))
    with pytest.raises(StoreUnusable, match="already holds state; add --replace"):
        copy(sample, location)
    assert contents(location) == before
    copy(sample, location, replace=True)
    assert contents(location) == contents(sample)


def test_a_target_that_a_controller_only_started_on_needs_no_replace(sample, location, leading):
    store = leading(location)
    store.write(Batch(events=[Event(0, "controller", "leading", "")]))
    store.close()
    copy(sample, location)
    assert contents(location) == contents(sample)


def test_a_target_in_use_is_refused(sample, location, leading):
    store = leading(with_other_state(location))
    before = contents(location)
    with pytest.raises(StoreUnusable, match="in use by a controller; stop it first"):
        copy(sample, location, replace=True)
    store.write(Batch())
    assert contents(location) == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("UPDATE vne_networks SET body = '{}' WHERE name = 'leased'", "corrupt at network leased of operator"),
        ("DROP TABLE vne_tenants", "corrupt: it has no table vne_tenants"),
        ("UPDATE vne_version SET version_num = '999'", "from a newer ryu-vne"),
    ],
)
def test_a_failed_copy_loses_nothing_and_leaves_nothing(sample, location, tmp_path, damage, message):
    run_sql(sample, damage)
    before, files = contents(with_other_state(location)), set(tmp_path.iterdir())
    for target in (location, tmp_path / "new.db"):
        with pytest.raises(StoreUnusable, match=f"{sample} .*{message}"):
            copy(sample, target, replace=True)
    assert contents(location) == before
    assert set(tmp_path.iterdir()) == files


def test_a_source_with_no_state_never_empties_the_target(location, sample):
    before = contents(sample)
    with pytest.raises(StoreUnusable, match="holds no ryu-vne state" if is_postgres(location) else "does not exist"):
        copy(location, sample, replace=True)
    assert contents(sample) == before


def test_a_copy_onto_itself_is_refused(location):
    with pytest.raises(StoreUnusable, match="onto itself"):
        copy(with_format(location), location, replace=True)


def test_an_old_backup_can_replace_a_newer_format(sample, location):
    run_sql(with_other_state(location), "UPDATE vne_version SET version_num = '999'; CREATE TABLE vne_later (a INT)")
    copy(sample, location, replace=True)
    assert contents(location) == contents(sample)


def test_a_restore_keeps_other_tables_and_never_lowers_the_term(sample, server, opened):
    url = with_other_state(server.database())
    sql(url, f"UPDATE vne_leadership SET term = {2**60}; CREATE TABLE theirs AS SELECT 1")
    copy(sample, url, replace=True)
    assert sql(url, "SELECT * FROM theirs") == [(1,)]
    assert opened(url).contend("").number > 2**60


def test_another_programs_file_is_never_a_target(sample, tmp_path):
    run_sql(theirs := tmp_path / "theirs.db", "CREATE TABLE bookmarks (url TEXT)")
    before = theirs.read_bytes()
    with pytest.raises(StoreUnusable, match="some other program"):
        copy(sample, theirs, replace=True)
    assert theirs.read_bytes() == before


def test_a_restore_over_a_corrupt_file_sets_it_aside(location, tmp_path):
    (target := tmp_path / "broken.db").write_bytes(GARBAGE)
    if os.geteuid() == 0:
        os.chown(target, 1234, 1234)
    owner = target.stat().st_uid
    with pytest.raises(StoreUnusable, match=r"is corrupt.*add --replace"):
        copy(with_format(location), target)
    assert target.read_bytes() == GARBAGE
    assert copy(location, target, replace=True).set_aside.read_bytes() == GARBAGE
    assert contents(target) == contents(location)
    assert (target.stat().st_uid, target.stat().st_mode & 0o777) == (owner, 0o600)


def test_the_log_of_a_deleted_file_is_not_applied_to_the_restored_one(sample, tmp_path, leading):
    other = with_format(tmp_path / "other.db")
    leading(other).write(Batch({("acme", "protected"): None}))
    shutil.copy(f"{other}-wal", tmp_path / "state.db-wal")
    copy(sample, tmp_path / "state.db")
    assert contents(tmp_path / "state.db") == contents(sample)


def test_the_command_moves_and_restores_and_shows_no_password(sample, server, tmp_path):
    url = server.database()
    (broken := tmp_path / "broken.db").write_bytes(GARBAGE)
    moved, refused, restored = command(sample, url), command(sample, url), command(url, broken, "--replace")
    away = command(url.replace(str(server.directory), str(tmp_path)), tmp_path / "backup.db")
    assert [done.returncode for done in (moved, refused, restored, away)] == [0, 2, 0, 1]
    assert moved.stdout.startswith("Copied to PostgreSQL database state")
    assert "networks 5, tenants 2" in moved.stdout
    assert Path(restored.stdout.splitlines()[0].split()[-1].rstrip(".")).read_bytes() == GARBAGE
    assert contents(broken) == contents(sample)
    assert len(refused.stderr.splitlines()) == len(away.stderr.splitlines()) == 1
    assert not any(PASSWORD in done.stdout + done.stderr for done in (moved, refused, restored, away))
