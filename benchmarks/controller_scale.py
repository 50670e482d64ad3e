"""Discovery, submit latency and restart on a k=8 fat tree. As root: python -m benchmarks.controller_scale"""

import argparse
import re
import statistics
import time

from benchmarks.fleet import FAT_TREE, every_rule, fill, five_nodes, report, resident_megabytes
from ryu_vne.client import ApiError, Unreachable
from ryu_vne.lab import Lab


def discovery(lab):
    """Timed from the command that points the switches at the controller, which is before the last one connects."""
    while not lab.client.healthy():
        time.sleep(0.1)
    started = time.monotonic()
    lab.connect()
    lab.wait_ready()
    seconds = time.monotonic() - started
    report("discover 80 switches and 256 links", f"{seconds:.1f} s", "5 s", seconds <= 5)


def latency(lab, in_place, seed, samples=100):
    client, times = lab.client, []
    for number in range(samples):
        request = five_nodes(f"probe{number}", seed)
        started = time.perf_counter()
        client.submit(request)
        times.append(1000 * (time.perf_counter() - started))
        client.delete(request["name"])
    median, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    report(
        f"submit to 201, {in_place} networks in place", f"median {median:.0f} ms, p95 {slow:.0f}", "50 ms", median <= 50
    )
    return median


def flow_ages(lab):
    """The age in seconds of every flow and meter: one that is rewritten starts again from 0."""
    dumps = (switch.dpctl(dump) for switch in lab.fabric.switches.values() for dump in ("dump-flows", "meter-stats"))
    return [float(age) for dump in dumps for age in re.findall(r"duration[=:]([0-9.]+)s", dump)]


def restart(lab, networks, seed):
    """Serving means that a new network is accepted, and every switch is back in sync."""
    before, controller = every_rule(lab), lab.controllers[0]
    controller.kill()
    started = time.monotonic()
    controller.start()
    lab.wait_ready()
    while True:
        try:
            lab.client.submit(five_nodes("after", seed))
            break
        except (ApiError, Unreachable):
            assert time.monotonic() < started + 60
    seconds = time.monotonic() - started
    lab.client.delete("after")
    report(f"restart with {networks} networks", f"{seconds:.1f} s", "10 s", seconds <= 10)
    since = time.monotonic() - started
    ages = flow_ages(lab)
    rewritten = sum(age < since for age in ages) + sum(before[s] != rules for s, rules in every_rule(lab).items())
    report("rules rewritten by the restart", f"{rewritten} of {len(ages)}", "0", rewritten == 0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--networks", type=int, default=1000)
    options = parser.parse_args()
    with Lab(FAT_TREE, connect=False) as lab:
        discovery(lab)
        fill(lab, 0, 100, options.seed)
        few = latency(lab, 100, options.seed)
        report("submits a second, four clients", f"{fill(lab, 100, options.networks, options.seed):.0f}")
        ratio = latency(lab, options.networks, options.seed) / few
        report(f"latency with {options.networks} over that with 100", f"{ratio:.2f}", "2", ratio <= 2)
        report(
            "memory: controller, search workers", "{:.0f} MB, {:.0f} MB".format(*resident_megabytes(lab.controllers[0]))
        )
        restart(lab, options.networks, options.seed)


if __name__ == "__main__":
    main()
