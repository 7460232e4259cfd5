"""The files that an existing manuscript refers to, and the figures and bibliography that it lacks."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from thetatex.guard import Guard
from thetatex.reader.document import Document
from thetatex.reader.tex.expander import Expander
from thetatex.reader.tex.provider import Provider
from thetatex.reader.tex.source import Span

_SUFFIXES = ("", ".pdf", ".png", ".jpg", ".jpeg", ".bib", ".bst", ".sty", ".cls", ".clo", ".rtx")
_PICTURES = (".pdf", ".png", ".jpg", ".jpeg")
_FIGURE = re.compile(
    r"\\(?:e?psfig\s*\{[^{}]*?\b(?:file|figure)\s*=(?P<listed>[^,{}]*)[^{}]*\}"
    r"|includegraphics\*?\s*(?:\[[^\]]*\]\s*)*\{(?P<braced>[^{}\\]*)\})"
)


class MissingFigure(NamedTuple):
    span: Span
    caption: str


class Assets:
    def __init__(self, document: Document, provider: Provider, folder: Path):
        self._folder = folder
        tokens = Expander(document.main, provider).run().tokens
        self._commands = [token for token in tokens if token.text[0] == "\\"]
        texts = (source.content for source in document.expansion.sources)
        words = {
            word.strip() for text in texts for word in re.findall(r"(?<=[{=,])[^{}=,\\%\0\r\n]{1,200}(?=[},])", text)
        }
        self._prefixes = ["", *(word for word in words if word.endswith("/"))]
        self._names = {*words, f"{Path(document.main.path or '').stem}.bbl"}

    def _found(self, name: str) -> Iterator[Path]:
        for path in (self._folder / (prefix + name + suffix) for prefix in self._prefixes for suffix in _SUFFIXES):
            try:
                if name and path.is_file() and Guard(self._folder).holds(path):
                    yield path
            except OSError:
                continue

    def files(self) -> set[Path]:
        """Return the files that the manuscript names.

        That is not the whole folder, which may be someone's downloads.
        """
        return {path for name in self._names for path in self._found(name)}

    def missing_figures(self) -> Iterator[MissingFigure]:
        """Yield the figures for which no picture is found.

        PostScript counts as missing, because converting it needs shell escape.
        """
        for token in self._commands:
            match = token.literal and _FIGURE.match(token.source.content, token.start)
            if match and not any(
                path.suffix.lower() in _PICTURES
                for path in self._found((match["listed"] or match["braced"] or "").strip())
            ):
                content = token.source.content
                start, end = content.rfind(r"\begin{figure", 0, token.start), content.find(r"\end{figure", token.start)
                is_inside = start > content.rfind(r"\end{figure", 0, token.start) and end > 0
                caption = content[start:end].partition(r"\caption")[2] if is_inside else ""
                yield MissingFigure(Span(token, token._replace(end=match.end())), caption)

    def lacks_bibliography(self) -> bool:
        commands = {token.text for token in self._commands}
        has_one = r"\bibitem" in commands or any(path.suffix in (".bib", ".bbl") for path in self.files())
        return any(command.startswith(r"\cite") for command in commands) and not has_one
