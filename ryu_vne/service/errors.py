"""Why the service refuses. A message is for the operator, and its `tenant_reason` for a tenant."""

from ryu_vne.model import Request


class Refusal(Exception):
    """A call that changed nothing."""

    def __init__(self, reason: str, tenant_reason: str | None = None) -> None:
        super().__init__(reason)
        self.tenant_reason = tenant_reason or reason


class NotFound(Refusal):
    """No such network, tenant, link or switch, as far as this caller can see."""


class Conflict(Refusal):
    """The name is taken, or the thing is in use."""


class NoRoom(Refusal):
    """The request does not fit. `suggestion` is a smaller one that was just embedded successfully."""

    def __init__(self, reason: str, tenant_reason: str | None = None, suggestion: Request | None = None) -> None:
        super().__init__(reason, tenant_reason)
        self.suggestion = suggestion


class OverQuota(Refusal):
    """The tenant would hold more than its quota."""


class TooBusy(Refusal):
    """This tenant has asked for too much at once, and should wait `seconds`."""

    def __init__(self, reason: str, seconds: float = 1) -> None:
        super().__init__(reason)
        self.seconds = seconds


class Unavailable(Refusal):
    """A switch or the store failed, and the change was rolled back. Trying again may work."""


class NotLeader(Unavailable):
    """This controller takes no requests now. `leader` is the URL of the one that does, if known."""

    def __init__(self, reason: str, leader: str | None = None) -> None:
        super().__init__(reason)
        self.leader = leader
