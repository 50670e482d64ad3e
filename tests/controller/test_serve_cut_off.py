"""A leader that is alive, and reachable by clients, while its path to the database drops everything."""

import select
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress

import pytest

from ryu_vne.client import ApiError, Client
from ryu_vne.lab.processes import wait_until
from tests.support.postgres import Postgres
from tests.support.serving import ANY_PORTS, SERVE, running

SOCKET = ".s.PGSQL.5432"
TOKEN = "the-operators-token"


@contextmanager
def relay(folder, server):
    """A socket in `folder` that leads to `server`. While the event it yields is clear, not even a hang-up crosses."""
    passing = threading.Event()

    def carry(near):
        with near, socket.socket(socket.AF_UNIX) as far, suppress(OSError):
            far.connect(str(server.directory / SOCKET))
            while True:
                source = select.select([near, far], [], [])[0][0]
                passing.wait()
                if not (data := source.recv(65536)):
                    return
                (far if source is near else near).sendall(data)

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=carry, args=[listener.accept()[0]], daemon=True).start()

    folder.mkdir()
    with socket.create_server(str(folder / SOCKET), family=socket.AF_UNIX) as listener:
        threading.Thread(target=accept, daemon=True).start()
        passing.set()
        try:
            yield passing
        finally:
            passing.set()
            listener.shutdown(socket.SHUT_RDWR)


def test_a_cut_off_leader_gives_way_and_its_late_write_is_not_stored(tmp_path):
    with ExitStack() as cleanup:
        server = cleanup.enter_context(Postgres())
        url, detour = server.database(), server.directory / "relay"
        passing = cleanup.enter_context(relay(detour, server))

        def start(name, state):
            (folder := tmp_path / name).mkdir()
            variables = {"RYU_VNE_STATE": state, "RYU_VNE_OPERATOR_TOKEN": TOKEN}
            serve = cleanup.enter_context(running(folder, [*SERVE, *ANY_PORTS], **variables))
            return serve.url, Client(serve.url, TOKEN)

        _, old = start("old", url.replace(str(server.directory), str(detour)))
        new_url, new = start("new", url)
        wait_until(old.healthy, "the first to lead")
        old.create_tenant("before")
        passing.clear()
        with pytest.raises(ApiError, match="lost its database") as refusal:
            old.create_tenant("during")
        assert refusal.value.status == 503
        wait_until(new.healthy, "the standby to lead")
        assert not old.healthy()
        passing.set()

        def follows():
            with pytest.raises(ApiError) as answer:
                old.tenants()
            return answer.value.problem["leader"] == new_url

        wait_until(follows, "the old leader to stand by", pause=0.1)
        assert [tenant["name"] for tenant in new.tenants()] == ["before"]
