"""Two networks book a link full, and one removes its shaper and floods it. The other keeps its share.

Run as root: python mininet_scripts/noisy_neighbour.py
"""

import sys

from ryu_vne.lab import Lab, Transfer, throughput

ONE_LINK = {
    "nodes": [{"id": "west", "cpu": 8}, {"id": "east", "cpu": 8}],
    "links": [{"source": "west", "target": "east", "bandwidth": 40}],
}
HALF_OF_IT = {
    "nodes": [{"id": "sender", "pin": "west"}, {"id": "receiver", "pin": "east"}],
    "links": [{"source": "sender", "target": "receiver", "bandwidth": 20}],
}


def main() -> bool:
    with Lab(ONE_LINK) as lab:
        quiet, noisy = (lab.submit({"name": name, **HALF_OF_IT}) for name in ("quiet", "noisy"))
        noisy["sender"].unshape()
        with Transfer(noisy["sender"], noisy["receiver"], udp=100) as flood:
            kept = throughput(quiet["sender"], quiet["receiver"])
            print(f"noisy reserved 20 Mbit/s, sent 100 and delivered {flood.result():.1f}")
        print(f"quiet reserved 20 Mbit/s and got {kept:.1f}")
    return kept >= 0.85 * 20


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
