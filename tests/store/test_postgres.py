import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from ryu_vne.lab.processes import wait_until
from ryu_vne.store import Batch, StoreError, StoreUnusable, Term, open_store
from ryu_vne.store.postgres import LOCK_ID
from tests.support.postgres import PASSWORD, Postgres, sql
from tests.support.states import contents, with_format

DRAIN = Batch(drains={9: True})


@pytest.fixture
def url(server):
    return server.database()


def takes_over(store):
    wait_until(lambda: store.rival() is None, "the lock", pause=0.1)
    return store.contend("http://second")


def test_one_leads_and_the_others_learn_its_term_and_address(url, opened):
    first, second = opened(url), opened(url)
    assert first.rival() is None
    assert second.rival() == Term(None, None)
    term = first.contend("http://first")
    assert second.rival() == Term(term.number, "http://first")
    with pytest.raises(StoreError, match="another controller leads"):
        second.contend("http://second")
    with pytest.raises(StoreError, match="no longer leads"):
        second.write(DRAIN)
    first.close()
    assert takes_over(second).number > term.number


def test_of_many_that_start_together_on_an_empty_database_one_leads(url, opened):
    stores = [opened(url) for _ in range(6)]
    with ThreadPoolExecutor(len(stores)) as threads:
        terms = list(threads.map(lambda store: store.rival() or (store.contend("http://winner") and "won"), stores))
    assert terms.count("won") == 1


def test_a_term_rises_even_when_the_clock_is_behind(url, opened):
    sql(with_format(url), f"UPDATE vne_leadership SET term = {2**60}")
    assert opened(url).contend("").number == 2**60 + 1


def test_the_term_fences_a_writer_whose_session_is_still_alive(url, leading):
    store = leading(url)
    sql(url, "UPDATE vne_leadership SET term = term + 1")
    with pytest.raises(StoreError, match="no longer leads"):
        store.write(DRAIN)
    assert contents(url)[2] == set()


def test_a_leader_that_falls_silent_at_any_point_is_replaced_and_can_write_no_more(server, opened, leading):
    """One test, so that the three silences pass together."""
    urls = idle_url, writing_url, sending_url = [server.database() for _ in range(3)]
    fell_silent = time.monotonic()
    idle, writing = leading(idle_url), leading(writing_url)
    with closing(psycopg.connect(sending_url, autocommit=True)) as sending:
        # A statement with no Sync behind it: the server calls this session active, and never times it out.
        sending.execute("SELECT pg_advisory_lock(%s)", [LOCK_ID])
        sending.pgconn.enter_pipeline_mode()
        sending.pgconn.send_query_params(b"SELECT 1", None)
        sending.pgconn.send_flush_request()
        sending.pgconn.flush()

        def succeed(url):
            takes_over(opened(url))
            return time.monotonic() - fell_silent

        with pytest.raises(StoreError), writing.transaction() as connection, ThreadPoolExecutor(3) as threads:
            writing.confirm(connection)
            connection.exec_driver_sql("INSERT INTO vne_drains VALUES ('9')")
            waits = list(threads.map(succeed, urls))
    assert min(waits) > idle.lease
    # The first try finds the session gone; the second has a new one.
    for store in (idle, idle, writing):
        with pytest.raises(StoreError):
            store.write(DRAIN)
    assert [contents(url)[2] for url in urls] == [set()] * 3


def test_a_restart_of_the_server_ends_the_term_and_loses_nothing(server, url, opened):
    store = opened(url)
    term = store.contend("")
    store.write(DRAIN)
    server.stop(crash=True)
    try:
        for call in (lambda: store.write(Batch()), store.rival):
            with pytest.raises(StoreError) as failure:
                call()
            assert not isinstance(failure.value, StoreUnusable)
            assert PASSWORD not in str(failure.value)
    finally:
        server.start()
    with pytest.raises(StoreError, match="no longer leads"):
        store.write(Batch(drains={9: False}))
    assert store.contend("").number > term.number
    assert store.load().drains == {9}


