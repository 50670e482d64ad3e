"""What a meter's burst costs and buys: TCP's share of a reservation, and how far a flood can overshoot it.

Run as root: python benchmarks/meter_burst.py [BURST_MS ...]
"""

import argparse
from statistics import median

from ryu_vne.lab import Lab, Transfer, throughput
from ryu_vne.lab.nodes import Host

RESERVED = 20
SECONDS = 4
RUNS = 3
REQUEST = {
    "name": "blue",
    "nodes": [{"id": "a", "pin": "s1"}, {"id": "b", "pin": "s2"}],
    "links": [{"source": "a", "target": "b", "bandwidth": RESERVED}],
}


def tcp(source: Host, target: Host, congestion: str) -> str:
    rates = []
    for _ in range(RUNS):
        with Transfer(source, target, SECONDS, congestion=congestion) as transfer:
            rates.append(transfer.result())
    return f"{median(rates):.1f} ({min(rates):.1f} to {max(rates):.1f})"


def measure(burst_ms: int, link: float) -> list[str]:
    substrate = {
        "nodes": [{"id": "s1", "cpu": 1}, {"id": "s2", "cpu": 1}],
        "links": [{"source": "s1", "target": "s2", "bandwidth": link}],
    }
    with Lab(substrate, serve_arguments=["--burst-ms", str(burst_ms)]) as lab:
        source, target = lab.submit(REQUEST).values()
        # First, while the meter's bucket is full.
        flood = throughput(source, target, 1, udp=5 * RESERVED)
        return [tcp(source, target, "cubic"), tcp(source, target, "bbr"), f"{flood:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bursts", metavar="BURST_MS", type=int, nargs="*", default=[20, 100, 250, 1000])
    parser.add_argument("--link", metavar="MBIT", type=float, default=1000, help="the link's capacity")
    arguments = parser.parse_args()
    print(f"Mbit/s received on a reservation of {RESERVED}; TCP is the median (range) of {RUNS} runs of {SECONDS} s")
    print("| burst, ms | TCP CUBIC | TCP BBR | first second of a flood |\n|---|---|---|---|")
    for burst_ms in arguments.bursts:
        print("|", " | ".join([str(burst_ms), *measure(burst_ms, arguments.link)]), "|", flush=True)


if __name__ == "__main__":
    main()
