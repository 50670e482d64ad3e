"""The gap in traffic when a link goes down. As root: python -m benchmarks.controller_failover

A packet leaves every 2 ms; the gap is the longest that the receiver hears nothing. Each trial cuts another hop of a
four-hop path across a k=4 fat tree, which also carries other networks.
"""

import argparse
import statistics
import time

from benchmarks.fleet import fill, report
from ryu_vne.lab import Lab
from tests.support.labs import fat_tree, pair, silent_loss
from tests.support.stream import Stream

# Whether the link is protected, whether the loss is silent, and the target in ms.
FAILURES = {"port-down": (False, False, 200), "protected": (True, False, 50), "silent": (False, True, 1000)}


def gap(hop, *, protected, silent, others):
    """A lab for each trial, so that flap damping plays no part."""
    with Lab(fat_tree(4)) as lab:
        # One client, so that no search process is still starting when the link is cut.
        fill(lab, 0, others, seed=hop, clients=1)
        hosts = lab.submit(pair("watched", "e0_0", "e3_1", protected=protected))
        link = lab.client.network("watched")["links"][0]["paths"][0]["links"][hop % 4]
        with Stream(hosts["a"], hosts["b"]) as stream:
            time.sleep(0.2 + hop / 8)
            if silent:
                with silent_loss(lab, link):
                    time.sleep(0.1)
                    stream.wait_flowing()
            else:
                lab.fabric.cables[link].down()
                time.sleep(0.5)
                stream.wait_flowing()
        return 1000 * stream.longest_gap


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=8)
    parser.add_argument("--others", type=int, default=50, help="other networks in place")
    parser.add_argument("--only", choices=FAILURES)
    options = parser.parse_args()
    for what in [options.only] if options.only else FAILURES:
        protected, silent, target = FAILURES[what]
        gaps = [gap(hop, protected=protected, silent=silent, others=options.others) for hop in range(options.trials)]
        measured = f"median {statistics.median(gaps):.0f} ms, worst {max(gaps):.0f}"
        report(f"traffic gap, {what}", measured, f"{target} ms", max(gaps) <= target)


if __name__ == "__main__":
    main()
