"""Derivatives, as fractions and with an index."""

from collections.abc import Sequence
from dataclasses import replace

from thetatex.errors import UnreadableError
from thetatex.reader import vocabulary as words
from thetatex.reader.formula.structure import Piece
from thetatex.reader.syntax.core import Atom, Parser, ambiguous
from thetatex.reader.syntax.nodes import Applied, Brackets, Derivative, Letter, Name, Node, Number, Power, Product
from thetatex.reader.syntax.tree_compare import bare
from thetatex.reader.tex.source import Span

_SIGNS = ("d", r"\partial")
_HIGHEST_ORDER = 8


def _order(node: Node) -> int:
    if not (isinstance(node, Number) and node.digits.isdecimal() and 0 < int(node.digits) <= _HIGHEST_ORDER):
        raise UnreadableError("a derivative of this order is not understood")
    return int(node.digits)


def _variables(parser: Parser, below: Sequence[Piece]) -> list[Name]:
    starts = [k for k, piece in enumerate(below) if piece.text == below[0].text]
    names = []
    for start, end in zip(starts, [*starts[1:], len(below)]):
        node = bare(parser.inner(below[start + 1 : end]))
        base, order = (bare(node.base), _order(node.exponent)) if isinstance(node, Power) else (node, 1)
        if not isinstance(base, Letter) or {"vec", "mathbf", "hat"} & set(base.name.decorations):
            raise UnreadableError("a derivative by this is not understood")
        names += [base.name] * order
    return names


def fraction(parser: Parser) -> Node | None:
    start, piece = parser.position, parser.take()
    above, below = (part.children for part in piece.children)
    is_negative = bool(above) and above[0].text == "-"
    above = above[is_negative:]
    if not (above and len(below) > 1 and above[0].text == below[0].text in _SIGNS) or below[1].text in words.OPERATORS:
        return None
    if below[1].text in ("^", "_"):
        return None
    variables, body = _variables(parser, below), above[1:]
    order = _order(parser.inner(body[0].children[0].children)) if body and body[0].text == "^" else 0
    if max(order, 1) != len(variables) or is_negative:
        raise UnreadableError("a derivative of this form is not understood")
    if body := body[bool(order) :]:
        return Derivative(piece.span, (parser.inner(body),), variables=tuple(variables))
    return _acting(parser, start, variables, is_short=False)


def indexed(parser: Parser) -> Node:
    start, _ = parser.position, parser.take()
    scripts = {}
    while parser.peek() in ("^", "_"):
        script = parser.take()
        scripts[script.text] = parser.inner(script.children[0].children)
    index = scripts.get("_")
    letters = index.children if isinstance(index, Product) else [index]
    names = [letter.name for letter in letters if isinstance(letter, Letter)]
    if len(names) != len(letters):
        raise UnreadableError("a derivative by this is not understood")
    return _acting(parser, start, names * (_order(scripts["^"]) if "^" in scripts else 1), is_short=True)


def _acting(parser: Parser, start: int, variables: list[Name], is_short: bool) -> Node:
    """On the next factor, or on all that follow."""
    if not parser.starts_factor():
        raise UnreadableError("a derivative that acts on nothing is not understood")
    head, rest = parser.text(start), parser.juxtaposition()
    whole = Derivative(parser.span(start), (rest,), variables=tuple(variables))
    if not isinstance(rest, Product) or isinstance(rest.children[0], Number):
        return whole
    first, *others = rest.children
    short = Product(
        whole.span, (replace(whole, span=Span(whole.span.first, first.span.last), children=(first,)), *others)
    )
    after = Span(others[0].span.first, others[-1].span.last).text
    options = [(whole, f"{head}({rest.span.text})"), (short, f"({head} {first.span.text}) {after}")]
    is_closed = isinstance(first, Brackets) or (is_short and isinstance(first, Letter | Applied))
    return ambiguous(whole.span, options[::-1] if is_closed else options)


ATOMS: dict[str, Atom] = {r"\frac": fraction, r"\partial": indexed}
