"""The API as `ryu-vne serve` runs it, over TLS: what only a real server can show."""

import json
import os
import socket
import ssl
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from http.client import HTTPSConnection
from types import SimpleNamespace

import pytest

from ryu_vne.client import ApiError, Client, Unreachable
from ryu_vne.model import InputError
from tests.support.http import OPERATOR_TOKEN, VIEWER_TOKEN, forget_controller

AUTHORIZATION = {"Authorization": f"Bearer {OPERATOR_TOKEN}"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    certificate = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ca.pem -subj /CN=test -days 1"
    names = ["-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(["openssl", *certificate.split(), *names], cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        options = f"--listen fd:{listener.fileno()} --openflow 127.0.0.1:0 --tls-cert ca.pem --tls-key key.pem"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("RYU_VNE_")}
        process = subprocess.Popen(
            [sys.executable, "-m", "ryu_vne", "serve", *options.split()],
            cwd=folder,
            env={**inherited, "RYU_VNE_OPERATOR_TOKEN": OPERATOR_TOKEN, "RYU_VNE_VIEWER_TOKEN": VIEWER_TOKEN},
            pass_fds=[listener.fileno()],
        )
        port = listener.getsockname()[1]
    url, ca = f"https://127.0.0.1:{port}", folder / "ca.pem"
    try:
        client = Client(url, OPERATOR_TOKEN, ca=ca)
        while not client.healthy():
            assert process.poll() is None
            time.sleep(0.05)
        yield SimpleNamespace(port=port, url=url, ca=ca, client=client)
    finally:
        process.terminate()
        process.wait()


def connect(server):
    return closing(HTTPSConnection("127.0.0.1", server.port, context=ssl.create_default_context(cafile=server.ca)))


def answer(connection):
    response = connection.getresponse()
    return response.status, json.load(response)


def begin(connection, headers, start=b""):
    connection.putrequest("POST", "/v1/networks")
    for name, value in headers.items():
        connection.putheader(name, value)
    connection.endheaders(start)


def test_the_client_trusts_only_the_ca_it_is_given(server, monkeypatch, tmp_path):
    forget_controller(monkeypatch, tmp_path)
    with pytest.raises(Unreachable, match=r"not trusted.*RYU_VNE_CA"):
        Client(server.url, OPERATOR_TOKEN).me()
    for bad, words in ((tmp_path / "missing.pem", "cannot read"), (server.ca.with_name("key.pem"), "not a CA")):
        with pytest.raises(InputError, match=words):
            Client(server.url, ca=bad)
    monkeypatch.setenv("RYU_VNE_CA", str(server.ca))
    assert Client(server.url, OPERATOR_TOKEN).me()["name"] == "operator"


def test_the_viewers_token_comes_from_the_environment(server):
    assert Client(server.url, VIEWER_TOKEN, ca=server.ca).me()["read_only"]


def test_a_chunked_body_is_read(server):
    with connect(server) as connection:
        connection.request("POST", "/v1/tenants", iter([b'{"name": ', b'"chunked"}']), AUTHORIZATION)
        assert answer(connection)[1]["name"] == "chunked"


@pytest.mark.parametrize(
    ("headers", "start", "status"),
    [
        ({"Content-Length": 10**10}, b"", 413),
        ({"Transfer-Encoding": "chunked"}, b"ffffffff\r\n" + b" " * 700_000, 413),
        ({"Transfer-Encoding": "chunked"}, b"not a length\r\n", 400),
    ],
    ids=["declared", "chunked", "badly chunked"],
)
def test_a_refusal_does_not_wait_for_the_end_of_the_body(server, headers, start, status):
    with connect(server) as connection:
        begin(connection, AUTHORIZATION | headers, start)
        assert answer(connection)[0] == status


def test_a_client_that_sends_everything_first_still_gets_the_refusal(server):
    with connect(server) as connection:
        connection.request("POST", "/v1/networks", b" " * 20_000_000, AUTHORIZATION | {"Connection": "close"})
        assert answer(connection)[0] == 413
    with pytest.raises(ApiError, match="over the limit"):
        server.client.submit({"name": " " * 1_000_000})


def test_slow_clients_hold_up_nobody_and_a_token_revoked_meanwhile_is_refused(server):
    token = server.client.create_tenant("slow")["token"]
    with ExitStack() as stack:
        stack.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        slow = [stack.enter_context(connect(server)) for _ in range(10)]
        for connection in slow:
            begin(connection, {"Authorization": f"Bearer {token}", "Content-Length": 2}, b"{")
        Client(server.url, OPERATOR_TOKEN, ca=server.ca, timeout=10).rotate_token("slow")
        slow[0].send(b"}")
        assert answer(slow[0])[0] == 401
