"""The files that TeX and its helpers make, and their way back to the last good state after a failure or a kill."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from thetatex.errors import InputError
from thetatex.guard import Guard
from thetatex.manuscript.record import STATE
from thetatex.manuscript.tex.job import Job

# Those that the next run reads, and that can always be made again.
AUXILIARY = (
    ".aux", ".toc", ".lof", ".lot", ".loa", ".lol", ".out", ".nav", ".snm", ".brf", ".idx", ".glo", ".acn", ".nlo",
    ".bcf", ".run.xml", ".fls", ".fdb_latexmk",
)  # fmt: skip
_LOGS = {".bbl": ".blg", ".ind": ".ilg", ".nls": ".nlg", ".gls": ".glg", ".acr": ".alg", ".sls": ".slg"}
OF_HELPERS = tuple(_LOGS)
FOR_HELPERS = (".bib", ".bst", ".ist", ".xdy")
_RESULTS = (".pdf", ".xdv", ".dvi", ".synctex.gz")
WRITTEN = (*AUXILIARY, *_RESULTS, ".log", ".blg")
_SAME_RUN = 0.05  # seconds


def is_made_by_a_helper(path: Path) -> bool:
    return path.name.endswith((*OF_HELPERS, "-converted-to.pdf"))


def is_own_list(path: Path) -> bool:
    """Return whether a list is the user's own, and not a helper's.

    A helper closes its log last, so a .bbl or an index that is newer was edited, or came with the sources.
    """
    logs = [log for log in (path.with_suffix(_LOGS[path.suffix]), path.with_name(f"{path.name}.ilg")) if log.is_file()]
    return path.is_file() and not any(path.stat().st_mtime <= log.stat().st_mtime + _SAME_RUN for log in logs)


def _is_inside(job: Job, path: Path) -> bool:
    return path.is_relative_to(job.folder) and Guard(job.folder).holds(path)


def lists(job: Job) -> list[Path]:
    """Return the files of the helpers that the next run may read."""
    paths = {*job.folder.glob("*.bbl"), *(path for path in job.recorded("INPUT") if path.suffix in OF_HELPERS)}
    paths |= {path.with_suffix(suffix) for path in (job.file(".aux"), *job.recorded("OUTPUT")) for suffix in OF_HELPERS}
    return sorted(path for path in paths if path.is_file() and _is_inside(job, path))


class Auxiliaries:
    def __init__(self, job: Job):
        self._job = job
        self._backup, self._returning, self._waste = (
            job.folder / STATE / f"{job.tex.stem}.{stage}" for stage in ("backup", "returning", "waste")
        )

    def _made(self) -> set[Path]:
        job = self._job
        paths = {*(path for path in job.recorded("OUTPUT") if path.name.endswith(AUXILIARY))}
        paths |= {job.file(suffix) for suffix in AUXILIARY if suffix != ".out"}  # that may be the user's data
        stems = {path.with_suffix("") for path in paths}
        paths |= {path for path in lists(job) if path.with_suffix("") in stems and not is_own_list(path)}
        return {path for path in paths if path.is_file() and _is_inside(job, path)}

    def remove(self) -> bool:
        """Remove the auxiliary files, and return whether there were any."""
        made = self._made()
        for path in made:
            path.unlink()
        return bool(made)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Save the auxiliary files, and restore them if the block fails.

        Without its results latexmk runs TeX once, whatever it takes to be current, so they are moved aside.
        """
        try:
            self.recover()
            self._save()
        except OSError as error:
            raise InputError(f"cannot write it: {str(error.strerror).lower()}", error.filename) from None
        try:
            yield
        except BaseException:
            with suppress(OSError):
                self.recover()
            raise
        self._forget(self._backup)

    def _save(self) -> None:
        draft = self._forget(self._backup)
        draft.mkdir(parents=True)
        for path in self._made():
            copy = draft / path.relative_to(self._job.folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy)
        results = [path for path in map(self._job.file, _RESULTS) if path.is_file()]
        for path in results:
            try:
                os.link(path, draft / path.name)
            except OSError:
                shutil.copy2(path, draft / path.name)
        draft.rename(self._backup)
        for path in results:
            path.unlink()

    def recover(self) -> None:
        """Put the last good files back. They are only renamed, so this works on a full disk, and can be resumed."""
        for link in filter(Path.is_symlink, (self._backup, self._returning, self._waste)):
            link.unlink()
        if self._backup.is_dir():
            self.remove()
            for path in map(self._job.file, (*_RESULTS, ".synctex(busy)")):
                path.unlink(missing_ok=True)
            for path in self._job.folder.glob("*latex[0-9]*.fls"):  # its name until TeX has read the first line
                if path.lstat().st_mtime >= self._backup.stat().st_mtime:
                    path.unlink()
            self._forget(self._returning)
            self._backup.rename(self._returning)
        for copy in list(self._returning.rglob("*")):
            path = self._job.folder / copy.relative_to(self._returning)
            is_kept = copy.name.endswith((*AUXILIARY, *OF_HELPERS, *_RESULTS)) and not copy.is_symlink()
            if is_kept and copy.is_file() and _is_inside(self._job, path) and not os.path.lexists(path):
                with suppress(FileNotFoundError):
                    copy.rename(path)
        self._forget(self._returning)

    def _forget(self, folder: Path) -> Path:
        """Remove it in one step, since half a backup would pass for a whole one. Return a free name."""
        shutil.rmtree(self._waste, ignore_errors=True)
        with suppress(FileNotFoundError):
            folder.rename(self._waste)
        shutil.rmtree(self._waste, ignore_errors=True)
        return self._waste
