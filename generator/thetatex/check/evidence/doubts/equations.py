"""The signs that a link which fails is an equation to solve, or a step towards a contradiction."""

from collections.abc import Iterator
from itertools import pairwise

from thetatex.check.compare import comparison
from thetatex.check.context import cues
from thetatex.check.context.scope import Context
from thetatex.check.evidence import nearness
from thetatex.check.evidence.claims import Attempt, Claim
from thetatex.check.grading import Doubt, Feature
from thetatex.check.resolve.interpreter import Interpreter
from thetatex.evaluate.kinds import Quantity
from thetatex.evaluate.pauli import pauli_of
from thetatex.reader.syntax.nodes import Matrix
from thetatex.reader.syntax.tree_compare import is_literal, is_number, shape

_SOLVED_WITHIN = 5  # statements


def of_numbers(claim: Claim, attempt: Attempt) -> Iterator[Doubt]:
    context, differing = claim.interpreter.context, attempt.differing or []
    is_bare = all(map(is_literal, claim.sides)) and (claim.sides[0], claim.sides[-1]) in pairwise(
        context.statement.sides
    )
    if is_bare and len(attempt.pairs) < 4 and not (attempt.is_rounded and nearness.is_near(attempt.pairs, differing)):
        yield Doubt(Feature.QUOTED, "two plain numbers that differ are usually a contradiction or a change of units")
    if any(map(_is_absurd, context.neighbours(1, True))):
        yield Doubt(Feature.QUOTED, "it leads on to two plain numbers that differ, as a proof by contradiction does")
    if all(map(pauli_of, claim.sides)):
        yield Doubt(Feature.EQUATION, "it may identify two things, as a boundary condition does")
    is_zero = all(pair.right == 0 for pair in attempt.pairs) and not claim.sides[1].contains(Matrix)
    is_system = isinstance(claim.sides[0], Matrix) or cues.TO_SOLVE(context.passage.formula.lead)
    if is_zero and len(differing) > 1 and is_system:
        yield Doubt(Feature.EQUATION, "it may be short for a system of equations")


def _is_absurd(context: Context) -> bool:
    sides = [side for side in context.statement.sides if side and is_literal(side)]
    is_equation = context.statement.is_implied and context.statement.relations == ["="] and len(sides) == 2
    return bool(is_equation) and shape(sides[0]) != shape(sides[1])


def of_an_identity(claim: Claim, attempt: Attempt) -> Iterator[Doubt]:
    context = claim.interpreter.context
    chain = context.statement.sides
    if len(chain) == 2 and (cue := cues.TO_SOLVE(context.passage.formula.lead)):
        yield Doubt(Feature.EQUATION, f'the text says "{cue}", so it may be an equation to solve')
    if any(side and is_number(side, "0") for side in chain) and _vanish_together(attempt):
        yield Doubt(Feature.WEAKER, "the chain equals zero, where both sides vanish together")
    if not all(side in chain[1:-1] for side in claim.sides):
        near = (*context.neighbours(_SOLVED_WITHIN, True), *context.neighbours(1, False))
        around = (other for other in near if abs(other.moment.paragraph - context.moment.paragraph) <= 1)
        if any(_follows(attempt, claim.interpreter.meanings.interpreters[other]) for other in around):
            yield Doubt(Feature.EQUATION, "a statement beside it solves it, or fails alike, so it may be an equation")


def _vanish_together(attempt: Attempt) -> bool:
    _, left, right = attempt.pairs[0].atomised
    has_letters = len(attempt.pairs) == 1 and left.free_symbols and right.free_symbols
    return bool(has_letters) and nearness.is_proportional(left, right)


def _follows(attempt: Attempt, other: Interpreter) -> bool:
    """Return whether the last link of another statement has the same solutions, or gives one."""
    statement, (first, *rest) = other.context.statement, attempt.differing or ()
    left, right = statement.sides[0], statement.sides[-1]
    if rest or left is None or right is None or set(statement.relations) != {"="}:
        return False
    values = [side.value for _, sides in other.readings([left, right]) for side in sides][-2:]
    if not all(isinstance(value, Quantity) for value in values):
        return False
    one, two = (comparison.atomised(value.scalar) for value in values if isinstance(value, Quantity))
    difference = comparison.atomised(first.difference)
    if one in difference.free_symbols:
        return bool(comparison.is_zero(difference.xreplace({one: two})))
    return nearness.is_proportional(difference, one - two) and bool(difference.free_symbols)
