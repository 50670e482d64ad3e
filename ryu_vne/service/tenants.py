"""Tenants, their tokens and their quotas."""

import hashlib
import hmac
import re
import secrets
from dataclasses import replace

from ryu_vne.model import InputError
from ryu_vne.model.documents import TenantDocument
from ryu_vne.model.event import CONTROLLER, TENANT_CREATED
from ryu_vne.model.network import NetworkKey
from ryu_vne.model.tenant import OPERATOR, Quota, Tenant
from ryu_vne.model.units import public
from ryu_vne.service.errors import Conflict, NotFound
from ryu_vne.service.state import State
from ryu_vne.service.transition import transition
from ryu_vne.store import Batch

TENANT_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.@-]{0,63}")


class Tenants:
    def __init__(self, state: State) -> None:
        self._state = state
        self._turn = state.runtime.semaphore()

    def authenticate(self, token: str) -> str | None:
        """The token's tenant. Every hash is compared, each in constant time."""
        digest, found = _hash(token), None
        for tenant in self._state.tenants.values():
            if hmac.compare_digest(tenant.token_hash, digest):
                found = tenant.name
        return found

    def all(self) -> list[TenantDocument]:
        return [self.get(name) for name in sorted(self._state.tenants)]

    def get(self, name: str) -> TenantDocument:
        """Also answers for the operator, who has networks but no quota."""
        quota = Quota() if name == OPERATOR else self._find(name).quota
        held = self._state.bookings.demand[name]
        cpu, bandwidth = (None if limit is None else public(limit) for limit in (quota.cpu, quota.bandwidth))
        return {
            "name": name,
            "quota": {"cpu": cpu, "bandwidth": bandwidth, "networks": quota.networks},
            "usage": {"cpu": public(held["cpu"]), "bandwidth": public(held["bandwidth"]), "networks": held["networks"]},
        }

    def create(self, name: str, quota: Quota, *, actor: str) -> TenantDocument:
        if not TENANT_NAME.fullmatch(name):
            raise InputError("a tenant's name is 1 to 64 letters, digits and _ . @ -, starting with a letter or digit")
        with self._turn:
            if name in self._state.tenants or name in (OPERATOR, CONTROLLER):
                raise Conflict(f"the name {name} is taken")
            return self._issue_token(Tenant(name, "", quota), actor, TENANT_CREATED, "with a new token")

    def rotate(self, name: str, *, actor: str) -> TenantDocument:
        with self._turn:
            return self._issue_token(self._find(name), actor, "token-rotated", "the old token no longer works")

    def set_quota(self, name: str, quota: Quota, *, actor: str) -> TenantDocument:
        with self._turn:
            self._save(replace(self._find(name), quota=quota), actor, "quota-set", "networks in place are kept")
            return self.get(name)

    def remove(self, name: str, *, actor: str, force: bool = False) -> None:
        """With `force`, the tenant's networks are deleted first."""
        state = self._state
        with self._turn:
            tenant = self._find(name)
            if self._networks(name) and not force:
                raise Conflict(f"tenant {name} still has networks; delete them first, or force the removal")
            # From here its token fails and its searches in progress are refused.
            del state.tenants[name]
            try:
                for key in self._networks(name):
                    with state.turn(key):
                        if key in state.networks:
                            transition(state, key, None, state.journal.event(actor, "deleted", "with its tenant", key))
                event = state.journal.event(actor, "tenant-removed", "its token no longer works", (name, None))
                state.journal.write(Batch(tenants={name: None}, events=[event]))
            except Exception:
                state.tenants[name] = tenant
                raise

    def _networks(self, name: str) -> set[NetworkKey]:
        return {key for key in (*self._state.networks, *self._state.turn.taken) if key[0] == name}

    def _find(self, name: str) -> Tenant:
        if name not in self._state.tenants:
            raise NotFound(f"there is no tenant named {name}")
        return self._state.tenants[name]

    def _issue_token(self, tenant: Tenant, actor: str, kind: str, detail: str) -> TenantDocument:
        token = f"vne_{secrets.token_urlsafe(32)}"
        self._save(replace(tenant, token_hash=_hash(token)), actor, kind, detail)
        return {**self.get(tenant.name), "token": token}

    def _save(self, tenant: Tenant, actor: str, kind: str, detail: str) -> None:
        event = self._state.journal.event(actor, kind, detail, (tenant.name, None))
        self._state.journal.write(Batch(tenants={tenant.name: tenant}, events=[event]))
        self._state.tenants[tenant.name] = tenant


def _hash(token: str) -> str:
    # Tokens are 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
