"""Read the trees of the indices in a subscript, in a label or in a ket."""

import re
from collections.abc import Sequence
from itertools import groupby

from thetatex.reader import vocabulary as words
from thetatex.reader.formula.cleaning import plain
from thetatex.reader.formula.structure import FONT, Piece, span_of
from thetatex.reader.syntax.core import Parser
from thetatex.reader.syntax.letters import LETTERS
from thetatex.reader.syntax.nodes import Letter, Name, Node, Product, Script, Unreadable

# Authors often leave words in italics. No one names three or more indices so.
_WORD = re.compile(r"kin|min|lin|ini|fin|int|inj|imp|inc|ind|max|cl|(?=[a-z]{3})(?![a-h]+$)[a-z]*[eou][a-z]*")


def plain_text(pieces: Sequence[Piece]) -> str:
    r"""Return a script as it stands in a name: `\pm,\pm` is `pm,pm`."""
    return plain(pieces).replace("\\", "").replace(FONT, "").replace(" is not understood", "")


def script_of(parser: Parser, place: str, pieces: Sequence[Piece]) -> tuple[Script, ...]:
    """Return the script as a tuple of one, or of none if it has no letter that could be an index."""
    if not any(map(_has_letter, pieces)):
        return ()
    parts = (list(part) for is_comma, part in groupby(pieces, lambda piece: piece.text == ",") if not is_comma)
    return (Script(place, tuple(_part(parser, part) for part in parts)),)


def _has_letter(piece: Piece) -> bool:
    return (
        piece.text in LETTERS
        or (piece.text in words.ARGUMENTS and any(map(_has_letter, piece.children)))
        or (piece.text == "{" and any(map(_has_letter, piece.children)))
    )


def _part(parser: Parser, pieces: Sequence[Piece]) -> Node:
    span = span_of(pieces)
    if all(len(piece.text) == 1 for piece in pieces) and _WORD.fullmatch(text := plain(pieces)):
        return Letter(span, (), Name(text))
    node = parser.tolerant(pieces)
    if not isinstance(node, Unreadable):
        return node
    marks = [Letter(piece.span, (), Name(plain_text([piece]))) for piece in pieces]
    is_run = not any(piece.text in words.OPERATORS or piece.text in "_^'" for piece in pieces[:-1])
    # As in n↑, k+ and "i, A": each mark is a label of its own.
    return Product(span, tuple(marks)) if is_run else Unreadable(span, tuple(marks), node.cause)
