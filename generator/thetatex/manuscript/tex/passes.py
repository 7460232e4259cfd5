"""Repeat TeX and run its helpers, where latexmk is not installed or must not be used."""

import re
import shutil
from pathlib import Path

from thetatex import files
from thetatex.manuscript.tex import bibliography, errors
from thetatex.manuscript.tex.auxiliary import AUXILIARY, OF_HELPERS
from thetatex.manuscript.tex.job import Job, text_of

_MOST_PASSES = 6
_RERUN = re.compile("Rerun (?!checks)")
_SORTED = {".idx": ".ind", ".nlo": ".nls", ".glo": ".gls", ".acn": ".acr", ".slo": ".sls"}


def run(job: Job, with_helpers: bool = True) -> None:
    command = [job.engine.program, *job.flags, job.argument]
    if job.engine.name == "embedded":  # it has no Computer Modern outlines
        command[-1:] = [f"-jobname={job.tex.stem}", rf"\RequirePackage{{lmodern}}\input{{{job.tex.name}}}"]
    state, served = _state(job), dict[Path, str]()
    for _ in range(_MOST_PASSES):
        _require(job, *command)
        if with_helpers:
            _bibliographies(job, served)
            _indexes(job, served)
        before, state = state, _state(job)
        if state == before and not _RERUN.search(job.text(".log")):
            break
    if job.engine.name == "latex":
        _require(job, "dvips", "-o", f"./{job.tex.stem}.ps", f"./{job.tex.stem}.dvi")
        _require(job, "ps2pdf", f"./{job.tex.stem}.ps", f"./{job.tex.stem}.pdf")
    if not job.file(".pdf").is_file():
        raise errors.first_error(job, "")


def is_one_enough(job: Job) -> bool:
    """Run one pass, and return whether it was enough.

    It is, if it leaves all that the next would read as it was. Otherwise its PDF is of no use.
    """
    before = _state(job)
    _require(job, job.engine.program, *job.flags, job.argument)
    if _state(job) == before and not _RERUN.search(job.text(".log")) and job.file(".pdf").is_file():
        return True
    job.file(".pdf").unlink(missing_ok=True)
    return False


def _require(job: Job, *command: str) -> None:
    if (finished := job.call(*command)).status:
        raise errors.first_error(job, finished.output + finished.messages)


def _state(job: Job) -> dict[Path, str]:
    """Return what the next pass would read of this one's making."""
    written = [path for path in job.recorded("OUTPUT") if path.name.endswith(AUXILIARY)]
    made = [path.with_suffix(suffix) for path in written for suffix in OF_HELPERS]
    return {path: text_of(path) for path in (*written, *made)}


def _is_new(path: Path, text: str, served: dict[Path, str]) -> bool:
    old, served[path] = served.get(path), text
    return old != text


def _name(job: Job, path: Path) -> str:
    return f"./{path.relative_to(job.folder).as_posix()}" if path.is_relative_to(job.folder) else str(path)


def _bibliographies(job: Job, served: dict[Path, str]) -> None:
    written = "".join(text_of(path) for path in job.recorded("OUTPUT") if path.suffix in (".aux", ".bcf"))
    cited = "".join(re.findall(r"\\citation.*|\\bib(?:data|style).*|<bcf:citekey.*", written))
    for path in bibliography.lists(job):
        name = "biber" if path.suffix == ".bcf" else "bibtex"
        if not (_is_new(path, cited, served) and shutil.which(name)) or (name == "biber" and job.is_confined):
            continue  # a document can make Biber run Perl
        names = bibliography.databases(job)
        if shutil.which("kpsewhich") and not all(files.exists(job.path(each)) for each in names):
            job.call("kpsewhich", "--", *names)
        job.inputs |= set(map(job.path, names))
        is_kept = bibliography.is_corrected(job, path.with_suffix(".bbl")) and not bibliography.lacks_entries(job)
        if not (bibliography.missing_databases(job) or is_kept):
            job.call(name, _name(job, path.with_suffix("")))


def _indexes(job: Job, served: dict[Path, str]) -> None:
    written = job.recorded("OUTPUT")
    for path in written:
        is_wanted = path.suffix in _SORTED and _is_new(path, text_of(path), served)
        if is_wanted and shutil.which("makeindex") and "runsystem(makeindex" not in job.text(".log"):
            is_glossary = text_of(path).startswith(r"\glossaryentry") or path.suffix != ".nlo"
            style = _name(job, job.file(".ist")) if is_glossary else "nomencl.ist"
            result = _name(job, path.with_suffix(_SORTED[path.suffix]))
            options = [] if path.suffix == ".idx" else ["-s", style, "-t", f"{result}.ilg"]
            job.call("makeindex", *options, "-o", result, _name(job, path))
