"""H†Θ = ΘH in any letters, and in its usual rearrangements."""

from typing import NamedTuple

from thetatex.reader.formula.statements import Statement
from thetatex.reader.syntax.nodes import Applied, Name, Node, Operation, Power, Product, Transform
from thetatex.reader.syntax.tree_compare import bare, is_inverse, is_number, terms

_Factors = list[tuple[Name, str]]


class MetricEquation(NamedTuple):
    H: Name
    theta: Name
    conjugates: bool
    is_confined: bool  # to its section: with a transpose or a star it is as likely an exercise on similar matrices


def _factors(node: Node) -> _Factors | None:
    """A product as letters, each with what is done to it."""
    node = bare(node)
    if isinstance(node, Product) and node.mark in ("", r"\cdot"):
        parts = [_factors(child) for child in node.children]
        return None if None in parts else [factor for part in parts for factor in part or []]
    if node.head:
        return [(node.head, "")]
    node = node.children[0] if isinstance(node, Applied) else node
    head = bare(node.children[0]).head if isinstance(node, Transform) or is_inverse(node) else None
    return None if head is None else [(head, "inverse" if isinstance(node, Power) else str(node.detail))]


def stated_equation(statement: Statement, number: int) -> MetricEquation | None:
    left, right = statement.sides[number : number + 2]
    if statement.relations[number] != "=" or left is None or right is None:
        return None
    if is_number(right, "0") and [is_negative for is_negative, _ in terms(left)] == [False, True]:
        (_, left), (_, right) = terms(left)
    one, other = _factors(left) or [], _factors(right) or []
    marked = (factor for factor in one + other if factor[1] in (Operation.ADJOINT, Operation.TRANSPOSE, Operation.STAR))
    for adjoint in marked if len(one) + len(other) == 4 else ():
        for theta in dict.fromkeys(name for name, _ in one + other if name.base != adjoint[0].base):
            h, t, inverse = (adjoint[0], ""), (theta, ""), (theta, "inverse")
            forms = [([adjoint, t], [t, h]), ([adjoint], [t, h, inverse]), ([h], [inverse, adjoint, t])]
            if (one, other) in forms or (other, one) in forms:
                name, mark = adjoint
                return MetricEquation(name, theta, mark != Operation.TRANSPOSE, mark != Operation.ADJOINT)
    return None
