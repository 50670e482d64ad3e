"""One controller with many networks on a k=8 fat tree. As root: python -m benchmarks.controller_scale

It books the networks through the API, and then reads them, cuts links and restarts. `--lans 10` makes a tenth of them
LANs. With `--state FILE`, a later run takes the networks from that file and books none.
"""

import argparse
import re
import shutil
import sqlite3
import statistics
import threading
import time
from collections import Counter
from contextlib import closing, contextmanager
from datetime import datetime
from http.client import HTTPConnection
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.fleet import FAT_TREE, fill, five_nodes, report, resident_megabytes
from ryu_vne.client import ApiError, Unreachable
from ryu_vne.lab import Lab
from ryu_vne.lab.processes import wait_until
from tests.support.labs import silent_loss

WHOLE_LISTS = "/v1/links", "/v1/networks"
# What the page and the commands ask for.
LIGHT_READS = (
    "/v1/links?holders=0",
    "/v1/links?id=a0_0-e0_0&sort=bandwidth&holders=50",
    "/v1/nodes?holders=0",
    "/v1/ports?holders=0",
    "/v1/overview?limit=50",
    "/v1/networks/n1",
    "/v1/topology",
    "/v1/events",
    "/metrics",
)


def fetch(lab, target):
    """Seconds and bytes. The answer is not parsed: that would hold up this process's other timings."""
    started, size = time.perf_counter(), 0
    with closing(HTTPConnection("127.0.0.1", lab.controllers[0].api_port)) as connection:
        connection.request("GET", target, headers={"Authorization": f"Bearer {lab.token}"})
        answer = connection.getresponse()
        assert answer.status == 200, answer.read()
        while part := answer.read(1 << 20):
            size += len(part)
    return time.perf_counter() - started, size


@contextmanager
def fetching(lab, target, pause=0):
    """Another client asks over and over. Gives the list of its timings."""
    timings, stop = [], threading.Event()

    def loop():
        while not stop.wait(pause):
            timings.append(fetch(lab, target)[0])

    client = threading.Thread(target=loop)
    client.start()
    try:
        yield timings
    finally:
        stop.set()
        client.join()


def discovery(lab):
    """Timed from the command that points the switches at the controller, which is before the last one connects."""
    wait_until(lab.client.healthy, "the controller", 120)
    started = time.monotonic()
    lab.connect()
    lab.wait_ready(300)
    return time.monotonic() - started


def latency(lab, in_place, seed, samples=200):
    client, times = lab.client, []
    for number in range(samples):
        request = five_nodes(f"probe{number}", seed)
        started = time.perf_counter()
        client.submit(request)
        times.append(1000 * (time.perf_counter() - started))
        client.delete(request["name"])
    median, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    figures = f"median {median:.0f} ms, p95 {slow:.0f}"
    report(f"submit to 201, {in_place} networks in place", figures, "20 and 60", median <= 20 and slow <= 60)


def book(lab, networks, seed, lan_share):
    """The rate is taken over a tenth of the networks, after the first tenth and at the end."""
    tenth, rates = networks // 10, []
    for first, last in pairwise([0, tenth, 2 * tenth, networks - tenth, networks]):
        rate = fill(lab, first, last, seed, lan_share=lan_share)
        if first in (tenth, networks - tenth):
            rates.append(rate)
            report(f"submits a second from four clients, {first} to {last}", f"{rate:.0f}", "100", rate >= 100)
        if last == tenth:
            latency(lab, last, seed)
    report("the later rate over the earlier", f"{rates[1] / rates[0]:.2f}", "0.8", rates[1] >= 0.8 * rates[0])


def reads(lab):
    for target in WHOLE_LISTS:
        with fetching(lab, "/healthz", 0.01) as others:
            seconds, size = fetch(lab, target)
        figures = f"{seconds:.1f} s, {size / 1e6:.0f} MB, {1000 * max(others):.0f} ms"
        report(f"{target}: time, size, longest wait of others", figures, "100 ms", max(others) <= 0.1)
    for target in LIGHT_READS:
        times = [1000 * fetch(lab, target)[0] for _ in range(20)]
        report(target, f"median {statistics.median(times):.0f} ms, worst {max(times):.0f}", "100 ms", max(times) <= 100)


def events_after(lab, number):
    while events := lab.client.events(after=number, limit=1000):
        yield from events
        number = events[-1]["id"]


