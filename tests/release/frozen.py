"""What each release was, in a folder named after its commit. These files are never edited.

To freeze a new release, check it out and run, as root: python -m tests.release.frozen COMMIT
"""

import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

from ryu_vne.lab import Lab
from tests.release.surface import surface
from tests.support.labs import pair, ring

FOLDER = Path(__file__).parent
RELEASES = sorted(path.parent for path in FOLDER.glob("*/surface.json"))


def frozen(release, name):
    return json.loads((release / f"{name}.json").read_text())


def _requests():
    untagged = pair("untagged", "s2", "s4")
    untagged["nodes"][0]["untagged"] = True
    return pair("plain", "s1", "s3"), untagged, pair("protected", "s1", "s3", protected=True)


def _freeze(folder):
    folder.mkdir(exist_ok=True)
    entries = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in sorted(surface().items()))
    (folder / "surface.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")
    with Lab(ring(5)) as lab:
        installed = {
            "topology": json.loads(lab.topology_file.read_text()),
            "networks": [lab.client.network(lab.client.submit(each)["name"], rules=True) for each in _requests()],
            "switches": {name: switch.rules() for name, switch in lab.fabric.switches.items()},
        }
        (folder / "installed.json").write_text(json.dumps(installed, indent=1) + "\n")
        lab.controllers[0].stop()
        with closing(sqlite3.connect(lab.state)) as state:
            (folder / "state.sql").write_text("\n".join(state.iterdump()) + "\n")


if __name__ == "__main__":
    _freeze(FOLDER / sys.argv[1])
