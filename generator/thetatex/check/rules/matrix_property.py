"""A matrix that the text calls unitary, orthogonal or Hermitian."""

from collections.abc import Callable, Sequence

from thetatex.check.compare import comparison
from thetatex.check.compare.comparison import Pair
from thetatex.check.context import cues
from thetatex.check.evidence import printed_matrices
from thetatex.check.evidence.claims import Attempt, Claim
from thetatex.check.evidence.fitting import Trial
from thetatex.check.evidence.repair import Repair
from thetatex.check.findings import Finding
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.reading import Reading
from thetatex.evaluate import arithmetic, matrices
from thetatex.evaluate.kinds import Array, Identity, Value
from thetatex.reader.syntax.nodes import Letter, Matrix

_CONDITIONS: dict[str, Callable[[Array, Value], tuple[Value, Value]]] = {
    "unitary": lambda A, one: (matrices.product(A, A.transposed.map(lambda x: x.conjugate())), one),
    "orthogonal": lambda A, one: (matrices.product(A, A.transposed), one),
    "hermitian": lambda A, _: (A, arithmetic.conjugated(A.transposed)),
}


@rule("property", Stage.IN_CONTEXT)
def matrix_property(link: Link) -> Finding | None:
    if not link.sides:
        return None
    node, formula = link.sides[-1], link.context.passage.formula
    is_stated = link.right is None or (link.relation in ("=", ":=") and link.left and link.left.head)
    if link.number or not is_stated or not node.contains(Matrix) or len(link.context.passage.statements) > 1:
        return None
    words = (w for w in _CONDITIONS if cues.CALLED[w](formula.lead) or cues.SAID_TO_BE[w](formula.trail))
    value = printed_matrices.value_of(link.interpreter, node) if (word := next(words, "")) else None
    if not (isinstance(value, Array) and value.is_square):
        return None

    def relate(reading: Reading, values: Sequence[Value]) -> list[Pair]:
        A = arithmetic.as_square(values[0], "adjoint")
        return comparison.pairs_of(*_CONDITIONS[word](A, Identity(A.rows[0][0] * 0 + 1)))

    def is_telling(attempt: Attempt, _: Repair) -> bool:
        """Letters that stand alone may obey relations, or have an imaginary part."""
        cells = (cell for part in node.walk() if isinstance(part, Matrix) for row in part.cells for cell in row)
        return not attempt.symbols or not any(isinstance(cell, Letter) for cell in cells) or word == "hermitian"

    called = word.replace("herm", "Herm")
    trial = Trial(Claim(link.interpreter, [node], relate), f"it is {called}", f"it is not {called}")
    return trial.confirmed() or link.hedged(trial.blamed(is_telling=is_telling))
