"""An archive for arXiv or a journal: the files that TeX read, and the finished bibliography."""

import gzip
import io
import os
import tarfile
from pathlib import Path

from thetatex import files, limits
from thetatex.errors import InputError
from thetatex.manuscript.building import GENERATED, TYPESET, Manuscript

_MADE_BY_OTHER_PROGRAMS = (".bbl", ".ind", ".gls")
_CONTENT = (".tex", ".pdf", ".png", ".jpg")
_DATE = 1_600_000_000  # fixed, so that the same sources give the same archive


def bundle(manuscript: Manuscript, archive: Path) -> list[str]:
    """Pack a manuscript that has just been built, and return the names of the members."""
    folder = Path(os.path.normpath(manuscript.tex.parent.absolute()))
    read = [path for path in manuscript.record.files_of(TYPESET) if path.is_file()]
    if archive.resolve() in {path.resolve() for path in (*read, *manuscript.record.files_of(GENERATED))}:
        raise InputError("the archive would replace a file of the manuscript", str(archive))
    own = [
        path
        for path in read
        if not any(part.lower().startswith("texmf") for part in Path(manuscript.record.name(path)).parts)
    ]
    for path in own:
        if manuscript.record.name(path).startswith("..") and path.suffix in _CONTENT:
            raise InputError("this input lies outside the manuscript's folder, so it cannot be bundled", str(path))
    inside = [path for path in own if path.is_relative_to(folder)]
    members = {path.relative_to(folder).as_posix(): path for path in inside if path != folder / manuscript.pdf.name}
    members |= {path.name: path for path in manuscript.work.iterdir() if path.suffix in _MADE_BY_OTHER_PROGRAMS}
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w") as tar:
        for name, path in sorted(members.items()):
            data = files.read_bytes(path, limits.ARCHIVE_BYTES)
            member = tarfile.TarInfo(name)
            member.size, member.mtime = len(data), _DATE
            tar.addfile(member, io.BytesIO(data))
    files.write(archive, gzip.compress(output.getvalue(), mtime=0))
    return sorted(members)
