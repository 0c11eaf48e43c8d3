"""Writing a file so that it is whole or absent, whenever the process ends."""

from __future__ import annotations

import os
import uuid
from pathlib import Path

from verifier.model.errors import InputError


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    path = Path(path)
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe cannot be replaced, only written to.
            path.write_bytes(data)
            return
        target = path.resolve()
        draft = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
