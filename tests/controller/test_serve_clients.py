"""Slow and broken peers of a running controller, with and without TLS."""

import socket
import ssl
import struct
import sys
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection

import pytest

from ryu_vne.client import Client, Unreachable
from ryu_vne.lab.processes import wait_until
from tests.support.serving import ANY_PORTS, SERVE, certificate, connect, running

SHORT_DEADLINES = (
    "from ryu_vne.controller import servers; servers.CLIENT_SECONDS = servers.HANDSHAKE_SECONDS = 1; "
    "from ryu_vne.cli.main import main; main()"
)
HEALTH = b"GET /healthz HTTP/1.1\r\nHost: vne\r\n\r\n"
HELLO = b"\4\0\0\10"


class Peer:
    """Opens connections to one controller, through TLS if it has that."""

    def __init__(self, serve, ca, switch):
        self.serve, self.ca, self.switch = serve, ca, switch
        self.secure = serve.url.startswith("https")
        self.client = Client(serve.url, serve.token, ca=ca.cert, timeout=20)

    def open(self, port=None, identity=None):
        line = connect(port or self.serve.api_port)
        if not self.secure:
            return line
        context = ssl.create_default_context(cafile=self.ca.cert)
        if identity:
            context.load_cert_chain(identity.cert, identity.key)
        return context.wrap_socket(line, server_hostname="127.0.0.1")

    def beginnings(self):
        authorised = f"POST /v1/networks HTTP/1.1\r\nAuthorization: Bearer {self.serve.token}\r\n".encode()
        return [b"GET /", b"GET / HTTP/1.1\r\nHost: ", authorised + b"Content-Length: 100000\r\n\r\n{"]

    def check_unharmed(self):
        assert self.client.networks() == []
        assert "Traceback" not in self.serve.log.read_text()


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    keys = tmp_path_factory.mktemp("keys")
    ca = certificate(keys, "ca")
    ours, switch = certificate(keys, "controller", ca), certificate(keys, "switch", ca)
    tls = ["--tls-cert", ours.cert, "--tls-key", ours.key]
    tls += ["--openflow-cert", ours.cert, "--openflow-key", ours.key, "--openflow-ca", ca.cert]
    with ExitStack() as cleanup:

        def start_one(secure, program=("-m", "ryu_vne")):
            command = [sys.executable, *program, "serve", *ANY_PORTS, *(tls if secure else [])]
            return Peer(cleanup.enter_context(running(tmp_path_factory.mktemp("serve"), command)), ca, switch)

        yield start_one


@pytest.fixture(scope="module")
def plain(start):
    return start(secure=False)


@pytest.fixture(scope="module")
def secure(start):
    return start(secure=True)


@pytest.fixture(params=["plain", "secure"])
def peer(request):
    return request.getfixturevalue(request.param)


def test_the_api_speaks_tls_only_and_the_client_checks_it(secure):
    assert secure.client.create_tenant("acme")["name"] == "acme"
    with pytest.raises(Unreachable, match="certificate is not trusted"):
        Client(secure.serve.url, secure.serve.token).networks()
    with pytest.raises(Unreachable):
        Client(secure.serve.url.replace("https", "http"), "any-token").networks()
    secure.check_unharmed()


def test_stalled_clients_hold_up_nobody(peer):
    """Each would be waited for 30 s, or 10 s in a handshake; the others are served while all are still connected."""
    with ExitStack() as held:
        stalled = []
        for port in (peer.serve.api_port, peer.serve.openflow_port):
            stalled.append(held.enter_context(connect(port)))
            stalled[-1].sendall(b"\x16\3\1")
        for beginning in peer.beginnings() * 10:
            stalled.append(held.enter_context(peer.open()))
            stalled[-1].sendall(beginning)
        never_reads = held.enter_context(peer.open())
        never_reads.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        never_reads.sendall(b"GET /openapi.json HTTP/1.1\r\nHost: vne\r\n\r\n" * 300)
        for _ in range(20):
            peer.check_unharmed()
        with peer.open(peer.serve.openflow_port, peer.switch) as switch:
            assert switch.recv(4) == HELLO
        stalled[0].setblocking(False)
        with pytest.raises(BlockingIOError):
            stalled[0].recv(1)
    peer.check_unharmed()


def test_clients_that_reset_at_any_point_do_no_harm(peer):
    for port in (peer.serve.api_port, peer.serve.openflow_port):
        for data in [b"", b"\x16\3\1", HEALTH] * 10:
            with connect(port) as line:
                line.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                line.sendall(data)
    with peer.open(peer.serve.openflow_port, peer.switch) as switch:
        assert switch.recv(4) == HELLO
    peer.check_unharmed()


def test_a_switch_must_show_a_certificate(secure):
    with pytest.raises((ssl.SSLError, ConnectionError)), secure.open(secure.serve.openflow_port) as switch:
        if not switch.recv(4):
            raise ConnectionError
    wait_until(lambda: "peer did not return a certificate" in secure.serve.log.read_text(), "the refusal in the log")


def test_a_damaged_tls_record_ends_only_that_switchs_session(secure):
    with secure.open(secure.serve.openflow_port, secure.switch) as switch:
        assert switch.recv(4) == HELLO
        socket.socket.sendall(switch, b"\x17\3\3\0\x20" + bytes(32))
        with suppress(ConnectionError):
            while socket.socket.recv(switch, 1000):
                pass
    secure.check_unharmed()


def test_a_trickle_or_a_stalled_handshake_is_cut_off(start):
    peer = start(secure=True, program=("-c", SHORT_DEADLINES))
    with ExitStack() as held:
        silent = [held.enter_context(connect(port)) for port in (peer.serve.api_port, peer.serve.openflow_port)]
        trickling = []
        for beginning in peer.beginnings():
            trickling.append(held.enter_context(peer.open()))
            trickling[-1].sendall(beginning)

        def all_are_cut():
            for line in list(trickling):
                try:
                    line.sendall(b"a")
                except OSError:
                    trickling.remove(line)
            return not trickling

        wait_until(all_are_cut, "the trickles to be cut off", pause=0.1)
        assert [line.recv(1) for line in silent] == [b"", b""]
    assert "Traceback" not in peer.serve.log.read_text()


def test_a_request_in_absolute_form_is_served(tmp_path):
    with running(tmp_path, [*SERVE, *ANY_PORTS]) as serve:
        for target, status in (
            ("http://vne.example:8080/v1/links", 200),
            ("HTTPS://vne.example", 200),
            ("http://x/v1/me?a", 422),
        ):
            with closing(HTTPConnection("127.0.0.1", serve.api_port, timeout=30)) as connection:
                connection.request("GET", target, headers={"Authorization": f"Bearer {serve.token}"})
                assert connection.getresponse().status == status
