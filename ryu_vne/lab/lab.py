"""An emulated substrate, its controller, and hosts for the networks on it."""

import json
import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ryu_vne.client import ApiError, Client, Unreachable
from ryu_vne.formats import dump_substrate, load_substrate
from ryu_vne.lab.controller import Controller
from ryu_vne.lab.errors import LabError
from ryu_vne.lab.fabric import Fabric
from ryu_vne.lab.hypervisor import Hypervisor
from ryu_vne.lab.nodes import Host
from ryu_vne.lab.processes import exit_on_termination, uninterrupted, wait_until
from ryu_vne.lab.requirements import check_machine
from ryu_vne.lab.wiring import wired
from ryu_vne.model.tenant import OPERATOR

OPENFLOW_PORT = 6653


class Lab:
    """A context manager: on entry every switch and link is discovered, and on exit nothing is left.

    `topology` is anything that `load_substrate` reads. The controllers run `ryu-vne serve` with `serve_arguments`
    and the variables in `environment`, on `state` or else on a file of the lab's own. With `connect=False` the
    switches wait for `connect()`. With `shaped=False`, hosts have no shapers and meters have the long burst.
    """

    def __init__(
        self,
        topology: Any,
        *,
        serve_arguments: Sequence[str] = (),
        environment: Mapping[str, str] | None = None,
        state: str | None = None,
        controllers: int = 1,
        connect: bool = True,
        api_port: int = 0,
        token: str | None = None,
        shaped: bool = True,
    ) -> None:
        self.substrate = wired(load_substrate(topology), shaped=shaped)
        self._shaped = shaped
        self.token = token or secrets.token_urlsafe(32)
        self.controllers: list[Controller] = []
        self._serve_arguments = serve_arguments
        self._environment = environment or {}
        self._state = state
        self._api_ports = [0 if index else api_port for index in range(controllers)]
        self._connect = connect
        self._signals = ExitStack()
        self._cleanup = ExitStack()

    def __enter__(self) -> "Lab":
        check_machine()
        try:
            self._signals.enter_context(exit_on_termination())
            self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error: object) -> None:
        with self._signals, uninterrupted():
            self._cleanup.close()

    @property
    def url(self) -> str:
        return ",".join(controller.url for controller in self.controllers)

    @property
    def client(self) -> Client:
        """The operator's client."""
        return Client(self.url, self.token)

    def submit(self, request: Mapping[str, Any], *, tenant: str | None = None) -> dict[str, Host]:
        """Submit a request, and return a host for each of its nodes."""
        return self.hypervisor.attach(self.client.submit(request, tenant=tenant))

    def delete(self, name: str, *, tenant: str | None = None) -> None:
        self.client.delete(name, tenant=tenant)
        self.hypervisor.detach(tenant or OPERATOR, name)

    def sync(self) -> None:
        """Make the hosts match the controller's networks, whoever submitted or changed them."""
        with self.hypervisor.lock:
            self.hypervisor.mirror(self.client.networks())

    def connect(self, switch_ids: Iterable[str] | None = None) -> None:
        """Point these switches, or all, at every controller."""
        targets = [controller.target for controller in self.controllers]
        self.fabric.connect(targets, self.fabric.switches if switch_ids is None else switch_ids)

    def wait_ready(self, seconds: float = 60) -> None:
        """Wait until a controller answers, with every switch and link up."""
        missing = ""

        def ready() -> bool:
            nonlocal missing
            missing = ""
            for controller in self.controllers:
                controller.check()
            missing = self._missing()
            return not missing

        try:
            wait_until(ready, "the controller to find the network", seconds, pause=0.05)
        except LabError as error:
            raise LabError(f"{error} ({missing})" if missing else str(error)) from None

    def _start(self) -> None:
        # Under /tmp whatever TMPDIR says: the path of a Unix socket has room for 107 bytes.
        self.directory = Path(self._cleanup.enter_context(TemporaryDirectory(prefix="ryu-vne-lab-", dir="/tmp")))
        self.topology_file = self.directory / "topology.json"
        self.topology_file.write_text(json.dumps(dump_substrate(self.substrate)))
        self.state = self._state or str(self.directory / "state.db")
        self.fabric = Fabric(self.substrate, self.directory, self._cleanup)
        self.hypervisor = Hypervisor(self.fabric, shaped=self._shaped)
        for index, api_port in enumerate(self._api_ports):
            self._start_controller(index, api_port)
        if self._connect:
            self.connect()
            self.wait_ready()

    def _start_controller(self, index: int, api_port: int) -> None:
        # The user's own settings for `serve` are meant for the user's own controller.
        inherited = {
            name: value
            for name, value in os.environ.items()
            if name == "RYU_VNE_FRAMEWORK" or not name.startswith("RYU_VNE_")
        }
        controller = Controller(
            self.fabric.namespace,
            self.directory / f"controller-{index + 1}.log",
            ["--topology", str(self.topology_file), "--state", self.state, *self._serve_arguments],
            {**inherited, "RYU_VNE_OPERATOR_TOKEN": self.token, **self._environment},
            openflow_port=OPENFLOW_PORT + index,
            api_port=api_port,
        )
        self.controllers.append(controller)
        self._cleanup.callback(controller.kill)
        controller.start()

    def _missing(self) -> str:
        try:
            topology = self.client.topology()
        except (ApiError, Unreachable) as error:
            return str(error)
        switches = self.substrate.node_index.keys() - {node["id"] for node in topology["nodes"] if node["up"]}
        links = self.substrate.link_index.keys() - {link["id"] for link in topology["links"] if link["up"]}
        return f"{len(switches)} switches and {len(links)} links are not up" if switches or links else ""
