"""An eigenvector or a matrix equation is one of those that the model derives."""

from collections.abc import Iterator
from itertools import combinations, product

import sympy as sp

from thetatex.check.context.written_model import WrittenModel
from thetatex.check.findings import Finding, Mark, counted
from thetatex.check.link import Link, Stage, rule
from thetatex.check.matching.printed import PrintedMatrix
from thetatex.check.resolve.model_reading import ModelReading, as_printed, number_of
from thetatex.check.results import Verdict
from thetatex.evaluate import arithmetic
from thetatex.evaluate.kinds import Array
from thetatex.models.calls.call import Call
from thetatex.models.objects.shapes import Chain, Grid, Label, Side, Statements, plain
from thetatex.reader.formula.statements import parse_text
from thetatex.reader.syntax.nodes import Applied, Ket, Matrix, Node, Product

_MOST_MARKS = 2


@rule("model-equation", Stage.MODEL, {"=", r"\sim"})
def model_equation(link: Link) -> Finding | None:
    model, nodes = link.model, link.walk()
    if model is None or not all(any(isinstance(node, kind) for node in nodes) for kind in (Matrix, Ket | Applied)):
        return None
    if any(map(model.mention, link.sides)):
        return None
    found = []
    for call in model.notation.statements:
        known = model.shape(call)
        for chain in known.chains if isinstance(known, Statements) else []:
            found.append((_eigenvector if chain.relations == (r"\sim",) else _equation)(link, model, call, chain))
    return link.hedged(min(filter(None, found), key=lambda finding: len(finding.marks), default=None))


def _eigenvector(link: Link, model: WrittenModel, call: Call, chain: Chain) -> Finding | None:
    (label, grid), (left, right) = chain.sides, link.sides
    assert isinstance(label, Label) and isinstance(grid, Grid)
    if left.head != parse_text(label.name).head or not isinstance(right, Matrix):
        return None
    printed = PrintedMatrix(right, model)
    if printed.size != grid.size or printed.unreadable or printed.foreign:
        return None
    a, b = printed.matrix, grid.value
    if not a.is_zero_matrix and all(model.equal(a[i] * b[k], a[k] * b[i]) for i, k in combinations(range(len(a)), 2)):
        return Finding(Verdict.VERIFIED, "it is proportional to the model's vector", str(call))
    marks = [printed.mark((i, 0), b[i]) for i in range(len(a)) if not model.equal(a[i], b[i])]
    return Finding(Verdict.WRONG, counted(len(marks)), str(call), marks) if len(marks) < len(a) else None


def _equation(link: Link, model: WrittenModel, call: Call, chain: Chain) -> Finding | None:
    if link.relation != "=" or isinstance(link.left, Ket):
        return None
    marks = [mark for node, side in zip(link.sides, chain.sides) for mark in _differences(model, node, side)]
    if not marks or _is_rearranged(link, model, chain):
        return Finding(
            Verdict.VERIFIED, "it is the equation that the model derives", str(call), generated=(link.span, call)
        )
    found = [mark for mark in marks if mark is not None]
    is_near = len(found) == len(marks) <= _MOST_MARKS
    return Finding(Verdict.WRONG, counted(len(found)), str(call), found) if is_near else None


def _is_rearranged(link: Link, model: WrittenModel, chain: Chain) -> bool:
    expected = as_printed(model, sp.ImmutableMatrix(plain(chain.sides[0]) - plain(chain.sides[1])))
    left, right = map(ModelReading(model, link.sides).checked, link.sides)
    printed = arithmetic.add(left, right.map(lambda entry: -entry))
    if not isinstance(printed, Array) or printed.size != expected.shape:
        return False
    return any(all(model.equal(a, sign * b) for a, b in zip(printed.entries, expected)) for sign in (1, -1))


def _differences(model: WrittenModel, node: Node, side: Side) -> Iterator[Mark | None]:
    """Factor by factor, and None where the factors do not correspond."""
    factors: tuple[Side, ...] = side if isinstance(side, tuple) else (side,)
    parts = node.children if isinstance(node, Product) else (node,)
    if len(parts) != len(factors):
        yield None
    for part, factor in zip(parts, factors):
        if isinstance(factor, Grid) != isinstance(part, Matrix):
            yield None
        elif isinstance(factor, Grid):
            yield from _differing_cells(PrintedMatrix(part, model), factor)
        elif not model.equal(number_of(model, part), factor):
            yield Mark(part, None, model.printer.doprint(factor), True)


def _differing_cells(printed: PrintedMatrix, grid: Grid) -> Iterator[Mark | None]:
    if printed.size != grid.size or printed.unreadable:
        yield None
        return
    for i, k in product(*map(range, grid.size)):
        if not printed.agrees((i, k), as_printed(printed.model, grid.rows[i][k])):
            yield Mark(printed.cells[i][k], (i + 1, k + 1), printed.model.printer.doprint(grid.rows[i][k]), True)
