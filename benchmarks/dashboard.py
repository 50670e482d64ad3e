"""How quickly the dashboard's reads are answered, and how soon it shows a failure. Needs root and Chromium.

    python -m benchmarks.dashboard [--networks 10000 | --state FILE] [--cuts 10] [--seconds 10]

The lab is a k=8 fat tree with five-node networks, and 100 more of a tenant's. Each view stays open for `--seconds`,
and every answer must come within 100 ms. Then the clock runs from just before a link's ports go down until the map
has that link as down, which must be within 2 s. Exits with 1 if either is missed.
"""

import argparse
import random
import shutil
import statistics
import sys
import time
from tempfile import TemporaryDirectory

from benchmarks.controller_scale import discovery
from benchmarks.fleet import FAT_TREE, fill, five_nodes, report
from ryu_vne.lab import Lab
from tests.support.browser import Dashboard, chromium

ANSWER_MS = 100
FAILURE_SECONDS = 2
TENANT = "acme"
TENANTS_NETWORKS = 100
_CALLS = """() => performance.getEntriesByType("resource")
    .filter(({name}) => name.includes("/v1/"))
    .map(({name, startTime, requestStart, responseEnd, encodedBodySize}) =>
        ({url: name, ms: responseEnd - (requestStart || startTime), bytes: encodedBodySize}))"""


def addresses(client) -> list[str]:
    """The views, with the fullest link and the fullest switch."""
    link, node = (
        max(every(holders=0), key=lambda each: each["holder_count"]) for every in (client.links, client.nodes)
    )
    return ["", "filter=n99", f"link={link['id']}", f"switch={node['id']}", f"network={TENANT}/n0&wire=1", "new=ports"]


def summary(calls: list[dict]) -> tuple[str, str]:
    """Their times, and the slowest one's route."""
    slowest = max(calls, key=lambda call: call["ms"])
    times = f"median {statistics.median(call['ms'] for call in calls):.0f} ms, longest {slowest['ms']:.0f}"
    return times, slowest["url"].partition("/v1")[2]


def time_answers(dashboard: Dashboard, reader: str, views: list[str], seconds: float) -> bool:
    page, longest = dashboard.page, 0
    for address in views:
        page.evaluate("(address) => { performance.clearResourceTimings(); location.hash = address; }", address)
        page.wait_for_timeout(seconds * 1000)
        calls = page.evaluate(_CALLS)
        (times, route), slowest = summary(calls), max(call["ms"] for call in calls)
        load = (
            f"{len(calls) / seconds:.1f} calls, {sum(call['bytes'] for call in calls) / seconds / 1000:.0f} kB a second"
        )
        report(f"{reader} #{address}", times, f"{load}; {route}", slowest <= ANSWER_MS)
        longest = max(longest, slowest)
    return longest <= ANSWER_MS


def time_failures(lab: Lab, dashboard: Dashboard, cuts: int) -> bool:
    chance, cut, seconds = random.Random(1), [], []
    dashboard.page.evaluate("performance.clearResourceTimings()")
    for link in chance.sample(sorted(lab.fabric.cables), cuts):
        # Anywhere in the polling cycle.
        dashboard.page.wait_for_timeout(chance.uniform(1000, 2000))
        cut.append(link)
        started = time.monotonic()
        lab.fabric.cables[link].down()
        dashboard.wait_for_map("edge.down", cut)
        seconds.append(time.monotonic() - started)
    is_met = max(seconds) <= FAILURE_SECONDS
    report("link down to map", f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f}", met=is_met)
    report("answers meanwhile", *summary(dashboard.page.evaluate(_CALLS)))
    return is_met


def opened(window, url: str, reader: str, token: str) -> Dashboard:
    started = time.monotonic()
    dashboard = Dashboard(window, url, token)
    dashboard.networks.wait_for()
    dashboard.wait_until(lambda: dashboard.drawn("edge"), lambda: "no link is drawn")
    report(f"{reader} opens the page", f"{time.monotonic() - started:.1f} s")
    return dashboard


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--networks", type=int, default=10_000)
    parser.add_argument("--state", help="take the networks from a file that benchmarks.controller_scale kept")
    parser.add_argument("--cuts", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        state = shutil.copy(arguments.state, folder) if arguments.state else f"{folder}/state.db"
        with Lab(FAT_TREE, connect=False, state=state) as lab, chromium() as window:
            discovery(lab)
            if not arguments.state:
                fill(lab, 0, arguments.networks, seed=1)
            tokens = {TENANT: lab.client.create_tenant(TENANT)["token"], "operator": lab.token}
            for number in range(TENANTS_NETWORKS):
                lab.client.submit(five_nodes(f"n{number}", seed=2), tenant=TENANT)
            views, met = addresses(lab.client), []
            for reader, token in tokens.items():
                dashboard = opened(window, lab.url, reader, token)
                met.append(time_answers(dashboard, reader, views, arguments.seconds))
                if reader == "operator":
                    met.append(time_failures(lab, dashboard, arguments.cuts))
                dashboard.page.close()
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
