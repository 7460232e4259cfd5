"""`% thetatex: CALL` comments, and the calls behind generated fragments, each matched with its matrix."""

from collections.abc import Callable
from typing import NamedTuple

from thetatex.check.context.ignoring import is_ignore
from thetatex.check.context.naming import defined_name
from thetatex.check.context.passage import Passage
from thetatex.errors import InputError
from thetatex.models.calls.call import Call
from thetatex.reader.document import Formula
from thetatex.reader.syntax.nodes import Fraction, Matrix, Node, Product, Signed
from thetatex.reader.tex.expander import GENERATED
from thetatex.reader.tex.source import Token

_NO_MATRICES = ("reality", "charpoly", "dimension")


class Directive(NamedTuple):
    token: Token
    matrix: Node  # or the side that an expression or a formula is compared with
    side: Node | None = None  # of which the matrix is a multiple
    statement: int = 0

    @property
    def is_generated(self) -> bool:
        return self.token.text.startswith(GENERATED)

    @property
    def text(self) -> str:
        return self.token.text.removeprefix(GENERATED).removeprefix("%")


class Directives:
    def __init__(self) -> None:
        self.waiting: list[Token] = []  # their matrix is still to come

    def of(self, passage: Passage) -> list[Directive]:
        """Return the directives of a passage. Each passage must be asked about in turn."""
        formula = passage.formula
        tokens: list[tuple[Token, Token | None]] = [(token, None) for token in (*self.waiting, *formula.directives)]
        tokens += formula.inner_directives
        if not tokens:
            return []
        sides = [(k, side) for k, each in enumerate(passage.statements) for side in each.sides if side]
        matrices = {n: (k, side) for k, side in sides for n in side.walk(into_matrices=False) if isinstance(n, Matrix)}
        self.waiting, found = [], []
        for token, start in (pair for pair in tokens if not is_ignore(pair[0])):

            def is_after(node: Node, start: Token | None = start) -> bool:
                return not start or (node.span.source is start.source and node.span.end > start.start)

            if _is_about_a_side(token) and (result := _result(passage, is_after)):
                found.append(Directive(token, result[1], None, result[0]))
            elif (matrix := next(filter(is_after, matrices), None)) is not None:
                number, side = matrices.pop(matrix)
                is_multiple = side is not matrix and _is_multiple(side) and not token.text.startswith(GENERATED)
                first = passage.statements[number].sides[0]
                is_whole = is_multiple and (first is side or defined_name(first))  # not so in 2H = 2(…)
                found.append(Directive(token, matrix, side if is_whole else None, number))
            elif not token.text.startswith(GENERATED) and not _has_unreadable_matrix(formula):
                self.waiting.append(token)
        return found


def _is_about_a_side(token: Token) -> bool:
    if token.text.startswith(GENERATED):
        return False
    try:
        call = Call.parse(token.text.removeprefix("%"))
    except InputError:
        return False
    return bool(call.formula) or call.name in _NO_MATRICES or "(" not in token.text


def _result(passage: Passage, is_after: Callable[[Node], bool]) -> tuple[int, Node] | None:
    """The last side of the first statement that has a relation or a matrix. A side with a matrix comes first."""
    for number, statement in enumerate(passage.statements):
        sides = [side for side in statement.sides if side and is_after(side)]
        with_matrix = [side for side in sides if side.contains(Matrix)]
        if with_matrix or (sides and (statement.relations or passage.formula.display)):
            return number, (with_matrix or sides)[-1]
    return None


def _is_multiple(side: Node) -> bool:
    parts = list(side.walk(into_matrices=False))
    return isinstance(side, Product | Signed | Fraction) and sum(isinstance(part, Matrix) for part in parts) == 1


def _has_unreadable_matrix(formula: Formula) -> bool:
    """Return whether it has an unreadable matrix, which uses a directive up so that the next is not blamed."""
    return any("matrix" in text or "{array}" in text or "qty" in text for text in formula.texts)
