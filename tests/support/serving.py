"""`ryu-vne serve` with no switches, and certificates for it."""

import os
import re
import socket
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

from ryu_vne.lab.processes import last_lines, start_daemon, wait_until

ANY_PORTS = ["--listen", "127.0.0.1:0", "--openflow", "127.0.0.1:0"]
# Loading the search's machine code is half the work of a start, and small requests get the same answers without it.
UNCOMPILED = {"NUMBA_DISABLE_JIT": "1"}
COMPILED = {"NUMBA_DISABLE_JIT": "0"}
SERVE = [sys.executable, "-m", "ryu_vne", "serve"]


def private_environment(folder, **variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("RYU_VNE_")}
    return {**inherited, **UNCOMPILED, "XDG_STATE_HOME": str(folder), **variables}


@contextmanager
def running(folder, command, until="waiting for OpenFlow", **variables):
    """The `process`, its `log`, and the addresses that it announced, once its log says `until`."""
    log = folder / "serve.log"
    log.unlink(missing_ok=True)
    process = start_daemon(list(map(str, command)), log, cwd=folder, env=private_environment(folder, **variables))

    def started():
        assert process.poll() is None, last_lines(log)
        return until in log.read_text()

    try:
        wait_until(started, "the controller to start", 60)
        url = re.search(r"dashboard at (\S+:(\d+))", log.read_text())
        openflow = re.search(r"switches on \S+:(\d+)", log.read_text())
        yield SimpleNamespace(
            process=process,
            log=log,
            url=url[1],
            api_port=int(url[2]),
            openflow_port=openflow and int(openflow[1]),
            token=variables.get("RYU_VNE_OPERATOR_TOKEN") or (folder / "ryu-vne/operator-token").read_text().strip(),
        )
    finally:
        process.kill()
        process.wait()
        print(last_lines(log, 40))


def connect(port):
    return socket.create_connection(("127.0.0.1", port), timeout=30)


def certificate(folder, name, issuer=None):
    """A `cert` and `key` for 127.0.0.1. With no `issuer`, a certificate authority."""
    made = SimpleNamespace(cert=str(folder / f"{name}.pem"), key=str(folder / f"{name}.key"))
    command = ["openssl", "req", "-x509", "-days", "2", "-subj", f"/CN={name}", "-out", made.cert, "-keyout", made.key]
    command += ["-nodes", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    if issuer:
        command += ["-CA", issuer.cert, "-CAkey", issuer.key, "-addext", "basicConstraints=critical,CA:FALSE"]
        command += ["-addext", "subjectAltName=IP:127.0.0.1"]
    else:
        command += ["-addext", "keyUsage=critical,keyCertSign"]
    subprocess.run(command, check=True, capture_output=True)
    return made
