"""The starter manuscript."""

from pathlib import Path

from thetatex import files
from thetatex.errors import InputError


def create(folder: Path) -> list[Path]:
    contents = {folder / path.name: path.read_bytes() for path in sorted((files.TEMPLATES / "starter").iterdir())}
    for path in contents:
        if path.exists() or path.is_symlink():
            raise InputError("this file exists, and init never replaces one; choose another folder", str(path))
    for path, data in contents.items():
        files.write(path, data)
    return list(contents)
