"""The one guard that keeps what a manuscript reads and writes inside its folder, wherever its links lead."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from thetatex import files
from thetatex.errors import InputError


def real(path: str | Path) -> Path:
    """Return the absolute path with every link resolved. The file need not exist."""
    return Path(os.path.realpath(path))


@dataclass(frozen=True)
class Guard:
    """A folder that may have come from a stranger. `allow_outside` widens what is read, never what is written."""

    folder: Path
    allow_outside: bool = False

    def holds(self, path: Path) -> bool:
        """Return whether the path really lies in the folder."""
        return real(path).is_relative_to(real(self.folder))

    def may_read(self, path: Path) -> bool:
        return self.allow_outside or self.holds(path)

    def readable(self, path: Path, what: str) -> Path:
        """Return the path, or refuse it. `what` is the subject of the message."""
        if not self.may_read(path):
            raise InputError(f"{what} lies outside the manuscript's folder; --allow-outside reads it")
        return path

    def writable(self, path: Path) -> Path:
        """Return the path, or refuse it and name the link that leads out."""
        if not (self.holds(path) and self.holds(path.parent)):
            link = next((each for each in (path, *path.parents) if each.is_symlink()), path)
            cause = "this link leads out of the manuscript's folder, and nothing is written there; remove the link"
            raise InputError(cause, str(link))
        return path

    def write(self, path: Path, data: bytes) -> None:
        """Write a generated file. A link in its place is replaced, since it may point at one of the user's files."""
        files.write(self.writable(path), data, follows_link=False)

    def links_that_leave(self) -> Iterator[Path]:
        """Yield the links that lead out of the folder. Hidden folders are passed over, as TeX writes into none."""
        waiting = [self.folder]
        while waiting:
            try:
                entries = list(os.scandir(waiting.pop()))
            except OSError:
                continue
            for entry in entries:
                if entry.is_symlink():
                    yield from () if self.holds(Path(entry)) and not self._is_hidden(Path(entry)) else [Path(entry)]
                elif entry.is_dir() and not entry.name.startswith("."):
                    waiting.append(Path(entry))

    def _is_hidden(self, link: Path) -> bool:
        """A link to a hidden folder opens a way to links that the search does not see."""
        return any(part.startswith(".") for part in real(link).relative_to(real(self.folder)).parts)
