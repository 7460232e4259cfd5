"""A step of row reduction, after an arrow or a tilde, with or without a label."""

from collections.abc import Iterator, Sequence
from itertools import product

import sympy as sp

from thetatex.check.compare.comparison import Place, pairs_of
from thetatex.check.context import cues
from thetatex.check.context.scope import Context
from thetatex.check.evidence import marks, printed_matrices
from thetatex.check.findings import Finding, Mark, counted
from thetatex.check.grading import Nearness
from thetatex.check.link import Link, Stage, rule
from thetatex.check.results import Verdict
from thetatex.errors import UnreadableError
from thetatex.evaluate import matrices
from thetatex.evaluate.evaluator import Evaluator
from thetatex.evaluate.kinds import Array, Quantity
from thetatex.reader.syntax.nodes import Blank, Matrix, Node

Row = tuple[sp.Expr, ...]
_ROW_LETTERS = ("R", "r", "rho", "Z", "L", "F")


@rule("row-steps", Stage.IN_CONTEXT)
def row_steps(link: Link) -> Finding | None:
    if not (step := _step(link)):
        return None
    source, old_node, new_node = step
    old, new = _numbers(link, source, old_node), _numbers(link, link.context, new_node)
    if not (old and new) or old.size != new.size or old.is_vector or old == new:
        return None
    (reduced, rank), labelled = matrices.echelon(old), list(_labelled(link.context.statement.labels, old, new))
    if reduced == matrices.echelon(new)[0]:
        is_followed = all(row in old.rows or row in labelled for row in new.rows)
        # All matrices with independent columns have the same row space, so that says little of a step.
        is_shown = is_followed or new == reduced or (rank < old.size[1] and not labelled)
        if is_shown:
            return Finding(Verdict.VERIFIED, "row operations lead from one matrix to the other")
    if not _is_meant(link, old, new, bool(labelled)):
        return None
    found = _off_its_label(old, new, labelled) if labelled else _off_the_row_space(old, new)
    entries, cells = dict([found]) if found else _off_the_reduced_form(reduced, new), marks.cells_of(new_node)
    if not entries or not entries.keys() <= cells.keys():
        return None
    blamed = [Mark(cells[place], place, marks.latex(value)) for place, value in entries.items()]
    finding = Finding(
        Verdict.WRONG, f"{counted(len(blamed))} from what row operations give", marks=blamed, nearness=Nearness.NEAR
    )
    return finding.doubted(link.context.passage.doubts())


def _step(link: Link) -> tuple[Context, Node, Node] | None:
    context = link.context
    if link.relation == r"\sim" and link.left and link.right:
        return context, link.left, link.right
    before = context.previous
    if link.number or link.relation or not (context.statement.after_arrow and before and link.left):
        return None
    last = before.statement.sides[-1]
    is_adjacent = (
        before.passage.section is context.passage.section and context.passage.number - before.passage.number < 2
    )
    return (before, last, link.left) if last and is_adjacent else None


def _numbers(link: Link, context: Context, node: Node) -> Array | None:
    if not (isinstance(node, Matrix) or node.head) or node.contains(Blank):
        return None
    value = printed_matrices.value_of(link.state.meanings.interpreters[context], node)
    return value if isinstance(value, Array) and all(entry.is_Rational for entry in value.entries) else None


def _labelled(labels: Sequence[Node], old: Array, new: Array) -> Iterator[Row]:
    """The rows that the labels describe. A later label may use the result of an earlier one."""
    for label in labels:
        try:
            value = Evaluator().value(label)
        except UnreadableError:
            continue
        weights = sp.expand(value.scalar).as_coefficients_dict() if isinstance(value, Quantity) else {}
        names = [str(symbol).partition("_") for symbol in weights]
        if names and all(a in _ROW_LETTERS and k.isdecimal() and 0 < int(k) <= len(old.rows) for a, _, k in names):
            versions = [(old.rows[int(k) - 1], new.rows[int(k) - 1]) for _, _, k in names]
            for rows in product(*versions) if len(labels) > 1 else [tuple(each[0] for each in versions)]:
                yield tuple(sp.Add(*(w * x for w, x in zip(weights.values(), column))) for column in zip(*rows))


def _is_meant(link: Link, old: Array, new: Array, has_labels: bool) -> bool:
    context = link.context
    is_said = has_labels or cues.ROW_REDUCTION(f"{context.passage.formula.before} {context.statement.caption}")
    by_columns = matrices.echelon(old.transposed)[0] == matrices.echelon(new.transposed)[0]
    has_more_columns = old.size[1] > matrices.echelon(old)[1]
    is_other = by_columns and not has_labels and len(old.rows) >= old.size[1] and has_more_columns
    return bool(is_said) and not is_other and not context.passage.section.is_modular


def _off_its_label(old: Array, new: Array, labelled: Sequence[Row]) -> tuple[Place, sp.Expr] | None:
    strange = [(i, row) for i, row in enumerate(new.rows, 1) if row not in old.rows and row not in labelled]
    if len(strange) != 1 or old.size[1] < 3 or (_is_spanned(strange[0][1], old) and old.size[1] > len(old.rows)):
        return None
    number, row = strange[0]
    for meant in (each for each in labelled if each not in new.rows):
        places = [k for k, (a, b) in enumerate(zip(row, meant)) if a != b]
        if len(places) == 1 and any(row[k] for k in range(len(row)) if k != places[0]):
            return (number, places[0] + 1), meant[places[0]]
    return None


def _off_the_reduced_form(reduced: Array, new: Array) -> dict[Place, sp.Expr]:
    """The entries of one column, where all others are those of the reduced form."""
    found = {pair.entry: pair.left for pair in pairs_of(reduced, new) if pair.entry and pair.left != pair.right}
    is_near = len({column for _, column in found}) == 1 and new.size[1] > 2
    return found if is_near and new == matrices.echelon(new)[0] else {}


def _is_spanned(row: Row, matrix: Array) -> bool:
    return matrices.echelon(Array((*matrix.rows, row)))[1] == matrices.echelon(matrix)[1]


def _off_the_row_space(old: Array, new: Array) -> tuple[Place, sp.Expr] | None:
    """The one entry that takes one row out of it, while another row shows that it is the space meant."""
    reduced, rank = matrices.echelon(old)
    basis = {next(k for k, x in enumerate(row) if x): row for row in reduced.rows[:rank]}
    strange = [(i, row) for i, row in enumerate(new.rows) if not _is_spanned(row, old)]
    if len(strange) != 1 or sum(map(any, new.rows)) < 2:
        return None
    i, row = strange[0]
    meant = tuple(sp.Add(*(row[pivot] * each[k] for pivot, each in basis.items())) for k in range(len(row)))
    places = [k for k in range(len(row)) if row[k] != meant[k]]
    is_mended = matrices.echelon(Array((*new.rows[:i], meant, *new.rows[i + 1 :])))[0] == reduced
    return ((i + 1, places[0] + 1), meant[places[0]]) if len(places) == 1 and is_mended and any(meant) else None
