"""Open a manuscript as it comes: a .tex file, or arXiv's .tar.gz or .gz download, whatever its name."""

import gzip
import io
import re
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from thetatex import files, limits
from thetatex.errors import InputError, LimitError
from thetatex.reader.source import Source

_CLASS = re.compile(rb"^[^%\n]*\\document(class|style)\b(?!.*\{(subfiles|standalone)\})", re.MULTILINE)


def is_archive(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            head = stream.read(262)
    except OSError:
        return False
    return head.startswith(b"\x1f\x8b") or _is_tar(head)


def _is_tar(data: bytes) -> bool:
    return data[257:262] == b"ustar"


@contextmanager
def open_manuscript(path: Path) -> Iterator[list[Source]]:
    """The main files. An archive is unpacked into a folder that lasts as long as the block."""
    if not is_archive(path):
        yield [Source.read(path)]
        return
    with tempfile.TemporaryDirectory(prefix="thetatex-") as temporary:
        folder = Path(temporary)
        try:
            data = _decompressed(path)
            if _is_tar(data):
                mains = _main_files(_unpack(data, folder, path), path)
                sources = [Source.read(main, str(path / main.relative_to(folder))) for main in mains]
            else:
                main = folder / (path.name.removesuffix(".gz").removesuffix(".tex") + ".tex")
                files.write(main, data)
                sources = [Source.read(main, str(path))]
        except (OSError, EOFError, zlib.error, tarfile.TarError) as error:
            raise InputError(f"the archive is damaged: {error}", str(path)) from None
        yield sources


def _too_large(path: Path) -> LimitError:
    return LimitError(f"unpacked, it passes the size limit of {limits.ARCHIVE_BYTES // limits.MEGABYTE} MB", str(path))


def _decompressed(path: Path) -> bytes:
    data = files.read_bytes(path, limits.ARCHIVE_BYTES)
    for _ in range(2):  # browsers sometimes compress a download again
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as stream:
                data = stream.read(limits.ARCHIVE_BYTES + 1)
    if len(data) > limits.ARCHIVE_BYTES:
        raise _too_large(path)
    return data


def _unpack(data: bytes, folder: Path, path: Path) -> list[Path]:
    """Only regular files are written, so no link can lead out of the folder."""
    written, size = [], 0
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for count, member in enumerate(archive, 1):
            name = PurePosixPath(member.name.replace("\\", "/"))
            size += member.size
            if count > limits.ARCHIVE_MEMBERS:
                raise LimitError(f"it passes the limit of {limits.ARCHIVE_MEMBERS:,} members", str(path))
            if size > limits.ARCHIVE_BYTES:
                raise _too_large(path)
            if name.is_absolute() or ".." in name.parts or ":" in member.name[:2]:
                raise InputError(f"its member {member.name} lies outside the archive's folder", str(path))
            if member.isfile() and (stream := archive.extractfile(member)):
                files.write(folder / name, stream.read())
                written.append(folder / name)
    return written


def _main_files(members: list[Path], path: Path) -> list[Path]:
    texts = sorted(m for m in members if m.suffix.lower() in (".tex", ".ltx", "") and not m.name.startswith("."))
    mains = [member for member in texts if _CLASS.search(member.read_bytes().replace(b"\0", b""))]
    mains = mains or [member for member in texts if member.suffix]
    if not mains:
        raise InputError("the archive holds no .tex file", str(path))
    return mains
