"""Name what arXiv would refuse or change in a bundle, by the rules of its help pages as of July 2026."""

import re
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

_RENAMED = re.compile(r"[^A-Za-z0-9_+.,=/-]")
_DELETED = (".aux", ".log", ".toc", ".lof", ".lot", ".dvi", ".blg", ".bak", "~")
_SOURCES = (".tex", ".ltx", ".xtx", ".sty", ".cls")
_COMMENT = re.compile(r"(?<!\\)%.*")
_FONT = re.compile(
    r"\\(?:set(?:CJK)?(?:main|sans|mono|math|roman)font|fontspec|newfont(?:family|face)\s*\{?\\\w+\}?)"
    r"\s*(\[[^\]]*\])?\s*\{([^{}]+)\}\s*(\[[^\]]*\])?"
)
_BBL_FORMAT = re.compile(rb"biblatex bbl format version (\d+\.\d+)")
_DEFAULT_BBL, _OLDER_BBL = "3.3", "3.2"  # of TeX Live 2025 and 2023


def notes(members: Mapping[str, bytes], program: str) -> Iterator[str]:
    """Yield one sentence for each rule that the files break. `program` is the TeX that has typeset them."""
    text = "\n".join(data.decode(errors="replace") for name, data in members.items() if name.endswith(_SOURCES))
    yield from _of_names(list(members))
    yield from _of_program(list(members), _COMMENT.sub("", text), program)
    yield from _of_packages(_COMMENT.sub("", text))
    for name, data in members.items():
        if name.endswith(".bbl") and (found := _BBL_FORMAT.search(data)) and found[1].decode() != _DEFAULT_BBL:
            remedy = "make it with biblatex 3.20, or upload the .bib without it"
            remedy = "choose TeX Live 2023 when you submit" if found[1].decode() == _OLDER_BBL else remedy
            yield f"{name} has biblatex's format {found[1].decode()}, and arXiv expects {_DEFAULT_BBL}; {remedy}"
        if name.endswith(".pdf") and re.search(rb"/S\s*/JavaScript", data):
            yield f"arXiv rejects a PDF with JavaScript in it, such as {name}"


def _of_names(names: list[str]) -> Iterator[str]:
    for name in names:
        path = PurePosixPath(name)
        if any(part.startswith(".") for part in path.parts):
            yield f"arXiv deletes hidden files such as {name}"
        elif name.endswith(_DELETED) or (path.suffix in (".pdf", ".ps") and str(path.with_suffix(".tex")) in names):
            yield f"arXiv deletes {name}, which it takes for an output of TeX"
        elif _RENAMED.search(name):
            yield f"arXiv changes the name {name} to {_RENAMED.sub('_', name)}, which TeX will not look for"


def _of_program(names: list[str], text: str, program: str) -> Iterator[str]:
    if program == "lualatex":
        yield "arXiv has no LuaLaTeX; it offers pdfLaTeX, XeLaTeX, and LaTeX with dvips"
    for before, font, after in dict.fromkeys(_FONT.findall(text)) if program in ("xelatex", "lualatex") else ():
        if not re.search(r"\.(?:otf|ttf|ttc)\b", before + font + after, re.IGNORECASE):
            yield f"arXiv finds a font only by the name of its file, so name the .otf or .ttf file of {font.strip()}"
    converted = {name.removesuffix("-eps-converted-to.pdf") + ".eps" for name in names if "-eps-converted-to" in name}
    figures = sorted({*converted, *(name for name in names if name.lower().endswith((".eps", ".ps")))})
    if figures and program not in ("latex", "xelatex"):
        yield f"arXiv does not convert EPS for pdfLaTeX; convert {', '.join(figures)} to PDF, and include that"


def _of_packages(text: str) -> Iterator[str]:
    lists = re.findall(r"\\(?:usepackage|RequirePackage)\s*(?:\[[^\]]*\])?\s*\{([^{}]*)\}(?!\s*\[=)", text)
    packages = {name.strip() for names in lists for name in names.split(",")}
    older = "if it does, choose TeX Live 2023 when you submit"
    if "psfig" in packages:
        yield "arXiv does not support the package psfig; use graphicx"
    if "array" in packages and re.search(r"\\documentclass[^{}]*\{revtex", text):
        yield f"REVTeX with the package array may fail in arXiv's default TeX Live; {older}"
    if "cleveref" in packages and r"\newtheorem" in text and r"\crefalias" not in text:
        yield f"cleveref may give all theorems one name in arXiv's default TeX Live; {older}"
    if packages & {"xr", "xr-hyper"}:
        yield "arXiv advises against the package xr, since it typesets each document by itself"
