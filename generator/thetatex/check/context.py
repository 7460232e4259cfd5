"""How the prose around a formula changes what its letters mean."""

from collections.abc import Iterable, Sequence

from thetatex.check import prose
from thetatex.check.findings import Checked
from thetatex.check.naming import defined_name
from thetatex.check.scope import Binding, Scope
from thetatex.reader.document import MATHS
from thetatex.reader.statements import Statement
from thetatex.reader.syntax import Name

_LOOK_AHEAD = 5  # formulas


def _subjects(statements: Iterable[Statement]) -> list[Name]:
    return [name for statement in statements if (name := defined_name(statement.sides[0]))]


class Context:
    """The formula at one position of a document, with its neighbours."""

    def __init__(self, formulas: Sequence[Checked], position: int):
        self._own = formulas[position]
        formula = self._own.formula
        self._sentence = formulas[max(0, position - formula.lead.count(MATHS)) : position + 1]
        count = min(formula.trail.count(MATHS), _LOOK_AHEAD) if prose.is_explained_later(formula) else 0
        self._explanations = formulas[position + 1 : position + 1 + count]

    def apply(self, scope: Scope) -> None:
        """`Let $A$ be ...` and `A \\to ...` take its old meaning from a letter."""
        for checked in (self._own, *self._explanations):
            statements = checked.statements
            for statement, following in zip(statements, [*statements[1:], None]):
                name, relations = defined_name(statement.sides[0]), statement.relations[:1]
                if name is None or relations not in ([], [r"\in"]):
                    continue
                is_mapped = following and following.after_arrow and not following.relations and _uses(following, name)
                if relations or is_mapped or (checked is self._own and prose.introduces(checked.formula)):
                    scope.forget(name)
                if not checked.formula.display and prose.names_an_object(checked.formula) and not scope.lookup(name):
                    scope.bind(name, Binding())

    def distrusted(self, number: int) -> dict[Name, str]:
        """The names whose earlier meaning may not apply in one statement, and why."""
        statement = self._own.statements[number]
        later = [s for checked in self._explanations for s in checked.statements]
        if any(word in statement.remarks for word in ("where", "with", "for")):
            later += self._own.statements[number + 1 :]
        reasons = {name: f"{name} is given a meaning after this formula" for name in _subjects(later)}
        if statement.relations and prose.is_general(self._own.formula):
            others = (s for checked in self._sentence for s in checked.statements if s is not statement)
            fresh = set(_subjects(s for s in others if s.relations[:1] == ["="]))
            names = {node.name for side in statement.sides if side for node in side.walk() if node.name}
            reasons |= {name: f"{name} may stand for any matrix in this sentence" for name in names - fresh}
        return reasons


def _uses(statement: Statement, name: Name) -> bool:
    return any(node.name == name for side in statement.sides if side for node in side.walk())
