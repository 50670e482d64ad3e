"""What /proc says of the processes that a test started."""

import os
from contextlib import suppress
from pathlib import Path


def _status(pid):
    """A process's state and parent; None if it has gone."""
    with suppress(OSError):
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
        return state, int(parent)
    return None, None


def process_state(pid):
    return _status(pid)[0]


def children(pid):
    return [int(entry) for entry in os.listdir("/proc") if entry.isdigit() and _status(entry)[1] == pid]
