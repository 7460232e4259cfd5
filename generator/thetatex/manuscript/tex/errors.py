"""Turn TeX's log into one whole error, with its place in the user's own file."""

import difflib
import re
from pathlib import Path

from thetatex import files
from thetatex.errors import InputError
from thetatex.manuscript.tex import bibliography
from thetatex.manuscript.tex.auxiliary import AUXILIARY, OF_HELPERS, is_own_list
from thetatex.manuscript.tex.job import Job, text_of

_MORE = r"(?P<more>(?:\n(?:\([\w.-]+\).*| {8,}\S.*))*)"  # the lines with which LaTeX goes on
_PLACED = re.compile(
    rf"^(?:error: )?(?!l\.\d)(?P<file>[^\n]*?\.\w+):(?P<line>\d+): +(?P<cause>.+){_MORE}", re.MULTILINE
)
_UNPLACED = re.compile(rf"^(?:! |!(?=pdfTeX)|error: |\w*dvipdfmx:fatal: )(?P<cause>.+){_MORE}", re.MULTILINE)
_FATAL = re.compile(r"==> Fatal error occurred|^(?:! |.*:\d+: )Emergency stop|^No pages of output", re.MULTILINE)
_CONTEXT = re.compile(r"^(?:l\.\d+|<[\w ]+>|\\[\w@]+ .*->).*(\\[A-Za-z@]+) *$", re.MULTILINE)
_BOX = re.compile(r"^(?:Over|Under)full .*\n(?:.+\n)*", re.MULTILINE)
_READERS = {".aux": r"\begin{document}", ".toc": r"\tableofcontents", ".lof": r"\listoffigures", ".ind": r"\printindex"}
_REMEDIES = {
    r"(?:requires(?: either)?|only with) XeTeX|XeTeX is required": "a first line `% !TEX program = xelatex` chooses it",
    r"LuaTeX is required|requires LuaTeX": "a first line `% !TEX program = lualatex` chooses it",
    r"-eps-converted-to\.pdf' not found": "converting EPS needs Ghostscript and TeX's restricted shell escape",
}


class TeXError(InputError):
    """An error in a run of TeX. `is_from_last_run` is true if an auxiliary file may be to blame."""

    is_from_last_run = False


def has_error(log: str) -> bool:
    """Return whether the log shows an error. With -halt-on-error, every error is fatal. XeTeX alone does not say so."""
    return bool(
        _FATAL.search(log) or (log.startswith("This is XeTeX") and re.search(r"\nl\.\d+ .*\n.*\n\s*Here is", log))
    )


def first_error(job: Job, output: str) -> TeXError:
    log = job.text(".log")
    if not (has_error(log) or _PLACED.search(log)) or job.engine.name == "tectonic":
        log = output
    placed, unplaced = _PLACED.search(log), _UNPLACED.search(log)
    match = min(filter(None, (placed, unplaced)), key=re.Match.start, default=None)
    if match is None:
        last = "" if job.text(".log") else output.strip().rpartition("\n")[2]
        return TeXError(f"TeX stopped: {last or 'it wrote no pages'}", str(job.tex))
    cause = _cause(match, log)
    stack = _open_files(job, log[: match.start()])
    file, line = (job.path(placed["file"]), int(placed["line"])) if placed else (job.path(job.tex.name), None)
    is_from_last_run = _is_made(file) or not placed
    if not placed or cause.startswith("File ended"):
        file, line = _runaway(job, log) or (file, line)
    elif not _is_users(job, file):
        cause += f" (in {file.name}:{line})"
        file, line = _caller(job, [*stack, file] if file not in stack else stack[: stack.index(file) + 1], line or 1)
    elif missing := re.search(r"File `(.+)\.(sty|cls)' not found", cause):
        line = _mention(file, missing[1], line) or line  # TeX has read on, looking for an optional argument
    name = job.tex.parent / file.relative_to(job.folder) if file.is_relative_to(job.folder) else file
    error = TeXError(f"TeX stopped: {cause}", str(name), line)
    error.is_from_last_run = is_from_last_run
    return error


