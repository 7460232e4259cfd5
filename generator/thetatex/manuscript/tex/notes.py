"""What a user should know of a run that has given a PDF."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from thetatex.manuscript.tex import bibliography
from thetatex.manuscript.tex.auxiliary import AUXILIARY, OF_HELPERS
from thetatex.manuscript.tex.job import Job, text_of

_MOST_NAMES = 12


def of_run(job: Job) -> list[str]:
    log = job.text(".log")
    return list(dict.fromkeys([*_missing(job, log), *bibliography.complaints(job), *_rejected(job), *_flaws(log)]))


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:_MOST_NAMES]) + (f" and {len(names) - _MOST_NAMES} more" if names[_MOST_NAMES:] else "")


def _missing(job: Job, log: str) -> Iterator[str]:
    for name in re.findall(r"^Package xr.* Warning:\s*No file (.+?)(?:\.aux)?\.?$", log, re.MULTILINE):
        yield f"the labels of {name}.tex are missing; build that document first"
    absent = re.findall(r"^No file (.+)\.$", log, re.MULTILINE)
    absent += re.findall(r"^Package pdftex.def Error: File `(.+)' not found", log, re.MULTILINE)
    for name in absent:
        if name.endswith(".bbl"):
            yield f"the bibliography is missing: {_why_no_bibliography(job)}"
        elif name.endswith(OF_HELPERS):
            helper = "xindy" if job.file(".xdy").exists() else "makeindex"
            cause = "its helper wrote none" if shutil.which(helper) else f"{helper} is not installed"
            if helper == "xindy" and not job.reads_latexmkrc:
                cause = "xindy runs a program that the document writes, so it needs --latexmkrc"
            yield f"{name}, an index or a list of symbols, is missing: {cause}"
        elif not name.endswith(AUXILIARY) and not job.path(name).exists():
            yield f"{job.tex.parent / Path(name)} was not found, and is left out"


def _why_no_bibliography(job: Job) -> str:
    if names := bibliography.missing_databases(job):
        return f"{_listed(names)} not found"
    name = "biber" if any(path.suffix == ".bcf" for path in bibliography.lists(job)) else "bibtex"
    if not shutil.which(name):
        return f"it needs {name}, which is not installed"
    return (
        "Biber is not run on a stranger's file; `thetatex build` runs it"
        if name == "biber" and job.is_confined
        else f"{name} wrote none"
    )


def _rejected(job: Job) -> Iterator[str]:
    for path in (path for path in job.recorded("INPUT") if path.name.endswith(OF_HELPERS)):
        log = text_of(path.with_suffix(".ilg") if path.suffix == ".ind" else path.with_name(f"{path.name}.ilg"))
        for file, line, cause in re.findall(
            r"^!! Input index error \(file = (.*), line = (\d+)\):\s+-- (.*)", log, re.MULTILINE
        ):
            yield f"MakeIndex left out the entry in line {line} of {Path(file).name}: {cause}"


def _flaws(log: str) -> Iterator[str]:
    if overfull := re.findall(r"^Overfull \\[hv]box \(([\d.]+)pt", log, re.MULTILINE):
        yield f"overfull boxes: {len(overfull)}, by up to {max(map(float, overfull)):.0f} pt"
    if shrunk := re.findall(r"^thetatex shrank (\d+)", log, re.MULTILINE):
        yield f"a generated formula had to be shrunk a lot to stay on the page, near line {_listed(shrunk)}"
    if undefined := re.findall(r"(?:Reference|Citation) [`']([^']*)' .*undefined", log):
        yield f"undefined references or citations: {_listed(undefined)}"
    if lost := re.findall(r"^Missing character: There is no ([^\x00-\x7f]+) ", log, re.MULTILINE):
        yield f"the fonts lack these characters, which are left out: {_listed(lost)}"
