"""What two trees have in common, judged by their form alone."""

from collections import Counter
from collections.abc import Hashable, Iterator

from thetatex.reader.syntax.nodes import (
    Ambiguous,
    Applied,
    Blank,
    Brackets,
    Function,
    Letter,
    Matrix,
    Named,
    Node,
    Number,
    Operation,
    Power,
    Product,
    Root,
    Signed,
    Sum,
    Unreadable,
)

_WRAPPING = {Brackets, Ambiguous, Signed}


def bare(node: Node) -> Node:
    """Without the brackets and the plus that change nothing."""
    while type(node) in _WRAPPING and len(node.parts) == 1 and (type(node) is not Signed or node.detail == "+"):
        node = node.parts[0]
    return node


def terms(node: Node, is_negative: bool = False) -> Iterator[tuple[bool, Node]]:
    """Each term of a sum, and whether it is subtracted."""
    node = bare(node)
    if isinstance(node, Sum) and not is_negative:
        for child in node.children:
            yield from terms(child)
    elif isinstance(node, Signed) and node.mark == "-":
        yield from terms(node.operand, not is_negative)
    else:
        yield is_negative, node


def factors(node: Node) -> Iterator[Node]:
    node = bare(node)
    if isinstance(node, Applied) or (isinstance(node, Product) and node.mark in ("", r"\cdot", r"\times", "*")):
        for child in node.children:
            yield from factors(child)
    else:
        yield node


def shape(node: Node, is_ordered: bool = False) -> Hashable:
    """Equal for two trees that are printed alike, or, unless `is_ordered`, alike but for the order of their parts."""

    def together(parts: Iterator[Hashable]) -> Hashable:
        listed = tuple(parts)
        return listed if is_ordered or len(listed) < 2 else frozenset(Counter(listed).items())

    def of_factor(factor: Node) -> Hashable:
        if isinstance(factor, Sum) or (type(factor), factor.detail) == (Signed, "-"):
            return shape(factor, is_ordered)
        return type(factor).__name__, factor.detail, *(shape(part, is_ordered) for part in factor.parts)

    return together((sign, together(map(of_factor, factors(term)))) for sign, term in terms(node))


def is_rearrangement(left: Node, right: Node) -> bool:
    """Whether their terms cancel once factors may change places."""
    count: Counter[Hashable] = Counter()
    for is_right, side in enumerate((left, right)):
        for is_negative, term in terms(side):
            count[shape(term)] += 0 if is_number(term, "0") else 1 if is_negative == is_right else -1
    return not any(count.values())


def drops_terms(left: Node, right: Node) -> bool:
    """Whether the right is the left with some terms of one sum left out."""
    left, right = bare(left), bare(right)
    whole, rest = (Counter((sign, shape(term)) for sign, term in terms(node)) for node in (left, right))
    if rest < whole:
        return True
    is_alike = (type(left), left.detail, len(left.parts)) == (type(right), right.detail, len(right.parts))
    changed = [(a, b) for a, b in zip(left.parts, right.parts) if shape(a) != shape(b)]
    return is_alike and bool(changed) and all(drops_terms(*pair) for pair in changed)


def size(node: Node) -> int:
    """How many letters, numbers, functions and roots it has."""
    return sum(isinstance(part, Named | Number | Function | Root) for part in node.walk())


def is_number(node: Node, digits: str) -> bool:
    return isinstance(node, Number) and node.digits == digits


def is_inverse(node: Node) -> bool:
    return isinstance(node, Power) and node.exponent.detail == "-" and is_number(node.exponent.children[0], "1")


def is_literal(node: Node) -> bool:
    """A result as it is stated, not a calculation: a number, complex or with a power of ten, or a matrix."""
    if isinstance(node, Matrix):
        return all(is_literal(cell) for row in node.cells for cell in row)
    if isinstance(node, Sum):
        return len(node.children) == 2 and any(map(_is_unit, node.walk())) and all(map(is_literal, node.children))
    if isinstance(node, Signed | Brackets | Ambiguous) or node.detail == Operation.DEGREES:
        return all(map(is_literal, node.parts))
    if isinstance(node, Product):
        rest = [c for c in node.children if not _is_unit(c) and not (isinstance(c, Power) and is_number(c.base, "10"))]
        return len(rest) <= 1 and all(map(is_literal, rest))
    return isinstance(node, Number | Blank) or _is_unit(node)


def _is_unit(node: Node) -> bool:
    return isinstance(node, Letter) and node.is_letter("i")


def unread_part(node: Node) -> Unreadable | None:
    """Return the first part outside its matrices that was not understood."""
    return next((part for part in node.walk(into_matrices=False) if isinstance(part, Unreadable)), None)
