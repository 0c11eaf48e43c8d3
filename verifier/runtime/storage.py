"""Keeping files safe: each is whole or absent whenever the process ends, and a risky disk is named."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path

from verifier.runtime.errors import InputError

MOUNTS = Path("/proc/self/mounts")
NETWORK_TYPES = re.compile(
    r"nfs\d?|cifs|smb.*|afs|9p|lustre|gpfs|beegfs|panfs|ceph|wekafs|fuse\.(sshfs|glusterfs|ceph.*)"
)


def network_file_system(folder: Path) -> str | None:
    """Return the type of the file system that holds `folder`, if Linux lists it as one on a network."""
    try:
        mounts = [line.split()[1:3] for line in MOUNTS.read_text(errors="replace").splitlines()]
    except OSError:
        return None
    # A later mount hides an earlier one, and spaces are written in octal.
    types = {Path(point.replace("\\040", " ")): kind for point, kind in mounts}
    place = folder.resolve()
    kind = next((types[point] for point in (place, *place.parents) if point in types), "")
    return kind if NETWORK_TYPES.fullmatch(kind) else None


def write_atomically(path: str | os.PathLike[str], data: bytes | Iterable[bytes]) -> None:
    path, pieces = Path(path), [data] if isinstance(data, bytes) else data
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe cannot be replaced, only written to.
            with path.open("wb") as file:
                file.writelines(pieces)
            return
        target = path.resolve()
        draft = target.with_name(f".{os.urandom(16).hex()}.part")
        try:
            with draft.open("xb") as file:
                file.writelines(pieces)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
