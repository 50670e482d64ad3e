"""Tenants, their tokens and their quotas."""

import hashlib
import hmac
import re
import secrets
from dataclasses import replace
from functools import partial

from ryu_vne.model import InputError, Request
from ryu_vne.model.documents import TenantDocument
from ryu_vne.model.event import CONTROLLER, TENANT_CREATED
from ryu_vne.model.network import NetworkKey
from ryu_vne.model.tenant import OPERATOR, Quota, Tenant, quota_demand
from ryu_vne.model.units import public
from ryu_vne.planning.bookings import Bookings
from ryu_vne.service.errors import Conflict, NotFound, OverQuota, Unavailable
from ryu_vne.service.journal import Journal
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.store import Batch

TENANT_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.@-]{0,63}")
DELETES_AT_ONCE = 50


class Tenants:
    def __init__(
        self, tenants: list[Tenant], networks: Networks, bookings: Bookings, journal: Journal, runtime: Runtime
    ) -> None:
        self._tenants = {tenant.name: tenant for tenant in tenants}
        self._by_hash = {tenant.token_hash: tenant.name for tenant in tenants}
        self._networks, self._bookings, self._journal = networks, bookings, journal
        self._lock, self._gather = runtime.semaphore(), runtime.gather

    def check_quota(self, name: str, request: Request) -> None:
        quota, wanted = self._quota(name).in_force(), quota_demand(request)
        held, own = self._bookings.demand[name], self._bookings.held((name, request.name)).demand
        for kind, unit in (("networks", ""), ("cpu", " CPU"), ("bandwidth", " Mbit/s"), ("ports", ""), ("links", "")):
            limit, total = getattr(quota, kind), held[kind] - own[kind] + wanted[kind]
            # A tenant whose quota was lowered may still shrink.
            if limit is not None and total > limit and wanted[kind] > own[kind]:
                needed, allowed = (public(total), public(limit)) if unit else (total, limit)
                raise OverQuota(f"over the {kind} quota: this would make {needed}{unit}, and the quota is {allowed}")

    def share(self, name: str) -> int | None:
        return self._quota(name).in_force().share

    def authenticate(self, token: str) -> str | None:
        """The token's tenant. The time that a look-up takes tells of a hash at most, from which no token follows."""
        digest = _hash(token)
        tenant = self._tenants.get(self._by_hash.get(digest, ""))
        return tenant.name if tenant and hmac.compare_digest(tenant.token_hash, digest) else None

    def all(self) -> list[TenantDocument]:
        return [self.get(name) for name in sorted(self._tenants)]

    def get(self, name: str) -> TenantDocument:
        """Also answers for the operator, who has networks but no quota."""
        quota, held = self._quota(name), self._bookings.demand[name]
        cpu, bandwidth = (None if limit is None else public(limit) for limit in (quota.cpu, quota.bandwidth))
        return {
            "name": name,
            "quota": {
                "cpu": cpu,
                "bandwidth": bandwidth,
                "networks": quota.networks,
                "ports": quota.ports,
                "links": quota.links,
                "share": quota.share,
            },
            "usage": {
                "cpu": public(held["cpu"]),
                "bandwidth": public(held["bandwidth"]),
                "backup": public(held["backup"]),
                "networks": held["networks"],
                "ports": held["ports"],
                "links": held["links"],
            },
        }

    def create(self, name: str, quota: Quota, *, actor: str) -> TenantDocument:
        if not TENANT_NAME.fullmatch(name):
            raise InputError("a tenant's name is 1 to 64 letters, digits and _ . @ -, starting with a letter or digit")
        with self._lock:
            if name in self._tenants or name in (OPERATOR, CONTROLLER):
                raise Conflict(f"the name {name} is taken")
            return self._issue_token(Tenant(name, "", quota), actor, TENANT_CREATED, "with a new token")

    def rotate(self, name: str, *, actor: str) -> TenantDocument:
        with self._lock:
            return self._issue_token(self._find(name), actor, "token-rotated", "the old token no longer works")

    def set_quota(self, name: str, quota: Quota, *, actor: str) -> TenantDocument:
        with self._lock:
            self._save(replace(self._find(name), quota=quota), actor, "quota-set", "networks in place are kept")
            return self.get(name)

    def remove(self, name: str, *, actor: str, force: bool = False) -> None:
        """With `force`, the tenant's networks are deleted first."""
        with self._lock:
            tenant = self._find(name)
            if self._keys(name) and not force:
                raise Conflict(f"tenant {name} still has networks; delete them first, or force the removal")
            # From here its token fails and its searches in progress are refused.
            del self._tenants[name]
            try:
                keys = sorted(self._keys(name))
                for first in range(0, len(keys), DELETES_AT_ONCE):
                    some = (partial(self._delete, key, actor) for key in keys[first : first + DELETES_AT_ONCE])
                    for failure in filter(None, self._gather(some)):
                        raise failure
                event = self._journal.event(actor, "tenant-removed", "its token no longer works", (name, None))
                self._journal.write(Batch(tenants={name: None}, events=[event]))
            except Exception:
                self._tenants[name] = tenant
                raise
            self._by_hash.pop(tenant.token_hash, None)

    def _delete(self, key: NetworkKey, actor: str) -> Unavailable | None:
        try:
            with self._networks.lock(key):
                if key in self._networks.by_key:
                    self._networks.delete(key, actor, "deleted", "with its tenant")
        except Unavailable as failure:
            return failure
        return None

    def _keys(self, name: str) -> set[NetworkKey]:
        return {key for key in (*self._networks.by_key, *self._networks.lock.held) if key[0] == name}

    def _quota(self, name: str) -> Quota:
        return Quota() if name == OPERATOR else self._find(name).quota

    def _find(self, name: str) -> Tenant:
        if name not in self._tenants:
            raise NotFound(f"there is no tenant named {name}")
        return self._tenants[name]

    def _issue_token(self, tenant: Tenant, actor: str, kind: str, detail: str) -> TenantDocument:
        token = f"vne_{secrets.token_urlsafe(32)}"
        self._save(replace(tenant, token_hash=_hash(token)), actor, kind, detail)
        return {**self.get(tenant.name), "token": token}

    def _save(self, tenant: Tenant, actor: str, kind: str, detail: str) -> None:
        event = self._journal.event(actor, kind, detail, (tenant.name, None))
        self._journal.write(Batch(tenants={tenant.name: tenant}, events=[event]))
        if old := self._tenants.get(tenant.name):
            self._by_hash.pop(old.token_hash, None)
        self._tenants[tenant.name], self._by_hash[tenant.token_hash] = tenant, tenant.name


def _hash(token: str) -> str:
    # Tokens are 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
