"""Submit and delete at full load. As root: python -m benchmarks.controller_churn soak|cycles

`soak` counts links falsely lost on a k=8 fat tree in two minutes. `cycles` watches memory over 10,000 cycles on a
k=4 fat tree with few VLANs and meters, so that a leak of either would end in a rejection.
"""

import argparse
import itertools
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.fleet import FAT_TREE, every_rule, five_nodes, report, resident_megabytes
from ryu_vne.lab import Lab
from tests.support.labs import fat_tree

CLIENTS = 8


def churn(lab, numbers, seed, until=float("inf")):
    """Returns how many cycles were done."""

    def work(_):
        client, done = lab.client, 0
        while time.monotonic() < until and (number := next(numbers, None)) is not None:
            client.submit(five_nodes(f"n{number}", seed))
            client.delete(f"n{number}")
            done += 1
        return done

    with ThreadPoolExecutor(CLIENTS) as pool:
        return sum(pool.map(work, range(CLIENTS)))


def soak(seed, seconds=120):
    with Lab(FAT_TREE) as lab:
        done = churn(lab, itertools.count(), seed, time.monotonic() + seconds)
        lost = lab.controllers[0].log.read_text().count("link-down")
        report(f"links lost in {seconds} s, {CLIENTS} clients, {done} cycles", str(lost), "0", lost == 0)


def cycles(seed, total=10_000, steps=10):
    with Lab(fat_tree(4), serve_arguments=["--vlans", "100-199", "--meter-ids", "1-100"]) as lab:
        before, sizes, started = every_rule(lab), [], time.monotonic()
        for first in range(0, total, total // steps):
            churn(lab, iter(range(first, first + total // steps)), seed)
            sizes.append(resident_megabytes(lab.controllers[0]))
            report(
                f"after {first + total // steps} cycles: controller, workers", "{:.1f} MB, {:.1f} MB".format(*sizes[-1])
            )
        report("cycles a second", f"{total / (time.monotonic() - started):.0f}")
        growth = sum(sizes[-1]) / sum(sizes[0]) - 1
        report("memory growth from the first thousand to the last", f"{growth:.1%}", "under 5%", growth < 0.05)
        left = sum(len(set(rules) - set(before[switch])) for switch, rules in every_rule(lab).items())
        left += sum(link["reserved"] > 0 for link in lab.client.links())
        report("rules, meters and reservations left", str(left), "0", left == 0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["soak", "cycles"])
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    {"soak": soak, "cycles": cycles}[options.what](options.seed)
