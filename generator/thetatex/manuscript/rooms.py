"""The room that TeX found for each fragment. thetatex.sty logs it, and its index keeps what has shaped a fragment."""

import re
from collections.abc import Iterable
from pathlib import Path

from thetatex.manuscript.tex.job import text_of
from thetatex.reader.index import IndexEntry

PAGE = "page"  # stands for a file, in the room of the page itself
Rooms = dict[str, list[str]]  # by the file of the fragment
_ROOM = r"\d{1,5},\d{1,5},\d{1,5},\d{1,5},\d{1,3}(?:\.\d+)?,[a-z]*"
_LOGGED = re.compile(r"^thetatex room \d+\|([^|]{9,60})\|([^|]{1,300})\|", re.MULTILINE)


def _collected(pairs: Iterable[tuple[str, str]]) -> Rooms:
    """Return the valid rooms of each file.

    The narrowest display comes first, since it stands in wherever a room is not known.
    """
    rooms: Rooms = {}
    valid = {(room, file) for room, file in pairs if re.fullmatch(_ROOM, room)}
    for room, file in sorted(valid, key=lambda pair: ("i" in pair[0], int(pair[0].partition(",")[0]), pair)):
        rooms.setdefault(file, []).append(room)
    return rooms


def logged(log: Path) -> Rooms:
    """Return the rooms in the log of a run that came to its end. TeX breaks long lines of its log anywhere."""
    text = text_of(log)
    found = _LOGGED.findall(text) if "\nOutput written on " in text else []
    return _collected(("".join(room.split()), "".join(file.split())) for room, file in found)


def recorded(rooms: Rooms) -> Rooms:
    return _collected((room, file) for file, own in rooms.items() for room in own)


def indexed(entries: Iterable[IndexEntry]) -> Rooms:
    return _collected(entry.key.partition("|")[::2] for entry in entries)
