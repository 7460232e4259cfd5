"""A sum of Pauli matrices that restates a printed matrix, or the other way round, wherever in a formula they stand."""

from collections.abc import Sequence
from itertools import chain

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
from thetatex.evaluate.assumptions import Assumption
from thetatex.evaluate.kinds import Value
from thetatex.reader.syntax.nodes import Matrix


@rule("pauli-form", Stage.IN_CONTEXT, {"=", ":=", r"\equiv"})
def pauli_form(link: Link) -> Finding | None:
    if len(link.context.statement.relations) > 1:
        return None
    own = next((each for each in link.state.subjects.printed[link.context] if len(each.symbols) > 1), None)
    if own is None or not (own.node.contains(Matrix) or link.interpreter.paulis):
        return None
    others = (each for each in link.subjects if own.node.contains(Matrix) != each[0].node.contains(Matrix))
    trials = [
        (other, _trial(link, own, other.spelled_as(own.matrix), assumptions))
        for other, assumptions in others
        if own.size == other.size and own.symbols & other.symbols and not other.is_bare
    ]
    is_said = cues.PAULI(link.context.passage.formula.lead)
    blamed = (
        trial.blamed()
        for other, trial in trials
        if is_said and own.symbols == other.symbols and printed_matrices.is_plainly_said(link.context, other.context, 4)
    )
    return next(filter(None, chain((trial.confirmed() for _, trial in trials), map(link.hedged, blamed))), None)


def _trial(link: Link, own: Subject, other: Subject, assumptions: Sequence[Assumption]) -> Trial:
    def relate(reading: Reading, values: Sequence[Value]) -> list[Pair]:
        return comparison.pairs_of(values[0], other.matrix.map(reading.lifted))

    claim = Claim(link.interpreter, [own.node], relate, assumptions=assumptions)
    return Trial(claim, f"its operator is {other.title}", f"its operator differs from {other.title}")
