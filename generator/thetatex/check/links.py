"""Check the links of one statement from the document alone."""

from collections.abc import Callable, Iterator
from functools import cache

from thetatex.check import prose
from thetatex.check.findings import Finding, computing, unchecked
from thetatex.check.meaning import Meaning, Unknowns
from thetatex.check.naming import Definition, Naming
from thetatex.check.results import Verdict
from thetatex.check.scope import Scope
from thetatex.check.sides import Side, compare_sides
from thetatex.errors import ShapeError, SingularError, UnreadableError
from thetatex.reader import operations as ops
from thetatex.reader.document import Formula
from thetatex.reader.evaluation import STAR_DOUBT
from thetatex.reader.statements import Statement
from thetatex.reader.syntax import Name, Node
from thetatex.reader.vocabulary import EQUALITIES, INEQUALITIES

_BASIS_VECTORS = {"e", "vec{e}", "mathbf{e}", "hat{e}"}  # they take whatever size is needed
_LARGEST_UNKNOWN = 6


class Chain:
    def __init__(self, formula: Formula, statement: Statement, scope: Scope, distrusted: dict[Name, str]):
        self._formula, self._statement, self._scope = formula, statement, scope
        self._meaning = Meaning(scope, statement.sides, prose.speaks_of_indices(formula))
        self._meaning.distrusted = distrusted
        self._side = cache(self._evaluate)
        self._naming = Naming(formula, statement, scope, self._side)

    def _evaluate(self, position: int) -> Side:
        node = self._statement.sides[position]
        assert node is not None
        return Side.of(node, self._meaning)

    def findings(self, claimed: Callable[[int], Finding | None]) -> Iterator[Finding]:
        """`claimed` gives the finding for a link that is decided elsewhere."""
        anchor: int | None = None  # the last side with a value, which may lie before one that could not be read
        for link, relation in enumerate(self._statement.relations):
            if self._statement.sides[link] and link not in self._naming.names and self._side(link).value is not None:
                anchor = link
            yield claimed(link) or self._link(link, anchor if relation in EQUALITIES else None)
            anchor = anchor if relation in ("=", ":=", r"\equiv") else None

    def bind(self) -> list[Definition]:
        """Put the names that the statement defines into the scope."""
        return self._naming.bind()

    def _link(self, link: int, anchor: int | None) -> Finding:
        relation, names = self._statement.relations[link], self._naming.names
        if None in self._statement.sides[link : link + 2]:
            return unchecked("one side is missing")
        if relation not in EQUALITIES | INEQUALITIES:
            return unchecked(f"the relation {relation} is not decided")
        name = names.get(link) if anchor is None else names.get(link + 1)
        if relation in EQUALITIES and name:
            return Finding(Verdict.DEFINITION, f"it defines {name}", str(name))
        if relation == ":=":
            return Finding(Verdict.DEFINITION, "it is marked as a definition")
        left, right = self._side(link if anchor is None else anchor), self._side(link + 1)
        finding = self._decide(left, right, relation, is_first=link == 0)
        if finding.verdict is not Verdict.WRONG:
            return finding
        is_bare = left.node.kind == right.node.kind == "number"
        return finding.doubted(prose.hedges(self._formula, self._statement.remarks, is_bare))

    def _decide(self, left: Side, right: Side, relation: str, is_first: bool) -> Finding:
        for side in (left, right) if is_first else (right,):
            # A text may try to invert a singular matrix to show the division by zero on the other side.
            is_shown = isinstance(side.failure, SingularError) and left.failure and right.failure
            if isinstance(side.failure, ShapeError) and not is_shown:
                return self._mismatch(side.failure, [side])
        if failure := left.failure or right.failure:
            return (self._equation(left.node, right.node) if relation == "=" else None) or unchecked(failure.cause)
        try:
            with computing():
                finding = compare_sides(self._meaning, left, right, relation)
        except ShapeError as error:
            return self._mismatch(error, [left, right])
        except UnreadableError as error:
            return unchecked(error.cause)
        nodes = [*left.node.walk(), *right.node.walk()]
        if finding.verdict is not Verdict.VERIFIED and STAR_DOUBT in self._meaning.doubts:
            finding = self._with_star_as_conjugate(left.node, right.node, relation, finding)
        if self._meaning.swapped_letters and _says_only_that_letters_commute(nodes):
            return unchecked("it says that two letters commute, so they may be operators")
        return finding.doubted([*self._meaning.doubts, *self._doubts(left, nodes, relation)])

    def _with_star_as_conjugate(self, left: Node, right: Node, relation: str, as_adjoint: Finding) -> Finding:
        meaning = self._meaning
        meaning.star = "conjugate"
        try:
            sides = Side.of(left, meaning), Side.of(right, meaning)
            with computing():
                other = as_adjoint if any(side.failure for side in sides) else compare_sides(meaning, *sides, relation)
        except UnreadableError:
            other = as_adjoint
        meaning.star = ""
        meaning.doubts = [doubt for doubt in meaning.doubts if doubt != STAR_DOUBT]
        return other if other.verdict is not Verdict.WRONG else as_adjoint

    def _doubts(self, left: Side, nodes: list[Node], relation: str) -> Iterator[str]:
        if self._meaning.swapped_letters:
            yield "its letters may not commute"
        if relation == r"\equiv" and not any(node.kind in ("name", "matrix") for node in nodes):
            yield r"\equiv may be a congruence"
        if left.node.head and left.names and not prose.draws_conclusion(self._formula):
            yield f"it may give {left.names[0]} a new meaning"
        if any(map(_is_permutation, nodes)):
            yield "its matrices may be permutations"

    def _equation(self, left: Node, right: Node) -> Finding | None:
        """An equation for unknown vectors or matrices. It can be conditional, but never wrong or verified."""
        matrices = [[node for node in side.walk(False) if node.kind == "matrix"] for side in (left, right)]
        sizes = {size for nodes in matrices for node in nodes for size in (len(node.cells), len(node.cells[0]))}
        for size in sorted(sizes - {1}) if all(matrices) and max(sizes) <= _LARGEST_UNKNOWN else ():
            meaning = Unknowns(self._scope, [left, right], size)
            meaning.distrusted = self._meaning.distrusted
            sides = Side.of(left, meaning), Side.of(right, meaning)
            if any(side.failure for side in sides) or not meaning.unknowns:
                continue
            try:
                with computing():
                    if compare_sides(meaning, *sides, "=").verdict is Verdict.CONDITIONAL and not meaning.doubts:
                        return Finding(Verdict.CONDITIONAL, f"it is an equation for {' and '.join(meaning.unknowns)}")
            except UnreadableError:
                continue
        return None

    def _mismatch(self, error: ShapeError, sides: list[Side]) -> Finding:
        doubts = [doubt for side in sides for doubt in side.doubts]
        nodes = [node for side in sides for node in side.node.walk()]
        matrices = [node for node in nodes if node.kind == "matrix"]
        if any(side.is_loose for side in sides):
            doubts.append("its letters may be vectors or matrices")
        if any(node.kind == "ket" for node in nodes):
            doubts.append("a product of kets may be a tensor product")
        names = [name for side in sides for name in side.names]
        if any(name.base in _BASIS_VECTORS or not self._scope.is_recent(name) for name in names):
            doubts.append("its names may have been reused at another size")
        if len(sides) == 2 and any(_may_be_blocks(*pair) for pair in (sides, sides[::-1])):
            doubts.append("its letters may stand for whole rows or columns")
        if any(map(_is_permutation, matrices)) or (
            matrices and all(map(_is_binomial, matrices)) and self._has_number()
        ):
            doubts.append("its arrays may be permutations or binomial coefficients")
        return Finding(Verdict.WRONG, error.cause).doubted(doubts)

    def _has_number(self) -> bool:
        sides = [self._side(k) for k, node in enumerate(self._statement.sides) if node is not None]
        return any(side.value is not None and ops.is_scalar(side.value) for side in sides)


def _says_only_that_letters_commute(nodes: list[Node]) -> bool:
    is_bare = all(node.kind in ("name", "product", "sum", "signed") or node.text == "0" for node in nodes)
    return is_bare and len({node.name for node in nodes if node.name}) == 2


def _may_be_blocks(side: Side, other: Side) -> bool:
    if not (ops.is_vector(side.value) and ops.is_matrix(other.value)) or ops.is_vector(other.value):
        return False
    return bool(side.value.free_symbols) and any(a == b > 1 for a, b in zip(side.value.shape, other.value.shape))


def _is_permutation(node: Node) -> bool:
    if node.kind != "matrix" or len(node.cells) != 2 or len(node.cells[0]) < 3:
        return False
    top, bottom = ([cell.text for cell in row] for row in node.cells)
    return top == [str(k + 1) for k in range(len(top))] and sorted(top) == sorted(bottom)


def _is_binomial(node: Node) -> bool:
    return [len(row) for row in node.cells] == [1, 1] and ("pmatrix" in node.span.text or "(" in node.span.text[:8])
