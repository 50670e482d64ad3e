"""Which endpoint of a LAN each MAC address is behind. Switches copy only frames from unknown senders to us."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ryu_vne.dataplane.lan import origin_of, source_flow
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.model.lan import ADDRESSES_PER_ENDPOINT
from ryu_vne.model.network import Lan, NetworkKey
from ryu_vne.service.errors import Unavailable
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime

# After an address has moved, or a change has failed, its LAN learns nothing for this long.
REST_SECONDS = 0.3
# A full endpoint is looked at this often, and up to half its addresses go if they have sent nothing meanwhile.
AGEING_SECONDS = 10.0

# For each address its node's number, or None to forget it.
Lessons = dict[int, int | None]


class Learning:
    def __init__(
        self, networks: Networks, packet_counts: Callable[[int, int], dict[Hashable, int]], runtime: Runtime
    ) -> None:
        self._networks, self._packet_counts, self._runtime = networks, packet_counts, runtime
        # By LAN id. A LAN is here for as long as a task works on it.
        self._waiting: dict[int, Lessons] = {}
        self._counts: dict[tuple[int, int], dict[int, int]] = {}
        self._ageing_due: float | None = 0.0

    def frame_copied(self, metadata: int, frame: bytes) -> None:
        """A switch let in a frame whose sender it does not know at that endpoint."""
        if len(frame) >= 12 and not frame[6] & 1:
            lan_id, number = origin_of(metadata)
            self._queue(lan_id, {int.from_bytes(frame[6:12], "big"): number})

    def tick(self) -> None:
        if self._ageing_due is not None and self._runtime.monotonic() >= self._ageing_due:
            self._ageing_due = None
            self._runtime.spawn(self._age)

    def _queue(self, lan_id: int, lessons: Lessons) -> None:
        if lan_id not in self._networks.index.lan_keys:
            return
        key = self._networks.index.lan_keys[lan_id]
        if lan_id not in self._waiting:
            self._waiting[lan_id] = {}
            self._runtime.spawn(partial(self._work, lan_id, key))
        if len(self._waiting[lan_id]) < ADDRESSES_PER_ENDPOINT * len(self._networks.by_key[key].hosts):
            self._waiting[lan_id].update(lessons)

    def _work(self, lan_id: int, key: NetworkKey) -> None:
        try:
            while self._waiting[lan_id]:
                if self._apply(lan_id, key):
                    self._runtime.sleep(REST_SECONDS)
        finally:
            del self._waiting[lan_id]

    def _apply(self, lan_id: int, key: NetworkKey) -> bool:
        """Returns whether to rest."""
        networks = self._networks
        with networks.request_lock(key), networks.lock(key):
            lessons, self._waiting[lan_id] = self._waiting[lan_id], {}
            old = networks.by_key.get(key)
            if not (old and old.lan and old.lan.id == lan_id) or (lan := _taught(old.lan, lessons)) == old.lan:
                return False
            new = replace(old, lan=lan)
            try:
                with networks.install(key, new, spare_absent=True):
                    networks.store_later(new)
            except Unavailable:
                # The sender's next frame is copied to us again.
                return True
            return bool(old.lan.addresses.items() - lan.addresses.items())

    def _age(self) -> None:
        counts: dict[tuple[int, int], dict[int, int]] = {}
        try:
            for network in [self._networks.by_key[key] for key in self._networks.index.lan_keys.values()]:
                lan = network.lan
                assert lan is not None
                if len(lan.addresses) < ADDRESSES_PER_ENDPOINT:
                    continue
                learned = lan.address_counts()
                for name, node in lan.nodes.items():
                    if learned[node.number] >= ADDRESSES_PER_ENDPOINT:
                        with suppress(SwitchUnreachable):
                            counts[lan.id, node.number] = self._age_endpoint(lan, node.number, network.hosts[name])
        finally:
            self._counts, self._ageing_due = counts, self._runtime.monotonic() + AGEING_SECONDS

    def _age_endpoint(self, lan: Lan, number: int, dpid: int) -> dict[int, int]:
        flows, before = self._packet_counts(dpid, lan.tables - 1), self._counts.get((lan.id, number), {})
        here = (address for address, at in lan.addresses.items() if at == number)
        counts = {address: flows.get(source_flow(lan, address).key, 0) for address in here}
        idle = sorted((address for address in counts if counts[address] == before.get(address)), key=counts.__getitem__)
        self._queue(lan.id, dict.fromkeys(idle[: ADDRESSES_PER_ENDPOINT // 2]))
        return counts


def _taught(lan: Lan, lessons: Lessons) -> Lan:
    addresses, learned = dict(lan.addresses), lan.address_counts()
    endpoints = {node.number for node in lan.nodes.values() if node.learning_meter}
    for address, number in lessons.items():
        if number is None:
            addresses.pop(address, None)
        elif number in endpoints and addresses.get(address) != number and learned[number] < ADDRESSES_PER_ENDPOINT:
            addresses[address] = number
            learned[number] += 1
    return replace(lan, addresses=addresses)
