"""Integrals, sums and products with an index, limits, and evaluation at a point."""

from collections.abc import Sequence
from dataclasses import replace

from thetatex.errors import UnreadableError
from thetatex.reader import vocabulary as words
from thetatex.reader.formula.bars import EVALUATED
from thetatex.reader.formula.cleaning import UPRIGHT, plain
from thetatex.reader.formula.structure import FONT, Piece
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.core import Atom, Parser
from thetatex.reader.syntax.letters import LETTERS
from thetatex.reader.syntax.nodes import Letter, Name, Node
from thetatex.reader.tex.source import Span

_VARIABLES = {*LETTERS, FONT, r"\vec", r"\tilde"}
_Scripts = dict[str, Sequence[Piece]]


def _scripts(parser: Parser) -> _Scripts:
    found: _Scripts = {}
    while parser.peek() in ("^", "_") and parser.peek() not in found:
        script = parser.take()
        found[script.text] = script.children[0].children
    return found


def _text(scripts: _Scripts) -> str:
    return " to ".join(plain(scripts[key]).replace(FONT, "") for key in "_^" if key in scripts)


def _assigned(parser: Parser, pieces: Sequence[Piece], marks: set[str]) -> tuple[tuple[Name, ...], Sequence[Piece]]:
    """The letter and the value in `x = 0` or `x → 0`. There is no letter in a plain `0`."""
    for position, piece in enumerate(pieces):
        if piece.text in marks and isinstance(letter := parser.inner(pieces[:position]), Letter):
            return (letter.name,), pieces[position + 1 :]
    return (), pieces


def _differential_end(pieces: Sequence[Piece], start: int) -> int | None:
    """Where dx or d³x' ends, if one starts here."""
    texts = [piece.text for piece in pieces[start : start + 6]] + [""] * 3
    length = 2 + (texts[1] == "^")
    if texts[0] != "d" or texts[length - 1] not in _VARIABLES:
        return None
    while texts[length] in ("_", "'") or (texts[length] == "^" and "prime" in plain(pieces[start + length].children)):
        length += 1
    return None if texts[length] == "^" else start + length


def _differentials(pieces: Sequence[Piece], start: int) -> list[tuple[int, int]]:
    """Return the differentials that no bracket or inner integral takes, an upright or spaced one first."""
    found: list[tuple[int, int]] = []
    depth = inner = 0
    for position in range(start, len(pieces)):
        text = pieces[position].text
        depth += (text in ("(", "[", r"\{")) - (text in (")", "]", r"\}"))
        if depth < 0 or (found and not depth and text in words.SIGNS):
            break
        if not depth and (end := _differential_end(pieces, position)):
            found += [] if inner else [(position, end)]
            inner = max(0, inner - 1)
        inner += not depth and text == r"\int"
    return sorted(
        found, key=lambda at: not (at[0] == start or pieces[at[0]].note == UPRIGHT or pieces[at[0]].is_spaced)
    )


def _integrand(parser: Parser) -> tuple[Node, Sequence[Piece]]:
    """Read an integrand and its differential, which may stand before it, after it, or on a fraction."""
    pieces, start = parser.pieces, parser.position
    one = replace(pieces[start - 1], text="1", children=())
    if parser.peek() == r"\frac" and (found := _differentials((top := pieces[start].children[0]).children, 0)):
        (first, end), below = found[0], pieces[start].children[1]
        if [piece.text for piece in below.children[:1]] != ["d"]:
            rest = replace(top, children=[*top.children[:first], *top.children[end:]] or [one])
            parser.pieces = [*pieces[:start], replace(pieces[start], children=[rest, below]), *pieces[start + 1 :]]
            return parser.product(), top.children[first:end]
    if not (found := _differentials(pieces, start)):
        raise UnreadableError("an integral without a plain differential is not understood")
    first, end = found[0]
    parser.position = end
    if first > start:
        return parser.inner(pieces[start:first]), pieces[first:end]
    return parser.product() if parser.starts_factor() else parser.inner([one]), pieces[first:end]


