"""What tenants do: submit, change, renew and delete networks."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Literal

from ryu_vne.embedding import algorithm_names, splits_paths
from ryu_vne.model import InputError, Request
from ryu_vne.model.event import CONTROLLER
from ryu_vne.model.network import Network, NetworkKey
from ryu_vne.model.units import public
from ryu_vne.service.backlog import Backlog
from ryu_vne.service.errors import Conflict, Refusal, TooBusy, Unavailable
from ryu_vne.service.journal import Journal
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.searches import Order, Searches
from ryu_vne.service.tenants import Tenants

REPLANS = 5
REPAYMENT_PATIENCE = 5.0
EXPIRIES_AT_ONCE = 50
EXPIRY_RETRY_SECONDS = 0.5
LONGEST_LEASE = 100 * 365 * 86400

Outcome = Literal["created", "changed", "unchanged"]
# Shown the network as it stands, once no other request for it is under way. It refuses by raising.
Precondition = Callable[[Network | None], object]


def _always(network: Network | None) -> None:
    """The precondition that holds of any network."""


class Admission:
    def __init__(
        self,
        networks: Networks,
        tenants: Tenants,
        searches: Searches,
        journal: Journal,
        runtime: Runtime,
        algorithm: str,
    ) -> None:
        self._networks, self._tenants, self._searches = networks, tenants, searches
        self._journal, self._runtime, self._algorithm = journal, runtime, algorithm
        self._backlog = Backlog()
        self._expiring: set[NetworkKey] = set()

    def submit(
        self,
        tenant: str,
        request: Request,
        *,
        actor: str,
        dry_run: bool = False,
        algorithm: str | None = None,
        idempotency_key: str | None = None,
    ) -> Network:
        """Make a network. Repeating a call with its `idempotency_key` returns the network that it made."""
        with self._attempt((tenant, request.name), actor, quiet=dry_run) as old:
            if old is None:
                return self._admit(tenant, request, actor, dry_run, algorithm, idempotency_key, _always)[0]
            if idempotency_key is None or (idempotency_key, request) != (old.idempotency_key, old.request):
                raise Conflict(f"there is already a network named {request.name}; apply changes it")
            return old

    def apply(
        self,
        tenant: str,
        request: Request,
        *,
        actor: str,
        dry_run: bool = False,
        algorithm: str | None = None,
        precondition: Precondition = _always,
    ) -> tuple[Network, Outcome]:
        """Make a network match `request`, whether or not it exists."""
        with self._attempt((tenant, request.name), actor, quiet=dry_run) as old:
            precondition(old)
            if old and old.request == request:
                return old, "unchanged"
            return self._admit(tenant, request, actor, dry_run, algorithm, None, precondition)

    def renew(
        self, tenant: str, name: str, duration: float | None, *, actor: str, precondition: Precondition = _always
    ) -> Network:
        """End the lease `duration` from now, or the request's own duration from now."""
        key = (tenant, name)
        with self._backlog.place(tenant), self._networks.lock(key):
            network = self._networks.find(key)
            precondition(network)
            if duration is None:
                duration = network.request.duration
            if duration is None:
                raise InputError(f"network {name} has no duration of its own, so the renewal needs one")
            renewed = replace(network, expires=self._runtime.now() + _checked_lease(duration))
            self._networks.store(renewed, self._journal.event(actor, "renewed", f"for {duration:g} s", key))
            return renewed

    def delete(self, tenant: str, name: str, *, actor: str, precondition: Precondition = _always) -> None:
        key = (tenant, name)
        with self._backlog.place(tenant), self._networks.lock(key):
            network = self._networks.find(key)
            precondition(network)
            self._networks.delete(key, actor, "deleted", _size(network))

    def tick(self) -> None:
        now = self._runtime.now()
        ended = (key for key, end in self._networks.index.leases.items() if end <= now and key not in self._expiring)
        for key in list(islice(ended, EXPIRIES_AT_ONCE - len(self._expiring))):
            self._expiring.add(key)
            self._runtime.spawn(partial(self._expire, key))

    def _admit(
        self,
        tenant: str,
        request: Request,
        actor: str,
        dry_run: bool,
        algorithm: str | None,
        retry_key: str | None,
        precondition: Precondition,
    ) -> tuple[Network, Outcome]:
        """Check the quota, plan, book, install, store."""
        networks, key = self._networks, (tenant, request.name)
        algorithm = checked_algorithm(algorithm or self._algorithm)
        _check_installable(request)
        self._tenants.check_quota(tenant, request)
        order = Order(tenant, request, algorithm, self._tenants.share(tenant), actor)
        for _ in range(REPLANS):
            if not dry_run:
                self._wait_for_repayment(tenant)
            precondition(old := networks.settled(key))
            new = self._searches.plan(order, old)
            is_current = key not in networks.lock.held and networks.by_key.get(key) is old
            if is_current and (dry_run or not networks.seconds_owed(tenant)):
                break
        else:
            raise Unavailable(f"network {request.name} kept changing during the search; try again")
        # Again: the tenant's other requests went ahead during the search.
        self._tenants.check_quota(tenant, request)
        new = replace(new, expires=_end_of_lease(request, old, self._runtime.now()), idempotency_key=retry_key)
        outcome: Outcome = "changed" if old else "created"
        if not dry_run:
            with networks.lock(key), networks.book(key, new), networks.install(key, new):
                networks.store(new, self._journal.event(actor, outcome, _size(new), key))
        return new, outcome

    def _wait_for_repayment(self, tenant: str) -> None:
        deadline = self._runtime.monotonic() + REPAYMENT_PATIENCE
        while seconds := self._networks.seconds_owed(tenant):
            if self._runtime.monotonic() + seconds > deadline:
                overdraft = "a link that you changed or deleted had sent more than its rate"
                raise TooBusy(f"{overdraft}; that is repaid in {math.ceil(seconds)} s", seconds)
            # A little more, so that the meters have been opened again.
            self._runtime.sleep(seconds + 0.001)

    def _expire(self, key: NetworkKey) -> None:
        try:
            with self._networks.lock(key):
                if (network := self._networks.by_key.get(key)) and network.has_expired(self._runtime.now()):
                    self._networks.delete(key, CONTROLLER, "expired", "its lease ended")
        except Unavailable:
            self._runtime.sleep(EXPIRY_RETRY_SECONDS)
        finally:
            self._expiring.remove(key)

    @contextmanager
    def _attempt(self, key: NetworkKey, actor: str, *, quiet: bool) -> Iterator[Network | None]:
        """Gives the network as it stands, and logs a refusal."""
        with self._backlog.place(key[0]), self._networks.request_lock(key):
            try:
                yield self._networks.settled(key)
            except Refusal as refusal:
                if not quiet:
                    kind = "failed" if isinstance(refusal, Unavailable) else "rejected"
                    self._journal.note(actor, kind, str(refusal), key, refusal.tenant_reason)
                raise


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


def _end_of_lease(request: Request, old: Network | None, now: float) -> float | None:
    if old and old.request.duration == request.duration:
        return old.expires
    return None if request.duration is None else now + request.duration


def _size(network: Network) -> str:
    request = network.request
    return f"{len(request.nodes)} nodes, {public(request.cpu)} CPU, {public(request.bandwidth)} Mbit/s"
