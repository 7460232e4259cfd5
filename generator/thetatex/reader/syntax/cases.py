"""Read a definition by cases, with its conditions, and floors and ceilings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from thetatex.errors import UnreadableError
from thetatex.reader import vocabulary as words
from thetatex.reader.formula.structure import CASES, GAP, TEXT, UNKNOWN, Piece, span_of
from thetatex.reader.syntax.core import Atom, Parser
from thetatex.reader.syntax.nodes import Cases, Comparison, Function, Junction, Letter, Name, Node, Number, Product, Row
from thetatex.reader.tex.source import Span

_FILLERS = {"if", "for", "when", "is", "falls", "für", "wenn", GAP, ".", ";"}
_OTHERWISE = {"otherwise", "else", "elsewhere", "sonst"}
_REMAINDERS = {"even": "0", "odd": "1", "gerade": "0", "ungerade": "1"}
_JUNCTIONS = (("or", {"or", "oder"}), ("and", {"and", "und"}))
_ORDERS = {"=", *words.INEQUALITIES}
_IN_TEXT = {*_ORDERS, *words.LETTERS, *"+-/(),.;"}


def cases(parser: Parser) -> Node:
    piece = parser.take()
    rows = []
    for row in piece.children:
        value, *rest = row.children
        pieces = _without_commas(value.children)
        if not pieces:
            raise UnreadableError("a case has no value")
        said = _without_commas(
            [each for cell in rest for each in _in_words(cell.children) if each.text not in _FILLERS]
        )
        rows.append(Row(row.span, (parser.inner(pieces), _condition(parser, row.span, said))))
    return Cases(piece.span, tuple(rows))


def _without_commas(pieces: Sequence[Piece]) -> Sequence[Piece]:
    return pieces[:-1] if pieces and pieces[-1].text in (",", ";") else pieces


def _in_words(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """Yield the pieces, with a text cut into its words, letters and signs."""
    for piece in pieces:
        text = piece.children[0] if piece.text == UNKNOWN and piece.children else piece
        parts = re.findall(r"\\?[^\W\d]+|[^\s$~]", text.note) if text.text == TEXT else None
        spelled = [words.SYNONYMS.get(part, part) for part in parts or ()]
        if parts is None or not all(part in _IN_TEXT or part.isalnum() for part in spelled):
            yield piece
        else:
            yield from (replace(text, text=part, note="") for part in spelled)


def _split(pieces: Sequence[Piece], marks: set[str]) -> list[Sequence[Piece]]:
    cuts = [-1, *(k for k, piece in enumerate(pieces) if piece.text in marks), len(pieces)]
    return [pieces[start + 1 : end] for start, end in pairwise(cuts)]


def _condition(parser: Parser, span: Span, pieces: Sequence[Piece]) -> Node:
    texts = [piece.text for piece in pieces]
    if len(texts) == 1 and texts[0] in _OTHERWISE:
        return Junction(span, (), "and")
    for junction, spellings in _JUNCTIONS:
        if len(parts := _split(pieces, spellings)) > 1:
            return Junction(span, tuple(_condition(parser, span, part) for part in parts), junction)
    if parity := next((text for text in texts if text in _REMAINDERS), ""):
        rest = [piece for piece in pieces if piece.text != parity]
        number = parser.inner(rest) if rest else Letter(span, (), Name("n"))
        return _congruence(span, number, Number(span, (), _REMAINDERS[parity]), Number(span, (), "2"))
    if texts[-1:] == [r"\pmod"] and len(sides := _split(pieces[:-1], {r"\equiv", "="})) == 2:
        return _congruence(span, *map(parser.inner, sides), parser.inner(pieces[-1].children[0].children))
    return _comparison(parser, span, pieces)


def _congruence(span: Span, *trees: Node) -> Node:
    return Comparison(span, tuple(Product(span, (each, trees[2]), r"\bmod") for each in trees[:2]), "=")


def _comparison(parser: Parser, span: Span, pieces: Sequence[Piece]) -> Node:
    """Read a chain such as 1 < n ≤ N/2, or n = 1, N."""
    marks = [piece.text for piece in pieces if piece.text in _ORDERS]
    sides = [_split(side, {","}) for side in _split(pieces, _ORDERS)]
    has_list = any(side[1:] for side in sides)
    if not marks or not all(map(all, sides)) or (has_list and (marks != ["="] or sides[0][1:])):
        text = " ".join(span_of(pieces).text.split()) if pieces else ""
        raise UnreadableError(
            f"the condition '{text}' is not understood; write one such as n < N/2, n odd or otherwise"
        )
    trees = [list(map(parser.inner, side)) for side in sides]
    links = (Comparison(span, (a[0], x), mark) for a, mark, b in zip(trees, marks, trees[1:]) for x in b)
    return Junction(span, tuple(links), "or" if has_list else "and")


def rounded(parser: Parser) -> Node:
    start, name = parser.position, parser.take().text[2:]
    inner = parser.sum()
    if not parser.accept(rf"\r{name}"):
        raise UnreadableError(f"the bracket of {name} is not closed")
    return Function(parser.span(start), (inner,), name)


ATOMS: dict[str, Atom] = {CASES: cases, r"\lfloor": rounded, r"\lceil": rounded}
