"""What the controller benchmarks share: a k=8 fat tree, seeded five-node requests, and reporting."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

from tests.support.labs import fat_tree

# Ten thousand networks book 9 Gbit/s of each edge link. At 10, a cut link's traffic would have nowhere to go.
FAT_TREE = fat_tree(8, bandwidth=40_000)


def five_nodes(name, seed, lan_share=0):
    """Connected: a random tree, and each other pair with probability 0.25. That is 5.5 links on average."""
    draw = random.Random(f"{seed}/{name}")
    pairs = {(draw.randrange(node), node) for node in range(1, 5)}
    pairs |= {pair for pair in combinations(range(5), 2) if draw.random() < 0.25}
    return {
        "name": name,
        "nodes": [{"id": f"v{node}", "cpu": draw.randint(1, 8)} for node in range(5)],
        "links": [{"source": f"v{a}", "target": f"v{b}", "bandwidth": draw.randint(1, 20)} for a, b in sorted(pairs)],
        **({"lan": True} if draw.random() < lan_share else {}),
    }


def fill(lab, first, last, seed, clients=4, lan_share=0):
    """Submit networks n{first} to n{last - 1}. Returns submits a second."""
    started = time.monotonic()
    with ThreadPoolExecutor(clients) as pool:
        for _ in pool.map(
            lambda n: lab.client.submit(five_nodes(f"n{n}", seed, lan_share))["name"], range(first, last)
        ):
            pass
    return (last - first) / (time.monotonic() - started)


def every_rule(lab):
    return {name: switch.rules() for name, switch in lab.fabric.switches.items()}


def resident_megabytes(controller):
    """Of the controller itself, and of its search workers together."""

    def size(pid):
        fields = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
        return int(fields["VmRSS"].split()[0]) / 1024

    pid = controller.process.pid
    return size(pid), sum(map(size, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def report(what, measured, target="", met=None):
    verdict = "" if met is None else "  met" if met else "  MISSED"
    print(f"{what:<58} {measured:>24}  {target}{verdict}", flush=True)
