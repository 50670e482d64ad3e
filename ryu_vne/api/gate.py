"""Who is calling, and whether they may."""

import hmac
import math
from hashlib import sha256

from flask import Request

from ryu_vne.api.call import Caller
from ryu_vne.api.limits import Limits, RateLimiter
from ryu_vne.api.problems import Problem
from ryu_vne.api.routes import Access, Route
from ryu_vne.model import InputError
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.service.replica import Replica

_CHALLENGE = {"WWW-Authenticate": 'Bearer realm="ryu-vne"'}


class Gate:
    def __init__(self, replica: Replica, operator_token: str, viewer_token: str | None, limits: Limits) -> None:
        self._replica = replica
        self._staff = {_checked_digest(operator_token, "operator"): Caller(OPERATOR, "operator")}
        if viewer_token is not None:
            if (digest := _checked_digest(viewer_token, "viewer")) in self._staff:
                raise InputError("the viewer's token must differ from the operator's")
            self._staff[digest] = Caller(OPERATOR, "viewer")
        self._rates = RateLimiter(limits.rate, limits.burst)
        self._check_rates = RateLimiter(limits.check_rate, limits.check_burst)

    def admit(self, request: Request, route: Route) -> Caller:
        """The caller, if it may use the route and is within its rate."""
        caller = self.identify(request)
        if caller.role != "operator":
            _count(self._rates, caller, "requests")
        if caller.role == "viewer" and route.method != "GET":
            raise Problem(403, "the viewer's token only reads")
        if caller.role == "tenant" and route.access is Access.OPERATOR:
            raise Problem(403, "only the operator may do this")
        if route.work == "probing":
            _count(self._check_rates, caller, "checks")
        return caller

    def identify(self, request: Request) -> Caller:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else ""
        # Digests have one length, so the time taken tells nothing of the token's either.
        for digest, caller in self._staff.items():
            if hmac.compare_digest(_digest(token), digest):
                return caller
        tenants = self._replica.service().tenants
        if not token:
            raise Problem(401, "no token: send the header `Authorization: Bearer TOKEN`", _CHALLENGE)
        tenant = tenants.authenticate(token) if token.isascii() else None
        if tenant is None:
            raise Problem(401, "the token is not known to this controller", _CHALLENGE)
        return Caller(tenant, "tenant")

    def charge_body(self, caller: Caller, size: int) -> None:
        if caller.role != "operator":
            self._rates.charge_body(caller.name, size)


def _count(rates: RateLimiter, caller: Caller, what: str) -> None:
    if wait := rates.admit(caller.name):
        detail = f"too many {what}: the limit is {rates.rate:g} a second, after {rates.burst} at once"
        raise Problem(429, detail, {"Retry-After": str(math.ceil(wait))})


def _checked_digest(token: str, whose: str) -> bytes:
    token = token.strip()
    if not (token and token.isascii() and token.isprintable()):
        raise InputError(f"the {whose}'s token must be printable ASCII, and not empty")
    return _digest(token)


def _digest(token: str) -> bytes:
    return sha256(token.encode(errors="replace")).digest()