def test_a_call_to_a_frozen_server_can_be_interrupted(server, url, leading):
    store = leading(url)
    with server.frozen(), pytest.raises(StoreError):
        threading.Timer(0.1, store.interrupt).start()
        store.write(DRAIN)


def test_commits_are_durable_whatever_the_database_prefers(url, leading):
    sql(url, f"ALTER DATABASE {sql(url, 'SELECT current_database()')[0][0]} SET synchronous_commit = off")
    with leading(url).transaction() as connection:
        assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "on"


def test_other_tables_in_the_database_are_no_obstacle(url, leading):
    sql(url, "CREATE TABLE alembic_version (version_num text); INSERT INTO alembic_version VALUES ('theirs')")
    leading(url).write(DRAIN)
    assert sql(url, "SELECT * FROM alembic_version") == [("theirs",)]


def test_what_waiting_will_not_cure_is_told_apart_without_the_password(server, url, leading):
    sql(url, f"CREATE ROLE guest LOGIN PASSWORD '{PASSWORD}'; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    for location, cause in {
        server.url("postgres", "hush-wrong"): "password authentication failed",
        server.url("nowhere"): 'database "nowhere" does not exist',
        url.replace("//vne:", "//guest:"): "permission denied for schema public",
        f"{url}&sslmode=perhaps": "invalid sslmode",
        server.database("ENCODING LATIN1 TEMPLATE template0"): "ENCODING 'UTF8'",
    }.items():
        with pytest.raises(StoreUnusable, match=cause) as failure:
            leading(location)
        assert "hush" not in str(failure.value)


@pytest.mark.parametrize(
    ("location", "label"),
    [
        ("postgresql://vne:hush@db:5433/main", "PostgreSQL database main at db:5433"),
        ("postgres://vne:hush%40%2F@db/main?sslpassword=hush", "PostgreSQL database main at db"),
        ("postgresql+psycopg://vne@one,two/main?password=hush", "PostgreSQL database main at one,two"),
        ("postgresql:///main", "PostgreSQL database main"),
    ],
)
def test_a_label_has_no_password(location, label):
    assert open_store(location).label == label


@pytest.mark.parametrize(
    "location",
    [
        "postgresql://vne:a@hush@db/main",
        "postgresql://vne:hush/hush@db/main",
        "postgresql://vne:12/hush@db/main",
        "postgresql://vne:hush%zz@db/main",
        "postgresql://vne:hush/main",
        "postgresql://vne@db/main?pasword=hush",
        "postgresql:/vne:hush@db/main",
        "host=db password=hush",
        "mysql://vne:hush@db/main",
    ],
)
def test_a_mistyped_url_is_refused_without_its_password(location):
    with pytest.raises(StoreUnusable, match="postgresql://") as failure:
        open_store(location)
    assert "hush" not in str(failure.value)


def test_errors_are_told_apart_in_any_language(leading):
    with Postgres(german=True) as server:
        url = server.database()
        sql(url, f"CREATE ROLE guest LOGIN PASSWORD '{PASSWORD}'; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
        sql(url, f"CREATE ROLE late LOGIN PASSWORD '{PASSWORD}' CONNECTION LIMIT 0")
        for location, cause, lasts in (
            (server.url("postgres", "hush-wrong"), "fehlgeschlagen", True),
            (server.url("postgres", ""), "no password", True),
            (server.url("nowhere"), "existiert nicht", True),
            (url.replace("//vne:", "//guest:"), "keine Berechtigung", True),
            (f"{url}&connect_timeout=soon", "connect_timeout", True),
            (url.replace("//vne:", "//late:"), "zu viele Verbindungen", False),
            (f"{url}&target_session_attrs=standby", "standby", False),
        ):
            with pytest.raises(StoreError, match=cause) as failure:
                leading(location)
            assert isinstance(failure.value, StoreUnusable) == lasts, cause
