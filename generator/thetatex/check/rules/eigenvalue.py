"""An eigenvalue or a band of a matrix that is printed above. It is put into the characteristic polynomial."""

from collections.abc import Iterator, Sequence
from math import perm

import sympy as sp

from thetatex.algebra.certified.balls import ball
from thetatex.algebra.polynomials.signs import branches
from thetatex.check.compare import comparison
from thetatex.check.compare.comparison import Pair
from thetatex.check.context import cues
from thetatex.check.evidence import printed_matrices
from thetatex.check.evidence.claims import Attempt, Claim
from thetatex.check.evidence.fitting import Trial
from thetatex.check.evidence.repair import Repair
from thetatex.check.findings import Finding, unchecked
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.reading import Reading
from thetatex.check.resolve.subjects import Subject, inlined
from thetatex.evaluate import arithmetic, matrices
from thetatex.evaluate.assumptions import Assumption
from thetatex.evaluate.kinds import Quantity, Value
from thetatex.reader.document import MATHS
from thetatex.reader.syntax.nodes import Name, Node, Root, Signed
from thetatex.reader.syntax.tree_compare import size

_PAIRS = ("pm", "mp", "1,2", "1/2", "2,3", "0,1")
_SMALLEST_TELLING = 4  # letters and numbers


@rule("eigenvalue", Stage.IN_CONTEXT)
def eigenvalue(link: Link) -> Finding | None:
    stated = printed_matrices.stated_level(link.context) if link.number == 0 else None
    if stated is None or not (found := link.subjects):
        return None
    name, node = stated[0], inlined(stated[1], link.context)
    value = printed_matrices.value_of(link.interpreter, node)
    if not isinstance(value, Quantity) or not _may_be_meant(link, name, node, value):
        return None
    trials = []
    for subject, assumptions in printed_matrices.related(found, value, link.interpreter):
        if subject.is_bare and name and name.letter not in ("lambda", "mu"):
            continue  # an energy has the factor
        trial = _trial(link, name, node, subject, assumptions)
        if trial.fit:
            return _misplaced(link, value, subject, trial.fit) or trial.confirmed()
        trials += [] if subject.is_bare else [(subject, trial)]
    meant = [each for each in trials if _is_presented(link, name, node, each[0])]
    blamed = link.hedged(next(filter(None, (_blamed(link, name, value, *each) for each in meant)), None))
    return blamed or (meant[0][1].missed() if meant else None)


def _is_paired(name: Name | None, node: Node) -> bool:
    has_sign = any(isinstance(part, Signed) and part.mark in (r"\pm", r"\mp") for part in node.walk())
    return has_sign and bool(
        name
        and name.letter in printed_matrices.LEVEL_LETTERS
        and (name.subscript.endswith(_PAIRS) or name.label in _PAIRS)
    )


def _may_be_meant(link: Link, name: Name | None, node: Node, value: Quantity) -> bool:
    """A short value may fit by chance."""
    is_said = cues.EIGENVALUES(link.context.passage.formula.before + link.context.passage.formula.trail)
    if name is None or name.letter in printed_matrices.LEVEL_LETTERS:
        is_usual = name is not None and (name.letter == "lambda" or _is_paired(name, node))
        return bool(is_said or is_usual or (printed_matrices.letters(value) and size(node) >= _SMALLEST_TELLING))
    is_sentence = cues.EIGENVALUES_ARE(link.context.passage.formula.lead) and link.context.previous
    return bool(is_sentence) or (node.contains(Root) and len(list(branches(value.scalar))) > 1)


def _is_presented(link: Link, name: Name | None, node: Node, subject: Subject) -> bool:
    context = link.context
    is_said = bool(cues.EIGENVALUES(context.passage.formula.lead)) and (
        name is None or name.letter in printed_matrices.LEVEL_LETTERS
    )
    is_said = is_said or (name is not None and name.letter == "lambda" and not node.names())
    is_exact = link.relation != r"\approx" and not cues.DERIVED(printed_matrices.words_around(context))
    is_exact = is_exact and (not node.names() or printed_matrices.is_plainly_said(context, subject.context))
    is_exact = is_exact and not (
        name and (name.decorations[:1] in (["Delta"], ["delta"]) or name.subscript in ("g", "gap"))
    )
    return is_exact and bool(is_said or _is_paired(name, node)) and not (name and name.label.isdecimal())


