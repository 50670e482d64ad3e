"""The controller's routes as methods."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict
from urllib.parse import quote, urlencode

from ryu_vne.client.address import parse_addresses
from ryu_vne.client.token_file import read_operator_token
from ryu_vne.client.transport import Message, Transport
from ryu_vne.model import InputError

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ryu_vne.model import documents

DEFAULT_URL = "http://127.0.0.1:8080"
# The controller takes a request line of 8 KiB.
_IDS_A_CALL = 20


class NetworkFilters(TypedDict, total=False):
    """The query parameters of a list of networks."""

    state: Literal["active", "degraded"] | None
    up: bool | None
    search: str | None
    link: str | None
    switch: str | None
    limit: int | None
    after: str | None


class HolderPage(TypedDict, total=False):
    """The query parameters that choose which holders of a link, a node or a port are listed."""

    network: str | None
    holders: int | None
    skip: int | None
    sort: str | None


class Client:
    """Calls a controller, or the leader among several. One client may be shared between threads.

    `url` is one URL, a list, or several separated by commas. `timeout` bounds the wait for one answer, and `patience`
    the wait for a standby to take over or for a turn at a large answer, in seconds. Methods raise `ApiError` or
    `Unreachable`.
    """

    def __init__(
        self,
        url: str | Sequence[str] | None = None,
        token: str | None = None,
        *,
        ca: str | os.PathLike[str] | None = None,
        timeout: float = 60,
        patience: float = 20,
    ) -> None:
        if token is None:
            token = os.environ.get("RYU_VNE_TOKEN") or os.environ.get("RYU_VNE_OPERATOR_TOKEN") or None
        if token and not re.fullmatch(r"[ -~]+", token := token.strip()):
            raise InputError("the token holds characters that no token has; copy it again")
        self._transport = Transport(
            parse_addresses(url or os.environ.get("RYU_VNE_URL") or DEFAULT_URL),
            token=token,
            local_token=read_operator_token() if token is None else None,
            ca=os.fspath(ca) if ca else os.environ.get("RYU_VNE_CA") or None,
            timeout=timeout,
            patience=patience,
        )

    def submit(
        self,
        request: Mapping[str, Any],
        dry_run: bool = False,
        *,
        algorithm: str | None = None,
        tenant: str | None = None,
        idempotency_key: str | None = None,
    ) -> documents.NetworkDocument:
        """Book a new network. Every try carries the same key, so it is never booked twice."""
        headers = {"Idempotency-Key": idempotency_key or os.urandom(16).hex()}
        query = {"dry_run": dry_run, "algorithm": algorithm, "tenant": tenant}
        return self._call("POST", "/v1/networks", query, dict(request), headers=headers)

    def apply(
        self,
        request: Mapping[str, Any],
        dry_run: bool = False,
        *,
        algorithm: str | None = None,
        tenant: str | None = None,
        if_match: str | None = None,
    ) -> documents.AppliedDocument:
        """Create the network, or change it to match. The answer's `outcome` says which.

        With `if_match`, a network's `etag`, it is refused with 412 if the network has changed since.
        """
        if "name" not in request:
            raise InputError("the request has no name")
        query = {"dry_run": dry_run, "algorithm": algorithm, "tenant": tenant}
        path = _path("networks", str(request["name"]))
        return self._call("PUT", path, query, dict(request), headers=_condition(if_match))

    def networks(
        self, *, tenant: str | None = None, **filters: Unpack[NetworkFilters]
    ) -> list[documents.NetworkDocument]:
        """By tenant and then by name. For the next page, give `after` as the last one's "TENANT/NAME"."""
        return self._call("GET", "/v1/networks", _network_query(tenant, filters))["networks"]

    def overview(self, *, tenant: str | None = None, **filters: Unpack[NetworkFilters]) -> documents.OverviewDocument:
        """The same networks in brief, with counts. For the next page, give `after` as the answer's `next`."""
        return self._call("GET", "/v1/overview", _network_query(tenant, filters))

    def network(self, name: str, *, rules: bool = False, tenant: str | None = None) -> documents.NetworkDocument:
        return self._call("GET", _path("networks", name), {"rules": rules, "tenant": tenant})

    def renew(
        self, name: str, duration: float | str | None = None, *, tenant: str | None = None, if_match: str | None = None
    ) -> documents.NetworkDocument:
        """End the lease `duration` seconds from now; by default, the request's own duration."""
        path, headers = _path("networks", name), _condition(if_match)
        return self._call("PATCH", path, {"tenant": tenant}, {"duration": duration}, headers=headers)

    def delete(self, name: str, *, tenant: str | None = None, if_match: str | None = None) -> None:
        path, headers = _path("networks", name), _condition(if_match)
        self._call("DELETE", path, {"tenant": tenant}, headers=headers, already_done=404)

    def check(self, name: str, *, tenant: str | None = None) -> documents.CheckDocument:
        """Probe each of the network's links. A probe that is lost is no error: the answer's `ok` says so."""
        return self._call("POST", _path("networks", name) + "/check", {"tenant": tenant})

    def events(
        self,
        *,
        after: int | None = None,
        limit: int | None = None,
        tenant: str | None = None,
        before: int | None = None,
        network: str | None = None,
        kind: str | None = None,
    ) -> list[documents.EventDocument]:
        """Oldest first: the latest ones, the latest that precede the id `before`, or those that follow `after`."""
        query = {"after": after, "before": before, "limit": limit, "tenant": tenant, "network": network, "kind": kind}
        return self._call("GET", "/v1/events", query)["events"]

    def me(self) -> documents.CallerDocument:
        return self._call("GET", "/v1/me")

    def map(self, *, tenant: str | None = None) -> documents.MapDocument:
        return self._call("GET", "/v1/map", {"tenant": tenant})

    def ports(
        self, switches: Sequence[str] | None = None, *, tenant: str | None = None, **page: Unpack[HolderPage]
    ) -> list[documents.PortDocument]:
        return self._entries("ports", "switch", switches, {"tenant": tenant, **page})

    def links(
        self, ids: Sequence[str] | None = None, *, tenant: str | None = None, **page: Unpack[HolderPage]
    ) -> list[documents.LinkDocument]:
        """With `holders=0`, only each link's own figures, which is quick however many networks there are."""
        return self._entries("links", "id", ids, {"tenant": tenant, **page})

    def nodes(
        self, ids: Sequence[str] | None = None, *, tenant: str | None = None, **page: Unpack[HolderPage]
    ) -> list[documents.NodeDocument]:
        return self._entries("nodes", "id", ids, {"tenant": tenant, **page})

    def topology(self) -> documents.TopologyDocument:
        return self._call("GET", "/v1/topology")

    def reload_topology(self) -> documents.TopologyDocument:
        return self._call("POST", "/v1/topology/reload")

    def audit(self) -> documents.AuditDocument:
        return self._call("GET", "/v1/audit")

    def drain(self, target: str, dry_run: bool = False) -> documents.MovesDocument:
        return self._call("POST", "/v1/drain", {"dry_run": dry_run}, {"target": target})

    def undrain(self, target: str) -> None:
        self._call("POST", "/v1/undrain", body={"target": target})

    def rebalance(self, dry_run: bool = False) -> documents.MovesDocument:
        return self._call("POST", "/v1/rebalance", {"dry_run": dry_run})

    def create_tenant(
        self,
        name: str,
        *,
        cpu: float | None = None,
        bandwidth: float | str | None = None,
        networks: int | None = None,
        ports: int | None = None,
        links: int | None = None,
        share: int | None = None,
    ) -> documents.TenantDocument:
        """The answer holds the tenant's token, which is never shown again. None is no limit."""
        quota = _given(cpu=cpu, bandwidth=bandwidth, networks=networks, ports=ports, links=links, share=share)
        return self._call("POST", "/v1/tenants", body={"name": name, "quota": quota})

    def tenants(self) -> list[documents.TenantDocument]:
        return self._call("GET", "/v1/tenants")["tenants"]

    def tenant(self, name: str) -> documents.TenantDocument:
        return self._call("GET", _path("tenants", name))

    def set_quota(
        self,
        name: str,
        *,
        cpu: float | None = None,
        bandwidth: float | str | None = None,
        networks: int | None = None,
        ports: int | None = None,
        links: int | None = None,
        share: int | None = None,
    ) -> documents.TenantDocument:
        """Replace the whole quota. None is no limit."""
        quota = _given(cpu=cpu, bandwidth=bandwidth, networks=networks, ports=ports, links=links, share=share)
        return self._call("PUT", _path("tenants", name) + "/quota", body=quota)

    def rotate_token(self, name: str) -> documents.TenantDocument:
        return self._call("POST", _path("tenants", name) + "/token")

    def remove_tenant(self, name: str, *, force: bool = False) -> None:
        """With `force`, the tenant's networks are deleted too."""
        self._call("DELETE", _path("tenants", name), {"force": force}, already_done=404)

    def healthy(self) -> bool:
        """Whether one of the controllers takes requests now."""
        return self._transport.has_leader()

    def _entries(self, route: str, key: str, ids: Sequence[str] | None, query: Mapping[str, object]) -> Any:
        if ids is None:
            return self._call("GET", f"/v1/{route}", query)[route]
        ids = [ids] if isinstance(ids, str) else list(dict.fromkeys(ids))
        batches = (ids[start : start + _IDS_A_CALL] for start in range(0, len(ids), _IDS_A_CALL))
        return [entry for batch in batches for entry in self._call("GET", f"/v1/{route}", {**query, key: batch})[route]]

    def _call(
        self,
        method: str,
        path: str,
        query: Mapping[str, object] | None = None,
        body: Mapping[str, Any] | None = None,
        *,
        headers: Mapping[str, str] | None = None,
        already_done: int | None = None,
    ) -> Any:
        given = {
            key: "true" if value is True else value
            for key, value in (query or {}).items()
            if value is not None and value is not False
        }
        target = f"{path}?{urlencode(given, doseq=True, errors='surrogateescape')}" if given else path
        content = None if body is None else json.dumps(body).encode()
        headers = {**(headers or {}), **({"Content-Type": "application/json"} if content else {})}
        return self._transport.send(Message(method, target, content, headers, already_done))


def _given(**values: object) -> dict[str, object]:
    """Without the nulls, which an older controller may not know the keys of."""
    return {key: value for key, value in values.items() if value is not None}


def _network_query(tenant: str | None, filters: NetworkFilters) -> dict[str, object]:
    # Unlike a flag, `up` says something when it is false.
    return {"tenant": tenant, **filters, **({"up": "false"} if filters.get("up") is False else {})}


def _condition(if_match: str | None) -> dict[str, str]:
    if if_match is None:
        return {}
    if not re.fullmatch(r"[ -~]+", if_match := if_match.strip()):
        raise InputError(f"{if_match!r} is not a network's etag")
    return {"If-Match": if_match}


def _path(collection: str, name: str) -> str:
    if not name or "/" in name:
        raise InputError(f"{name!r} is not a name: none is empty or holds a '/'")
    return f"/v1/{collection}/{quote(name, safe='', errors='surrogateescape')}"
