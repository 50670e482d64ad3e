"""Where a controller keeps the operator's token for clients on the same machine."""

import os
from pathlib import Path


def operator_token_path() -> Path:
    state_home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(state_home) / "ryu-vne" / "operator-token"


def read_operator_token() -> str | None:
    """The saved token, or None where there is none that this user may read."""
    try:
        return operator_token_path().read_text(encoding="ascii").strip() or None
    except (OSError, UnicodeError, RuntimeError):  # RuntimeError: no home directory
        return None
