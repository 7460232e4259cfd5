"""The one way to read a user's text and the one way to write a file."""

import codecs
import os
import re
from pathlib import Path
from typing import NamedTuple

from thetatex import limits
from thetatex.errors import InputError, LimitError

_PACKAGE = Path(__file__).parent
# A checkout keeps the templates at its top level, and a wheel inside the package.
_CHECKOUT = _PACKAGE.parent.parent
TEMPLATES = (_CHECKOUT if _PACKAGE.parent.name == "generator" else _PACKAGE) / "templates"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


class Text(NamedTuple):
    """Decoded text, with what it takes to write the same bytes again."""

    content: str
    encoding: str = "utf-8"
    mark: bytes = b""

    def encode(self, content: str) -> bytes:
        return self.mark + content.encode(self.encoding)


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {(error.strerror or str(error)).lower()}", str(path)) from None
    if len(data) > limit:
        raise LimitError(f"it is larger than the size limit of {limit // limits.MEGABYTE} MB", str(path))
    return data


def decode(data: bytes, name: str) -> Text:
    """Decode UTF-8, UTF-16, Windows-1252 or Latin-1. Line ends stay as they are."""
    mark, marked = next(((mark, encoding) for mark, encoding in _MARKS if data.startswith(mark)), (b"", None))
    for encoding in [marked] if marked else _unmarked_encodings(data):
        try:
            content = data[len(mark) :].decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in content or len(_CONTROL.findall(content)) > max(2, len(content) // 100):
            break
        return Text(content, encoding, mark)
    raise InputError("this is a binary file, not text", name)


def _unmarked_encodings(data: bytes) -> list[str]:
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) // 4:
            return [encoding]
    return ["utf-8", "cp1252", "latin-1"]


def read_text(path: Path) -> str:
    """A file's text with `\\n` for every line end."""
    return re.sub(r"\r\n?", "\n", decode(read_bytes(path), str(path)).content).rstrip("\x1a")


def write(path: Path, data: bytes) -> bool:
    """Write a file whole or not at all, and say whether it changed. A file that is already right is not touched."""
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            path.write_bytes(data)  # a pipe or a device, which a rename would replace
            return True
        if target.is_file() and target.read_bytes() == data:
            return False
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(data)
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write it: {(error.strerror or str(error)).lower()}", str(path)) from None
    return True
