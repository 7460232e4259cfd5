"""Turn TeX's log into one error, or a few notes."""

import os
import re
from pathlib import Path

from thetatex.errors import InputError

_PLACED = re.compile(r"^(?:error: )?(?!l\.)([^\n:]+\.\w+):(\d+): +(.+)$", re.MULTILINE)
_UNPLACED = re.compile(r"^(?:! ?|error: )(.+)$", re.MULTILINE)
_CONTEXT = re.compile(r"^(?:l\.\d+|<argument>|\\\w+ .*->).*(\\[A-Za-z@]+) *$", re.MULTILINE)


def first_error(log: str, tex: Path) -> InputError:
    placed, unplaced = _PLACED.search(log), _UNPLACED.search(log)
    is_unplaced = unplaced and (not placed or unplaced.start() < placed.start())
    cause = (unplaced[1] if unplaced and is_unplaced else placed[3] if placed else "it wrote no pages").strip(" .")
    if cause == "Undefined control sequence" and placed and (context := _CONTEXT.search(log, placed.end())):
        cause += " " + context[1]
    if not placed:
        return InputError(f"TeX stopped: {cause}", str(tex))
    file, line = Path(os.path.normpath(tex.parent / placed[1])), int(placed[2])
    if missing := re.search(r"File `(.+)\.(sty|cls)' not found", cause):
        # TeX has read on to the next line, looking for an optional argument.
        before = file.read_bytes().splitlines()[:line] if file.is_file() else []
        line = max((k for k, text in enumerate(before, 1) if missing[1].encode() in text), default=line)
    return InputError(f"TeX stopped: {cause}", str(file), line)


def warnings(log: str) -> list[str]:
    overfull = re.findall(r"^Overfull \\[hv]box \(([\d.]+)pt", log, re.MULTILINE)
    undefined = dict.fromkeys(re.findall(r"(?:Reference|Citation) [`']([^']*)' .*undefined", log))
    notes = [f"overfull boxes: {len(overfull)}, by up to {max(map(float, overfull)):.0f} pt"] if overfull else []
    return notes + [f"undefined references or citations: {', '.join(undefined)}"] * bool(undefined)
