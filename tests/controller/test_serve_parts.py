"""Addresses, certificates and the operator's token."""

import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from ryu_vne.controller.listeners import Tls, address_of, listen
from ryu_vne.controller.operator_token import operator_token
from ryu_vne.model import InputError
from tests.support.serving import certificate


@pytest.mark.parametrize(
    "address", ["", "8080", ":8080", "127.0.0.1", "127.0.0.1:", "127.0.0.1:http", "127.0.0.1:65536", "fd:-1", "::1"]
)
def test_an_address_of_the_wrong_shape_is_refused(address):
    with pytest.raises(InputError, match="the address for the API must be HOST:PORT or fd:N"):
        listen(address, "the API")


def test_a_url_is_not_an_address():
    with pytest.raises(InputError, match="must be HOST:PORT"):
        listen("http://127.0.0.1:8080", "the API")


def test_an_inherited_descriptor_must_be_a_bound_tcp_socket(tmp_path):
    with (
        (tmp_path / "file").open("w") as file,
        socket.socket() as unbound,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
        socket.socket(socket.AF_UNIX) as unix,
    ):
        udp.bind(("127.0.0.1", 0))
        for descriptor in (file.fileno(), unbound.fileno(), udp.fileno(), unix.fileno(), 60_000):
            with pytest.raises(InputError, match=f"cannot listen on fd:{descriptor} for OpenFlow: "):
                listen(f"fd:{descriptor}", "OpenFlow")


def test_an_inherited_socket_keeps_its_address():
    made = socket.create_server(("127.0.0.1", 0))
    port = made.getsockname()[1]
    with closing(listen(f"fd:{made.detach()}", "the API")) as listener:
        assert address_of(listener, for_peers=True) == f"127.0.0.1:{port}"


def test_certificate_mistakes_name_the_file(tmp_path):
    ca, other = certificate(tmp_path, "ca"), certificate(tmp_path, "other")
    cert, key, locked = Path(ca.cert), Path(ca.key), tmp_path / "locked.key"
    subprocess.run(["openssl", "pkey", "-in", key, "-aes128", "-passout", "pass:hush", "-out", locked], check=True)
    for tls, message in [
        (Tls(cert, tmp_path / "absent.key"), "absent.key: No such file"),
        (Tls(cert), "ca.pem: not a PEM certificate with its own, unencrypted key"),
        (Tls(cert, Path(other.key)), "other.key: not a PEM certificate with its own"),
        (Tls(cert, locked), "locked.key: not a PEM certificate with its own, unencrypted key"),
        (Tls(cert, key, Path(other.key)), "other.key: not a PEM certificate$"),
    ]:
        with pytest.raises(InputError, match=message):
            tls.context()


@pytest.fixture
def token_path(tmp_path, monkeypatch):
    monkeypatch.delenv("RYU_VNE_OPERATOR_TOKEN", raising=False)
    return tmp_path / "ryu-vne" / "operator-token"


def test_controllers_that_start_together_agree_on_one_private_token(token_path):
    with ThreadPoolExecutor(8) as threads:
        [token] = set(threads.map(operator_token, [token_path] * 8))
    assert len(token) > 40
    assert list(token_path.parent.iterdir()) == [token_path]
    assert [path.stat().st_mode & 0o777 for path in (token_path, token_path.parent)] == [0o600, 0o700]
    token_path.chmod(0o644)
    assert operator_token(token_path) == token
    assert token_path.stat().st_mode & 0o777 == 0o600


def test_a_token_from_the_environment_is_not_written_down(token_path, monkeypatch):
    monkeypatch.setenv("RYU_VNE_OPERATOR_TOKEN", " chosen\n")
    assert operator_token(token_path) == "chosen"
    assert not token_path.parent.exists()


def test_an_empty_or_impossible_token_file_says_what_to_do(token_path):
    token_path.parent.mkdir()
    token_path.write_text("\n")
    with pytest.raises(InputError, match="is empty; delete it"):
        operator_token(token_path)
    with pytest.raises(InputError, match="set RYU_VNE_OPERATOR_TOKEN"):
        operator_token(token_path / "below-a-file")