def _trial(link: Link, name: Name | None, node: Node, subject: Subject, assumptions: Sequence[Assumption]) -> Trial:
    unknown, is_square = _unknown_in(subject, name), printed_matrices.squared_name(link.left) and link.right

    def relate(reading: Reading, values: Sequence[Value]) -> list[Pair]:
        x = arithmetic.as_scalar(values[0], "an eigenvalue")
        x = x ** reading.lifted(sp.S.Half) if is_square else x
        return [Pair(None, printed_matrices.polynomial(reading, coefficients, x), reading.lifted(sp.S.Zero))]

    coefficients = _secular(subject, unknown) if unknown else subject.characteristic
    claim = Claim(link.interpreter, [node], relate, link.relation == r"\approx", assumptions=assumptions)
    if unknown:
        return Trial(claim, f"it makes {subject.title} singular", f"it does not make {subject.title} singular")
    return Trial(claim, f"it is an eigenvalue of {subject.title}", f"it is not an eigenvalue of {subject.title}")


def _unknown_in(subject: Subject, name: Name | None) -> sp.Symbol | None:
    """The λ of a printed A − λI."""
    rows = subject.matrix.rows
    on_diagonal = set.intersection(*(row[k].free_symbols for k, row in enumerate(rows)))
    return next((s for s in on_diagonal if s.name == (name.base if name else "lambda") and _is_shift(rows, s)), None)


def _is_shift(rows: Sequence[Sequence[sp.Expr]], symbol: sp.Symbol) -> bool:
    slopes = {row[k].diff(symbol) for k, row in enumerate(rows)}
    return len(slopes) == 1 and all(entry.is_polynomial(symbol) for row in rows for entry in row)


def _secular(subject: Subject, unknown: sp.Symbol) -> list[sp.Expr]:
    coefficients: list[sp.Expr] = sp.Poly(matrices.determinant(subject.matrix), unknown).all_coeffs()
    return coefficients


def _others(link: Link) -> Iterator[tuple[Name | None, sp.Expr]]:
    """The values that its sentence gives beside it."""
    for context in printed_matrices.companions(link.context):
        if (stated := printed_matrices.stated_level(context)) and (
            stated[0] is None or stated[0].letter in printed_matrices.LEVEL_LETTERS
        ):
            value = printed_matrices.value_of(link.state.meanings.interpreters[context], stated[1])
            yield from [(stated[0], value.scalar)] if isinstance(value, Quantity) else []


def _multiplicity(subject: Subject, name: Name | None, value: sp.Expr) -> int:
    unknown = _unknown_in(subject, name)
    coefficients = _secular(subject, unknown) if unknown else subject.characteristic

    def derivative(order: int) -> sp.Expr:
        rising = enumerate(coefficients[::-1])
        return sp.Add(*(perm(k, order) * c * value ** (k - order) for k, c in rising if k >= order))

    return next((k for k in range(subject.size) if not comparison.is_zero(derivative(k))), subject.size)


def _misplaced(link: Link, value: Quantity, subject: Subject, fit: Attempt) -> Finding | None:
    if _is_overcounted(link, value, subject):
        return unchecked(f"it is an eigenvalue of {subject.title}, but not as often as it is listed")
    lead = link.context.passage.formula.lead.rpartition(MATHS)[2]
    if cues.LOWEST(lead) and len(list(branches(value.scalar))) == 1 and not link.context.statement.relations[1:]:
        level = comparison.atomised(
            (value.scalar * subject.size + subject.characteristic[1]).xreplace(fit.substitution.values)
        )
        if all(ball(level, dict.fromkeys(level.free_symbols, sp.Integer(x))).real > 0 for x in (1, -1)):
            return unchecked(f"it is an eigenvalue of {subject.title}, but lies above their mean and is not the lowest")
    return None


def _is_overcounted(link: Link, value: Quantity, subject: Subject) -> bool:
    """Return whether a level is listed more often than it occurs, as in λ_1 = 2, λ_2 = 2 for a simple root."""
    own = link.sides[0].head
    names = {own, *(name for name, other in _others(link) if other == value.scalar and name and name.subscript)}
    return len(names) > 1 and 0 < _multiplicity(subject, own, value.scalar) < len(names)


def _blamed(link: Link, name: Name | None, value: Quantity, subject: Subject, trial: Trial) -> Finding | None:
    others = {other for _, other in _others(link)} - {value.scalar}
    fitting = {other for other in others if _multiplicity(subject, name, other)}

    def is_telling(attempt: Attempt, repair: Repair) -> bool:
        """One digit turns most numbers into an eigenvalue, so the other values must show what is meant."""
        if attempt.symbols:
            return bool(printed_matrices.letters(value)) and (len(others - fitting) <= 1 or bool(fitting))
        is_pair = len(list(branches(value.scalar))) > 1 and size(repair.sides[0]) >= _SMALLEST_TELLING
        mended = attempt.reading.value(repair.sides[0]).entries[0]
        is_missing = _multiplicity(subject, name, mended) > sum(bool(comparison.is_zero(mended - x)) for x in fitting)
        return is_pair or (others == fitting and is_missing and 0 < len(fitting) < subject.size and fitting != {0})

    return trial.blamed(is_telling=is_telling)
