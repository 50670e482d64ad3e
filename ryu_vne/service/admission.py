"""What tenants do: submit, change, renew and delete networks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Literal

from ryu_vne.embedding import algorithm_names, splits_paths
from ryu_vne.model import InputError, Request
from ryu_vne.model.documents import NetworkDocument
from ryu_vne.model.event import CONTROLLER
from ryu_vne.model.network import Network, NetworkKey
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.model.units import public
from ryu_vne.service.errors import Conflict, NotFound, OverQuota, Refusal, Unavailable
from ryu_vne.service.planner import Planner
from ryu_vne.service.state import State
from ryu_vne.service.transition import transition
from ryu_vne.service.turns import Turns
from ryu_vne.service.views import Views

REPLANS = 5
LONGEST_LEASE = 100 * 365 * 86400

Outcome = Literal["created", "changed", "unchanged"]


class Admission:
    def __init__(self, state: State, planner: Planner, views: Views) -> None:
        self._state = state
        self._planner = planner
        self._views = views
        # Held through a search, unlike the network's own turn, which repairs and expiry need.
        self._asking = Turns(state.runtime)

    def submit(
        self,
        tenant: str,
        request: Request,
        *,
        actor: str,
        dry_run: bool = False,
        algorithm: str | None = None,
        idempotency_key: str | None = None,
    ) -> NetworkDocument:
        """Make a network. Repeating a call with its `idempotency_key` returns the network that it made."""
        key = (tenant, request.name)
        with self._attempt(key, actor, quiet=dry_run):
            if (old := self._settled(key)) is None:
                return self._realise(tenant, request, actor, dry_run, algorithm, idempotency_key)[0]
            if idempotency_key is None or (idempotency_key, request) != (old.idempotency_key, old.request):
                raise Conflict(f"there is already a network named {request.name}; apply changes it")
            return self._views.describe(old)

    def apply(
        self, tenant: str, request: Request, *, actor: str, dry_run: bool = False, algorithm: str | None = None
    ) -> tuple[NetworkDocument, Outcome]:
        """Make a network match `request`, whether or not it exists."""
        key = (tenant, request.name)
        with self._attempt(key, actor, quiet=dry_run):
            old = self._settled(key)
            if old and old.request == request:
                return self._views.describe(old), "unchanged"
            return self._realise(tenant, request, actor, dry_run, algorithm, None)

    def renew(self, tenant: str, name: str, duration: float | None, *, actor: str) -> NetworkDocument:
        """End the lease `duration` from now, or the request's own duration from now."""
        state, key = self._state, (tenant, name)
        with state.turn(key):
            network = self._views.find(key)
            if duration is None:
                duration = network.request.duration
            if duration is None:
                raise InputError(f"network {name} has no duration of its own, so the renewal needs one")
            renewed = replace(network, expires=state.runtime.now() + _checked_lease(duration))
            transition(state, key, renewed, state.journal.event(actor, "renewed", f"for {duration:g} s", key))
            return self._views.describe(renewed)

    def delete(self, tenant: str, name: str, *, actor: str) -> None:
        """Succeeds even with switches away: they are cleaned when they return."""
        state, key = self._state, (tenant, name)
        with state.turn(key):
            transition(state, key, None, state.journal.event(actor, "deleted", _size(self._views.find(key)), key))

    def expire(self, key: NetworkKey) -> None:
        state = self._state
        with state.turn(key), suppress(Unavailable):
            network = state.networks.get(key)
            if network and network.expires is not None and network.expires <= state.runtime.now():
                transition(state, key, None, state.journal.event(CONTROLLER, "expired", "its lease ended", key))

    @contextmanager
    def _attempt(self, key: NetworkKey, actor: str, *, quiet: bool) -> Iterator[None]:
        with self._asking(key):
            try:
                yield
            except Refusal as refusal:
                if not quiet:
                    kind = "failed" if isinstance(refusal, Unavailable) else "rejected"
                    self._state.journal.note(actor, kind, str(refusal), key)
                raise

    def _settled(self, key: NetworkKey) -> Network | None:
        with self._state.turn(key):
            return self._state.networks.get(key)

    def _realise(
        self, tenant: str, request: Request, actor: str, dry_run: bool, algorithm: str | None, retry_key: str | None
    ) -> tuple[NetworkDocument, Outcome]:
        state, key = self._state, (tenant, request.name)
        algorithm = checked_algorithm(algorithm or state.settings.algorithm)
        _check_installable(request)
        self._check_quota(key, request)
        for _ in range(REPLANS):
            old = self._settled(key)
            new = self._planner.plan(tenant, request, algorithm, old)
            if key not in state.turn.taken and state.networks.get(key) is old:
                break
        else:
            raise Unavailable(f"network {request.name} kept changing during the search; try again")
        # Again: the tenant's other requests went ahead during the search.
        self._check_quota(key, request)
        if old and old.request.duration == request.duration:
            expires = old.expires
        else:
            expires = None if request.duration is None else state.runtime.now() + request.duration
        new = replace(new, expires=expires, idempotency_key=retry_key)
        outcome: Outcome = "changed" if old else "created"
        if not dry_run:
            with state.turn(key):
                transition(state, key, new, state.journal.event(actor, outcome, _size(new), key))
        return self._views.describe(new, planned=dry_run), outcome

    def _check_quota(self, key: NetworkKey, request: Request) -> None:
        if key[0] == OPERATOR:
            return
        if (tenant := self._state.tenants.get(key[0])) is None:
            raise NotFound(f"there is no tenant named {key[0]}")
        held, own = self._state.bookings.demand[tenant.name], self._state.bookings.held(key).demand
        for name, unit, limit, wanted in (
            ("networks", "", tenant.quota.networks, 1),
            ("cpu", " CPU", tenant.quota.cpu, request.cpu),
            ("bandwidth", " Mbit/s", tenant.quota.bandwidth, request.bandwidth),
        ):
            total = held[name] - own[name] + wanted
            # A tenant whose quota was lowered may still shrink.
            if limit is not None and total > limit and wanted > own[name]:
                needed, allowed = (public(total), public(limit)) if unit else (total, limit)
                raise OverQuota(f"over the {name} quota: this would make {needed}{unit}, and the quota is {allowed}")


def checked_algorithm(name: str) -> str:
    if name not in algorithm_names():
        raise InputError(f"there is no algorithm named {name}; choose from {', '.join(algorithm_names())}")
    if splits_paths(name):
        raise InputError(f"{name} splits a link over several paths, which switches cannot meter; it is for simulation")
    return name


def _check_installable(request: Request) -> None:
    for link in request.links:
        if link.bandwidth <= 0:
            raise InputError(f"link {link} has no bandwidth, so it could carry nothing")
    if request.duration is not None:
        _checked_lease(request.duration)


def _checked_lease(duration: float) -> float:
    if not (math.isfinite(duration) and 0 < duration <= LONGEST_LEASE):
        raise InputError(f"duration must be above 0 and at most {LONGEST_LEASE} seconds, not {duration:g}")
    return duration


def _size(network: Network) -> str:
    request = network.request
    return f"{len(request.nodes)} nodes, {public(request.cpu)} CPU, {public(request.bandwidth)} Mbit/s"
