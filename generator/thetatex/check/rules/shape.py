"""Matrices whose shapes do not allow a sum, a product or an equality, and inverses of singular matrices."""

from collections.abc import Iterator

from thetatex.check.context.usage import I
from thetatex.check.evidence.claims import Attempt, evaluated
from thetatex.check.evidence.doubts.reading import is_permutation, of_assumptions
from thetatex.check.findings import Finding
from thetatex.check.grading import Feature
from thetatex.check.link import Link, Stage, rule
from thetatex.check.results import Verdict
from thetatex.errors import ShapeError, SingularError
from thetatex.evaluate.assumptions import Risk
from thetatex.evaluate.kinds import Array, Quantity
from thetatex.reader.syntax.nodes import Blank, Ket, Letter, Matrix, Node


@rule("shape", Stage.SHAPE, {"=", r"\approx"})
def shape(link: Link) -> Finding | None:
    if not link.interpreter.has_matrices:
        return None
    tried = list(evaluated(link.claim()))
    left, right = (side.failure for side in tried[0].sides)
    own = next((e for e in (left if link.number == 0 else None, right) if isinstance(e, ShapeError)), None)
    error = own if left or right else tried[0].failure
    # A text may invert a singular matrix to show the division by zero on the other side.
    is_shown = isinstance(error, SingularError) and left and right
    if not isinstance(error, ShapeError) or is_shown or not all(attempt.failure for attempt in tried):
        return None
    finding = Finding(Verdict.WRONG, error.cause, assumptions=tried[0].assumptions)
    return link.hedged(
        finding.doubted(
            [*of_assumptions(tried[0].assumptions, Risk.SOME), *Feature.GUESS.doubts(*_other_readings(link, tried[0]))]
        )
    )


def _other_readings(link: Link, attempt: Attempt) -> Iterator[str]:
    parts, values = link.walk(), attempt.reading.values
    matrices = [node for node in parts if isinstance(node, Matrix)]
    outside = (node for side in link.sides for node in side.walk(into_matrices=False) if isinstance(node, Letter))
    if any(node.name != I and not isinstance(values.get(node), Array) for node in outside):
        yield "its letters may be vectors or matrices"
    if any(node.detail == r"\otimes" for node in parts) and any(1 in matrix.size for matrix in matrices):
        yield "a tensor product of vectors may be written as a matrix"
    if any(isinstance(node, Ket) for node in parts):
        yield "a product of kets may be a tensor product"
    if any(isinstance(node, Blank) for node in parts) and not isinstance(attempt.failure, SingularError):
        yield "a blank may be one to fill in"
    if any(matrix.names() and 1 in matrix.size and _has_bare_letters(matrix) for matrix in matrices):
        yield "its letters may stand for whole rows or columns"
    if any(name.decorations for matrix in matrices if 1 in matrix.size for name in matrix.names()):
        yield "a bold or arrowed entry may stand for several"
    sizes = [side.value.size for side in attempt.sides if isinstance(side.value, Array)]
    if len(sizes) == 2 and sum(abs(a - b) for a, b in zip(*map(sorted, sizes))) > 1:
        yield "its sides are so unlike that the equals sign may be used loosely"
    has_number = any(isinstance(side.value, Quantity) for side in attempt.sides)
    if any(map(is_permutation, matrices)) or (has_number and all(m.size == (2, 1) for m in matrices)):
        yield "its arrays may be permutations or binomial coefficients"


def _has_bare_letters(matrix: Matrix) -> bool:
    """Return whether all entries have one letter, as in (r_1; r_2). By any habit (a; b; c) holds numbers."""
    cells: list[Node] = [cell for row in matrix.cells for cell in row]
    return len({name.base for cell in cells for name in cell.names()}) == 1
