"""The bars that have no partner: those of bras and kets, and the one that evaluates what stands before it."""

from collections.abc import Sequence
from dataclasses import replace

from thetatex.reader import vocabulary as words
from thetatex.reader.formula.cleaning import CLOSE_EDGE, OPEN_EDGE
from thetatex.reader.formula.structure import GAP, GROUP, MATRIX, ROW_END, Piece

EVALUATED = "<evaluated>"
_BARS = ("|", r"\lvert", r"\rvert", r"\mid")
_NOT_IN_A_LABEL = (r"\langle", r"\rangle", r"\ket", r"\bra", "&", ROW_END, MATRIX, *_BARS)
_TELLING = {r"\rangle", "_", *_BARS}
_LONGEST_LABEL = 24  # pieces
_BEFORE_A_SIDE = {*words.RELATIONS, *words.ARROWS, *words.IMPLICATIONS, ",", GAP, ROW_END, "&"}


def with_lone_bars(pieces: Sequence[Piece]) -> list[Piece]:
    found: list[Piece] = []
    for piece in pieces:
        if piece.children and piece.text != "_":
            piece = piece.holding(with_lone_bars(piece.children))
        if piece.text not in _TELLING:
            found.append(piece)
        elif piece.text == r"\rangle":
            _close_ket(found, piece)
        elif piece.text in _BARS and (start := _label_start(found, (r"\langle",))) is not None:
            found[start:] = [_wrapped(r"\bra", found[start], found[start + 1 :], piece)]
        elif piece.text == "_" and found and found[-1].text in ("|", r"\rvert"):
            found[:] = [*_evaluated(found), piece]
        else:
            found.append(piece)
    return found


def _wrapped(command: str, first: Piece, inner: Sequence[Piece], last: Piece) -> Piece:
    return Piece(
        command, first.first, last.last, [Piece(GROUP, first.first, last.last, inner)], is_spaced=first.is_spaced
    )


def _label_start(found: list[Piece], openers: Sequence[str]) -> int | None:
    for start in range(len(found) - 1, max(-1, len(found) - _LONGEST_LABEL), -1):
        if found[start].text in _NOT_IN_A_LABEL:
            label = [piece.text for piece in found[start + 1 :]]
            is_label = bool(label) and label[0] not in ("^", "_") and label.count("(") == label.count(")")
            return start if found[start].text in openers and is_label else None
    return None


def _close_ket(found: list[Piece], closer: Piece) -> None:
    if (start := _label_start(found, _BARS)) is not None:
        found[start:] = [_wrapped(r"\ket", found[start], found[start + 1 :], closer)]
    elif (start := _label_start(found, (r"\bra",))) is not None and not _is_open(found):  # the bar of ⟨a|b⟩ is shared
        found[start + 1 :] = [_wrapped(r"\ket", found[start + 1], found[start + 1 :], closer)]
    elif found and found[-1].text == r"\ket" and not _is_open(found):
        found[-1] = _wrapped(r"\ket", found[-1], [*found[-1].children[0].children, replace(closer, text=">")], closer)
    else:
        found.append(closer)


def _is_open(found: list[Piece]) -> bool:
    texts = [piece.text for piece in found]
    return texts.count(r"\langle") > texts.count(r"\rangle")


def _evaluated(found: list[Piece]) -> list[Piece]:
    """Join the last bar and all that it evaluates into one piece, unless the bar closes a modulus."""
    depth, start, bars = 0, len(found) - 1, 0
    while start > 0:
        text = found[start - 1].text
        if text == OPEN_EDGE and not depth:
            return [*found[: start - 1], _wrapped(EVALUATED, found[start - 1], found[start:-1], found[-1])]
        depth += (text in (")", "]", r"\}", CLOSE_EDGE)) - (text in ("(", "[", r"\{", OPEN_EDGE))
        if depth < 0 or (not depth and (text in _BEFORE_A_SIDE or text == EVALUATED)):
            break
        start, bars = start - 1, bars + (text in _BARS and not depth)
    while found[start].text in ("_", "^"):
        start += 1
    start += found[start].text in words.SIGNS and start > 0 and found[start - 1].text in ("_", "^")
    body = found[start:-1]
    if bars % 2 or not body:
        return found
    return [*found[:start], replace(_wrapped(EVALUATED, body[0], body, found[-1]), note="open")]
