"""Every statement of a document gets its context. It needs the outlines, and no tree."""

from collections.abc import Sequence
from itertools import takewhile

from thetatex.check.context import cues, naming
from thetatex.check.context.frames import Frames
from thetatex.check.context.outline import Outline, PassageOutline, StatementOutline
from thetatex.check.context.passage import Passage, Section
from thetatex.check.context.scope import Binding, Context, Moment, Scope, Trace
from thetatex.reader.document import Boundary
from thetatex.reader.syntax.nodes import Name

_LOOK_AHEAD = 6  # formulas that a "where" may hold


class Survey:
    """`muted` passages are not to be believed: they take the meaning from a name, and give it none."""

    def __init__(self, sections: Sequence[Section], outlines: Sequence[Outline], muted: set[Passage]):
        self.scope, self._muted = Scope(), muted
        self.contexts: dict[Passage, list[Context]] = {}
        # For each section, all that its survey took from outside it, other than citations.
        self.borrowed: list[list[object]] = []
        self._outlines: dict[Passage, PassageOutline] = {}
        self._frames = Frames()
        self._last: Context | None = None
        self._time = 0
        for section, outline in zip(sections, outlines):
            self._enter_section(section, outline)
        self.scope.starts.append(self._time)
        for section in sections:
            for passage in section.passages:
                self._explain(passage, section.passages[passage.number + 1 : passage.number + 1 + _LOOK_AHEAD])
        self._cite()
        self._outlines.clear()
        self.scope.trace = Trace()

    def _enter_section(self, section: Section, outline: Outline) -> None:
        section.topics, section.indexed = {cues.TOPICS[k] for k in outline.topics}, set(outline.indexed)
        section.numbers = outline.numbers
        self.scope.topics |= section.topics
        self.scope.starts.append(self._time)
        self.borrowed.append([self._frames.state])
        self.scope.trace = Trace(section.number)
        starts: list[int] = []  # the time at which each passage begins
        for part, following in zip(section.parts, [*section.parts[1:], None]):
            if isinstance(part, Boundary):
                self._frames.cross(part, is_list=following == Boundary("item"))
                continue
            passage, frame = section.passages[len(starts)], self._frames.enter_formula()
            self._outlines[passage] = own = outline.passages[len(starts)]
            passage.failure, passage.is_offered = own.failure, self._frames.is_in_choices
            passage.is_answer = bool(cues.SEQUEL(frame.environment))
            starts.append(self._time)
            sentence = starts[max(0, passage.number - own.formulas_before)]
            self.contexts[passage] = []
            for number, statement in enumerate(own.statements):
                moment = Moment(self._time, part.paragraph, frame, section.number)
                context = Context(passage, number, self.scope, moment, sentence, self._last)
                if self._last:
                    self._last.following = context
                self._last, self._time = context, self._time + 1
                self.contexts[passage].append(context)
                self.scope.contexts.append(context)
                self._learn(context, statement, passage in self._muted)

    def _cite(self) -> None:
        """What a sentence cites by its label holds for the formula that the sentence leads to."""
        believed = (pair for pair in self._outlines.items() if pair[0] not in self._muted)
        labelled = {label: passage for passage, outline in believed for label in outline.labels}
        for passage, contexts in self.contexts.items():
            cited = [c for label in passage.formula.cites if label in labelled for c in self.contexts[labelled[label]]]
            for context in contexts if cited else ():
                context.cited = [other for other in cited if other.moment.time < context.moment.time]
                for binding in (b for c in context.cited for b in c.defined.values() if b.is_subject and b.is_lasting):
                    context.explained.setdefault(binding.name, binding)

    def _learn(self, context: Context, statement: StatementOutline, is_muted: bool) -> None:
        declared = self._declared(context, statement)
        for name in statement.names:
            self.scope.mention(name, context.moment)
        for pair in () if is_muted else statement.commutators:
            self.scope.add_commutator(frozenset(pair), context)
        for equation in () if is_muted else statement.metric_equations:
            self.scope.add_metric_equation(equation, context.moment)
        for each in statement.definitions:
            if not (each.unless_valued and self._is_known(each.unless_valued, context, needs_value=True)):
                context.defined[each.position] = Binding(each.name, context, definition=each)
        if statement.subject and 0 not in context.defined and statement.is_assigned:
            declared = None if statement.subject in naming.CONSTANTS else Binding(statement.subject, context)
        lasting = (binding for binding in context.defined.values() if binding.is_lasting)
        square = statement.square and Binding(statement.square.name, context, definition=statement.square)
        for binding in filter(None, [declared, *lasting, square]):
            self.scope.bind(Binding(binding.name, context) if is_muted else binding)

    def _declared(self, context: Context, statement: StatementOutline) -> Binding | None:
        said = statement.declaration
        is_new = said and (said.is_firm or not self._is_known(said.name, context, needs_value=False))
        return Binding(said.name, context, said.kind) if said and is_new else None

    def _is_known(self, name: Name, context: Context, needs_value: bool) -> bool:
        known = self.scope.lookup(name, context.moment)
        answer = bool(known and known.trust and (known.binding.has_sides or not needs_value))
        self.borrowed[-1].append(answer)
        return answer

    def _explain(self, passage: Passage, following: Sequence[Passage]) -> None:
        """What a "where" defines or declares holds for the formula before it."""
        outline, paragraph = self._outlines[passage], passage.formula.paragraph
        if not (outline.explainers or outline.explains_itself):
            return
        sentence = takewhile(lambda other: other.formula.paragraph == paragraph, following[: outline.explainers])
        own, *others = ([*zip(self.contexts[p], self._outlines[p].statements)] for p in (passage, *sentence))
        later = [pair for pairs in others for pair in pairs]
        for number, (context, _) in enumerate(own):
            for other, statement in reversed([*(own[number + 1 :] if outline.explains_itself else []), *later]):
                name = statement.square.name if statement.square else statement.subject
                known = name and self.scope.lookup(name, other.moment._replace(time=other.moment.time + 1))
                if name and known and known.binding.context is other:
                    context.explained[name] = known.binding
