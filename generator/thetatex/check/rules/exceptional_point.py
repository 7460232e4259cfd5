"""A value of a parameter at which a matrix that is printed above cannot be diagonalised."""

from collections.abc import Sequence

import sympy as sp

from thetatex.check.compare import comparison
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
from thetatex.reader.syntax.nodes import Bars, Fraction, Node, Power
from thetatex.reader.syntax.tree_compare import bare, is_number

_LARGEST = 5


@rule("exceptional-point", Stage.IN_CONTEXT, {"="})
def exceptional_point(link: Link) -> Finding | None:
    formula, (left, right) = link.context.passage.formula, link.sides
    names = _parameter(left).names()
    is_said = cues.EXCEPTIONAL(formula.lead) or any(cues.EXCEPTIONAL(name.subscript) for name in names)
    if link.number or len(names) != 1 or not (is_said or cues.EXCEPTIONAL(formula.trail)):
        return None
    if not isinstance(value := printed_matrices.value_of(link.interpreter, right), Quantity):
        return None
    trials = []
    for subject, assumptions in printed_matrices.related(link.subjects, value, link.interpreter):
        symbols = {symbol.name: symbol for symbol in subject.symbols}
        parameter = symbols.get(str(names[0])) or symbols.get(names[0].base)
        if parameter is not None and parameter not in value.symbols and subject.size <= _LARGEST:
            trial = _trial(link, parameter, subject, assumptions)
            if trial.fit:
                at = _solved(link, value.scalar).xreplace(trial.fit.substitution.values)
                return trial.confirmed() if _is_defective(subject, parameter, at) else None
            trials += [trial] if printed_matrices.is_plainly_said(link.context, subject.context, 0) else []
    is_located = cues.EXCEPTIONAL_AT(formula.lead) or any(cues.EXCEPTIONAL(name.subscript) for name in names)
    # Another equation in the sentence may fix a second parameter, or this one may only set the scene.
    equations = (other for other in printed_matrices.companions(link.context) if other.statement.relations)
    is_alone = all(other is subject.context for other in equations for subject, _ in link.subjects[:1])
    return link.hedged(next(filter(None, (trial.blamed() for trial in trials if is_located and is_alone)), None))


def _parameter(side: Node) -> Node:
    """Return the γ of γ, |γ|, γ² or γ/κ."""
    is_wrapped = isinstance(side, Bars | Fraction) or (isinstance(side, Power) and is_number(side.exponent, "2"))
    inner = bare(side.children[0]) if is_wrapped else side
    return inner if inner.head else side


def _solved(link: Link, value: sp.Expr) -> sp.Expr:
    left = link.sides[0]
    if isinstance(left, Fraction) and (below := printed_matrices.value_of(link.interpreter, left.children[1])):
        return value * arithmetic.as_scalar(below, "a denominator")
    return sp.sqrt(value) if isinstance(left, Power) else value


def _trial(link: Link, parameter: sp.Symbol, subject: Subject, assumptions: Sequence[Assumption]) -> Trial:
    x, unknowns = sp.Dummy(), sp.symbols(f"c:{subject.size}", cls=sp.Dummy)
    general = sp.discriminant(x**subject.size + sum(c * x**k for k, c in enumerate(unknowns)), x)
    discriminant = general.xreplace(dict(zip(unknowns, subject.characteristic[::-1])))

    def relate(_: Reading, values: Sequence[Value]) -> list[Pair]:
        at = _solved(link, arithmetic.as_scalar(values[0], "a parameter"))
        is_telling = not comparison.is_zero(discriminant)
        return [Pair(None, discriminant.xreplace({parameter: at}) if is_telling else sp.S.One, sp.S.Zero)]

    claim = Claim(link.interpreter, [link.sides[1]], relate, is_symbolic=True, assumptions=assumptions)
    return Trial(
        claim, f"it is an exceptional point of {subject.title}", f"the levels of {subject.title} do not meet there"
    )


def _is_defective(subject: Subject, parameter: sp.Symbol, at: sp.Expr) -> bool:
    """Return whether it lacks an eigenvector there, at one choice of the other letters."""
    M = comparison.atomised(subject.matrix.exact.xreplace({parameter: at}))
    M = M.xreplace({s: 1 if s.name == "pm" else k + 2 for k, s in enumerate(sorted(M.free_symbols, key=str))})
    levels = sp.roots(M.charpoly())
    product = sp.prod((M - level * sp.eye(M.rows) for level in levels), start=sp.eye(M.rows))
    return sum(levels.values()) == M.rows and any(comparison.is_zero(entry) is False for entry in product)
