"""`ryu-vne demo`."""

from __future__ import annotations

import re
from itertools import permutations
from typing import TYPE_CHECKING, Any

from ryu_vne.cli.errors import Failure
from ryu_vne.cli.lab import lab_failures
from ryu_vne.cli.terminal import amount, print_table, say
from ryu_vne.client import ApiError, Client
from ryu_vne.model.words import counted

if TYPE_CHECKING:
    from ryu_vne.lab import Lab
    from ryu_vne.lab.nodes import Host
    from ryu_vne.model.documents import PathDocument

SECONDS = 4
LEAST, MOST = 0.85, 1.10
FLOOD_FACTOR = 5
FULL_SIZE_PING = 1472

_WEB, _DB = {"id": "web", "cpu": 4, "pin": "s1"}, {"id": "db", "cpu": 8, "pin": "s3"}
ACME_RATE, GLOBEX_RATE = 20, 10
REQUESTS: dict[str, dict[str, Any]] = {
    "acme": {
        "name": "shop",
        "nodes": [_WEB, _DB, {"id": "cache", "cpu": 2}],
        "links": [
            {"source": "web", "target": "db", "bandwidth": ACME_RATE},
            {"source": "db", "target": "cache", "bandwidth": 5},
        ],
    },
    "globex": {
        "name": "shop",
        "nodes": [_WEB, _DB],
        "links": [{"source": "web", "target": "db", "bandwidth": GLOBEX_RATE}],
    },
}
TOO_LARGE = {"name": "video", "nodes": [_WEB, _DB], "links": [{"source": "web", "target": "db", "bandwidth": 500}]}


def demo() -> None:
    """Show the whole product on an emulated network.

    Needs root. Exits with 0 only if every measurement holds, and leaves nothing behind.

    Examples:
      sudo ryu-vne demo
    """
    from ryu_vne.lab import Lab
    from ryu_vne.lab.wiring import SMALL_MESH

    with lab_failures(), Lab(SMALL_MESH) as lab:
        checks = _Tour(lab).run()
    if not all(checks):
        raise Failure(f"{checks.count(False)} of {len(checks)} checks failed")
    say()
    say(f"All {len(checks)} checks passed, and the lab is gone. `ryu-vne lab` leaves one running.")


