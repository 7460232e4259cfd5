"""Why a link that fails may be no misprint. Each function yields reasons, and the first one found is reported."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef

from thetatex.algebra.polynomials.signs import PLUS_MINUS, branches
from thetatex.check.compare import comparison, rounding
from thetatex.check.context import cues
from thetatex.check.context.setting import Context
from thetatex.check.context.usage import is_small
from thetatex.check.evidence import marks, nearness
from thetatex.check.evidence.claims import Attempt, Claim
from thetatex.check.resolve.assumptions import AS_VECTOR, Commute
from thetatex.check.resolve.interpreter import Interpreter
from thetatex.evaluate.assumptions import DEGREES, RADIANS, Risk
from thetatex.evaluate.kinds import Array, Operator, Quantity
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.kets import INNER
from thetatex.reader.syntax.nodes import Blank, Matrix, Node
from thetatex.reader.syntax.tree_compare import is_literal, is_number, shape, terms

_SOLVED_WITHIN = 5  # statements
_LARGEST_UNSAID_MODULUS = 30


def for_any(claim: Claim, attempt: Attempt) -> Iterator[str]:
    passage, parts = claim.interpreter.context.passage, [node for side in claim.sides for node in side.walk()]
    yield from (f"that assumes that {a.text}" for a in attempt.assumptions if a.risk >= Risk.HIGH and not a.is_doubt)
    yield from (a.text for a in attempt.assumptions if a.is_doubt)
    yield from passage.hedges()
    if passage.is_hypothesis:
        yield "it is a hypothesis"
    if any(map(is_permutation, parts)):
        yield "its matrices may be permutations"
    if any(_is_cycle(side) for side in claim.interpreter.context.statement.sides):
        yield "its brackets may be cycles"
    if any(_joins_statements(side, claim.interpreter.context.statement.sides) for side in claim.sides):
        yield "two statements may stand side by side with nothing between them"
    yield from _of_entries(claim, attempt, parts)


def _of_entries(claim: Claim, attempt: Attempt, parts: Sequence[Node]) -> Iterator[str]:
    passage = claim.interpreter.context.passage
    if any(node.detail == INNER for node in parts) and cues.OTHER_INNER_PRODUCT(passage.formula.before):
        yield "the inner product may not be the standard one"
    if any(isinstance(node, Blank) for node in parts) and not _are_blanks_confirmed(claim, attempt):
        yield "a blank may be one to fill in"
    is_sum = any(isinstance(side, nodes.Sum) for side in claim.sides) and AS_VECTOR in attempt.assumptions
    if is_sum and 1 < len(attempt.differing or []) == len(attempt.pairs):
        yield "every entry differs, so the operations on lists may not be the usual ones"
    if _is_right_with_other_signs(attempt, parts):
        yield "each side gives the same pair of values, in the other order"
    if any(_is_one_branch(pair) for pair in attempt.differing or []):
        yield "one side is one of the values that the other has"


def for_numbers(claim: Claim, attempt: Attempt) -> Iterator[str]:
    passage, differing = claim.interpreter.context.passage, attempt.differing or []
    modulus = nearness.modulus(attempt.pairs, differing)
    is_reduced = len({pair.difference for pair in differing}) > 1 and all(
        side.is_Integer and side >= 0 for pair in attempt.pairs for side in pair[1:]
    )
    if modulus and (passage.section.is_modular or (is_reduced and modulus <= _LARGEST_UNSAID_MODULUS)):
        yield f"it holds modulo {modulus}"
    is_bare = all(map(is_literal, claim.sides)) and _are_neighbours(claim)
    if is_bare and len(attempt.pairs) < 4 and not (attempt.is_rounded and nearness.is_near(attempt.pairs, differing)):
        yield "two plain numbers that differ are usually a contradiction or a change of units"
    if any(map(_is_absurd, claim.interpreter.context.neighbours(1, True))):
        yield "it leads on to two plain numbers that differ, as a proof by contradiction does"
    is_zero = all(pair.right == 0 for pair in attempt.pairs) and not claim.sides[1].contains(Matrix)
    if is_zero and len(differing) > 1 and (isinstance(claim.sides[0], Matrix) or cues.TO_SOLVE(passage.formula.lead)):
        yield "it may be short for a system of equations"
    if any(node.detail == r"\times" for node in claim.sides) and _adds_spins(claim.sides[1]):
        yield "it may be an addition of spins"
    yield from _of_units(claim, attempt)
    has_no_factor = any(pair.left != 0 for pair in attempt.pairs if pair not in differing)
    is_exact = has_no_factor and all(side.is_Rational for pair in attempt.pairs for side in pair[1:])
    cue = cues.UP_TO_A_FACTOR(passage.formula.lead + passage.formula.trail)
    if len(attempt.pairs) > 1 and cue and not is_exact:
        yield f'the text says "{cue}"'


def _of_units(claim: Claim, attempt: Attempt) -> Iterator[str]:
    differing = attempt.differing or []
    if len(attempt.pairs) == 1 and (cue := cues.IN_UNITS(claim.interpreter.context.passage.formula.trail)):
        yield f'the text goes on with "{cue}"'
    powers = [side.base for side in claim.sides if isinstance(side, nodes.Power)]
    is_round = claim.is_approximate and not rounding.decimals_in(claim.sides[1])  # as 1/137 and 2^{-10} are
    is_scale = is_round or any(is_number(base, "10") for base in powers)
    if is_scale and all(map(nearness.is_same_magnitude, differing)):
        yield "it may give only the order of magnitude"
    is_angle = any(str(node.detail).startswith("arc") for side in claim.sides for node in side.walk())
    if is_angle and all((pair.difference / sp.pi).is_Integer for pair in differing):
        yield "the angles differ by a multiple of π, as on another branch"
    has_inputs = any(rounding.decimals_in(side) or side.contains(nodes.Power) for side in claim.sides[:1])
    if {RADIANS, DEGREES} & set(attempt.assumptions) and attempt.is_rounded:
        yield "its angles may be in degrees, and their functions rounded"
    if attempt.is_rounded and has_inputs and all(map(nearness.is_in_other_units, differing)):
        yield "its sides may be in different units"


def for_identities(claim: Claim, attempt: Attempt) -> Iterator[str]:
    context = claim.interpreter.context
    formula = context.passage.formula
    if len(context.statement.relations) == 1 and (cue := cues.TO_SOLVE(formula.lead)):
        yield f'the text says "{cue}", so it may be an equation to solve'
    if cue := cues.UP_TO_A_FACTOR(f"{formula.lead} {formula.trail}"):
        yield f'the text says "{cue}"'
    if context.passage.section.is_modular and _is_multiple(attempt):
        yield "it may be meant modulo a number"
    yield from _of_operators_and_signs(claim, attempt)
    yield from _of_unstated_relations(claim, attempt)
    is_zero = any(side is not None and is_number(side, "0") for side in context.statement.sides)
    if is_zero and len(attempt.pairs) == 1 and _vanish_together(attempt.pairs[0]):
        yield "the chain equals zero, where both sides vanish together"
    is_inside = all(side in context.statement.sides[1:-1] for side in claim.sides)
    around = () if is_inside else _around(claim.interpreter)
    if any(_follows(attempt, claim.interpreter.meanings.interpreters[c]) for c in around):
        yield "a statement beside it solves it, or fails alike, so it is an equation"


def _of_unstated_relations(claim: Claim, attempt: Attempt) -> Iterator[str]:
    applied = (call for pair in attempt.pairs for call in pair.difference.atoms(AppliedUndef))
    if any(call.name.startswith("delta") for call in applied):
        yield "a delta function is even, and takes its factors at one point"
    chain = (node for side in claim.interpreter.context.statement.sides if side for node in side.walk())
    has_commutator = any(node.detail == "[" and len(node.children) == 2 for node in chain)
    if has_commutator and any(isinstance(each, Commute) for each in attempt.assumptions) and not attempt.has_operators:
        yield "its letters were taken to commute, but its chain has a commutator"


def _of_operators_and_signs(claim: Claim, attempt: Attempt) -> Iterator[str]:
    differing, whole = attempt.differing or [], set(map(str, claim.interpreter.usage.counters))
    if attempt.has_operators and all(pair.left == pair.right.xreplace({sp.I: -sp.I}) for pair in differing):
        yield "an operator in it may be antilinear"
    values, parts = attempt.reading.values, [node for side in claim.sides for node in side.walk()]
    neighbours = (pair for node in parts if isinstance(node, nodes.Product) for pair in pairwise(node.children))
    for before, after in neighbours:
        is_capital = after.head and not is_small(after.head) and isinstance(values.get(after), Quantity)
        if is_capital and isinstance(values.get(before), Operator):
            yield f"{after.head} stands to the right of an operator, so it may be one too"
    dependent = claim.interpreter.usage.dependent
    if any(names & (dependent.keys() - {variable}) for variable, names in dependent.items()):
        yield "one of its variables is a function of another, so the chain rule may apply"
    turned = (node.base for node in parts if isinstance(node, nodes.Power) and node.exponent.contains(nodes.Signed))
    if not attempt.has_operators and any(base.head in claim.interpreter.usage.complex for base in turned):
        yield "a letter that is conjugated and inverted may have modulus 1"
    if any(node.detail == "tr" and not isinstance(values.get(node.children[0]), Array) for node in parts):
        yield "the letters under a trace may obey relations that are not printed"
    powers = (power for pair in differing for power in pair.difference.atoms(sp.Pow) if power.base == -1)
    if any({symbol.name for symbol in power.exp.free_symbols} - whole for power in powers):
        yield "an exponent of -1 may be known to be even or odd"


def _joins_statements(side: Node, chain: Sequence[Node | None]) -> bool:
    """As the middle of A_1 = <matrix> A_2 = <matrix> does."""
    if not (isinstance(side, nodes.Product) and side in chain[1:-1] and chain[0]):
        return False
    first, last = ([name.base for name in node.names()] for node in (chain[0], side.children[-1]))
    return len(first) == 1 and first == last and all(name not in side.names() for name in chain[0].names())


def _is_absurd(context: Context) -> bool:
    sides = [side for side in context.statement.sides if side and is_literal(side)]
    is_equation = context.statement.is_implied and context.statement.relations == ["="] and len(sides) == 2
    return bool(is_equation) and shape(sides[0]) != shape(sides[1])


def _adds_spins(side: Node) -> bool:
    return isinstance(side, nodes.Sum) and any(is_number(term, "0") for _, term in terms(side))


def _vanish_together(pair: comparison.Pair) -> bool:
    left, right = comparison.atomised(pair.left), comparison.atomised(pair.right)
    return bool(left.free_symbols and right.free_symbols) and nearness.is_proportional(left, right)


def is_permutation(node: Node) -> bool:
    """In two-line notation."""
    if not isinstance(node, Matrix) or node.size[0] != 2 or node.size[1] < 3:
        return False
    top, bottom = ([shape(cell) for cell in row] for row in node.cells)
    return len(set(top)) == len(top) and set(top) == set(bottom)


def _is_cycle(side: Node | None) -> bool:
    """No one puts brackets round a result that is a plain number."""
    return isinstance(side, nodes.Brackets) and [type(child) for child in side.children] == [nodes.Number]


def _are_blanks_confirmed(claim: Claim, attempt: Attempt) -> bool:
    """Other entries must agree, and no blank may be among those that differ."""
    wrong = {pair.entry for pair in attempt.differing or []}
    blanks = {place for side in claim.sides for place, cell in marks.cells_of(side).items() if isinstance(cell, Blank)}
    return len(wrong) < len(attempt.pairs) and wrong.isdisjoint(blanks)


def _is_right_with_other_signs(attempt: Attempt, parts: Sequence[Node]) -> bool:
    """An author who never writes ∓ may not mean the upper signs to go together."""
    signs = {node.mark for node in parts if isinstance(node, nodes.Signed)}
    if r"\pm" not in signs or r"\mp" in signs:
        return False
    flipped = [pair._replace(right=pair.right.xreplace({PLUS_MINUS: -PLUS_MINUS})) for pair in attempt.pairs]
    return comparison.failing(flipped) == []


def _is_one_branch(pair: comparison.Pair) -> bool:
    is_lopsided = pair.left.has(PLUS_MINUS) != pair.right.has(PLUS_MINUS)
    return is_lopsided and any(comparison.is_zero(branch) for branch in branches(pair.difference))


def _are_neighbours(claim: Claim) -> bool:
    sides = claim.interpreter.context.statement.sides
    return any(list(claim.sides) == sides[k : k + 2] for k in range(len(sides)))


def _is_multiple(attempt: Attempt) -> bool:
    differences = [sp.expand(pair.difference) for pair in attempt.differing or []]
    contents = (each.as_content_primitive()[0] if each.is_polynomial() else sp.S.One for each in differences)
    return all(content.is_Integer and content > 1 for content in contents)


def _around(interpreter: Interpreter) -> Iterator[Context]:
    context = interpreter.context
    near = (*context.neighbours(_SOLVED_WITHIN, True), *context.neighbours(1, False))
    return (other for other in near if abs(other.moment.paragraph - context.moment.paragraph) <= 1)


def _follows(attempt: Attempt, other: Interpreter) -> bool:
    """Whether the last link of another statement has the same solutions, or gives one."""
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
