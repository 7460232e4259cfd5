"""Spans, null spaces and column spaces of known numbers, which are equal if their echelon bases are."""

from collections.abc import Iterator

import sympy as sp

from thetatex.check.evidence.doubts.reading import of_assumptions
from thetatex.check.findings import Finding
from thetatex.check.grading import Doubt, Feature
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.assumptions import risk_of
from thetatex.check.resolve.reading import Reading
from thetatex.check.results import Verdict
from thetatex.errors import UnreadableError
from thetatex.evaluate.assumptions import Assumption, Risk
from thetatex.evaluate.kinds import Array
from thetatex.reader.syntax.nodes import Brackets, Function, Matrix, Node, Number
from thetatex.reader.syntax.tree_compare import bare, is_rearrangement
from thetatex.reader.vocabulary import SUBSPACES


@rule("subspace", Stage.SPECIAL, {"="})
def subspace(link: Link) -> Finding | None:
    spaces = [side for side in link.sides if isinstance(side, Function) and side.mark in SUBSPACES]
    if len(spaces) < 2 or is_rearrangement(*spaces):
        return None
    for reading, sides in link.interpreter.readings([node for space in spaces for node in _arguments(space)]):
        assumptions = [assumption for side in sides for assumption in side.assumptions]
        if any(side.failure for side in sides) or risk_of(assumptions) >= Risk.CONDITION:
            continue
        if _basis(spaces[0], reading) == _basis(spaces[1], reading):
            return Finding(Verdict.VERIFIED, "both sides are the same space", assumptions=assumptions)
        finding = Finding(Verdict.WRONG, "the two spaces differ", assumptions=assumptions)
        return link.hedged(finding.doubted(_doubts(link, spaces, assumptions)))
    return None


def _doubts(link: Link, spaces: list[Function], assumptions: list[Assumption]) -> Iterator[Doubt]:
    yield from of_assumptions(assumptions)
    yield from link.context.passage.doubts()
    if link.context.passage.section.is_modular:
        yield Doubt(Feature.WEAKER, "it may be meant modulo a number")
    if not any(space.mark == "span" and space.contains(Number) for space in spaces):
        yield Doubt(Feature.BORROWED, "it may be a general law")


def _arguments(space: Function) -> list[Node]:
    inner = bare(space.operand)
    has_vectors = any(child.names() or child.contains(Matrix, Brackets) for child in inner.children)
    return list(inner.children) if isinstance(inner, Brackets) and has_vectors else [inner]


def _basis(space: Function, reading: Reading) -> sp.Matrix:
    """The rows of its reduced echelon form that are not zero."""
    values = list(map(reading.value, _arguments(space)))
    arrays = [sp.Matrix(value.rows) for value in values if isinstance(value, Array)]
    if len(arrays) < len(values) or not all(entry.is_Rational for array in arrays for entry in array):
        raise UnreadableError("its vectors are not known numbers")
    if space.mark == "span" and all(1 in array.shape and len(array) == len(arrays[0]) for array in arrays):
        rows = sp.Matrix([list(array) for array in arrays])
    elif space.mark == "span" or len(arrays) > 1:
        raise UnreadableError("its arguments are not those of a space of columns")
    elif space.mark == "ker":
        rows = sp.Matrix.vstack(sp.zeros(1, arrays[0].cols), *(vector.T for vector in arrays[0].nullspace()))
    else:
        rows = arrays[0].T
    reduced, pivots = rows.rref()
    return reduced[: len(pivots), :]
