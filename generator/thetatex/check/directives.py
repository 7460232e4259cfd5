"""`% thetatex: CALL` comments, and the calls behind generated fragments, each matched with its matrix."""

from thetatex.check import model_check
from thetatex.check.findings import Checked, Finding, unchecked
from thetatex.check.model_meaning import Knowledge
from thetatex.errors import InputError, ThetatexError
from thetatex.models.calls import Call
from thetatex.reader.document import Formula
from thetatex.reader.source import Token
from thetatex.reader.syntax import Node

_GENERATED = "%generated "


def is_ignored(formula: Formula) -> bool:
    return any(
        token.text.split()[:1] == ["%ignore"]
        for token in (*formula.directives, *formula.tokens)
        if token.text[0] == "%"
    )


class Directives:
    def __init__(self, knowledge: Knowledge | None):
        self._knowledge = knowledge
        self._waiting: list[Token] = []  # their matrix is still to come
        self._flaws: list[ThetatexError] = []

    @property
    def flaws(self) -> list[ThetatexError]:
        return [*self._flaws, *(InputError("no matrix follows this directive", *t.place) for t in self._waiting)]

    def findings(self, checked: Checked) -> dict[Node, Finding]:
        formula = checked.formula
        waiting: list[tuple[Token, Token | None]] = [(token, None) for token in (*self._waiting, *formula.directives)]
        for index, token in enumerate(formula.tokens):
            if token.text[0] == "%":
                waiting.append((token, next((t for t in formula.tokens[index:] if t.text[0] not in "% "), token)))
        sides = [side for statement in checked.statements for side in statement.sides if side] if waiting else []
        matrices = [node for side in sides for node in side.walk(into_matrices=False) if node.kind == "matrix"]
        self._waiting = []
        found: dict[Node, Finding] = {}
        for token, start in waiting:
            after = (
                m for m in matrices if start is None or (m.span.source is start.source and m.span.end > start.start)
            )
            matrix = next((m for m in after if m not in found), None)
            if matrix is not None:
                found |= {matrix: finding} if (finding := self._finding(token, matrix)) else {}
            elif not token.text.startswith(_GENERATED) and not _has_unreadable_matrix(formula):
                self._waiting.append(token)
        return found

    def _finding(self, token: Token, matrix: Node) -> Finding | None:
        is_generated = token.text.startswith(_GENERATED)
        if self._knowledge is None:
            return None if is_generated else unchecked("its directive needs --model")
        try:
            call = Call.parse(token.text.removeprefix(_GENERATED).removeprefix("%"))
            if model_check.is_matrix_call(self._knowledge, call) or not is_generated:
                return model_check.by_directive(self._knowledge, matrix, call)
        except InputError as error:
            self._flaws.append(InputError(error.cause, *token.place))
            return unchecked(error.cause)
        return None


def _has_unreadable_matrix(formula: Formula) -> bool:
    """Such a formula uses the directive up. Passed on, it would blame the next matrix."""
    return any("matrix" in token.text or "{array}" in token.text or "qty" in token.text for token in formula.tokens)
