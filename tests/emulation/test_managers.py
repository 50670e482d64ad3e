"""The app, loaded by the framework's own manager instead of `ryu-vne serve`."""

import os
import socket
import sys

from ryu_vne.lab import ping
from ryu_vne.lab.controller import Controller
from ryu_vne.lab.processes import start_daemon
from tests.support.labs import pair, ring

# As installed, ryu-manager dies on importing a name that eventlet has dropped.
WORKING_RYU_MANAGER = """
import eventlet.wsgi
eventlet.wsgi.ALREADY_HANDLED = None
from ryu.cmd.manager import main
main()
"""


class RyuManager(Controller):
    """It opens the OpenFlow port itself, so it runs in the lab's namespace, with an API socket from ours."""

    def start(self):
        with socket.create_server(("127.0.0.1", 0)) as api:
            self.api_port = api.getsockname()[1]
            self.process = start_daemon(
                self._namespace.command(sys.executable, "-c", WORKING_RYU_MANAGER, *self.arguments),
                self.log,
                env={**os.environ, **self.environment, "RYU_VNE_LISTEN": f"fd:{api.fileno()}"},
                pass_fds=[api.fileno()],
            )


def test_the_app_runs_under_ryu_manager(start_lab):
    lab = start_lab(ring(3), controllers=0, connect=False)
    settings = {
        "RYU_VNE_TOPOLOGY": str(lab.topology_file),
        "RYU_VNE_STATE": lab.state,
        "RYU_VNE_OPERATOR_TOKEN": lab.token,
    }
    log = lab.directory / "manager.log"
    manager = RyuManager(lab.fabric.namespace, log, ["ryu_vne.controller.app"], settings, openflow_port=6653)
    lab.controllers.append(manager)
    manager.start()
    lab.connect()
    lab.wait_ready()
    hosts = lab.submit(pair("blue", "s1", "s2"))
    assert ping(hosts["a"], hosts["b"]) is not None
    listeners = lab.fabric.namespace.run("ss", "--listening", "--tcp", "--numeric", "--no-header")
    assert {line.split()[3].rpartition(":")[0] for line in listeners.splitlines()} == {"127.0.0.1"}
    manager.kill()


def test_beside_ofctl_rest_the_clash_of_ports_is_named_and_then_both_run(user):
    manager = (sys.executable, "-c", WORKING_RYU_MANAGER, "ryu_vne.controller.app", "ryu.app.ofctl_rest")
    failed = user.run(*manager)
    assert failed.returncode != 0
    assert "RYU_VNE_LISTEN" in failed.stderr.splitlines()[-1]

    user.environment["RYU_VNE_LISTEN"] = "127.0.0.1:8081"
    user.terminal(*manager, "--wsapi-host", "127.0.0.1").expect("wsgi starting up")
    for port, path, answer in ((8080, "/stats/switches", b"[]"), (8081, "/healthz", b'{"status":"ok"}')):
        with user.namespace.socket() as line:
            line.connect(("127.0.0.1", port))
            line.sendall(f"GET {path} HTTP/1.0\r\n\r\n".encode())
            assert line.makefile("rb").read().rstrip().endswith(answer)
