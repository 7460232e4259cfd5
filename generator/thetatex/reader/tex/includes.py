"""The files that are open, and how TeX finds the next."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from thetatex import limits
from thetatex.errors import InputError, LimitError
from thetatex.reader.tex.provider import Provider
from thetatex.reader.tex.source import Source, Token


class OpenFile(NamedTuple):
    source: Source
    folder: Path | None  # that an \import has set
    output_length: int | None  # to return to, for a package, which prints nothing


class Includes:
    def __init__(self, provider: Provider, missing: set[Path]):
        self._provider, self._missing = provider, missing
        self.open: list[OpenFile] = []
        self._loaded: dict[Path, Source] = {}
        self._count = 0

    def _folders(self) -> Iterator[Path]:
        yield from (file.folder for file in reversed(self.open) if file.folder)
        yield from self._provider.folders
        if self._provider.folders and self.open and (current := self.open[-1].source.path):
            yield current.parent

    def find(self, *names: str) -> Path | None:
        for path in chain((folder / name for name in names for folder in self._folders()), self._from_above(names)):
            if self._provider.has(path):
                return path
            if "\0" not in str(path):
                self._missing.add(path)
        return None

    def _from_above(self, names: tuple[str, ...]) -> Iterator[Path]:
        """Yield the paths that the names mean when TeX runs one folder up.

        With `latex src/main.tex`, includes start with src/.
        """
        for folder in self._provider.folders[:1]:
            start = f"{self._provider.identity(folder).name}/"
            yield from (folder / name.removeprefix(start) for name in names if name.startswith(start))

    def is_loaded(self, path: Path) -> bool:
        return self._provider.identity(path) in self._loaded

    def load(self, path: Path, token: Token) -> Source:
        identity = self._provider.identity(path)
        self._count += 1
        if self._count > limits.INCLUDES:
            raise LimitError(f"the document passes the limit of {limits.INCLUDES:,} includes", *token.place)
        if any(file.source.path and self._provider.identity(file.source.path) == identity for file in self.open):
            raise InputError(f"{path.name} includes itself, which passes every limit on the depth of includes")
        if len(self.open) > limits.INCLUDE_DEPTH:
            raise InputError(f"includes pass the depth limit of {limits.INCLUDE_DEPTH}")
        if identity not in self._loaded:
            self._loaded[identity] = self._provider.read(path)
        return self._loaded[identity]
