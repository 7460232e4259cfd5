"""Tell generated files from the user's. A generated text starts with a line that carries the digest of the rest."""

import os
import re
from enum import Enum, auto
from itertools import count
from pathlib import Path

from thetatex import files, limits
from thetatex.guard import Guard
from thetatex.manuscript.record import digest

_HEADER = re.compile(rb"%% %b[^\n]* \[(\w+)\]\n" % files.SIGNATURE.encode())


class Owner(Enum):
    NOBODY = auto()
    THETATEX = auto()
    BOTH = auto()  # generated, then edited
    USER = auto()


def signed(text: str, origin: str) -> bytes:
    body = text.encode()
    return f"% {files.SIGNATURE} from {' '.join(origin.split())}; do not edit. [{digest(body)}]\n".encode() + body


def content(path: Path) -> bytes | None:
    """Return the bytes of a file, with the line ends that thetatex writes, since git on Windows changes them."""
    if not path.exists():
        return None
    data = files.read_bytes(path, limits.ARCHIVE_BYTES)
    return data if path.suffix == ".pdf" else data.replace(b"\r\n", b"\n")


def owner(path: Path) -> Owner:
    data = content(path)
    if data is None:
        return Owner.USER if path.is_symlink() else Owner.NOBODY
    if path.suffix == ".pdf":
        return Owner.THETATEX if files.SIGNATURE.encode() in data else Owner.USER
    if header := _HEADER.match(data):
        return Owner.THETATEX if header[1].decode() == digest(data[header.end() :]) else Owner.BOTH
    return Owner.USER


def keep_copy(path: Path, data: bytes | None = None) -> Path:
    """Copy a file to a free name beside it. `data` is what the file held, if it has been replaced already."""
    copies = (path.with_name(f"{path.name}.edited{number or ''}") for number in count())
    copy = next(copy for copy in copies if not os.path.lexists(copy))
    Guard(path.parent).write(copy, files.read_bytes(path, limits.ARCHIVE_BYTES) if data is None else data)
    return copy
