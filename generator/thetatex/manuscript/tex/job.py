"""One typesetting of one document: its files, its environment, and what TeX looked for."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from thetatex import files
from thetatex.errors import InputError, LimitError
from thetatex.guard import real
from thetatex.manuscript.engines import Engine
from thetatex.manuscript.tex import process

BUILDING = "THETATEX_BUILDING"  # names the folder to the programs that a build starts
SEARCH_PATHS = ("TEXINPUTS", "BIBINPUTS", "BSTINPUTS", "INDEXSTYLE", "LUAINPUTS", "TEXFONTS", "TEXPICTS")
# TeX's own list has only the files that it found, and lacks XeTeX's fonts. Kpathsea's trace has every search.
_ENVIRONMENT = {"KPATHSEA_DEBUG": "32", "max_print_line": "100000", "error_line": "254", "half_error_line": "238"}
_SEARCH = re.compile(
    r"kdebug:(?:kpse_find_file: searching for (.*) of type (.*?) \(from|returning from generic search\(.*\) => (.+))"
)
_TRACE_OF_OPENING = {"KPATHSEA_DEBUG": "36"}
_OPENED = re.compile(r"(?s)kdebug:fopen\(((?:(?!kdebug:).)*?), r\+?b?\) => 0x0*[1-9a-f]")
_SUFFIXES = {"tex": ".tex", "bib": ".bib", "bst": ".bst", "ist": ".ist", "graphic/figure": "", "lua": ".lua"}


@dataclass
class Job:
    engine: Engine
    tex: Path
    is_confined: bool = False  # no shell escape, and no program that could be made to run code
    reads_latexmkrc: bool = False
    settings: Mapping[str, str] = field(default_factory=dict)  # of the environment
    meanwhile: Callable[[], object] = lambda: None
    must_read_inside: bool = False
    writable: Sequence[Path] = ()  # the only folders that its programs may write in, if any are named
    scratch: str = ""  # their folder for temporary files, if it is not the usual one
    opened: set[Path] = field(default_factory=set)  # for reading; noted only if it must read inside
    found: dict[str, Path] = field(default_factory=dict)  # by the name that was asked for
    inputs: set[Path] = field(default_factory=set)  # also those that would have been read, had they been there
    changed: Sequence[str] = ()  # since the last good run
    inherited: dict[Path, list[str]] | None = None  # what the helpers read, if only .tex files have changed since
    notes: list[str] = field(default_factory=list)  # on the PDF
    deeds: list[str] = field(default_factory=list)  # on the user's files, to be said once

    def __post_init__(self) -> None:
        self.folder = files.tidied(self.tex.parent.absolute())

    @property
    def argument(self) -> str:
        return f"./{self.tex.name}" if self.tex.name[0] in "-&" else self.tex.name

    @property
    def flags(self) -> list[str]:
        usual = ["-interaction=nonstopmode", "-halt-on-error", "-file-line-error", "-recorder", "-synctex=1"]
        return [*usual, "-no-shell-escape"] if self.is_confined else usual

    def path(self, name: str) -> Path:
        return files.tidied(self.folder / name) if ".." in name else _joined(self.folder, name)

    def file(self, suffix: str) -> Path:
        return self.folder / (self.tex.stem + suffix)

    def text(self, suffix: str) -> str:
        return text_of(self.file(suffix))

    def recorded(self, kind: str) -> list[Path]:
        """Return the INPUT or OUTPUT files of the last pass."""
        names = re.findall(rf"^{kind} ([^\0\r\n]+)", self.text(".fls"), re.MULTILINE)
        return list(map(self.path, dict.fromkeys(names)))

    def call(self, *command: str) -> process.Finished:
        environment = {**os.environ, **_ENVIRONMENT, BUILDING: str(real(self.folder)), **self.settings}
        environment |= _TRACE_OF_OPENING if self.must_read_inside else {}
        environment |= {"TMPDIR": self.scratch} if self.scratch else {}
        try:
            finished = process.run(command, self.folder, environment, self.meanwhile, self.writable)
        except LimitError as error:
            raise error.at(str(self.tex)) from None
        except OSError as error:
            raise InputError(f"cannot run {command[0]}: {error.strerror}", str(self.tex)) from None
        self._note_searches(finished.messages)
        self.opened |= set(map(self.path, _OPENED.findall(finished.messages) if self.must_read_inside else ()))
        if not finished.status:
            return finished._replace(messages="")
        return finished._replace(messages=re.sub(r"(?m)^(?:kdebug:.*| +(?:path|files?) = .*)\n", "", finished.messages))

    def _note_searches(self, trace: str) -> None:
        asked, wanted, found = "", set[str](), dict[str, str]()
        for name, kind, result in _SEARCH.findall(trace):
            if name:
                asked = name
                wanted |= {name, name + _SUFFIXES[kind]} if kind in _SUFFIXES else set()
            else:
                (folder, slash, start), whole = asked.rpartition("/"), result.rpartition("/")[2]
                found |= {folder + slash + whole: result} if start and whole.lower().startswith(start.lower()) else {}
        self.found |= {name: self.path(result) for name, result in found.items()}
        folders = {part for name in SEARCH_PATHS for part in os.environ.get(name, "").split(os.pathsep)} | {""}
        absent = {name for name in wanted if not {name, f"{name}.tex"} & self.found.keys()}
        self.inputs |= {self.path(name) for name in wanted}
        self.inputs |= {self.path(f"{folder or os.curdir}/{name}") for folder in folders for name in absent}


@lru_cache(8192)
def _joined(folder: Path, name: str) -> Path:
    return Path(os.path.join(folder, name))  # noqa: PTH118, since it is much the quickest


def text_of(path: Path) -> str:
    """Return the text of one of TeX's files, which may be absent or in any encoding."""
    try:
        return path.read_bytes().decode(errors="surrogateescape") if path.is_file() else ""
    except OSError:
        return ""
