"""The characteristic polynomial of a matrix that is printed above, as an equation or under a name."""

from collections.abc import Sequence

import sympy as sp

from thetatex.check.compare.comparison import Pair
from thetatex.check.context import cues
from thetatex.check.evidence import printed_matrices
from thetatex.check.evidence.claims import Claim
from thetatex.check.evidence.fitting import Trial
from thetatex.check.findings import Finding
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.reading import Reading
from thetatex.check.resolve.subjects import Subject
from thetatex.evaluate import arithmetic
from thetatex.evaluate.assumptions import Assumption
from thetatex.evaluate.kinds import Quantity, Value
from thetatex.reader.syntax.nodes import Applied, Matrix, Node
from thetatex.reader.syntax.tree_compare import is_number

_UNKNOWNS = ("lambda", "E", "epsilon", "varepsilon", "omega", "x", "t", "z", "s", "mu")


@rule("characteristic", Stage.IN_CONTEXT, {"="})
def characteristic(link: Link) -> Finding | None:
    left, right = link.sides
    is_equation = is_number(right, "0") or is_number(left, "0")
    is_said = cues.CHARACTERISTIC(link.context.passage.formula.lead)
    is_named = link.number == 0 and isinstance(left, Applied) and is_said
    node = left if is_number(right, "0") else right
    if not (is_equation or is_named) or node.contains(Matrix) or not (found := link.subjects):
        return None
    if not isinstance(value := printed_matrices.value_of(link.interpreter, node), Quantity):
        return None
    trials = []
    for subject, assumptions in found:
        unknowns = [s for s in printed_matrices.letters(value) - subject.symbols if s.name in _UNKNOWNS]
        is_polynomial = len(unknowns) == 1 and value.scalar.is_polynomial(unknowns[0])
        if is_polynomial and sp.degree(value.scalar, unknowns[0]) == subject.size:
            trials.append(_trial(link, node, unknowns[0], subject.spelled_as(value), assumptions))
    if fitting := next((trial for trial in trials if trial.fit), None):
        return fitting.confirmed()
    return link.hedged(next(filter(None, (trial.blamed() for trial in trials if is_said)), None))


def _leading(printed: sp.Expr, x: sp.Symbol, degree: int) -> sp.Expr:
    if printed.free_symbols == {x} and (polynomial := printed.as_poly(x)) and polynomial.degree() <= degree:
        return polynomial.nth(degree)
    return printed.diff(x, degree) / sp.factorial(degree)


def _trial(link: Link, node: Node, x: sp.Symbol, subject: Subject, assumptions: Sequence[Assumption]) -> Trial:
    is_equation = not isinstance(link.left, Applied)

    def relate(reading: Reading, values: Sequence[Value]) -> list[Pair]:
        printed = arithmetic.as_scalar(values[0], "a polynomial")
        leading = _leading(printed, x, subject.size)
        # Both det(x − M) and det(M − x) are in use, and an equation may have any factor.
        factor = leading if leading in (1, -1) or (is_equation and leading != 0 and not leading.has(x)) else 1
        return [Pair(None, printed, factor * printed_matrices.polynomial(reading, subject.characteristic, x))]

    claim = Claim(link.interpreter, [node], relate, is_symbolic=True, assumptions=assumptions)
    what = f"the characteristic polynomial of {subject.title}"
    return Trial(claim, f"it is {what}", f"it is not {what}")