def integral(parser: Parser) -> Node:
    start, _, scripts = parser.position, parser.take(), _scripts(parser)
    body, differential = _integrand(parser)
    has_power = differential[1].text == "^"
    variable = parser.inner(differential[1 + has_power :])
    if not isinstance(variable, Letter):
        raise UnreadableError("an integral without a plain differential is not understood")
    is_interval = len(scripts) == 2 and not has_power
    limits = [parser.inner(_assigned(parser, scripts[key], {"="})[1]) for key in "_^" if is_interval]
    mark = "" if is_interval else _text(scripts) + (plain(differential) if has_power else "")
    node = nodes.Integral(parser.span(start), (body, *limits), mark, (variable.name,))
    if any(letter.is_letter("d") for letter in body.walk()):
        node.doubt = "a d in it may be another differential"
    return node


def indexed(parser: Parser) -> Node:
    start, piece, scripts = parser.position, parser.take(), _scripts(parser)
    kind = nodes.Summation if piece.text == r"\sum" else nodes.IndexedProduct
    below = scripts.get("_", ())
    if len(scripts) == 2 and sum(p.text in words.RELATIONS | {",", "\\\\"} for p in below) == 1:
        variables, low = _assigned(parser, below, {"="})
        if variables:
            limits = parser.inner(low), parser.inner(scripts["^"])
            return kind(*_with_body(parser, start, *limits), "", variables)
    if len(scripts) == 2 and (several := _several(parser, below)):
        limits = parser.inner(below[2 * len(several) :]), parser.inner(scripts["^"])
        span, (node, *_) = _with_body(parser, start)
        for variable in reversed(several):
            node = kind(span, (node, *limits), "", (variable,))
        return node
    letters = (parser.tolerant([p]) for p in below if p.text in _VARIABLES)
    variables = tuple(dict.fromkeys(letter.name for letter in letters if isinstance(letter, Letter)))
    is_plain = len(scripts) == 1 and variables and all(p.text in LETTERS or p.text == "," for p in below)
    return kind(*_with_body(parser, start), "" if is_plain else _text(scripts) or "all", variables)


def _several(parser: Parser, below: Sequence[Piece]) -> list[Name]:
    """Return the letters of `i, j = 1`."""
    texts = [piece.text for piece in below]
    end = texts.index("=") if texts.count("=") == 1 and texts[-1] != "=" else 0
    is_list = end % 2 and set(texts[1:end:2]) == {","} and set(texts[:end:2]) <= LETTERS and "," not in texts[end:]
    return [name for piece in below[:end:2] for name in parser.inner([piece]).names()] if is_list else []


def _with_body(parser: Parser, start: int, *limits: Node) -> tuple[Span, tuple[Node, ...]]:
    body = parser.signed(parser.product)
    return parser.span(start), (body, *limits)


def limit(parser: Parser) -> Node:
    start, _, scripts = parser.position, parser.take(), _scripts(parser)
    variables, target = _assigned(parser, scripts.get("_", ()), words.ARROWS)
    if not variables or not target:
        raise UnreadableError("a limit of this form is not understood")
    side = plain(target[-1:]).lstrip("^") if len(target) > 1 else ""
    side = side if side in ("+", "-") else ""
    return nodes.Limit(*_with_body(parser, start, parser.inner(target[: len(target) - len(side)])), side, variables)


def evaluated(parser: Parser, start: int, body: Node) -> Node:
    scripts = _scripts(parser)
    ends = [_assigned(parser, scripts[key], {"="}) for key in "_^" if key in scripts]
    limits = [parser.inner(value) for _, value in ends]
    return nodes.Evaluated(parser.span(start), (body, *limits), "", ends[0][0])


def bar(parser: Parser) -> Node:
    start, piece = parser.position, parser.take()
    node = evaluated(parser, start, body := parser.inner(piece.children[0].children))
    if piece.note and isinstance(body, nodes.Sum):
        node.doubt = "it is not clear how far the bar reaches"
    return node


def infinity(parser: Parser) -> Node:
    return nodes.Infinity(parser.take().span)


def dots(parser: Parser) -> Node | None:
    """Read dots that are a term of a sum."""
    is_after_sign = parser.position > 0 and parser.pieces[parser.position - 1].text in words.SIGNS
    span = parser.take().span
    return nodes.Dots(span) if is_after_sign and not parser.starts_factor() else None


ATOMS: dict[str, Atom] = {
    r"\int": integral, r"\sum": indexed, r"\prod": indexed, r"\lim": limit, EVALUATED: bar, r"\infty": infinity,
    r"\dots": dots,
}  # fmt: skip