class _Tour:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._checks: list[bool] = []
        self._clients: dict[str, Client] = {}
        self._hosts: dict[str, dict[str, Host]] = {}

    def run(self) -> list[bool]:
        self._discover()
        idle = self._rules()
        self._submit()
        self._ping()
        self._measure()
        self._refuse()
        self._show_reservations()
        self._cut()
        self._remove(idle)
        return self._checks

    def _discover(self) -> None:
        framework = re.search(r"running on (\S+ \S+)", self._lab.controllers[0].log.read_text())
        say(f"The controller{f' ({framework[1]})' if framework else ''} discovers a network with loops")
        topology = self._lab.client.topology()
        links = [link["id"] for link in topology["links"] if link["up"]]
        found = f"{counted(len(topology['nodes']), 'switch')} and {counted(len(links), 'link')}: {', '.join(links)}"
        self._check(len(links) == len(self._lab.substrate.links), found)

    def _submit(self) -> None:
        _heading("Two tenants each submit a network, and use the same addresses")
        for tenant, request in REQUESTS.items():
            client = self._clients[tenant] = Client(self._lab.url, self._lab.client.create_tenant(tenant)["token"])
            network = client.submit(request)
            hosts = self._hosts[tenant] = self._lab.hypervisor.attach(network)
            places = ", ".join(f"{node} {hosts[node].address} on {at}" for node, at in network["nodes"].items())
            self._check(network["state"] == "active", f"{tenant}/{network['name']}: {places}")

    def _ping(self) -> None:
        from ryu_vne.lab import ping
        from ryu_vne.lab.traffic import frames_received

        _heading("Full-size pings cross each network, and stay inside it")
        for tenant, other in permutations(self._hosts):
            before = sum(map(frames_received, self._hosts[other].values()))
            delays = [ping(*pair, size=FULL_SIZE_PING) for pair in permutations(self._hosts[tenant].values(), 2)]
            strays = sum(map(frames_received, self._hosts[other].values())) - before
            answered = len(delays) - delays.count(None)
            self._check(
                answered == len(delays) and not strays,
                f"{tenant}: {answered} of {len(delays)} answered; {counted(strays, 'frame')} reached {other}",
            )

    def _measure(self) -> None:
        from ryu_vne.lab import Transfer, throughput

        _heading(f"iperf3 gets what was reserved ({LEAST:.0%} to {MOST:.0%}), also beside an unshaped flood")
        acme, globex = self._hosts["acme"], self._hosts["globex"]
        self._compare("acme TCP db to web", ACME_RATE, throughput(acme["db"], acme["web"], SECONDS, congestion=None))
        sent = FLOOD_FACTOR * GLOBEX_RATE
        globex["web"].unshape()
        with Transfer(globex["web"], globex["db"], SECONDS, udp=sent) as flood:
            self._compare(
                "acme TCP web to db, in the flood",
                ACME_RATE,
                throughput(acme["web"], acme["db"], SECONDS, congestion=None),
            )
            self._compare(f"globex UDP flood of {sent} Mbit/s", GLOBEX_RATE, flood.result())

    def _compare(self, what: str, reserved: float, measured: float) -> None:
        share = measured / reserved
        figures = f"reserved {reserved} Mbit/s, measured {measured:4.1f} ({share:.0%})"
        self._check(LEAST <= share <= MOST, f"{what:34}{figures}")

    def _refuse(self) -> None:
        _heading("A request that is too large is refused")
        try:
            self._clients["globex"].submit(TOO_LARGE)
        except ApiError as refusal:
            self._check(refusal.status == 409, refusal.detail)
        else:
            self._check(False, "it was accepted")

    def _show_reservations(self) -> None:
        _heading("Who holds what, in Mbit/s")
        rows = []
        for link in self._lab.client.links():
            holders = ", ".join(
                f"{held['tenant']}/{held['network']} {amount(held['bandwidth'])}" for held in link["reservations"]
            )
            rows.append((f"  {link['id']}", link["capacity"], link["reserved"], link["free"], holders))
        print_table(["  LINK", ">CAPACITY", ">RESERVED", ">FREE", "HELD BY"], rows)

    def _cut(self) -> None:
        from ryu_vne.lab import ping
        from ryu_vne.lab.processes import wait_until

        link = self._path("acme")["links"][0]
        _heading(f"Link {link} is cut, and the controller moves its traffic")
        self._lab.fabric.cables[link].down()
        wait_until(lambda: not self._lab.client.links([link])[0]["reserved"], f"the networks to leave {link}")
        for tenant, hosts in self._hosts.items():
            is_answered = ping(hosts["web"], hosts["db"]) is not None
            outcome = "a ping is answered" if is_answered else "no ping is answered"
            self._check(is_answered, f"{tenant}: web to db takes {' > '.join(self._path(tenant)['nodes'])}; {outcome}")

    def _path(self, tenant: str) -> PathDocument:
        """From web to db."""
        return self._clients[tenant].network(REQUESTS[tenant]["name"])["links"][0]["paths"][0]

    def _remove(self, idle: set[tuple[str, str]]) -> None:
        _heading("The tenants delete their networks")
        installed = self._rules() - idle
        for tenant, client in self._clients.items():
            client.delete(REQUESTS[tenant]["name"])
        left = self._rules() - idle
        reserved = sum(link["reserved"] for link in self._lab.client.links())
        self._check(
            bool(installed) and not left and not reserved,
            f"{len(left)} of their {len(installed)} flows and meters are left; {amount(reserved)} Mbit/s is reserved",
        )

    def _rules(self) -> set[tuple[str, str]]:
        return {(switch.name, rule) for switch in self._lab.fabric.switches.values() for rule in switch.rules()}

    def _check(self, held: bool, text: str) -> None:
        self._checks.append(held)
        say(f"  {'ok    ' if held else 'FAILED'}  {text}")


def _heading(text: str) -> None:
    say()
    say(text)
