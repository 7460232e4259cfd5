"""Check files, on all cores if there are several."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from thetatex import limits, workers
from thetatex.check.checker import Checker
from thetatex.check.output import notes
from thetatex.check.output.locating import entry_of
from thetatex.check.results import Report
from thetatex.errors import ThetatexError
from thetatex.models.loading import load_model
from thetatex.models.shelf import Shelf
from thetatex.reader.archive import open_manuscript, read_source
from thetatex.reader.document import read_document
from thetatex.reader.markdown import NOTEBOOK
from thetatex.reader.tex.provider import Provider
from thetatex.reader.tex.source import Source


@dataclass(frozen=True)
class Settings:
    model: str | None = None
    preambles: Sequence[Path] = ()
    allow_outside: bool = False
    seconds: float = limits.FORMULA_SECONDS
    with_formulas: bool = False


def check_file(path: Path, settings: Settings) -> Report:
    return next(reports([path], settings))


def reports(paths: Sequence[Path], settings: Settings) -> Iterator[Report]:
    return workers.run_all(partial(_report, settings=settings), paths)


def _report(worker: workers.Worker, path: Path, settings: Settings) -> Report:
    report = Report(files=[str(path)], inputs={path})
    try:
        preambles = [read_source(preamble) for preamble in settings.preambles]
        for source, provider in open_manuscript(path, settings.allow_outside):
            report.add(_in_its_file(source, partial(worker.run, _check_source, source, provider, preambles, settings)))
    except ThetatexError as error:
        report.refusals.append(error.at(str(path)))
    return report


def _in_its_file(source: Source, check: Callable[[], Report]) -> Report:
    """The checker sees the cells of a notebook as one text, whose places are not those of the file."""
    if not source.name.lower().endswith(NOTEBOOK):
        return check()
    from thetatex.check.output import cells

    return cells.placed(check, source)


def _check_source(source: Source, provider: Provider, preambles: list[Source], settings: Settings) -> Report:
    seconds = max(settings.seconds, limits.SOLVE_SECONDS)
    model = load_model(settings.model, seconds=seconds) if settings.model else None
    document = read_document(source, preambles, provider)
    shelf = Shelf(seconds=seconds, folder=Path(source.name).parent, allow_outside=settings.allow_outside)
    checker = Checker(document, model, settings.seconds, shelf)
    return Report(
        entries=[entry_of(checked, settings.with_formulas) for checked in checker.run()],
        flaws=checker.flaws,
        skipped=notes.skipped(document, checker.ignoring.unclosed),
        unknown_macros=notes.unknown_macros(document),
        inputs={each.path for each in document.expansion.sources if each.path and each.is_on_disk} | shelf.paths,
    )


def check_files(
    paths: Sequence[Path], settings: Settings, progress: Callable[[Iterator[Report]], Iterable[Report]] = iter
) -> Report:
    # A fault in what all files share is reported once.
    for preamble in settings.preambles:
        read_source(preamble)
    if settings.model:
        load_model(settings.model)
    whole, real = Report(inputs=set(Shelf(settings.model).files("") if settings.model else [])), cache(os.path.realpath)
    seen: set[tuple[object, ...]] = set()
    for report in progress(reports(list(dict.fromkeys(paths)), settings)):
        # What one file has reported of another that it includes is not reported again.
        keys = [(real(e.result.file), e.result.line, e.start, e.result.reason) for e in report.entries]
        report.entries = [entry for entry, key in zip(report.entries, keys) if key not in seen]
        seen.update(keys)
        whole.add(report)
    return whole
