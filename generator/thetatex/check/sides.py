"""The sides of one statement with their values, and the comparison of two of them."""

from dataclasses import dataclass

import sympy as sp

from thetatex.algebra.signs import PLUS_MINUS
from thetatex.check import comparison, decimals
from thetatex.check.comparison import Pair
from thetatex.check.findings import Finding, computing
from thetatex.check.meaning import Meaning
from thetatex.errors import LimitError, ThetatexError, UnreadableError
from thetatex.reader.operations import Value
from thetatex.reader.syntax import Name, Node
from thetatex.reader.vocabulary import INEQUALITIES


@dataclass
class Side:
    node: Node
    value: Value  # None after a failure
    failure: ThetatexError | None
    doubts: list[str]
    names: list[Name]  # the matrices that it uses by name
    is_loose: bool

    @classmethod
    def of(cls, node: Node, meaning: Meaning) -> "Side":
        meaning.reset()
        value = failure = None
        try:
            with computing():
                value = meaning.checked(node)
        except (UnreadableError, LimitError) as error:
            failure = error
        return cls(node, value, failure, meaning.doubts, meaning.used_names, meaning.is_loose)

    def equals(self, other: "Side") -> bool:
        if self.value is None or other.value is None:
            return False
        try:
            with computing():
                return comparison.failing(comparison.pairs_of(self.value, other.value, [])) == []
        except UnreadableError:
            return False


def compare_sides(meaning: Meaning, left: Side, right: Side, relation: str) -> Finding:
    """The verdict on one link. What might be read otherwise is left in `meaning.doubts`."""

    def nudged(decimal: Node) -> list[Pair]:
        meaning.nudged = decimal
        try:
            return comparison.pairs_of(meaning.checked(left.node), meaning.checked(right.node), [])
        finally:
            meaning.nudged = None

    meaning.doubts = [*left.doubts, *right.doubts]
    pairs, nodes = comparison.pairs_of(left.value, right.value, meaning.doubts), (left.node, right.node)
    if relation in INEQUALITIES:
        return comparison.compare_order(pairs, relation)
    written = decimals.decimals_in(left.node) + decimals.decimals_in(right.node)
    if written or relation == r"\approx":
        if relation == "=" and any(pair.difference.free_symbols for pair in pairs):
            meaning.doubts += ["its decimals may have been rounded"] * any(map(decimals.may_be_rounded, written))
        elif comparison.failing(pairs) != []:
            return decimals.compare_rounded(pairs, nodes, nudged, relation == r"\approx")
    if _differs_in_order_of_signs(meaning, pairs):
        meaning.doubts.append("each side gives the same pair of values, in the other order")
    return comparison.compare(pairs, nodes, _real_symbols(meaning, pairs))


def _differs_in_order_of_signs(meaning: Meaning, pairs: list[Pair]) -> bool:
    """An author who never writes ∓ may not mean the upper signs to go together."""
    signs = {node.text for node in meaning.nodes if node.kind == "signed"}
    if r"\pm" not in signs or r"\mp" in signs:
        return False
    return comparison.failing([p._replace(right=p.right.xreplace({PLUS_MINUS: -PLUS_MINUS})) for p in pairs]) == []


def _real_symbols(meaning: Meaning, pairs: list[Pair]) -> set[sp.Symbol]:
    """Angles are real, and so are the letters of a formula that writes its i out, unless it conjugates them."""
    marked = {str(node.children[0].name) for node in meaning.nodes if node.text in ("star", "conjugate")}
    values = sp.Tuple(*(value for pair in pairs for value in pair[1:] if not value.is_Number))
    if not any(node.name == Name("i") for node in meaning.nodes):
        values = sp.Tuple(*values.atoms(sp.sin, sp.cos, sp.sinh, sp.cosh))
    return {symbol for symbol in values.free_symbols if symbol.name not in marked and symbol.name[0] not in "zw"}
