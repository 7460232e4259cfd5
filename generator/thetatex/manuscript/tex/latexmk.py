"""Leave the passes and the helper programs to latexmk."""

import os
import re
from itertools import pairwise
from pathlib import Path

from thetatex import files
from thetatex.errors import InputError
from thetatex.manuscript.tex import bibliography, errors, passes
from thetatex.manuscript.tex.auxiliary import FOR_HELPERS
from thetatex.manuscript.tex.job import Job, text_of
from thetatex.manuscript.tex.process import Finished

_MODES = {"pdflatex": "-pdf", "xelatex": "-pdfxe", "lualatex": "-pdflua", "latex": "-pdfps"}
_SYSTEM_FOLDERS = ("/etc", "/opt/local/share/latexmk", "/usr/local/share/latexmk", "/usr/local/lib/latexmk")
_HELPERS = Path(__file__).with_name("helpers.latexmkrc")
_NAMES = Path(__file__).with_name("names.latexmkrc")
_BESIDE_THE_SOURCE = "$out_dir = $aux_dir = $out2_dir = $jobname = ''; $pdf_mode ||= 1; $silent = 0;"


def _first(job: Job, paths: list[Path]) -> list[str]:
    job.inputs |= set(paths)
    return next((["-r", str(path)] for path in paths if files.exists(path)), [])


def _command(job: Job) -> list[str]:
    """Return the command that runs latexmk.

    latexmk reads either all of its start-up files or none, so the trusted ones are named.
    """
    system = [Path(folder, name) for name in ("LatexMk", "latexmkrc") for folder in _SYSTEM_FOLDERS]
    home = files.absolute_setting("HOME") or files.absolute_setting("USERPROFILE") or Path("/")
    user = [
        Path(files.absolute_setting("XDG_CONFIG_HOME") or home / ".config", "latexmk/latexmkrc"),
        home / ".latexmkrc",
    ]
    mode = _MODES[job.engine.name]
    command = [str(job.engine.latexmk), "-norc", "-r", str(_HELPERS), "-r", str(_NAMES)]
    command += _first(job, [Path(named)] if (named := os.environ.get("LATEXMKRCSYS")) else system)
    command += [mode, *_first(job, user)]
    beside = _first(job, [path for path in map(job.path, (".latexmkrc", "latexmkrc")) if path not in user])
    if job.reads_latexmkrc:
        command += ["-e", "$thetatex_runs_programs = 1;", *beside]
    elif beside:
        job.notes.append(f"{Path(beside[1]).name} was not read, because it is a program; --latexmkrc runs it")
    command += [mode] if job.engine.is_named else []
    return [*command, "-e", _BESIDE_THE_SOURCE, "-pv-", "-pvc-", *job.flags]


def _is_as_installed(job: Job, command: list[str]) -> bool:
    """Return whether latexmk has only its installed settings, and the engine is not `latex`.

    Then one pass is what latexmk would start with, and its own start-up can be saved.
    """
    read = [Path(name) for flag, name in pairwise(command) if flag == "-r" and Path(name) not in (_HELPERS, _NAMES)]
    settings = (line for path in read for line in text_of(path).splitlines() if line.partition("#")[0].strip())
    return (
        job.engine.name != "latex"
        and all(line.startswith("$pdf_mode") for line in settings)
        and all(path.is_relative_to("/etc") for path in read)
    )


def run(job: Job) -> None:
    command = _command(job)
    if job.inherited is not None and _is_as_installed(job, command) and passes.is_one_enough(job):
        job.inputs |= job.inherited.keys()
        job.found |= {name: path for path, names in job.inherited.items() for name in names}
        return
    if any(name.endswith(FOR_HELPERS) for name in job.changed):  # latexmk misses a quick edit that keeps the size
        job.file(".fdb_latexmk").unlink(missing_ok=True)
    # latexmk would replace a corrected .bbl at any change of the .aux.
    read = {job.file(".bbl"), *job.recorded("INPUT")}
    if any(bibliography.is_corrected(job, bbl) for bbl in bibliography.printed(job) if bbl in read):
        _run(job, [*command, "-bibtex-"])
        job.inputs |= set(map(job.path, bibliography.databases(job)))
        if not bibliography.lacks_entries(job):
            return
        job.file(".fdb_latexmk").unlink(missing_ok=True)
    _run(job, command)


def _call(job: Job, *command: str) -> Finished:
    finished = job.call(*command, job.argument)
    if name := re.search(r"^thetatex-unsafe-name: (.*)", finished.messages, re.MULTILINE):
        cause = f"it names the file {name[1]}, which a shell could take for a command; choose a plainer name"
        raise InputError(cause, str(job.tex))
    return finished


def _run(job: Job, command: list[str]) -> None:
    finished = _call(job, *command)
    if finished.status and job.text(".log") and not errors.has_error(job.text(".log")):
        # A helper has failed, as BibTeX does at a repeated entry. The rest can be typeset, with a note.
        job.file(".fdb_latexmk").unlink(missing_ok=True)
        finished = _call(job, *command, "-f")
    said = finished.output + finished.messages
    if errors.has_error(job.text(".log")) or not job.file(".pdf").is_file():
        raise errors.first_error(job, said)
    if finished.status:
        summary = re.search(r"^Collected error summary.*\n((?: .*\n)+)", said, re.MULTILINE)
        troubles = re.findall(r"^  (\S.*)", summary[1], re.MULTILINE) if summary else []
        job.notes += [f"latexmk: {each}" for each in troubles if not each.startswith(("bibtex", "biber"))]
        job.notes += ["latexmk: the passes do not settle"] * ("needed too many passes" in said)
    job.inputs |= set(
        map(job.path, re.findall(r'^  "([^"\0]+)" \S+ \S+ \S+ ""', job.text(".fdb_latexmk"), re.MULTILINE))
    )
