"""Writing a file whole, or not at all."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from ryu_vne.model import InputError


def save(data: bytes, path: Path) -> None:
    """All or nothing: a full disk leaves the old file as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".ryu-vne-{secrets.token_hex(8)}")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(data)
            return
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
