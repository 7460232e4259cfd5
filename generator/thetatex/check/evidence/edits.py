"""The small edits that undo a slip: a sign, a digit, a letter, an exponent, a factor, or two things swapped."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice
from typing import NamedTuple

from thetatex.errors import UnreadableError
from thetatex.evaluate.index_binding import script_text
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Letter, Name, Node, Number, Power, Product, Signed, Sum
from thetatex.reader.tex.source import Span

_OPPOSITE = {"+": "-", "-": "+", r"\pm": r"\mp", r"\mp": r"\pm"}
_TWINS = {"sin": "cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh"}
PRESENTED = 5  # the rank of the edits that would mend too many equations, and are tried only on what is surely a claim
_MOST_LETTERS = 8
_LONGEST_NUMBER = 4  # digits; in a longer one, the digit is not guessed


class TreeEdit(NamedTuple):
    old: Node
    new: Node
    latex: str
    what: str
    rank: int  # the lower, the likelier

    @property
    def reach(self) -> int:
        """Among edits of one rank: 0 changes what is printed, 1 adds something, and 2 adds brackets too."""
        is_change = isinstance(self.old, Signed) or self.what not in ("a sign", "a factor")
        return 0 if is_change else 2 if isinstance(self.old, Sum) else 1


def text_of(node: Node) -> str:
    return " ".join(node.span.text.split())


def edits(side: Node, everything: Sequence[Node], has_indices: bool = False) -> Iterator[TreeEdit]:
    """`everything` are all trees of the claim. No edit brings in a letter, or takes the last use of one away."""
    counts = Counter(name for tree in everything for name in tree.names())
    letters = {node.name: node for tree in everything for node in tree.walk() if isinstance(node, Letter)}
    scripts = (script for tree in everything for node in tree.walk() for script in node.scripts if has_indices)
    indices = {x.name: x for script in scripts for part in script.parts for x in part.walk() if isinstance(x, Letter)}
    # Under a modulus an i makes real terms orthogonal, which would mend any theorem that assumes them to be.
    bars = (node for node in side.descendants() if isinstance(node, nodes.Bars) and Name("i") not in counts)
    real = {part for node in bars for part in node.descendants()}
    for node, parent in _with_parents(side, None):
        if _is_term(node, parent):
            yield from _of_term(node, parent, may_lack_i=node not in real)
        if isinstance(node, Number):
            yield from _of_number(node)
        elif isinstance(node, Letter) and counts[node.name] > 1 and node.name.letter != "I":
            yield from _of_letter(node, parent, list(letters.values())[:_MOST_LETTERS])
        else:
            yield from _of_structure(node, parent)
        yield from _of_presented(node, parent)
        yield from _of_indices(node, indices) if has_indices else ()


def _of_indices(node: Node, letters: dict[Name, Letter]) -> Iterator[TreeEdit]:
    """Yield the changes of one sign, number or letter in a subscript, each as an edit of the whole name."""
    span = node.span
    for position, script in enumerate(node.scripts):
        for inner in (inner for part in script.parts for inner in part.walk()):
            changes = list(_of_number(inner)) if isinstance(inner, Number) else []
            changes += islice(_of_term(inner, Sum(span, (node,)), False), 1) if isinstance(inner, Signed) else ()
            others = (other for name, other in letters.items() if inner.head in letters and name != inner.head)
            changes += [TreeEdit(inner, other, text_of(other), "", 1) for other in others]
            if isinstance(inner, Letter) and inner in script.parts:
                one = Number(span, (), "1")
                shifted = {sign: Sum(inner.span, (inner, Signed(span, (one,), sign))) for sign in "+-"}
                changes += [TreeEdit(inner, new, f"{text_of(inner)}{sign}1", "", 1) for sign, new in shifted.items()]
            for change in changes if span.editable and inner.span.source is span.source else ():
                parts = tuple(each.replaced(inner, change.new) for each in script.parts)
                scripts = (*node.scripts[:position], script._replace(parts=parts), *node.scripts[position + 1 :])
                before, after = span.text[: inner.span.start - span.start], span.text[inner.span.end - span.start :]
                is_bare = before.rstrip().endswith("_")
                is_after_command = re.search(r"\\[A-Za-z]+$", before) and change.latex[0].isalpha()
                latex = (
                    before + (f"{{{change.latex}}}" if is_bare else " " * bool(is_after_command) + change.latex) + after
                )
                yield TreeEdit(node, _with_scripts(node, scripts), latex, "an index", change.rank + 1)


def _with_scripts(node: Node, scripts: tuple[nodes.Script, ...]) -> Node:
    with suppress(UnreadableError):
        if isinstance(node, Letter) and scripts[0].place == "subscript":
            node = replace(node, name=node.name._replace(subscript=script_text(scripts[0])))
    return replace(node, scripts=scripts)


def _with_parents(node: Node, parent: Node | None) -> Iterator[tuple[Node, Node | None]]:
    yield node, parent
    for child in node.children:
        yield from _with_parents(child, node)


def _is_term(node: Node, parent: Node | None) -> bool:
    """Whether a sign or a factor could stand before it."""
    is_whole = parent is None or isinstance(parent, Sum | nodes.Row | nodes.Brackets | nodes.Root | nodes.Fraction)
    is_exponent = isinstance(parent, Power) and node is parent.exponent
    return (is_whole or is_exponent) and not isinstance(node, nodes.Blank | nodes.Dots)


def _of_term(node: Node, parent: Node | None, may_lack_i: bool) -> Iterator[TreeEdit]:
    span, body = node.span, node.operand if isinstance(node, Signed) else node
    text = f"({text_of(body)})" if isinstance(body, Sum) else text_of(body)
    is_first = not isinstance(parent, Sum) or node is parent.children[0]
    sign = node.mark if isinstance(node, Signed) else "+"
    shown = _OPPOSITE[sign].replace("+", "" if is_first else "+")
    yield TreeEdit(node, Signed(span, (body,), _OPPOSITE[sign]), f"{shown}{' ' * (len(shown) > 1)}{text}", "a sign", 0)
    if not isinstance(body, Sum):
        two = Number(span, (), "2")
        dot = r"\cdot " if text[:1].isdigit() else ""
        yield TreeEdit(body, Product(span, (two, body)), f"2{dot}{text}", "a factor", 3)
        if not (isinstance(body, Number) and body.digits[-1] in "2468"):
            yield TreeEdit(body, nodes.Fraction(span, (body, two)), rf"\frac{{{text}}}{{2}}", "a factor", 3)
        if may_lack_i and Name("i") not in body.names():
            yield TreeEdit(body, Product(span, (Letter(span, (), Name("i")), body)), f"i {text}", "a factor", 3)


def _of_number(node: Number) -> Iterator[TreeEdit]:
    digits = node.digits
    places = [k for k, digit in enumerate(digits) if digit != "."] if len(digits) <= _LONGEST_NUMBER else []
    changed = {digits[:k] + new + digits[k + 1 :] for k in places for new in "0123456789"}
    changed |= {digits[:k] + digits[k + 1] + digits[k] + digits[k + 2 :] for k in places[:-1] if k + 1 in places}
    changed |= {str(2 * int(digits)), str(int(digits) // 2)} if places and digits.isdecimal() else set()
    for new in sorted(changed - {digits}):
        if new[0] != "0" or new[1:2] == ".":
            yield TreeEdit(node, replace(node, digits=new), new, "a number", 1)


def _of_letter(node: Letter, parent: Node | None, letters: list[Letter]) -> Iterator[TreeEdit]:
    for other in letters:
        if other.name != node.name and _are_alike(node.name, other.name):
            yield TreeEdit(node, other, text_of(other), "a letter", 2)
    if not (isinstance(parent, Power) and node is parent.base):
        yield TreeEdit(
            node, Power(node.span, (node, Number(node.span, (), "2"))), f"{text_of(node)}^2", "an exponent", 2
        )
    if isinstance(parent, Product) and not parent.mark:
        rest = tuple(child for child in parent.children if child is not node)
        yield TreeEdit(parent, replace(parent, children=rest), " ".join(map(text_of, rest)), "a factor", 3)


def _are_alike(one: Name, other: Name) -> bool:
    """A small letter for a capital is a substitution, such as an eigenvalue for its matrix."""
    looks = [(name.decorations, name.letter.islower()) for name in (one, other)]
    return {one, other}.isdisjoint({Name("e"), Name("i")}) and looks[0] == looks[1]


def _of_structure(node: Node, parent: Node | None) -> Iterator[TreeEdit]:
    if isinstance(node, nodes.Function) and node.mark in _TWINS:
        twin = _TWINS[node.mark]
        yield TreeEdit(node, replace(node, mark=twin), text_of(node).replace(node.mark, twin, 1), "a function", 2)
    elif isinstance(node, nodes.Fraction):
        top, bottom = node.children
        latex = rf"\frac{{{text_of(bottom)}}}{{{text_of(top)}}}"
        yield TreeEdit(node, replace(node, children=(bottom, top)), latex, "the order", 4)
    elif isinstance(node, nodes.Brackets | nodes.Bars) and not isinstance(parent, Power | nodes.Function):
        yield TreeEdit(
            node, Power(node.span, (node, Number(node.span, (), "2"))), f"{text_of(node)}^2", "an exponent", 2
        )
    elif isinstance(node, nodes.Matrix) and node.size == (2, 2):
        yield from _swapped_entries(node)


def _of_presented(node: Node, parent: Node | None) -> Iterator[TreeEdit]:
    span = node.span
    if isinstance(node, Number) and isinstance(parent, nodes.Row) and node.digits != "0":
        yield TreeEdit(node, replace(node, digits="0"), "0", "a number", PRESENTED)
    elif isinstance(node, Letter) and node.name.letter.isupper() and not isinstance(parent, Power):
        inverse = Power(span, (node, Signed(span, (Number(span, (), "1"),), "-")))
        yield TreeEdit(node, inverse, f"({text_of(node)}^{{-1}})", "an exponent", PRESENTED)
    elif isinstance(node, Power) and not node.base.is_letter("e"):
        yield TreeEdit(node, node.base, text_of(node.base), "an exponent", PRESENTED)
    elif isinstance(node, Product) and not node.mark:
        first, *rest = node.children
        yield TreeEdit(node, replace(node, children=tuple(rest)), " ".join(map(text_of, rest)), "a factor", PRESENTED)
        if len(rest) == 1:
            swapped = replace(node, children=(rest[0], first))
            yield TreeEdit(node, swapped, f"{text_of(rest[0])} {text_of(first)}", "the order", PRESENTED)


def _swapped_entries(matrix: nodes.Matrix) -> Iterator[TreeEdit]:
    cells = [cell for row in matrix.cells for cell in row]
    for a, b in combinations(cells, 2):
        swapped = [b if cell is a else a if cell is b else cell for cell in cells]
        rows = (swapped[:2], swapped[2:])
        latex = r"\begin{pmatrix}" + r" \\ ".join(" & ".join(map(text_of, row)) for row in rows) + r"\end{pmatrix}"
        children = tuple(nodes.Row(Span(*matrix.span), tuple(row)) for row in rows)
        yield TreeEdit(matrix, replace(matrix, children=children), latex, "the order of two entries", 4)
