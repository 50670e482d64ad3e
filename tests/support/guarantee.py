"""Neighbours that try the guarantee, and what gets through beside them. Rates are in Mbit/s."""

import re
import threading
from contextlib import contextmanager
from itertools import cycle

from tests.support.frames import Flood, frame, mac_of


def flood(hosts, mbps, seconds, **options):
    """Full-size frames from `a` to `b`."""
    ends = hosts["a"], hosts["b"]
    return Flood(*ends, frame(*map(mac_of, ends[::-1]), 1514), mbps, seconds, **options)


def pulses(hosts, seconds):
    """1 MB at once every 0.3 s, which is within a rate of 30, from a host that has removed its shaper."""
    hosts["a"].unshape()
    return flood(hosts, 8 / 0.3, seconds, period=0.3)


def pings(hosts, count, interval, size=1472):
    """How many of them were lost, and the mean round trip in milliseconds."""
    words = "ping", "-nq", "-W", "1", "-c", count, "-i", interval, "-s", size, hosts["b"].address
    report = hosts["a"].pexec(["env", "LC_ALL=C", *map(str, words)])[0]
    return count - int(re.search(r"(\d+) received", report)[1]), float(re.search(r"= [\d.]+/([\d.]+)/", report)[1])


@contextmanager
def repeating(*calls):
    """Make the calls in turn, as fast as they are answered. The list that this gives has an entry for each."""
    stop, answers, errors = threading.Event(), [], []

    def run():
        try:
            for call in cycle(calls):
                if stop.is_set():
                    return
                answers.append(call())
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield answers
    finally:
        stop.set()
        thread.join()
    assert errors == []
