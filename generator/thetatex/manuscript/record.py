"""The record of a build: which files each step depended on, by content. It is what makes a second build quick."""

import hashlib
import json
import os
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from thetatex import files

STATE = ".thetatex"
_LIBRARIES = ("sympy", "python-flint", "jinja2", "matplotlib", "numpy", "pylatexenc")
_LARGE = 2**20


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


@cache
def tool_digest() -> str:
    """Covers thetatex's own code and templates, and the versions of the libraries that shape its output."""
    sources = sorted([*Path(files.__file__).parent.rglob("*.py"), *files.TEMPLATES.rglob("*.j2")])
    return digest(b"\0".join([*map(Path.read_bytes, sources), *(version(name).encode() for name in _LIBRARIES)]))


class Record:
    def __init__(self, folder: Path, stem: str):
        self._folder, self._path = folder.absolute(), folder / STATE / f"{stem}.json"
        try:
            steps = json.loads(self._path.read_bytes())
        except (OSError, ValueError):
            steps = {}
        is_sound = isinstance(steps, dict) and all(
            isinstance(s, dict) and {"key", "files"} <= s.keys() for s in steps.values()
        )
        self._steps: dict[str, dict[str, Any]] = steps if is_sound else {}

    def name(self, path: Path) -> str:
        """Relative inside the folder, so that a copy of the folder is judged by its own files."""
        path = Path(os.path.normpath(path.absolute()))
        folder = Path(os.path.normpath(self._folder))
        is_near = path.is_relative_to(folder.parent) and not path.is_relative_to(files.TEMPLATES)
        return Path(os.path.relpath(path, folder)).as_posix() if is_near or path.is_relative_to(folder) else str(path)

    def _state(self, name: str) -> str | None:
        path = Path(os.path.normpath(self._folder / name))
        try:
            status = path.stat()
            if Path(name).is_absolute() and status.st_size > _LARGE:  # TeX's own formats and font maps
                return f"{status.st_size} {status.st_mtime_ns}"
            return digest(path.read_bytes())
        except OSError:
            return None

    def knows(self, step: str) -> bool:
        return step in self._steps

    def holds(self, step: str, key: str) -> bool:
        """Whether the step was done with this key, and none of its files has changed, appeared or gone since."""
        done = self._steps.get(step)
        return done is not None and done["key"] == key and all(self._state(n) == s for n, s in done["files"].items())

    def key(self, step: str) -> str:
        return str(self._steps[step]["key"])

    def detail(self, step: str) -> Any:
        return self._steps.get(step, {}).get("detail")

    def files_of(self, step: str) -> list[Path]:
        return [Path(os.path.normpath(self._folder / name)) for name in self._steps.get(step, {}).get("files", ())]

    def note(self, step: str, key: str, paths: Iterable[Path], detail: Any = None) -> None:
        names = sorted(set(map(self.name, paths)))
        self._steps[step] = {"key": key, "files": {name: self._state(name) for name in names}, "detail": detail}

    def drop(self, steps: Iterable[str]) -> None:
        for step in list(steps):
            self._steps.pop(step, None)

    @property
    def steps(self) -> list[str]:
        return list(self._steps)

    def save(self) -> None:
        files.write(self._path, json.dumps(self._steps, indent=1).encode())
