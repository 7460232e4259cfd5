"""The index in a generated thetatex.sty, which says where each call's fragment is."""

import re
from pathlib import Path
from typing import NamedTuple

from thetatex import files

PACKAGE = "thetatex.sty"
_LINE = re.compile(r"^\\thetatex@define\{([^{}]*)\}\{(.*)\}\{(\w+)\}\{([^{}]*)\}$", re.MULTILINE)


class IndexEntry(NamedTuple):
    scope: str  # the name of the document, since several may share a folder
    key: str
    kind: str
    file: str


def call_key(call: str) -> str:
    """Return a call as thetatex.sty looks it up."""
    return "".join(call.split())


def state_key(state: str, call: str) -> str:
    """Return the key for a call that means something else in this state of the settings than where it first stands."""
    return f"{state}:{call_key(call)}"


def switch_key(state: str, setup: str) -> str:
    """Return the key of a `switch` entry, whose `file` is the state that a `\\thetatexsetup` leads to."""
    return f"{state}>{call_key(setup)}"


def macros_key(key: str) -> str:
    """Return the key for the entry of the kind `macros`, whose `file` lists the author's macros in a call."""
    return f"?{key}"


def room_key(room: str, file: str) -> str:
    """Return the key for the fragment that takes the place of `file` where TeX has this room."""
    return f"{room}|{file}"


def parse_index(text: str) -> list[IndexEntry]:
    return [IndexEntry(*fields) for fields in _LINE.findall(text.replace("\r", "\n"))]


def read_index(package: Path) -> list[IndexEntry]:
    return parse_index(files.read_text(package))