def _cause(match: re.Match[str], log: str) -> str:
    cause = " ".join((match["cause"] + re.sub(r"\n\([\w.-]+\)", " ", match["more"])).split()).strip(" .")
    if cause == "Undefined control sequence" and (context := _CONTEXT.search(log, match.end())):
        cause += " " + context[1]
    return "; ".join([cause, *(remedy for sign, remedy in _REMEDIES.items() if re.search(sign, cause))])


def _is_made(path: Path) -> bool:
    return path.name.endswith((*AUXILIARY, *OF_HELPERS)) and not (path.suffix in OF_HELPERS and is_own_list(path))


def _is_users(job: Job, path: Path) -> bool:
    if path == job.path(job.tex.name):
        return True
    is_installed = not path.is_relative_to(job.folder) and any(part.startswith("texmf") for part in path.parts)
    return not (is_installed or _is_made(path) or text_of(path).startswith(f"% {files.SIGNATURE}"))


def _open_files(job: Job, log: str) -> list[Path]:
    """Return the files that are still open at the end of the log.

    TeX prints a bracket and the name when it opens a file, and the closing bracket at its end.
    """
    stack: list[Path | None] = []
    for bracket in re.finditer(r'\((?="?([^\0\n"]*?\.\w+)(?:["\s)]|$)|)|\)', _BOX.sub("", log)):
        if bracket[0] == "(":
            stack.append(job.path(bracket[1]) if bracket[1] and files.exists(job.path(bracket[1])) else None)
        else:
            del stack[-1:]
    return list(filter(None, stack))


def _caller(job: Job, stack: list[Path], line: int) -> tuple[Path, int | None]:
    """Return the place in the user's files that has led TeX into the last of `stack`."""
    if stack[-1].suffix == ".bbl" and (entry := bibliography.entry_behind(job, stack[-1], line)):
        return entry
    stack = [job.path(job.tex.name), *stack]
    depth = max(k for k, path in enumerate(stack) if _is_users(job, path))
    file, child = stack[depth], stack[min(depth + 1, len(stack) - 1)]
    if calls := re.findall(rf"^thetatex room (\d+)\|.*/{re.escape(child.stem)}\.tex\|", job.text(".log"), re.MULTILINE):
        return file, int(calls[-1])
    return file, _mention(file, _READERS.get(child.suffix, child.stem)) or _mention(file, _READERS[".aux"])


def _mention(file: Path, word: str, before: int | None = None) -> int | None:
    lines = [re.sub(r"(?<!\\)%.*", "", line) for line in text_of(file).split("\n")[:before]]
    numbers = [k for k, line in enumerate(lines, 1) if re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", line)]
    return numbers[-1 if before else 0] if numbers else None


def _runaway(job: Job, log: str) -> tuple[Path, int] | None:
    """Return where an argument starts that never ends. TeX shows its first words, but no line."""
    shown = re.search(r"^Runaway \w+\?\n(.+?)(?:\\ETC\.)?$", log, re.MULTILINE)
    letters = re.sub(r"\\par\b.*|\s", "", shown[1])[:40] if shown else ""
    for path in reversed(job.recorded("INPUT") if letters else []):
        if path.suffix == ".tex" and _is_users(job, path):
            text = text_of(path)
            if place := re.search(r"(?:\s|%.*\n)*".join(map(re.escape, letters)), text):
                return path, text.count("\n", 0, place.start()) + 1
    return None


def in_template(error: TeXError, templates: list[Path]) -> TeXError:
    """Move an error from a generated file to the line of a template that is most like its line, and return it."""
    generated, number = Path(str(error.file)), error.line or 0
    line = "".join(text_of(generated).splitlines()[number - 1 : number])
    places: dict[str, tuple[str, int]] = {}
    for path in templates:
        for k, text in enumerate(text_of(path).splitlines(), 1):
            places.setdefault(text, (str(path), k))
    for match in difflib.get_close_matches(line, list(places), 1, 0.5) if line.strip() else ():
        error.cause += f" (in {generated.name}:{number})"
        error.file, error.line = places[match]
    return error
