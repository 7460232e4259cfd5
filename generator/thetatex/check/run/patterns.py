"""File patterns, for shells that do not expand them and for Python."""

import glob
import os
import re
from pathlib import Path

from thetatex import files
from thetatex.errors import InputError

_WILDCARD = re.compile(r"[*?]|\[.+\]")


def matches(path: Path) -> list[Path]:
    """A file or folder that exists is meant as it is written, whatever characters its name has."""
    if not _WILDCARD.search(str(path)) or os.path.lexists(path):
        return [path]
    folder = next((parent for parent in path.parents if os.path.lexists(parent)), Path())
    # Path.glob would enter hidden folders, such as .ipynb_checkpoints, which a shell does not.
    names = glob.glob(str(path.relative_to(folder)), root_dir=folder, recursive=True)  # noqa: PTH207
    found = sorted(folder / name for name in names if files.exists(folder / name))
    if not found:
        raise InputError("no file matches this pattern", str(path))
    return found
