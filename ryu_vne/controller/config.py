"""How one controller process is set up."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ryu_vne.controller.listeners import Tls
from ryu_vne.formats import load_substrate
from ryu_vne.model import Substrate
from ryu_vne.service.settings import Settings


@dataclass(frozen=True)
class Config:
    state: str = "ryu-vne.db"
    listen: str = "127.0.0.1:8080"
    read_topology: Callable[[], Substrate] | None = None
    advertise: str | None = None
    api_tls: Tls | None = None
    settings: Settings = field(default_factory=Settings)

    @classmethod
    def from_environment(cls) -> "Config":
        """For a manager, which passes an app no arguments."""
        topology = os.environ.get("RYU_VNE_TOPOLOGY")
        return cls(
            os.environ.get("RYU_VNE_STATE") or cls.state,
            os.environ.get("RYU_VNE_LISTEN") or cls.listen,
            partial(load_substrate, topology) if topology else None,
        )
