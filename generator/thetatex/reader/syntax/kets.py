"""Bras, kets, inner products and mean values."""

from thetatex.errors import UnreadableError
from thetatex.reader.formula.structure import MATRIX
from thetatex.reader.syntax.core import Atom, Parser
from thetatex.reader.syntax.indices import plain_text, script_of
from thetatex.reader.syntax.nodes import Ket, Mean, Name, Node, Operation, Product, Transform

INNER = "inner"


def command(parser: Parser) -> Node:
    piece = parser.take()
    inside = piece.children[0].children
    name, scripts = Name(f"|{plain_text(inside)}>"), script_of(parser, "base", inside)
    if parser.peek() == "_":
        below = parser.take().children[0].children
        name, scripts = Name(name.base, plain_text(below)), scripts + script_of(parser, "subscript", below)
    node = Ket(piece.span, (), name, scripts=scripts)
    return node if piece.text == r"\ket" else Transform(piece.span, (node,), Operation.ADJOINT)


def angled(parser: Parser) -> Node:
    start, depth, has_comma = parser.position, 0, False
    while parser.peek() and (depth or parser.position == start):
        text = parser.take().text
        depth += (text in (r"\langle", "(", "[")) - (text in (r"\rangle", ")", "]"))
        has_comma |= text == "," and depth == 1
    inner = parser.pieces[start + 1 : parser.position - 1]
    if has_comma:
        parser.position = start + 1
        return _inner_product(parser, start)
    if depth or not inner or any(piece.text in (MATRIX, r"\{") for piece in inner):
        raise UnreadableError("a span is not understood")
    return Mean(parser.span(start), (), Name(f"<{plain_text(inner)}>"), scripts=script_of(parser, "base", inner))


def _inner_product(parser: Parser, start: int) -> Node:
    first = parser.sum()
    second = parser.sum() if parser.accept(",") else None
    if second is None or not parser.accept(r"\rangle"):
        raise parser.unexpected()
    return Product(parser.span(start), (first, second), INNER)


ATOMS: dict[str, Atom] = {r"\langle": angled, r"\ket": command, r"\bra": command}
