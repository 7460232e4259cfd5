"""A statement in its setting."""

from dataclasses import dataclass, field

from thetatex.check.context.passage import BLOCK, Passage
from thetatex.check.context.scope import Binding, Known, Moment, Scope, Trust
from thetatex.check.context.usage import Usage
from thetatex.reader.formula.statements import Statement
from thetatex.reader.syntax.nodes import Matrix, Name


@dataclass(eq=False, slots=True)
class Context:
    _passage: Passage
    number: int  # of the statement in its passage
    scope: Scope
    moment: Moment
    sentence: int  # the time at which its sentence began
    previous: "Context | None" = None
    following: "Context | None" = None
    defined: dict[int, Binding] = field(default_factory=dict)  # by the position of the name among the sides
    explained: dict[Name, Binding] = field(default_factory=dict)  # by a "where" that follows
    cited: list["Context"] = field(default_factory=list)  # the statements that its sentence refers to

    @property
    def passage(self) -> Passage:
        """The only way to another formula's text and trees, so that the trace misses nothing."""
        self.scope.trace.sections.add(self.moment.section)
        return self._passage

    @property
    def statement(self) -> Statement:
        return self.passage.statements[self.number]

    @property
    def usage(self) -> Usage:
        return self.passage.usages[self.number]

    @property
    def numbers(self) -> frozenset[Name]:
        """The letters that its section puts where only a number can stand, and never where an operator does."""
        return self.passage.section.numbers[(self.moment.time - self.scope.starts[self.moment.section]) // BLOCK]

    def lookup(self, name: Name) -> Known | None:
        passage = self.passage
        if name in self.explained:
            return Known(self.explained[name], Trust.KEPT)
        known = self.scope.lookup(name, self.moment)
        if known and known.binding.has_sides and known.binding.moment.time < self.sentence and passage.is_general:
            is_worked = known.trust is Trust.FRESH and any(s and s.contains(Matrix) for s in self.statement.sides)
            return known._replace(trust=Trust.KEPT if is_worked else Trust.FADED)
        return known

    def neighbours(self, count: int, is_forward: bool) -> list["Context"]:
        """The statements on one side, nearest first, within the section."""
        found, section = [self], self.passage.section.number
        while len(found) <= count and (step := found[-1].following if is_forward else found[-1].previous):
            if step.moment.section != section:
                break
            found.append(step)
        return found[1:]
