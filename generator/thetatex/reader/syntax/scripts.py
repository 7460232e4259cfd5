"""What follows an atom: subscripts, superscripts, primes, a factorial, and the bracket after a letter."""

import re
from dataclasses import replace

from thetatex.errors import UnreadableError
from thetatex.reader.formula.cleaning import plain
from thetatex.reader.formula.structure import FONT, MATRIX, TEXT, UNKNOWN, Piece
from thetatex.reader.syntax import calculus
from thetatex.reader.syntax.brackets import brackets
from thetatex.reader.syntax.core import Parser
from thetatex.reader.syntax.indices import plain_text, script_of
from thetatex.reader.syntax.nodes import (
    Applied,
    Bars,
    Brackets,
    Component,
    Derivative,
    Function,
    Letter,
    Matrix,
    Mean,
    Name,
    Named,
    Node,
    Number,
    Operation,
    Power,
    Transform,
)

_OPERATIONS = {
    "T": Operation.TRANSPOSE,
    r"\top": Operation.TRANSPOSE,
    r"\dagger": Operation.ADJOINT,
    "*": Operation.STAR,
    r"\circ": Operation.DEGREES,
}


def script_text(script: Piece) -> str:
    r"""A subscript or label as text: `\pm,\pm` is `pm,pm`."""
    pieces = [
        piece.children[0] if piece.text == UNKNOWN and piece.children else piece
        for piece in script.children[0].children
    ]
    return plain_text(pieces)


def scripted(parser: Parser, start: int, atom: Node) -> Node:
    node = scripts(parser, start, atom)
    # In sin φ(a + b) the bracket is a new factor, and in sin θ(t) it is an argument.
    is_factor = parser.in_argument and parser.peek(2) != ")"
    is_head = (
        isinstance(atom, Letter) and not isinstance(node, Function) and not (node is not atom and atom.is_letter("e"))
    )
    if is_head and parser.peek() in ("(", "[") and parser.peek(1) != MATRIX and not is_factor:
        arguments = brackets(parser)
        return scripts(parser, start, Applied(parser.span(start), (node, arguments)))
    return node


def scripts(parser: Parser, start: int, node: Node) -> Node:
    superscript: Piece | None = None
    if isinstance(node, Brackets) and len(node.children) == 1:
        node = _with_subscript(parser, start, node)
    while parser.peek() in ("^", "_", "'"):
        script = parser.take()
        if isinstance(node, Named) and (name := _extended(node.name, script)):
            inside = script.children[0].children if script.children else ()
            is_label = name.label != node.name.label and inside[0].text == "("
            added = script_of(parser, "label", inside[1:-1]) if is_label else ()
            added = script_of(parser, "subscript", inside) if script.text == "_" else added
            node = replace(node, span=parser.span(start), name=name, scripts=node.scripts + added)
        elif script.text != "^":
            node = _subscripted(node, script)
        elif superscript is None:
            superscript = script
        else:
            raise UnreadableError("a double superscript passes TeX's limit of one")
    if superscript is not None:
        node = _raised(parser, start, node, superscript.children[0])
    if not parser.accept("!"):
        return node
    return Function(parser.span(start), (node,), "double factorial" if parser.accept("!") else "factorial")


def _with_subscript(parser: Parser, start: int, node: Brackets) -> Node:
    """[F]_a^b and (F)_{x=0} are values of F, and [A]_{ij} is an entry."""
    scripts = {parser.peek(), parser.peek(1)} if parser.peek() in ("^", "_") else set()
    if "_" not in scripts:
        return node
    below = parser.pieces[parser.position + (parser.peek() == "^")]
    is_entry = re.fullmatch(r"(?:[i-nrs]|ell|\d){1,2}|\w+,\w+", text := script_text(below))
    if "=" in text or ("^" in scripts and node.mark == "[" and not text.isalpha()) or ("^" in scripts and not is_entry):
        return calculus.evaluated(parser, start, node.operand)
    if isinstance(node.operand, Derivative) and parser.peek() == "_":  # what is held fixed makes it another quantity
        derivative, _ = node.operand, parser.take()
        letters = " ".join(map(str, derivative.operand.names()))
        if isinstance(derivative.operand, Letter):
            return Mean(
                parser.span(start), (), Name(f"<d {letters}/d {' '.join(map(str, derivative.variables))}; {text}>")
            )
        raise UnreadableError("a derivative at fixed values of other letters is not understood")
    if not is_entry or parser.peek() != "_":
        return node
    parser.take()
    return Component(
        parser.span(start), node.children, text, scripts=script_of(parser, "subscript", below.children[0].children)
    )


def _extended(name: Name, script: Piece) -> Name | None:
    text = "prime" if script.text == "'" else script_text(script)
    if script.text == "_":
        return name._replace(subscript=text) if text and not name.subscript else None
    if text and not text.replace("prime", ""):
        return name._replace(primes=name.primes + text.count("prime"))
    if name == Name("e") or name.label:
        return None
    is_word = all(piece.text in (TEXT, UNKNOWN) for piece in script.children[0].children) and "understood" not in text
    if text in ("+", "-", "pm", "mp") or (is_word and len(text) > 1 and text.isalpha() and _is_upright(script)):
        return name._replace(label=text)
    return name._replace(label=text[1:-1]) if text[:1] + text[-1:] == "()" and "(" not in text[1:] else None


def _is_upright(script: Piece) -> bool:
    return all(piece.text == TEXT or piece.children for piece in script.children[0].children)


def _subscripted(node: Node, script: Piece) -> Node:
    text = "" if script.text == "'" else script_text(script)
    if isinstance(node, Matrix) and ("times" in text or text.isupper()):
        return replace(node, doubt="the subscript of a matrix may name a basis")
    if isinstance(node, Bars) and node.mark == r"\|" and text in ("2", "F"):
        return replace(node, mark="F") if text == "F" else node
    raise UnreadableError("a subscript or prime on a whole expression is not understood")


def _raised(parser: Parser, start: int, base: Node, exponent: Piece) -> Node:
    pieces = [inner for piece in exponent.children for inner in (piece.children if piece.text == FONT else [piece])]
    if operation := _OPERATIONS.get(plain(pieces)):
        return Transform(parser.span(start), (base,), operation)
    if len(pieces) > 1 and (operation := _OPERATIONS.get(pieces[0].text)) in (Operation.ADJOINT, Operation.STAR):
        base = Transform(parser.span(start), (base,), str(operation))
        return Power(parser.span(start), (base, parser.inner(pieces[1:])))
    power = parser.inner(exponent.children)
    is_order = isinstance(power, Brackets) and power.mark == "(" and isinstance(power.operand, Letter | Number)
    if is_order and not (base.is_letter("e") or isinstance(base, Number)):
        raise UnreadableError("a superscript in brackets may be a label or the order of a derivative")
    return Power(parser.span(start), (base, power))
