"""An inequality between numbers, or two things that are said to differ."""

from thetatex.algebra.polynomials.identity import sign
from thetatex.check.compare import comparison, rounding
from thetatex.check.evidence import doubts
from thetatex.check.evidence.claims import Attempt, evaluated
from thetatex.check.evidence.doubts.reading import of_assumptions
from thetatex.check.findings import Finding, unchecked
from thetatex.check.grading import Feature
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.assumptions import KeepsValue
from thetatex.check.results import Verdict
from thetatex.evaluate.assumptions import Risk
from thetatex.evaluate.evaluator import ORDERS
from thetatex.evaluate.kinds import Quantity
from thetatex.reader.vocabulary import INEQUALITIES


@rule("order", Stage.GENERAL, INEQUALITIES)
def order(link: Link) -> Finding:
    tried = list(evaluated(link.claim()))
    attempt = tried[0]
    if attempt.failure:
        return unchecked(attempt.failure.cause)
    has_symbols = any(comparison.atomised(x).free_symbols for pair in attempt.pairs for x in pair[1:])
    has_letters = any(isinstance(value, Quantity) and value.symbols for value in attempt.reading.values.values())
    if has_symbols or has_letters or attempt.has_operators:
        return unchecked("an inequality with symbols is not decided")
    if link.interpreter.usage.is_abstract and any(isinstance(a, KeepsValue) for a in attempt.assumptions):
        return unchecked("it is probably a condition on any such matrix or vector")
    outcomes = {_holds(each, link.relation) for each in tried if not each.failure}
    # Almost any misreading makes two things differ, so here agreement confirms nothing.
    if outcomes == {True} and attempt.risk < Risk.HIGH:
        return Finding(Verdict.VERIFIED, "the inequality holds", assumptions=attempt.assumptions)
    if outcomes != {False}:
        return unchecked("this inequality is not decided")
    is_rounded = any(rounding.decimals_in(side) for side in link.sides) and attempt.pairs[0].difference == 0
    found = [*doubts.about(link.claim(), attempt), *of_assumptions(attempt.assumptions, Risk.SOME)]
    found += Feature.WEAKER.doubts("its decimals may have been rounded" * is_rounded)
    return Finding(Verdict.WRONG, "the inequality is false", assumptions=attempt.assumptions, doubts=found)


def _holds(attempt: Attempt, relation: str) -> bool | None:
    if relation == r"\neq":
        differing = comparison.failing(attempt.pairs)
        return None if differing is None else bool(differing)
    (first, *_) = attempt.pairs
    found = sign(first.difference) if first.entry is None and first.left.is_real and first.right.is_real else None
    return None if found is None else found in ORDERS[relation]
