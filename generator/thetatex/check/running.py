"""Check files, on all cores if there are several."""

import os
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from thetatex import limits
from thetatex.check.checker import Checker
from thetatex.check.locating import entry_of
from thetatex.check.results import Report
from thetatex.errors import LimitError, ThetatexError
from thetatex.models.loading import load_model
from thetatex.reader.archive import is_archive, open_manuscript
from thetatex.reader.document import read_document
from thetatex.reader.source import Source


@dataclass(frozen=True)
class Settings:
    model: str | None = None
    preambles: Sequence[Path] = ()
    allow_outside: bool = False
    seconds: float = limits.FORMULA_SECONDS
    with_formulas: bool = False


def check_file(path: Path, settings: Settings) -> Report:
    report = Report(files=[str(path)])
    try:
        model = (
            load_model(settings.model, seconds=max(settings.seconds, limits.SOLVE_SECONDS)) if settings.model else None
        )
        preambles = [Source.read(preamble) for preamble in settings.preambles]
        with open_manuscript(path) as sources:
            for source in sources:
                checker = Checker(read_document(source, preambles, settings.allow_outside), model, settings.seconds)
                checked = checker.run()
                report.entries += [entry_of(c.formula, f, settings.with_formulas) for c in checked for f in c.findings]
                report.flaws += checker.flaws
    except ThetatexError as error:
        report.refusals.append(error.at(str(path)))
    if is_archive(path):
        report.entries = [replace(entry, edits=()) for entry in report.entries]
    return report


def check_files(
    paths: Sequence[Path], settings: Settings, progress: Callable[[Iterator[Report]], Iterable[Report]] = iter
) -> Report:
    # A fault in what all files share is reported once.
    for preamble in settings.preambles:
        Source.read(preamble)
    if settings.model:
        load_model(settings.model)
    whole, real = Report(), cache(os.path.realpath)
    seen: set[tuple[object, ...]] = set()
    for report in progress(_reports(list(dict.fromkeys(paths)), settings)):
        # What one file has reported of another that it includes is not reported again.
        keys = [(real(e.result.file), e.result.line, e.start, e.result.reason) for e in report.entries]
        whole.entries += [entry for entry, key in zip(report.entries, keys) if key not in seen]
        seen.update(keys)
        whole.refusals += report.refusals
        whole.flaws += report.flaws
        whole.files += report.files
    return whole


def _reports(paths: list[Path], settings: Settings) -> Iterator[Report]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    work = partial(check_file, settings=settings)
    if min(cores, len(paths)) < 2:
        yield from map(work, paths)
        return
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor  # late, because one file needs no pool

    pool = ProcessPoolExecutor(min(cores, len(paths)), initializer=_die_quietly)
    try:
        yield from pool.map(work, paths)
    except BrokenExecutor:
        raise LimitError(
            "a worker process was killed, probably for lack of memory; check the files one by one"
        ) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _die_quietly() -> None:
    """The main process reports an interruption."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
