"""Typeset a document. If that fails, its folder is as it was, but for the log."""

import os
import re
from pathlib import Path

from thetatex import files
from thetatex.errors import InputError
from thetatex.manuscript import ownership
from thetatex.manuscript.tex import confinement, latexmk, notes, passes, tectonic
from thetatex.manuscript.tex.auxiliary import WRITTEN, Auxiliaries, is_own_list, lists
from thetatex.manuscript.tex.errors import TeXError
from thetatex.manuscript.tex.job import Job

_UNSAFE = re.compile(r'["$%\\`~\x00-\x1f]')  # in TeX, or in the shell that latexmk hands the name to


def typeset(job: Job) -> None:
    if unsafe := _UNSAFE.search(job.tex.name):
        raise InputError(f"TeX cannot take a file name with {unsafe[0]!r}", str(job.tex))
    auxiliaries = Auxiliaries(job)
    with confinement.writing_inside(job), auxiliaries.guarded():
        own = {path: files.read_bytes(path) for path in lists(job) if is_own_list(path)}
        try:
            _run_afresh_if_needed(job, auxiliaries)
            _require_whole_pdf(job)
            if job.must_read_inside:
                confinement.require_reading_inside(job)
        finally:
            for path, text in own.items():
                if not (path.is_file() and files.read_bytes(path) == text):
                    copy = ownership.keep_copy(path, text)
                    job.deeds.append(f"{path.name} was made anew; your text is kept as {copy.name}")
    job.notes += notes.of_run(job)


def _require_whole_pdf(job: Job) -> None:
    """Raise InputError if the PDF lacks its end.

    A TeX that is killed, or that cannot write, may leave no error in its log.
    """
    with job.file(".pdf").open("rb") as pdf:
        pdf.seek(max(0, pdf.seek(0, os.SEEK_END) - 1024))
        if b"%%EOF" not in pdf.read():
            raise InputError("TeX could not finish the PDF; the disk may be full", str(job.tex))


def _run_afresh_if_needed(job: Job, auxiliaries: Auxiliaries) -> None:
    had_files = job.file(".aux").exists()
    try:
        _run(job)
    except TeXError as error:
        if not (error.is_from_last_run and had_files and auxiliaries.remove()):
            raise
        job.inherited = None
        _run(job)


def _run(job: Job) -> None:
    for suffix in (".log", ".fls") if job.engine.name == "tectonic" else (".log",):
        job.file(suffix).unlink(missing_ok=True)
    job.notes.clear()
    if job.engine.name == "tectonic":
        tectonic.run(job)
    elif job.engine.latexmk and not job.is_confined:
        latexmk.run(job)
    else:
        passes.run(job)


def sources(job: Job) -> set[Path]:
    """Return the files that decide what the run gives, whether they exist or not."""
    read = {job.path(job.tex.name), *job.inputs, *job.found.values(), *job.recorded("INPUT")}
    read = {path for path in read if "luatex-cache" not in path.parts}  # any run may write its fonts there
    return read - {*job.recorded("OUTPUT"), *map(job.file, WRITTEN)}
