"""Apply corrections. Only the corrected characters change: the encoding and the line ends stay."""

import difflib
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from thetatex import files, limits
from thetatex.check.results import Edit
from thetatex.errors import InputError
from thetatex.guard import real


def by_file(edits: Iterable[Edit]) -> dict[Path, list[Edit]]:
    """Return each file's edits in order, without repeats or one that overlaps an earlier or a larger one."""
    found: dict[Path, list[Edit]] = defaultdict(list)
    paths: dict[Path, Path] = {}
    for edit in sorted(edits, key=lambda edit: (edit.start, -edit.end)):
        kept = found[paths.setdefault(real(edit.path), edit.path)]
        if not kept or (kept[-1].end <= edit.start and kept[-1][1:3] != edit[1:3]):
            kept.append(edit)
    return found


def edited(path: Path, edits: list[Edit]) -> tuple[files.Text, str]:
    text = files.decode(files.read_bytes(path, limits.NOTEBOOK_BYTES), str(path))
    parts, position = [], 0
    for edit in edits:
        if text.content[edit.start : edit.end] != edit.old:
            raise InputError("the file changed while it was being checked; run the check again", str(path))
        parts += [text.content[position : edit.start], edit.new]
        position = edit.end
    return text, "".join([*parts, text.content[position:]])


def diff(edits: Iterable[Edit]) -> str:
    lines: list[str] = []
    for path, own in by_file(edits).items():
        text, new = edited(path, own)
        mark = text.mark.decode() if text.encoding == "utf-8" else ""  # to `patch`, it is part of the first line
        lines += difflib.unified_diff(_lines(mark + text.content), _lines(mark + new), str(path), str(path))
    return "".join(line if line.endswith("\n") else line + "\n\\ No newline at end of file\n" for line in lines)


def _lines(content: str) -> list[str]:
    *ended, last = content.split("\n")
    return [line + "\n" for line in ended] + [last] * bool(last)


def apply(edits: Iterable[Edit]) -> dict[Path, int]:
    """Returns the number of corrections in each file."""
    grouped = by_file(edits)
    for path in grouped:
        if not os.access(path, os.W_OK):
            raise InputError("it is read-only, so nothing was mended", str(path))
    changed = {path: edited(path, own) for path, own in grouped.items()}
    for path, (text, new) in changed.items():
        files.write(path, text.encode(new))
    return {path: len(own) for path, own in grouped.items()}
