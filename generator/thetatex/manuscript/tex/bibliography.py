"""What a run of TeX has asked of BibTeX or Biber, and what they say went wrong."""

import html
import re
from pathlib import Path

from thetatex import files
from thetatex.manuscript.tex import auxiliary
from thetatex.manuscript.tex.auxiliary import is_own_list
from thetatex.manuscript.tex.job import Job, text_of

_BIBTEX_ERROR = re.compile(r"^(.*?)\n?---line (\d+) of file (.+)$", re.MULTILINE)
_OTHER_ERROR = re.compile(r"(?:> ERROR - |^(?=I couldn't open ))(.+)$", re.MULTILINE)


def lists(job: Job) -> list[Path]:
    """Return the .aux and .bcf files that each ask for a bibliography."""
    written = job.recorded("OUTPUT")
    asking = [path for path in written if path.suffix == ".aux" and r"\bibdata{" in text_of(path)]
    wanted = {path.stem for path in (*job.inputs, *job.found.values()) if path.suffix == ".bbl"}
    # A chapter's \bibliography belongs to the main file, unless chapterbib gives it a .bbl of its own.
    own = (path if path.stem in wanted or job.file(".aux") not in written else job.file(".aux") for path in asking)
    return [path for path in written if path.suffix == ".bcf"] or list(dict.fromkeys(own))


def databases(job: Job) -> list[str]:
    asked = "".join(text_of(path) for path in job.recorded("OUTPUT") if path.suffix in (".aux", ".bcf"))
    names = [name for listed in re.findall(r"\\bibdata\{(.*)\}", asked) for name in listed.split(",")]
    names = [name.strip().removesuffix(".bib") + ".bib" for name in names]
    return list(dict.fromkeys([*names, *map(html.unescape, re.findall(r"<bcf:datasource[^>]*>([^<]+)", asked))]))


def missing_databases(job: Job) -> list[str]:
    return [name for name in databases(job) if name not in job.found and not files.exists(job.path(name))]


def printed(job: Job) -> list[Path]:
    return [path for path in auxiliary.lists(job) if path.suffix == ".bbl"]


def is_corrected(job: Job, bbl: Path) -> bool:
    """Return whether the user has edited the .bbl since BibTeX wrote it, and not touched the databases since."""
    log = text_of(bbl.with_suffix(".blg"))
    names = re.findall(r"^Database file #\d+: (.+)$|data source '(.+)'$", log, re.MULTILINE)
    sources = [path for path in (job.path("".join(name)) for name in names) if files.exists(path)]
    return bool(log) and is_own_list(bbl) and all(p.stat().st_mtime <= bbl.stat().st_mtime for p in sources)


def lacks_entries(job: Job) -> bool:
    """Return whether the last pass cited something that the databases have, and the .bbl has not."""
    keys, listed = (
        re.findall(r"Citation [`']([^']*)' .*undefined", job.text(".log")),
        "".join(map(text_of, printed(job))),
    )
    known = "".join(text_of(job.found.get(name, job.path(name))) for name in databases(job))
    return any(f"{{{key}}}" not in listed and re.search(rf"[{{(]\s*{re.escape(key)}\s*,", known) for key in keys)


def complaints(job: Job) -> list[str]:
    found = []
    for path in lists(job):
        log = text_of(path.with_suffix(".blg"))
        placed = _BIBTEX_ERROR.findall(log)
        found += [
            f"{files.tidied(job.tex.parent / file)}:{line}: BibTeX: {cause}"
            for cause, line, file in placed
            if file.endswith(".bib")
        ]
        found += [f"bibliography: {cause}" for cause, _, file in placed if not file.endswith(".bib")]
        found += [f"bibliography: {cause}" for cause in ([] if placed else _OTHER_ERROR.findall(log))]
    return list(dict.fromkeys(found))


def entry_behind(job: Job, bbl: Path, line: int) -> tuple[Path, int] | None:
    """Return the file and line of the entry that a line of a .bbl was made from."""
    before = "\n".join(text_of(bbl).split("\n")[:line])
    keys = re.findall(r"\\(?:bibitem\s*(?:\[.*?\]%?\s*)?|entry)\{([^{}\s]+)\}", before, re.DOTALL)
    for path in (job.found.get(name, job.path(name)) for name in databases(job) if keys):
        text = text_of(path)
        if entry := re.search(rf"@\w+\s*[{{(]\s*{re.escape(keys[-1])}\s*,", text):
            return path, text.count("\n", 0, entry.start()) + 1
    return None
