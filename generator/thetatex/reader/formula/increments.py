"""Δx and δx are one quantity, in a formula where Δ or δ never stands otherwise."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_letters

from thetatex.reader import vocabulary as words
from thetatex.reader.formula.cleaning import plain
from thetatex.reader.formula.structure import FONT, Piece

PREFIXES = ("Delta", "delta")
_CHANGING = {*ascii_letters, *words.GREEK} - {"e", "i", r"\pi", r"\sigma", r"\Delta", r"\delta"}


def with_increments(pieces: list[Piece]) -> list[Piece]:
    for prefix in PREFIXES if _has_any(pieces) else ():
        uses = list(_uses(pieces, "\\" + prefix))
        unraised = {letter for letter, is_raised in uses if not is_raised}
        is_prefix = uses and all(letter in _CHANGING and letter in unraised for letter, _ in uses)
        pieces = _joined(pieces, prefix) if is_prefix else pieces
    return pieces


def _has_any(pieces: Sequence[Piece]) -> bool:
    waiting = list(pieces)
    for piece in waiting:
        if piece.text[1:] in PREFIXES:
            return True
        waiting += piece.children
    return False


def _uses(pieces: Sequence[Piece], command: str) -> Iterator[tuple[str, bool]]:
    """What follows each, and whether that is raised. Δx² needs a Δx beside it, and δ_{ij} is another symbol."""
    for position, piece in enumerate(pieces):
        if piece.text == command:
            first, second, third, *_ = *(each.text for each in pieces[position + 1 : position + 4]), "", "", ""
            is_raised = "^" in (second, third if second == "_" else "")
            is_apart = bool(first) and pieces[position + 1].is_spaced
            is_spin = first == r"\tau" and second == "_" and plain(pieces[position + 2].children) in "xyz0123+-"
            if first != "_":
                yield "" if is_apart or is_spin else first, is_raised
        elif piece.children and piece.text not in ("_", r"\ket", r"\bra"):
            yield from _uses(piece.children, command)


def _joined(pieces: Sequence[Piece], prefix: str) -> list[Piece]:
    found: list[Piece] = []
    for piece in pieces:
        if found and found[-1].text == "\\" + prefix and piece.text in _CHANGING:
            found[-1] = replace(found[-1], text=FONT, last=piece.last, children=[piece], note=prefix)
        else:
            is_deep = piece.children and piece.text not in ("_", r"\ket", r"\bra")
            found.append(piece.holding(_joined(piece.children, prefix)) if is_deep else piece)
    return found
