"""Who is calling, and whether they may."""

import hmac
import math
from hashlib import sha256

from flask import Request

from ryu_vne.api.limits import Limits, RateLimiter
from ryu_vne.api.problems import Problem
from ryu_vne.api.routes import Access
from ryu_vne.model import InputError
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.service.replica import Replica

_CHALLENGE = {"WWW-Authenticate": 'Bearer realm="ryu-vne"'}


class Gate:
    def __init__(self, replica: Replica, operator_token: str, limits: Limits) -> None:
        operator_token = operator_token.strip()
        if not (operator_token and operator_token.isascii() and operator_token.isprintable()):
            raise InputError("the operator's token must be printable ASCII, and not empty")
        self._replica = replica
        self._operator_digest = _digest(operator_token)
        self._limits = limits
        self._rates = RateLimiter(limits)

    def admit(self, request: Request, access: Access) -> str:
        """The caller's name, if it may use a route with this access and is within its rate."""
        actor = self.identify(request)
        if actor == OPERATOR:
            return actor
        if wait := self._rates.admit(actor):
            detail = f"too many requests: the limit is {self._limits.rate:g} a second, after {self._limits.burst}"
            raise Problem(429, f"{detail} at once", {"Retry-After": str(math.ceil(wait))})
        if access is Access.OPERATOR:
            raise Problem(403, "only the operator may do this")
        return actor

    def identify(self, request: Request) -> str:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else ""
        # Digests have one length, so the time taken tells nothing of the token's either.
        if hmac.compare_digest(_digest(token), self._operator_digest):
            return OPERATOR
        tenants = self._replica.service().tenants
        if not token:
            raise Problem(401, "no token: send the header `Authorization: Bearer TOKEN`", _CHALLENGE)
        tenant = tenants.authenticate(token) if token.isascii() else None
        if tenant is None:
            raise Problem(401, "the token is not known to this controller", _CHALLENGE)
        return tenant

    def charge_body(self, actor: str, size: int) -> None:
        if actor != OPERATOR:
            self._rates.charge_body(actor, size)


def _digest(token: str) -> bytes:
    return sha256(token.encode(errors="replace")).digest()
