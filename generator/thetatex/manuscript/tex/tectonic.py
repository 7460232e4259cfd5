"""Tectonic, which does its own passes."""

import re
import tempfile
from pathlib import Path

from thetatex import files
from thetatex.manuscript.tex import errors
from thetatex.manuscript.tex.job import Job, text_of


def run(job: Job) -> None:
    with tempfile.TemporaryDirectory(dir=job.scratch or None) as folder:
        rules = Path(folder, "rules")
        flags = ["--untrusted", "--keep-logs", "--keep-intermediates", "--synctex", "--makefile-rules", str(rules)]
        finished = job.call(job.engine.program, *flags, "--outdir", ".", job.argument)
        if finished.status or not job.file(".pdf").is_file():
            raise errors.first_error(job, finished.output + finished.messages)
        # One name a line, with spaces as they are.
        names = re.split(r"\s*\\\n\s*", text_of(rules).partition(" : ")[2].strip())
    job.inputs |= {job.path(name) for name in names if name}
    job.opened |= set(filter(files.exists, job.inputs))
