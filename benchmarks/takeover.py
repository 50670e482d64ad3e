"""How long after the leader is killed or frozen a submit is served again. Needs root and PostgreSQL.

    python -m benchmarks.takeover [--networks 1 1000] [--runs 5] [--large]

The clock runs from the signal until a client that lists both controllers has a new network, confirmed by the switches
and stored. A stream of packets runs throughout. Exits with 1 if a target is missed or anything is lost.
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.fleet import FAT_TREE, fill
from ryu_vne.client import ApiError, Client
from ryu_vne.lab import Lab
from ryu_vne.lab.controller import Controller
from ryu_vne.lab.processes import wait_until
from tests.support.labs import fat_tree, freeze, pair, thaw
from tests.support.postgres import Postgres
from tests.support.standbys import settled
from tests.support.stream import Stream

TARGET_SECONDS = 10
# A standby has normally been up for long; one that has just started is still loading its workers and the state.
REST_SECONDS = 1.0
IDLE_SHARE = 0.2


def fill_with_pairs(lab: Lab, hosts: list[str], first: int, last: int) -> None:
    for number in range(first, last):
        lab.client.submit(pair(f"n{number}", *random.Random(number).sample(hosts, 2), 1))


def is_served(client: Client, hosts: list[str]) -> bool:
    try:
        client.submit(pair("first-after", hosts[0], hosts[-1], 1), idempotency_key="one-try")
    except ApiError as error:
        if error.status != 503:
            raise
        return False
    return True


def is_resting(controller: Controller) -> bool:
    def cpu_seconds() -> float:
        fields = Path(f"/proc/{controller.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    before = cpu_seconds()
    time.sleep(REST_SECONDS)
    return cpu_seconds() - before < IDLE_SHARE * REST_SECONDS


def names(client: Client) -> set[str]:
    return {network["name"] for network in client.overview()["networks"]}


def take_over(lab: Lab, hosts: list[str], fault: str) -> float:
    leader, standby = settled(lab)
    client = lab.client
    before = names(client)
    wait_until(lambda: is_resting(standby), "the standby to load the state", 120)
    started = time.monotonic()
    if fault == "kill":
        leader.kill()
    else:
        freeze(leader)
    wait_until(lambda: is_served(client, hosts), "a submit to be served", 60)
    seconds = time.monotonic() - started
    client.delete("first-after")
    if names(client) != before:
        sys.exit("the new leader has other networks than the old one had")
    if fault == "kill":
        leader.start()
    else:
        thaw(leader)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--networks", type=int, nargs="+", default=[1, 1000], help="in place, with the measured one")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--large", action="store_true", help="five-node networks on 80 switches, not pairs on 20")
    parser.add_argument("--state", type=Path, help="with --large: start from the networks that controller_scale kept")
    options = parser.parse_args()
    topology = FAT_TREE if options.large else fat_tree(4)
    hosts = [node["id"] for node in topology["nodes"] if node["cpu"]]
    met = True
    with Postgres(fsync=True) as server, ExitStack() as cleanup:
        database = server.database()
        if options.state:
            subprocess.run([sys.executable, "-m", "ryu_vne", "copy-state", options.state, database], check=True)
        lab = cleanup.enter_context(Lab(topology, controllers=2, state=database, connect=False))
        wait_until(lab.client.healthy, "a leader", 120)
        lab.connect()
        lab.wait_ready(300)
        ends = lab.submit(pair("measured", hosts[0], hosts[-1], 1))
        print("networks  fault   median s  worst s  target s  packets lost")
        for size in sorted(options.networks):
            present = len(names(lab.client))
            if options.large:
                fill(lab, present, size, seed=0)
            else:
                fill_with_pairs(lab, hosts, present, size)
            for fault in ("kill", "freeze"):
                with Stream(ends["a"], ends["b"], interval=0.005) as stream:
                    times = [take_over(lab, hosts, fault) for _ in range(options.runs)]
                met &= max(times) <= TARGET_SECONDS and not stream.lost
                figures = f"{statistics.median(times):8.2f}  {max(times):7.2f}  {TARGET_SECONDS:8}"
                print(f"{size:8}  {fault:6}  {figures}  {stream.lost} of {stream.sent}", flush=True)
    sys.exit(not met)


if __name__ == "__main__":
    main()
