"""Starting and stopping `ryu-vne serve`."""

import signal
import socket
import subprocess
import sys
from importlib.util import find_spec

import pytest

from ryu_vne.client import ApiError, Client
from ryu_vne.lab.processes import wait_until
from tests.support.postgres import PASSWORD, Postgres
from tests.support.process_table import children, process_state
from tests.support.serving import ANY_PORTS, SERVE, connect, private_environment, running

# Ryu's manager, with the one name put back that it needs of an older eventlet.
MANAGER = (
    "import eventlet.wsgi as wsgi; wsgi.ALREADY_HANDLED = object(); from ryu.cmd.manager import main; "
    "main(['--ofp-tcp-listen-port', '{port}', 'ryu_vne.controller.app'])"
)


@pytest.fixture(scope="module")
def server():
    with Postgres() as started:
        yield started


def wait_ended(pids):
    wait_until(lambda: all(process_state(pid) in (None, "Z") for pid in pids), "the search workers to end")


@pytest.mark.parametrize(("framework", "name", "stop"), [("ryu", "Ryu", "SIGTERM"), ("os-ken", "os-ken", "SIGINT")])
def test_a_whole_run_logs_plainly_and_leaves_no_process(tmp_path, framework, name, stop):
    if not find_spec(framework.replace("-", "_")):
        pytest.skip(f"{framework} is not installed")
    with running(tmp_path, [*SERVE, *ANY_PORTS], RYU_VNE_FRAMEWORK=framework) as serve:
        token = Client(serve.url, serve.token).create_tenant("acme")["token"]
        assert Client(serve.url, token).me()["name"] == "acme"
        with pytest.raises(ApiError, match="not known"):
            Client(serve.url, f"{token}x").me()
        with connect(serve.api_port) as client:
            client.sendall(f"GET / Bearer {token} HTTP/1.1\r\n\r\n".encode())
            assert b"400" in client.recv(1000)
        workers = children(serve.process.pid)
        assert workers
        serve.process.send_signal(signal.Signals[stop])
        assert serve.process.wait(30) == 0
        assert [process_state(pid) for pid in workers] == [None] * len(workers)
    log = serve.log.read_text()
    assert f"running on {name} " in log
    assert all(line.split()[2] == "INFO" for line in log.splitlines())
    assert token not in log
    assert serve.token not in log
    assert (tmp_path / "ryu-vne/operator-token").stat().st_mode & 0o777 == 0o600
    assert [path.name for path in tmp_path.glob("ryu-vne.db*")] == ["ryu-vne.db"]


def test_search_workers_do_not_outlive_a_killed_controller(tmp_path):
    with running(tmp_path, [*SERVE, *ANY_PORTS]) as serve:
        workers = children(serve.process.pid)
        assert workers
    wait_ended(workers)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--listen 127.0.0.1:{busy}", "cannot listen on 127.0.0.1:{busy} for the API: Address already in use"),
        ("--openflow 6653", "the address for OpenFlow must be HOST:PORT or fd:N, not 6653"),
        ("--vlans 1-4095", "--vlans must be FIRST-LAST, within 1-4094"),
        ("--switch-timeout nan", "--switch-timeout must be a number of seconds above 0"),
        ("--headroom 100", "--headroom must be a percentage from 0 to under 100"),
        ("--tls-key api.key", "--tls-key needs --tls-cert"),
        ("--openflow-cert switch.pem", "needs both --openflow-cert and --openflow-ca"),
        ("--state mysql://vne:hush@db/vne", "state must be a file, sqlite:///PATH or postgresql://"),
    ],
)
def test_a_bad_flag_gets_one_plain_line_and_status_2(tmp_path, arguments, message):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = taken.getsockname()[1]
        command = [*SERVE, *ANY_PORTS, *arguments.format(busy=busy).split()]
        options = {"cwd": tmp_path, "env": private_environment(tmp_path), "capture_output": True, "text": True}
        done = subprocess.run(command, timeout=60, **options)
    assert done.returncode == 2
    assert message.format(busy=busy) in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    assert "hush" not in done.stderr


def test_it_waits_for_a_database_that_is_not_up_yet_and_stops_although_it_hangs(tmp_path, server):
    url = server.database()
    server.stop()
    with running(tmp_path, [*SERVE, *ANY_PORTS], RYU_VNE_STATE=url) as serve:
        client = Client(serve.url, serve.token)
        with pytest.raises(ApiError, match="the database cannot be reached") as refusal:
            client.create_tenant("acme")
        assert refusal.value.status == 503
        server.start()
        wait_until(client.healthy, "it to lead")
        client.create_tenant("acme")
        with server.frozen():
            serve.process.terminate()
            assert serve.process.wait(30) == 0
    assert PASSWORD not in serve.log.read_text()


@pytest.mark.skipif(not find_spec("ryu"), reason="Ryu is not installed")
def test_it_runs_under_ryus_manager_which_patches_the_standard_library(tmp_path, server):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", MANAGER.format(port=port)]
    variables = {"RYU_VNE_STATE": server.database(), "RYU_VNE_LISTEN": "127.0.0.1:0"}
    with running(tmp_path, command, until="dashboard at", **variables) as serve:
        client = Client(serve.url, serve.token)
        wait_until(client.healthy, "it to lead")
        client.create_tenant("acme")
        assert [event["kind"] for event in client.events()] == ["leading", "tenant-created"]
        with connect(port) as switch:
            assert switch.recv(2) == b"\4\0"
        workers = children(serve.process.pid)
    wait_ended(workers)


def test_the_first_that_a_connection_hears_is_text_as_mininet_needs(tmp_path):
    mininets_pid_marker, mininets_prompt = b"\x01", b"\x7f"
    with running(tmp_path, [*SERVE, *ANY_PORTS]) as serve:
        for _ in range(10):
            with connect(serve.openflow_port) as line:
                hello = line.recv(100)
            assert hello.startswith(b"\4\0")
            assert hello.isascii()
            assert set(hello).isdisjoint(mininets_pid_marker + mininets_prompt)
