"""This controller among its peers: leader or standby. It keeps the topology file from one term to the next."""

from collections.abc import Callable

from ryu_vne.model import InputError, Substrate
from ryu_vne.service.errors import NotLeader
from ryu_vne.service.service import Service


class Replica:
    def __init__(self, read_topology: Callable[[], Substrate] | None = None) -> None:
        self._read_topology = read_topology
        self.declared = read_topology() if read_topology else Substrate((), ())
        self._service: Service | None = None
        self._reason = "this controller is starting"
        self._leader: str | None = None

    def service(self) -> Service:
        if self._service is None:
            raise NotLeader(self._reason, self._leader)
        if not self._service.journal.leads:
            raise NotLeader("this controller has lost its database, or waited too long for it; traffic flows on")
        return self._service

    def lead(self, service: Service) -> None:
        self._service = service

    def stand_by(self, reason: str, leader: str | None = None) -> None:
        self._service, self._reason, self._leader = None, reason, leader

    def reload(self, actor: str) -> None:
        """Read the topology file again, also on a standby. A bad one raises InputError and changes nothing."""
        if self._read_topology is None:
            raise InputError("this controller was started without a topology file")
        try:
            self.declared = self._read_topology()
        except InputError as error:
            if self._service:
                self._service.journal.note(actor, "failed", f"the topology was not reloaded: {error}")
            raise
        if service := self._service:
            size = f"{len(self.declared.nodes)} switches, {len(self.declared.links)} links"
            service.journal.note(actor, "topology-reloaded", size)
            service.declare(self.declared)
