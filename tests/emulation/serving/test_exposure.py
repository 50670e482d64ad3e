"""Listening on every address, inside a network namespace that nothing else can reach."""

import socket
from contextlib import closing

import pytest

from ryu_vne.lab.namespace import Namespace
from tests.support.serving import SERVE, certificate, running

EVERYWHERE = ["--listen", "0.0.0.0:8080", "--openflow", "0.0.0.0:6653"]


@pytest.fixture
def namespace():
    with closing(Namespace.create()) as made:
        made.batch("ip", ["link set lo up"])
        yield made


def start_and_stop(namespace, folder, *arguments):
    with running(folder, namespace.command(*SERVE, *arguments)) as serve:
        serve.process.terminate()
        assert serve.process.wait(30) == 0
    return serve.log.read_text()


def test_the_defaults_are_loopback_and_need_no_warning(namespace, tmp_path):
    with running(tmp_path, namespace.command(*SERVE)) as serve:
        listening = {line.split()[3] for line in namespace.run("ss", "-Hltn").splitlines()}
    assert listening == {"127.0.0.1:8080", "127.0.0.1:6653", "127.0.0.1:6633"}
    assert "WARNING" not in serve.log.read_text()


def test_each_listener_beyond_loopback_without_tls_is_warned_of(namespace, tmp_path):
    log = start_and_stop(namespace, tmp_path, *EVERYWHERE)
    assert "WARNING the API listens on 0.0.0.0:8080, beyond loopback, without TLS" in log
    assert "WARNING OpenFlow listens on 0.0.0.0:6653, beyond loopback, without TLS" in log
    assert f"dashboard at http://{socket.gethostname()}:8080" in log


def test_with_tls_there_is_no_warning(namespace, tmp_path):
    ca = certificate(tmp_path, "ca")
    ours = certificate(tmp_path, "controller", ca)
    api = ["--tls-cert", ours.cert, "--tls-key", ours.key]
    openflow = ["--openflow-cert", ours.cert, "--openflow-key", ours.key, "--openflow-ca", ca.cert]
    assert "WARNING" not in start_and_stop(namespace, tmp_path, *EVERYWHERE, *api, *openflow)
