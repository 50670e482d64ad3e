"""What outlasts a term of leadership: the topology file, and the answer to "who takes requests?"."""

from collections.abc import Callable

from ryu_vne.model import InputError, Substrate
from ryu_vne.model.documents import TopologyDocument
from ryu_vne.service.errors import NotLeader
from ryu_vne.service.service import Service


class Office:
    def __init__(self, read_topology: Callable[[], Substrate] | None = None) -> None:
        self._read_topology = read_topology
        self.declared = read_topology() if read_topology else Substrate((), ())
        self._service: Service | None = None
        self._reason = "this controller is starting"
        self._leader: str | None = None

    def service(self) -> Service:
        if self._service is None:
            raise NotLeader(self._reason, self._leader)
        if not self._service.state.journal.leads:
            raise NotLeader("this controller has lost its database; traffic flows on, and service resumes by itself")
        return self._service

    def open(self, service: Service) -> None:
        self._service = service

    def close(self, reason: str, leader: str | None = None) -> None:
        self._service, self._reason, self._leader = None, reason, leader

    def reload(self, actor: str) -> None:
        """Read the topology file again, also on a standby. A bad one raises InputError and changes nothing."""
        if self._read_topology is None:
            raise InputError("this controller was started without a topology file")
        try:
            self.declared = self._read_topology()
        except InputError as error:
            if self._service:
                self._service.state.journal.note(actor, "failed", f"the topology was not reloaded: {error}")
            raise
        if service := self._service:
            size = f"{len(self.declared.nodes)} switches, {len(self.declared.links)} links"
            service.state.journal.note(actor, "topology-reloaded", size)
            service.declare(self.declared)

    def reload_topology(self, actor: str) -> TopologyDocument:
        service = self.service()
        self.reload(actor)
        return service.views.topology()
