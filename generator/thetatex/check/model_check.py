"""What a model says about the matrices and links of one formula."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from thetatex.check.binding import Binder
from thetatex.check.findings import Finding, computing, unchecked
from thetatex.check.model_meaning import Knowledge
from thetatex.check.model_statements import Link
from thetatex.check.naming import defined_name
from thetatex.errors import UnreadableError
from thetatex.models.calls import Call
from thetatex.models.shapes import Grid
from thetatex.reader.statements import Statement
from thetatex.reader.syntax import Node
from thetatex.typeset.style import PLAIN, split_call


def _attempt(check: Callable[[], Finding | None]) -> Finding | None:
    try:
        with computing():
            return check()
    except UnreadableError:
        return None


def by_directive(knowledge: Knowledge, node: Node, call: Call) -> Finding:
    try:
        with computing():
            bare, style = split_call(call, PLAIN)
            if style.symbols:
                knowledge = Knowledge(knowledge.model, knowledge.renames | dict(style.symbols))
            return Binder(knowledge, node).by_directive(bare)
    except UnreadableError as error:
        return replace(unchecked(error.cause), subject=str(call))


def is_matrix_call(knowledge: Knowledge, call: Call) -> bool:
    """Raises UnreadableError if the model has no such object."""
    return isinstance(knowledge.shape(split_call(call, PLAIN)[0]), Grid)


def lone_matrix(knowledge: Knowledge, statement: Statement) -> Finding | None:
    node = statement.sides[0]
    if node is None or node.kind != "matrix":
        return None
    return _attempt(lambda: Binder(knowledge, node).by_content(statement.after_arrow))


def link(knowledge: Knowledge, statement: Statement, number: int) -> Finding | None:
    (left, right), relation = statement.sides[number : number + 2], statement.relations[number]
    for matrix, other in ((right, left), (left, right)) if relation in ("=", ":=", r"\equiv", r"\sim") else ():
        if matrix is not None and _can_be_bound(knowledge, matrix, other):
            return _attempt(partial(_matrix, knowledge, statement, matrix, other, relation))
    if left is None or right is None:
        return None
    checks = Link(knowledge, left, relation, right)
    kinds = (checks.known_statement, checks.energies, checks.objects, checks.positivity, checks.relation)
    return next(filter(None, map(_attempt, kinds)), None)


def _can_be_bound(knowledge: Knowledge, side: Node, other: Node | None) -> bool:
    """A plain matrix beside any name, or an expression in explicit matrices beside one of the model's names."""
    if side.kind == "matrix":
        return other is None or bool(other.kind != "ket" and (defined_name(other) or knowledge.lettered(other)))
    if not knowledge.lettered(other) or any(map(knowledge.lettered, side.walk(into_matrices=False))):
        return False
    return any(node.kind == "matrix" or node.text == "diag" for node in side.walk())


def _matrix(
    knowledge: Knowledge, statement: Statement, matrix: Node, name: Node | None, relation: str
) -> Finding | None:
    binder = Binder(knowledge, matrix)
    lettered = knowledge.lettered(name)
    if lettered is not None and (finding := _attempt(lambda: binder.by_name(lettered, relation == r"\sim"))):
        return finding
    if relation == r"\sim":
        return None
    return binder.by_content(statement.after_arrow, is_named=name is not None)
