"""The parser, put together from its parts. Where two parts start with the same piece, the earlier is tried first."""

from collections import defaultdict
from collections.abc import Sequence

from thetatex.reader.formula.structure import Piece
from thetatex.reader.syntax import brackets, calculus, cases, derivatives, functions, kets, letters, numbers
from thetatex.reader.syntax.core import Atom, Grammar, Parser
from thetatex.reader.syntax.nodes import Node
from thetatex.reader.syntax.scripts import scripted

_ATOMS: dict[str, list[Atom]] = defaultdict(list)
for _part in (
    calculus.ATOMS,
    cases.ATOMS,
    derivatives.ATOMS,
    kets.ATOMS,
    numbers.ATOMS,
    letters.ATOMS,
    functions.ATOMS,
    brackets.ATOMS,
):
    for _text, _atom in _part.items():
        _ATOMS[_text].append(_atom)
_GRAMMAR = Grammar(dict(_ATOMS), scripted)


def parse(pieces: Sequence[Piece]) -> Node:
    """The tree of some cleaned pieces, or a node that says why they are unreadable."""
    return Parser(_GRAMMAR, pieces).tolerant(pieces)
