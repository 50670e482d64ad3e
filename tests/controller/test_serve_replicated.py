"""Controllers on a PostgreSQL primary whose synchronous replica goes away."""

import time
from contextlib import ExitStack

import pytest

from ryu_vne.client import ApiError, Client
from ryu_vne.lab.processes import wait_until
from tests.support.postgres import Postgres, sql
from tests.support.serving import ANY_PORTS, SERVE, running
from tests.support.standbys import send

TOKEN = "the-operators-token"


def test_without_its_replica_the_true_cause_is_told_and_service_resumes_when_that_is_back(tmp_path):
    with ExitStack() as cleanup:
        primary = cleanup.enter_context(Postgres())
        url, replica = primary.database(), cleanup.enter_context(Postgres(primary=primary))
        sql(url, "ALTER SYSTEM SET synchronous_standby_names = '*'")
        sql(url, "SELECT pg_reload_conf()")
        wait_until(lambda: sql(url, "SELECT sync_state FROM pg_stat_replication") == [("sync",)], "replication")

        def start():
            (folder := tmp_path / str(time.monotonic_ns())).mkdir()
            variables = {"RYU_VNE_STATE": url, "RYU_VNE_OPERATOR_TOKEN": TOKEN}
            return cleanup.enter_context(running(folder, [*SERVE, *ANY_PORTS], **variables))

        def tells_the_cause(serve):
            status, problem = send(serve, serve)()
            assert problem.get("leader") != serve.url
            return status == 503 and "synchronous replica" in problem["detail"] and problem["leader"] is None

        both = start(), start()
        client = Client([serve.url for serve in both], TOKEN)
        client.create_tenant("before")
        replica.stop(crash=True)
        with pytest.raises(ApiError, match="waited too long for it to confirm a write") as refusal:
            Client(both[0].url, TOKEN).create_tenant("during")
        assert refusal.value.problem["interrupted"]
        for serve in both:
            wait_until(lambda serve=serve: tells_the_cause(serve), "the true cause", pause=0.05)
            assert "synchronous replica" in serve.log.read_text()

        # One that starts meanwhile hangs on the commit of its own term.
        for serve in both:
            serve.process.kill()
        primary.stop()
        primary.start()
        late = start()
        wait_until(lambda: tells_the_cause(late), "the true cause", pause=0.05)
        replica.start()
        client = Client(late.url, TOKEN)
        wait_until(client.healthy, "service to resume")
        client.create_tenant("after")
        copy = url.replace(str(primary.directory), str(replica.directory))
        wait_until(lambda: {("before",), ("after",)} <= set(sql(copy, "SELECT name FROM vne_tenants")), "the replica")
