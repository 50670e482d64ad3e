"""The operator's token, and the viewer's."""

import logging
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from ryu_vne.model import InputError

LOG = logging.getLogger("ryu_vne")


def operator_token(path: Path) -> str:
    """RYU_VNE_OPERATOR_TOKEN, or else the one kept at `path`, which is made on first use."""
    if token := os.environ.get("RYU_VNE_OPERATOR_TOKEN", "").strip():
        return token
    try:
        if not path.exists():
            _create(path)
        if path.stat().st_mode & 0o077:
            path.chmod(0o600)
        token = path.read_text().strip()
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot keep the operator token in {path} ({error}); set RYU_VNE_OPERATOR_TOKEN") from None
    if not token:
        raise InputError(f"{path} is empty; delete it to have a new operator token made")
    LOG.info("the operator token is in %s", path)
    return token


def viewer_token() -> str | None:
    """RYU_VNE_VIEWER_TOKEN. Without it there is no viewer."""
    return os.environ.get("RYU_VNE_VIEWER_TOKEN", "").strip() or None


def _create(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
        print(f"vne_{secrets.token_urlsafe(32)}", file=draft, flush=True)
        os.fsync(draft.fileno())
        # Linked into place whole, so that controllers starting together agree on one token.
        with suppress(FileExistsError):
            os.link(draft.name, path)
