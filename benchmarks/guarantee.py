"""What a reservation is worth: TCP's rate, and loss and delay beside neighbours that do their worst.

Run as root: python -m benchmarks.guarantee
"""

import argparse
from contextlib import ExitStack
from functools import partial
from statistics import median

from ryu_vne.lab import Lab, Transfer, ping, throughput
from tests.support.guarantee import flood, pings, pulses, repeating
from tests.support.labs import pair, substrate
from tests.support.lans import lan

SECONDS = 5
LINK = substrate("s1-s2", bandwidth=40)


def tcp(lab, congestion):
    ours, theirs = (lab.submit(pair(name, "s1", "s2", rate)) for name, rate in (("ours", 10), ("theirs", 30)))
    with Transfer(theirs["a"], theirs["b"], SECONDS + 1, congestion=congestion):
        return throughput(ours["a"], ours["b"], SECONDS, congestion=congestion)


def lan_tcp(lab, congestion, senders):
    nodes = {"a": {"pin": "s1"}, "c": {"pin": "s1"}, "b": {"pin": "s2"}, "hub": {"kind": "switch", "pin": "s1"}}
    hosts = lab.submit(lan("ours", nodes, "a-hub:20 c-hub:20 b-hub:10"))
    with ExitStack() as running:
        assert all(ping(hosts[name], hosts["b"]) for name in senders)
        start = partial(Transfer, target=hosts["b"], seconds=SECONDS, congestion=congestion)
        return sum(transfer.result() for transfer in [running.enter_context(start(hosts[name])) for name in senders])


def loss(lab):
    ours, theirs = (lab.submit(pair(name, "s1", "s2", rate)) for name, rate in (("ours", 10), ("theirs", 30)))
    with pulses(theirs, 12):
        return pings(ours, 1000, 0.01)[0]


def delay(lab, flooding):
    rates = {"probe": 1, "one": 10, "other": lab.client.links()[0]["free"] - 11}
    probe, *busy = (lab.submit(pair(name, "s1", "s2", rate)) for name, rate in rates.items())
    with ExitStack() as running:
        for hosts in busy:
            if flooding:
                hosts["a"].unshape()
            load = (
                flood(hosts, 50, SECONDS + 1) if flooding else Transfer(*hosts.values(), SECONDS + 1, congestion=None)
            )
            running.enter_context(load)
        return pings(probe, 70 * SECONDS, 0.0125)[1]


def refills(lab, recreate):
    requests = [pair("ours", "s1", "s2", rate) for rate in (2, 1.999)]
    for request in requests:
        for node in request["nodes"]:
            node["untagged"] = True
    hosts, client = lab.submit(requests[0]), lab.client
    hosts["a"].unshape()
    calls = [partial(client.apply, request) for request in requests[::-1]]
    with (
        flood(hosts, 50, SECONDS) as sent,
        repeating(*([partial(client.delete, "ours"), calls[1]] if recreate else calls)),
    ):
        return sent.result()


# With the headroom of each.
CASES = [
    ("BBR on 10 Mbit/s, beside BBR on 30, Mbit/s", partial(tcp, congestion="bbr"), 0),
    ("The same with CUBIC", partial(tcp, congestion="cubic"), 0),
    ("BBR in a LAN, from a link of 20 into one of 10", partial(lan_tcp, congestion="bbr", senders="a"), 0),
    ("The same with CUBIC", partial(lan_tcp, congestion="cubic", senders="a"), 0),
    ("Two BBR senders into that link of 10, together", partial(lan_tcp, congestion="bbr", senders="ac"), 0),
    ("The same with CUBIC", partial(lan_tcp, congestion="cubic", senders="ac"), 0),
    ("Pings lost of 1,000, beside pulses of 1 MB", loss, 0),
    ("Round trip on a full link under TCP, ms", partial(delay, flooding=False), 0),
    ("The same with --headroom 5", partial(delay, flooding=False), 5),
    ("Round trip on a full link under floods, ms", partial(delay, flooding=True), 0),
    ("The same with --headroom 5", partial(delay, flooding=True), 5),
    ("A flood on 2 Mbit/s, resized without pause, Mbit/s", partial(refills, recreate=False), 0),
    ("The same, deleted and booked again", partial(refills, recreate=True), 0),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--cases", type=int, nargs="*", help="by their places in the table, from 1")
    arguments = parser.parse_args()
    print("| case: median (range) | shaped | unshaped |\n|---|---|---|")
    for place, (name, case, headroom) in enumerate(CASES, 1):
        if arguments.cases and place not in arguments.cases:
            continue
        cells = []
        for shaped in (True, False):
            figures = []
            with Lab(LINK, shaped=shaped, serve_arguments=["--headroom", str(headroom)]) as lab:
                for _ in range(arguments.runs):
                    figures.append(case(lab))
                    for network in lab.client.networks():
                        lab.client.delete(network["name"])
                    lab.sync()
            cells.append(f"{median(figures):.3g} ({min(figures):.3g} to {max(figures):.3g})")
        print("|", " | ".join([name, *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
