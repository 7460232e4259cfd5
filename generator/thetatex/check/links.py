"""Check the links of one statement from the document alone, and note the names that it defines."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy as sp

from thetatex.check import comparison, decimals, prose
from thetatex.check.findings import Finding, computing, unchecked
from thetatex.check.meaning import Meaning, is_lowercase
from thetatex.check.results import Verdict
from thetatex.check.scope import Binding, Scope
from thetatex.errors import LimitError, ShapeError, UnreadableError
from thetatex.reader import operations as ops
from thetatex.reader.document import Formula
from thetatex.reader.evaluation import decimal_places
from thetatex.reader.operations import Value
from thetatex.reader.statements import Statement
from thetatex.reader.syntax import Name, Node
from thetatex.reader.vocabulary import EQUALITIES, INEQUALITIES

_CONSTANTS = {Name("i"), Name("e"), Name("pi")}


@dataclass
class _Side:
    node: Node
    value: "Value | None"
    failure: Exception | None
    doubts: list[str]
    names: list[Name]
    is_loose: bool


def defined_name(side: Node | None) -> Name | None:
    """The name in `A`, `A(t)` or `A(0)`."""
    if side is None or side.kind not in ("name", "ket", "applied"):
        return None
    if side.kind == "applied" and any(
        c.kind in ("sum", "product") or c.contains("matrix") for c in side.children[1].children
    ):
        return None
    return side.head


def compare_sides(meaning: Meaning, left: Node, right: Node, relation: str = "=") -> Finding:
    """The verdict on one link, before any doubt is weighed."""

    def pairs(nudged: Node | None = None) -> list[comparison.Pair]:
        meaning.nudged = nudged
        return comparison.pairs_of(meaning.checked(left), meaning.checked(right), meaning.doubts)

    exact = pairs()
    if relation in INEQUALITIES:
        return comparison.compare_order(exact, relation)
    written = decimals.decimals_in(left) + decimals.decimals_in(right)
    has_symbols = any(pair.difference.free_symbols for pair in exact) if written else False
    is_rounded = any(map(decimals.may_be_rounded, written)) if has_symbols else bool(written)
    if (is_rounded or relation == r"\approx") and comparison.failing(exact) != []:
        return decimals.compare_rounded(exact, (left, right), pairs, relation == r"\approx")
    return comparison.compare(exact, (left, right), _real_symbols(meaning, exact))


def _real_symbols(meaning: Meaning, pairs: list[comparison.Pair]) -> set[sp.Symbol]:
    """Angles are real, and so are the letters of a formula that writes its i out, unless it conjugates them."""
    marked = {
        str(n.children[0].name) for n in meaning.nodes if n.kind == "transform" and n.text in ("star", "conjugate")
    }
    has_i = any(node.name == Name("i") for node in meaning.nodes)
    values = sp.Tuple(*(value for pair in pairs for value in pair[1:]))
    symbols = values.free_symbols if has_i else sp.Tuple(*values.atoms(sp.sin, sp.cos, sp.sinh, sp.cosh)).free_symbols
    return {symbol for symbol in symbols if symbol.name not in marked and symbol.name[0] not in "zw"}


class Chain:
    """`claimed` gives the verdicts that come from elsewhere, by the number of the link."""

    def __init__(self, formula: Formula, statement: Statement, scope: Scope, distrusted: dict[Name, str]):
        self._formula, self._statement, self._scope = formula, statement, scope
        self._meaning = Meaning(scope, statement.sides, prose.speaks_of_indices(formula))
        self._meaning.distrusted = distrusted
        self._sides: dict[int, _Side] = {}
        self.definitions: list[tuple[int, Name, Node, sp.MatrixBase]] = []  # link, name, the side and its value

    def _side(self, position: int) -> _Side:
        if position not in self._sides:
            node, meaning = self._statement.sides[position], self._meaning
            assert node is not None
            meaning.reset()
            meaning.nudged, value, failure = None, None, None
            try:
                with computing():
                    value = meaning.checked(node)
            except (UnreadableError, LimitError) as error:
                failure = error
            self._sides[position] = _Side(node, value, failure, meaning.doubts, meaning.used_names, meaning.is_loose)
        return self._sides[position]

    def findings(self, claimed: Callable[[int], Finding | None]) -> Iterator[Finding]:
        sides, relations = self._statement.sides, self._statement.relations
        naming = self._naming()
        anchor: int | None = None  # the last side with a value, which may lie before a link that could not be read
        for link, relation in enumerate(relations):
            if sides[link] is not None and link not in naming and self._side(link).value is not None:
                anchor = link
            is_direct = anchor == link
            if relation not in EQUALITIES:
                anchor = link if is_direct else None
            finding = claimed(link) or self._link(link, anchor, naming)
            if relation not in ("=", ":=", r"\equiv"):
                anchor = None
            yield finding
        self._bind(naming)

    def _naming(self) -> dict[int, Name]:
        """The sides that are being given a meaning, and not used."""
        sides, relations = self._statement.sides, self._statement.relations
        naming = {}
        for position, side in enumerate(sides):
            name = defined_name(side)
            around = [r for r in relations[max(0, position - 1) : position + 1] if r in EQUALITIES]
            if side is None or name is None or not around:
                continue
            others = [other for other in sides if other is not None and other is not side]
            if self._is_being_defined(position, side, name, others):
                naming[position] = name
        return naming

    def _is_being_defined(self, position: int, side: Node, name: Name, others: list[Node]) -> bool:
        if name in _CONSTANTS and side.kind == "name":
            is_value = any(other.kind not in ("number", "name", "matrix") or decimal_places(other) for other in others)
            is_plain = all(
                n.kind in ("number", "name", "sum", "signed") and n.name != name for o in others for n in o.walk()
            )
            return (
                name != Name("pi")
                and (not is_value or (is_plain and not any(map(decimal_places, others))))
                or any(o.kind == "matrix" for o in others)
            )
        binding = self._scope.lookup(name)
        if binding is None or binding.value is None:
            is_used = any(node.name == name for other in others for node in other.walk())
            return (
                self._side(position).value is None
                and not is_used
                or (
                    side.kind == "name"
                    and is_lowercase(name)
                    and not is_used
                    and (position == 0 or binding is not None)
                )
            )
        if position > 0 or (
            side.kind == "applied" and self._side(position).value is not None and not binding.parameters
        ):
            return False
        is_value = side.kind == "applied" and any(c.kind != "name" for c in side.children[1].children)
        is_claim = (
            others
            and others[0].kind != "matrix"
            and not prose.may_define(self._formula)
            and self._statement.relations[0] == "="
        )
        return not (is_value or is_claim)

    def _link(self, link: int, anchor: int | None, naming: dict[int, Name]) -> Finding:
        sides, relation = self._statement.sides, self._statement.relations[link]
        if sides[link] is None or sides[link + 1] is None:
            return unchecked("one side is missing")
        if relation not in EQUALITIES | INEQUALITIES:
            return unchecked(f"the relation {relation} is not decided")
        names = [naming[position] for position in (link, link + 1) if position in naming]
        if relation in EQUALITIES and names and (anchor is None or link + 1 in naming):
            other = sides[link if link not in naming else link + 1]
            if link in naming or (other and other.contains("matrix")) or anchor is not None:
                return Finding(Verdict.DEFINITION, f"it defines {names[0]}", str(names[0]))
        if relation == ":=":
            return Finding(Verdict.DEFINITION, "it is marked as a definition")
        left, right = self._side(link if anchor is None else anchor), self._side(link + 1)
        hedges = prose.hedges(self._formula, self._statement.remarks)
        for side in (left, right):
            if isinstance(side.failure, ShapeError) and (side is right or link == 0):
                return self._mismatch(side.failure, [side]).doubted(hedges)
        for side in (left, right):
            if side.failure is not None:
                return unchecked(str(side.failure))
        return self._compared(left, right, relation).doubted(hedges)

    def _compared(self, left: _Side, right: _Side, relation: str) -> Finding:
        meaning = self._meaning
        meaning.reset()
        try:
            with computing():
                finding = compare_sides(meaning, left.node, right.node, relation)
        except ShapeError as error:
            return self._mismatch(error, [left, right])
        except UnreadableError as error:
            return unchecked(error.cause)
        doubts = list(meaning.doubts)
        nodes = [*left.node.walk(), *right.node.walk()]
        if meaning.swapped_letters:
            doubts.append("its letters may not commute")
            if (
                len({n.name for n in nodes if n.name}) == 2
                and all(n.text == "0" for n in nodes if n.kind == "number")
                and not any(n.kind in ("matrix", "brackets") for n in nodes)
            ):
                return unchecked("it says that two letters commute, so they may be operators")
        if relation == r"\equiv" and not any(n.kind in ("name", "matrix") for n in nodes):
            doubts.append(r"\equiv may be a congruence")
        if left.node.kind in ("name", "ket") and left.names and not prose.draws_conclusion(self._formula):
            doubts.append(f"it may give {left.names[0]} a new meaning")
        if any(map(_is_permutation, nodes)):
            doubts.append("its matrices may be permutations")
        return finding.doubted(doubts)

    def _mismatch(self, error: ShapeError, sides: list[_Side]) -> Finding:
        doubts = [doubt for side in sides for doubt in side.doubts]
        nodes = [node for side in sides for node in side.node.walk()]
        if any(side.is_loose for side in sides):
            doubts.append("its letters may be vectors or matrices")
        if any(node.kind == "ket" for node in nodes):
            doubts.append("a product of kets may be a tensor product")
        matrices = [node for node in nodes if node.kind == "matrix"]
        if any(map(_is_permutation, matrices)) or (
            matrices
            and all(map(_is_binomial, matrices))
            and not any(side.names for side in sides)
            and any(side.value is not None and ops.is_scalar(side.value) for side in self._sides.values())
        ):
            doubts.append("its arrays may be permutations or binomial coefficients")
        return Finding(Verdict.WRONG, error.cause).doubted(doubts)

    def _bind(self, naming: dict[int, Name]) -> None:
        sides, relations = self._statement.sides, self._statement.relations
        first = defined_name(sides[0])
        if first is not None and 0 not in naming and relations[:1] == ["="] and not self._holds():
            self._scope.forget(first)
        for position, name in naming.items():
            side = sides[position]
            assert side is not None
            linked = [
                k
                for k in sorted(range(len(sides)), key=lambda k: abs(k - position - 0.1))
                if k not in naming
                and sides[k] is not None
                and set(relations[min(k, position) : max(k, position)]) <= EQUALITIES
            ]
            known = [self._side(k) for k in linked if self._side(k).value is not None]
            if not known or not ops.is_matrix(known[0].value):
                if any(self._side(k).node.contains("matrix") for k in linked) and not known:
                    self._scope.bind(name, Binding())
                elif known and ops.is_scalar(known[0].value) and not known[0].is_loose and side.kind == "name":
                    self._scope.release(name)
                else:
                    self._scope.forget(name)
                continue
            self._define(position, side, name, known)

    def _holds(self) -> bool:
        """Whether `A = ...`, read as a claim, agrees with what A was."""
        if self._statement.sides[1] is None or (value := self._side(1).value) is None or self._side(0).value is None:
            return False
        try:
            with computing():
                return comparison.failing(comparison.pairs_of(self._side(0).value, value, [])) == []
        except UnreadableError:
            return False

    def _define(self, position: int, side: Node, name: Name, known: list[_Side]) -> None:
        source = known[0]
        arguments = side.children[1].children if side.kind == "applied" else ()
        is_function = all(argument.name and is_lowercase(argument.name) for argument in arguments)
        self.definitions.append((min(position, len(self._statement.relations) - 1), name, source.node, source.value))
        is_exact = r"\approx" not in self._statement.relations
        is_sure = not source.doubts and not (source.is_loose and source.node.kind == "brackets")
        # A chain that contradicts itself leaves it open which side is the misprint.
        is_consistent = all(self._agree(source, other) for other in known[1:])
        if not (is_function and is_sure and is_consistent):
            self._scope.bind(name, Binding())
            return
        is_rounded = not is_exact or any(map(decimals.may_be_rounded, decimals.decimals_in(source.node)))
        parameters = tuple(sp.Symbol(str(argument.name)) for argument in arguments)
        self._scope.bind(name, Binding(source.value, parameters, is_rounded))

    @staticmethod
    def _agree(first: _Side, second: _Side) -> bool:
        try:
            with computing():
                return comparison.failing(comparison.pairs_of(first.value, second.value, [])) == []
        except UnreadableError:
            return False


def _is_permutation(node: Node) -> bool:
    if node.kind != "matrix" or len(node.cells) != 2 or len(node.cells[0]) < 3:
        return False
    top, bottom = ([cell.text for cell in row] for row in node.cells)
    return top == [str(k + 1) for k in range(len(top))] and sorted(top) == sorted(bottom)


def _is_binomial(node: Node) -> bool:
    return [len(row) for row in node.cells] == [1, 1] and ("pmatrix" in node.span.text or "(" in node.span.text[:8])