def cut(lab, *, silently):
    """The link with most holders, while another client reads all links in a loop. Times are those of the event log."""
    client = lab.client
    link_id = max(client.links(holders=0), key=lambda link: link["holder_count"])["id"]
    holders = client.links([link_id])[0]["reservations"]
    last_event, cable = client.events(limit=1)[-1]["id"], lab.fabric.cables[link_id]

    def wait_moved():
        wait_until(lambda: not client.links([link_id], holders=0)[0]["reserved"], "the repair", 120, pause=0.1)
        return time.time()

    with fetching(lab, "/v1/links"):
        time.sleep(1)
        started = time.time()
        if silently:
            with silent_loss(lab, link_id):
                started, ended = time.time(), wait_moved()
        else:
            cable.down()
            ended = wait_moved()
            cable.up()
        time.sleep(2)
    events = list(events_after(lab, last_event))
    if silently:
        lost = min(_unix_time(event["time"]) for event in events if event["kind"] == "link-down") - started
        report("a silent link is found", f"{lost:.2f} s", "1 s", lost < 1)
    how = "silent" if silently else "cut"
    moved = max(_unix_time(event["time"]) for event in events if event["kind"] == "rerouted") - started
    figures = f"{moved:.1f} s, {ended - started:.1f} s"
    report(f"{how}: {len(holders)} virtual links are moved, old rules gone", figures, "5 s", moved <= 5)
    kinds = Counter(event["kind"] for event in events)
    others = {event["network"] for event in events} - {None, *(holder["network"] for holder in holders)}
    figures = kinds["link-down"], len(others), kinds["failed"] + kinds["degraded"] + kinds["switch-down"]
    report(f"{how}: links down, other networks touched, failures", str(figures), "(1, 0, 0)", figures == (1, 0, 0))
    lab.wait_ready()


def _unix_time(text):
    return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()


def restart(lab, networks, seed):
    """Serving means that a new network is accepted, and every switch is back in sync."""
    controller = lab.controllers[0]
    controller.kill()
    started = time.monotonic()
    controller.start()
    lab.wait_ready(120)
    while True:
        try:
            lab.client.submit(five_nodes("after", seed))
            break
        except (ApiError, Unreachable):
            assert time.monotonic() < started + 120
    seconds = time.monotonic() - started
    lab.client.delete("after")
    report(f"restart with {networks} networks", f"{seconds:.1f} s", "20 s", seconds <= 20)
    rewritten = total = 0
    for switch in lab.fabric.switches.values():
        for dump in ("dump-flows", "meter-stats"):
            # A rule that is rewritten starts again from an age of 0.
            since = time.monotonic() - started
            ages = re.findall(r"duration[=:]([0-9.]+)s", lab.fabric.ovs.ofctl(dump, switch.name))
            rewritten, total = rewritten + sum(float(age) < since for age in ages), total + len(ages)
    report("rules rewritten by the restart", f"{rewritten} of {total}", "0", total and not rewritten)


def memory(lab, when):
    controller, workers = resident_megabytes(lab.controllers[0])
    figures = f"{controller:.0f} MB, {workers:.0f} MB"
    report(f"memory {when}: controller, search processes", figures, "521 MB", controller <= 521)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--networks", type=int, default=10_000)
    parser.add_argument("--lans", type=float, default=0, metavar="PERCENT")
    parser.add_argument("--state", type=Path, help="where the networks are kept between runs")
    options = parser.parse_args()
    is_booked = options.state and options.state.exists()
    with TemporaryDirectory() as folder:
        state = shutil.copy(options.state, folder) if is_booked else f"{folder}/state.db"
        with Lab(FAT_TREE, connect=False, state=state) as lab:
            what = "fill 80 empty switches" if is_booked else "discover 80 switches and 256 links"
            report(what, f"{discovery(lab):.1f} s")
            if not is_booked:
                book(lab, options.networks, options.seed, options.lans / 100)
            if options.state and not is_booked:
                with closing(sqlite3.connect(state)) as live, closing(sqlite3.connect(options.state)) as kept:
                    live.backup(kept)
            latency(lab, options.networks, options.seed)
            memory(lab, "with all booked")
            reads(lab)
            cut(lab, silently=False)
            cut(lab, silently=True)
            memory(lab, "after the reads and repairs")
            restart(lab, options.networks, options.seed)
            memory(lab, "after the restart")
            lost = len(lab.client.events(kind="link-down", limit=1000))
            report("links ever taken for down, beside those two", str(lost - 2), "0", lost == 2)


if __name__ == "__main__":
    main()
