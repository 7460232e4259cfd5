"""What each command means at one point of a document, with TeX's groups."""

from functools import cache

from thetatex.reader import packages, vocabulary
from thetatex.reader.packages.table import commands
from thetatex.reader.tex.definitions import DEFINERS
from thetatex.reader.tex.macros import Macro, tokens_of
from thetatex.reader.tex.source import PARAGRAPH, Token
from thetatex.reader.tex.stream import Stream

# Classes redefine these in code that cannot be followed, and what they mean to a reader stays the same.
_STRUCTURE = commands(
    "part chapter section subsection subsubsection paragraph appendix item label ref eqref cite caption footnote "
    "title author date maketitle tableofcontents begin end par input include tiny scriptsize footnotesize small "
    "normalsize large Large LARGE huge Huge thetatex thetatexsetup left right \\ xymatrix Qcircuit"
) | {
    rf"\{end}{{{name}{star}}}"
    for end in ("begin", "end")
    for star in ("", "*")
    for name in ("document", "abstract", "itemize", "enumerate", "array", *vocabulary.DISPLAYS)
}
_CODE = commands("csname expandafter futurelet mathpalette setbox hbox mathchar mathcode catcode")
_DEFINED_BY_TEX = commands("pdfoutput pdftexversion relax newcommand documentclass section")


@cache
def _built_in() -> dict[str, Macro]:
    macros: dict[str, Macro] = {}
    stream = Stream()
    stream.push(tokens_of(" ".join(table.macros for table in packages.TABLES)))
    while stream.peek():
        command = stream.next_visible().text
        if command == r"\let":
            name, other = stream.next_visible().text, stream.next_visible()
            macros[name] = macros.get(other.text) or Macro([other], frozen=True)
        elif command in DEFINERS:
            macros.update(DEFINERS[command](stream))
        elif command != PARAGRAPH:
            raise ValueError(f"the macros of a package's table may only be definitions, and {command} is none")
    return macros


class Meanings:
    def __init__(self) -> None:
        self.macros = dict(_built_in())
        self.switches: dict[str, bool | None] = {**packages.merged(lambda table: table.switches)}
        self._saved: list[dict[str, Macro | None]] = []  # for each open group, the meanings to restore

    def group(self, is_opening: bool) -> None:
        if is_opening:
            self._saved.append({})
        elif self._saved:
            for name, macro in self._saved.pop().items():
                self._set(name, macro)

    def _set(self, name: str, macro: Macro | None) -> None:
        if macro is None:
            self.macros.pop(name, None)
        else:
            self.macros[name] = macro

    def assign(self, name: str, macro: Macro, is_global: bool) -> None:
        is_code = any("@" in token.text[1:] or token.text in _CODE for token in macro.body)
        is_blanked = macro.frozen and macro.body[0].text in (r"\relax", r"\undefined", r"\@undefined")
        if name in _STRUCTURE or not name.startswith("\\") or (is_code and vocabulary.is_known(name)):
            return
        if is_global:
            for saved in self._saved:
                saved.pop(name, None)
        elif self._saved:
            self._saved[-1].setdefault(name, self.macros.get(name))
        self._set(name, None if is_blanked else macro)

    def is_own(self, name: str) -> bool:
        """Return whether the document has defined the command."""
        return name in self.macros and self.macros[name] is not _built_in().get(name)

    def is_defined(self, name: str) -> bool:
        return self.is_own(name) or name in self.switches or name in _DEFINED_BY_TEX or vocabulary.is_standard(name)

    def meaning(self, token: Token) -> object:
        r"""Return what \ifx compares. All undefined commands are alike."""
        macro = self.macros.get(token.text)
        if macro is not None:
            return macro.body[0].text if macro.frozen else macro.meaning
        return token.text if token.text[0] != "\\" or self.is_defined(token.text) else None

    def expanded(self, tokens: list[Token], rounds: int = 8) -> list[Token]:
        """Return the tokens with the macros that have no parameters put in, a few levels deep."""
        for _ in range(rounds):
            macros = [self.macros.get(token.text) for token in tokens]
            if not any(macro and not macro.parameters for macro in macros) or len(tokens) > 1000:
                break
            tokens = [t for token, m in zip(tokens, macros) for t in (m.body if m and not m.parameters else [token])]
        return tokens
