"""Two whole numbers, or matrices or polynomials of them, that are equal modulo a number."""

import sympy as sp

from thetatex.check.evidence import doubts, marks
from thetatex.check.evidence.claims import evaluated
from thetatex.check.evidence.printed_matrices import value_of
from thetatex.check.findings import Finding, Mark, unchecked
from thetatex.check.link import Link, Stage, rule
from thetatex.check.results import Verdict
from thetatex.evaluate.assumptions import Risk
from thetatex.evaluate.kinds import Quantity
from thetatex.reader.syntax.nodes import Number


@rule("congruence", Stage.SPECIAL, {"=", r"\equiv", r"\cong"})
def congruence(link: Link) -> Finding | None:
    node, claim = link.context.statement.modulus, link.claim()
    if node is None or link.number in link.context.defined:
        return None
    value, attempt = value_of(link.interpreter, node), next(evaluated(claim))
    modulus = value.scalar if isinstance(value, Quantity) else sp.S.Zero
    if not (modulus.is_Integer and modulus > 1) or attempt.failure or attempt.has_operators:
        return unchecked("a congruence is decided for known whole numbers only")
    differences = [sp.expand(pair.difference) for pair in attempt.pairs]
    numbers = [x for each in differences for x in each.as_coefficients_dict().values()]
    is_whole = all(each.is_polynomial() and not each.has(sp.I, sp.pi, sp.Function) for each in differences)
    is_whole = (
        is_whole and all(x.is_Integer for x in numbers) and all(d.free_symbols or d.is_Integer for d in differences)
    )
    if is_whole and all(x % modulus == 0 for x in numbers) and attempt.risk < Risk.CONDITION:
        return Finding(Verdict.VERIFIED, f"both sides are equal modulo {modulus}", assumptions=attempt.assumptions)
    if not is_whole or attempt.symbols or len(differences) > 1 or isinstance(link.left, Number):
        return unchecked("it is a congruence that need not hold by itself")
    mark = Mark(link.sides[1], None, marks.latex(attempt.pairs[0].left % modulus))
    finding = Finding(Verdict.WRONG, f"the two sides differ modulo {modulus}", marks=[mark])
    return finding.doubted(doubts.about(claim, attempt))
