"""The model in our own format. What is written here reads back as the same thing."""

import json
from pathlib import Path
from typing import Any

import yaml

from ryu_vne.formats.saving import save
from ryu_vne.model import Arrival, InputError, Position, Request, Substrate
from ryu_vne.model.substrate import AccessPort
from ryu_vne.model.units import public


def dump_substrate(substrate: Substrate) -> dict[str, Any]:
    nodes = [
        _given(
            id=node.id,
            dpid=node.dpid,
            cpu=public(node.cpu),
            **_coordinates(node.position),
            access_ports=None
            if node.access_ports is None
            else [_access_port(node.access_port(number)) for number in node.access_ports],
        )
        for node in substrate.nodes
    ]
    links = [
        _given(
            id=link.id,
            source=link.source,
            target=link.target,
            bandwidth=public(link.bandwidth),
            bandwidth_assumed=link.bandwidth_assumed or None,
            delay=link.delay or None,
            source_port=link.source_port,
            target_port=link.target_port,
        )
        for link in substrate.links
    ]
    return {"nodes": nodes, "links": links}


def dump_request(request: Request) -> dict[str, Any]:
    reaches = {node.max_distance for node in request.nodes}
    shared_reach = reaches.pop() if len(reaches) == 1 else None
    nodes = [
        _given(
            id=node.id,
            cpu=public(node.cpu),
            **_coordinates(node.position),
            max_distance=node.max_distance if shared_reach is None else None,
            pin=list(node.pins) or None,
            untagged=node.untagged or None,
            port=node.port,
            kind=None if node.kind == "host" else node.kind,
        )
        for node in request.nodes
    ]
    links = [
        _given(source=link.source, target=link.target, bandwidth=public(link.bandwidth), max_delay=link.max_delay)
        for link in request.links
    ]
    return _given(
        name=request.name,
        max_distance=shared_reach,
        duration=request.duration,
        protected=request.protected or None,
        lan=request.lan or None,
        nodes=nodes,
        links=links,
    )


def dump_arrival(arrival: Arrival) -> dict[str, Any]:
    return {"arrival": arrival.time, "lifetime": arrival.lifetime, "request": dump_request(arrival.request)}


def _access_port(port: AccessPort) -> int | dict[str, Any]:
    bandwidth = None if port.bandwidth is None else public(port.bandwidth)
    flags = {"shared": port.shared or None, "shaped": port.shaped or None}
    details = _given(name=port.name, bandwidth=bandwidth, owner=port.owner, **flags)
    return {"port": port.number, **details} if details else port.number


def _coordinates(position: Position | None) -> dict[str, float]:
    if position is None:
        return {}
    return {"lat": position.y, "lon": position.x} if position.geographic else {"x": position.x, "y": position.y}


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def save_substrate(substrate: Substrate, path: Path) -> None:
    """As JSON or YAML, by the file's suffix, with one node or link on each line."""
    suffix = path.suffix.lower()
    if suffix not in ("", ".json", ".yaml", ".yml"):
        raise InputError(f"{path}: the name must end in .json or .yaml")
    if suffix in ("", ".json"):
        text = substrate_json(substrate)
    else:
        document = dump_substrate(substrate)
        text = yaml.safe_dump(document, default_flow_style=None, sort_keys=False, allow_unicode=True, width=10_000)
    save(text.encode(), path)


def substrate_json(substrate: Substrate) -> str:
    sections = (
        f'  "{key}": [' + ",".join(f"\n    {json.dumps(entry, ensure_ascii=False)}" for entry in entries) + "\n  ]"
        for key, entries in dump_substrate(substrate).items()
    )
    return "{\n" + ",\n".join(sections) + "\n}\n"
