"""How soon the dashboard shows a failure, and what its polling costs. Needs root and Chromium.

    python -m benchmarks.dashboard [--networks 1000] [--cuts 10]

The lab is a k=8 fat tree with three-node networks. The clock runs from just before a link's ports go down until the
map has that link as down. Exits with 1 if that ever takes over 2 s.
"""

import argparse
import random
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from ryu_vne.lab import Lab
from tests.support.browser import Dashboard, chromium
from tests.support.labs import fat_tree, pair

TARGET_SECONDS = 2
IDLE_SECONDS = 20


def request(number: int, hosts: list[str]) -> dict:
    first, second, third = random.Random(number).sample(hosts, 3)
    document = pair(f"n{number}", first, second, 1)
    document["nodes"].append({"id": "c", "cpu": 1, "pin": third})
    document["links"].append({"source": "b", "target": "c", "bandwidth": 1})
    return document


def report_polling(dashboard: Dashboard) -> None:
    first = len(dashboard.requests)
    dashboard.page.wait_for_timeout(IDLE_SECONDS * 1000)
    calls, size = Counter(), Counter()
    for call in dashboard.requests[first:]:
        calls[urlsplit(call.url).path] += 1
        size[urlsplit(call.url).path] += int(call.response().headers["content-length"])
    for path, number in calls.most_common():
        print(f"idle, {path}: {number / IDLE_SECONDS:.2f} calls and {size[path] / IDLE_SECONDS / 1000:.1f} kB a second")


def time_failures(lab: Lab, dashboard: Dashboard, cuts: int) -> list[float]:
    chance, cut, seconds = random.Random(1), [], []
    for link in chance.sample(sorted(lab.fabric.cables), cuts):
        # Anywhere in the polling cycle.
        dashboard.page.wait_for_timeout(chance.uniform(1000, 2000))
        cut.append(link)
        started = time.monotonic()
        lab.fabric.cables[link].down()
        dashboard.wait_for_map("edge.down", cut)
        seconds.append(time.monotonic() - started)
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--networks", type=int, default=1000)
    parser.add_argument("--cuts", type=int, default=10)
    arguments = parser.parse_args()
    topology = fat_tree(8)
    hosts = [node["id"] for node in topology["nodes"] if node["access_ports"]]
    with Lab(topology) as lab, chromium() as window:
        with ThreadPoolExecutor(4) as clients:
            list(clients.map(lab.client.submit, (request(number, hosts) for number in range(arguments.networks))))
        started = time.monotonic()
        dashboard = Dashboard(window, lab.url, lab.token)
        dashboard.networks.wait_for()
        dashboard.wait_for_map("edge.unrated", [])
        print(f"opened with {arguments.networks} networks in {time.monotonic() - started:.1f} s")
        report_polling(dashboard)
        seconds = time_failures(lab, dashboard, arguments.cuts)
    print(f"link down to map: median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s")
    return int(max(seconds) > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
