"""What the rules about a printed matrix share."""

from collections.abc import Iterator, Sequence

import sympy as sp

from thetatex.algebra.polynomials.signs import is_sign
from thetatex.check.context import cues
from thetatex.check.context.scope import Context
from thetatex.check.evidence.definitions import substitutions
from thetatex.check.resolve.assumptions import risk_of
from thetatex.check.resolve.interpreter import Interpreter
from thetatex.check.resolve.reading import Reading
from thetatex.check.resolve.subjects import Subject
from thetatex.evaluate.assumptions import Assumption, Risk
from thetatex.evaluate.kinds import Operator, Value
from thetatex.evaluate.scalars import Scalar
from thetatex.reader.document import MATHS
from thetatex.reader.syntax.nodes import Letter, Name, Node, Power
from thetatex.reader.syntax.tree_compare import is_number

LEVEL_LETTERS = {"lambda", "E", "epsilon", "varepsilon", "omega", "mu", "Lambda", "e"}
_SENTENCE = 12  # statements on either side


def value_of(interpreter: Interpreter, node: Node) -> Value | None:
    """Return its value under the likeliest reading that makes it a number or a known matrix."""
    for _, (side,) in interpreter.readings([node]):
        if side.value and not isinstance(side.value, Operator) and risk_of(side.assumptions) < Risk.CONDITION:
            return side.value
    return None


def letters(value: Value) -> set[sp.Symbol]:
    return {symbol for symbol in value.symbols if not is_sign(symbol)}


def related(
    found: Sequence[tuple[Subject, tuple[Assumption, ...]]], value: Value, interpreter: Interpreter
) -> Iterator[tuple[Subject, tuple[Assumption, ...]]]:
    """Yield the matrices in whose letters the value can be written. One that lacks a letter may be a special case."""
    for subject, assumptions in found:
        subject = subject.spelled_as(value)
        own, other = letters(value), subject.symbols
        defined = list(substitutions(own | other, interpreter))[-1].values if own != other else {}
        own, other = ({s for each in both for s in defined.get(each, each).free_symbols} for both in (own, other))
        if own - {sp.Symbol("hbar")} <= other:
            yield subject, assumptions


def polynomial(reading: Reading, coefficients: Sequence[sp.Expr], x: Scalar) -> Scalar:
    total = reading.lifted(coefficients[0])
    for coefficient in coefficients[1:]:
        total = total * x + reading.lifted(coefficient)
    return total


def companions(context: Context) -> list[Context]:
    """The other statements of its sentence."""
    near = (*context.neighbours(_SENTENCE, False), *context.neighbours(_SENTENCE, True))
    return [other for other in near if other.sentence == context.sentence]


def is_plainly_said(context: Context, source: Context, most_words: int = 1) -> bool:
    """Whether the text leads from an earlier formula to this one without a word of any change."""
    formula = context.passage.formula
    later = [other for other in companions(context) if source.moment.time < other.moment.time < context.moment.time]
    is_changed = any(other.statement.after_arrow or _is_expression(other) for other in later)
    is_one_sentence = source.sentence == context.sentence
    count = len({other.passage for other in (*later, context)} - {source.passage})
    lead = " ".join(formula.lead.split(MATHS)[-count:] if count else []) if is_one_sentence else formula.lead
    is_wordy = len(cues.telling_words(lead)) > most_words or cues.DERIVED(
        f"{lead} {formula.trail} {formula.since[-200:]}"
    )
    return not (is_changed or is_wordy)


def _is_expression(context: Context) -> bool:
    """Return whether it is an expression in a matrix, as the 2H in "the eigenvalues of 2H" is."""
    first = context.statement.sides[0]
    return bool(
        not context.statement.relations and first and not first.head and any(n.letter.isupper() for n in first.names())
    )


def stated_level(context: Context) -> tuple[Name | None, Node] | None:
    """What may be an eigenvalue: its name, if it has one, and its value."""
    statement, (first, *rest) = context.statement, context.statement.sides
    if first is None:
        return None
    if not rest:
        before = context.previous
        is_listed = (
            before
            and context.number
            and before.passage is context.passage
            and not statement.after_arrow
            and stated_level(before)
        )
        is_said = cues.EIGENVALUES_ARE(context.passage.formula.lead) and not first.head
        return (None, first) if (is_said or is_listed) and not isinstance(first, Letter) else None
    name = squared_name(first) or first.head
    is_named = name and name.base[0] != "|" and statement.relations[0] in ("=", r"\approx") and rest[0]
    return (name, rest[0]) if is_named and rest[0] and name not in rest[0].names() else None


def squared_name(side: Node | None) -> Name | None:
    return side.base.head if isinstance(side, Power) and is_number(side.exponent, "2") else None


def words_around(context: Context) -> str:
    formula = context.passage.formula
    return f"{formula.lead} {context.passage.remarks} {formula.trail}"
