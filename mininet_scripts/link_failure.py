"""A link fails twice. The controller reroutes a network; a protected one needs no controller.

Run as root: python mininet_scripts/link_failure.py
"""

import sys

from ryu_vne.lab import Lab, ping

TRIANGLE = {
    "nodes": [{"id": name, "cpu": 8} for name in ("s1", "s2", "s3")],
    "links": [{"source": a, "target": b, "bandwidth": 50} for a, b in [("s1", "s2"), ("s2", "s3"), ("s3", "s1")]],
}
PAIR = {
    "nodes": [{"id": "a", "pin": "s1"}, {"id": "b", "pin": "s2"}],
    "links": [{"source": "a", "target": "b", "bandwidth": 10}],
}


def survives(*, protected: bool) -> bool:
    with Lab(TRIANGLE) as lab:
        hosts = lab.submit({"name": "blue", "protected": protected, **PAIR})
        (link,) = lab.client.network("blue")["links"]
        first_hop = link["paths"][0]["links"][0]
        if protected:
            lab.controllers[0].kill()
        lab.fabric.cables[first_hop].down()
        answered = ping(hosts["a"], hosts["b"]) is not None
    case = "protected, with the controller killed" if protected else "unprotected"
    print(f"{case}: {first_hop} went down, and b {'still answers' if answered else 'is cut off'}")
    return answered


if __name__ == "__main__":
    sys.exit(0 if all([survives(protected=False), survives(protected=True)]) else 1)
