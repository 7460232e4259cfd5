"""What the results of a section rest on, and whether all of it still holds.

They rest on its own text, on each formula of another section that its rules read, such as a definition, and on the
answers of the scope to the questions that they asked.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from thetatex.algebra.memo import Memo
from thetatex.check.checker import Checker
from thetatex.check.context import cues
from thetatex.check.context.outline import Outline
from thetatex.check.context.passage import Passage, Section
from thetatex.check.context.scope import REACH, Binding, Context, Frame, Question, Scope, Trace
from thetatex.check.isolation import FAULT, LIMIT
from thetatex.check.results import ReportEntry
from thetatex.check.run.cache import places
from thetatex.check.run.cache.store import Store, digest, packed, unpacked

Key = tuple[bytes, int]  # a section's fingerprint, and how many before it have the same


class Borrowed(NamedTuple):
    """A formula of another section."""

    section: Key
    number: int
    fingerprint: bytes  # by which it is found if its section has changed


_Asked = tuple[
    str, Any, tuple[int, int] | None
]  # a question, with the borrowed formula and the statement that it is for


class Kept(NamedTuple):
    borrowed: list[Borrowed]
    questions: list[_Asked]
    answers: bytes
    stretches: list[places.Stretch]
    entries: list[ReportEntry]


class Cache:
    def __init__(self, store: Store):
        self._store, self._old = store, store.load()
        self._new: dict[Any, bytes] = {}
        self._texts: list[places.Text] = []
        self._keys: list[Key] = []
        self._sections: dict[Key, Section] = {}
        self._formulas: Memo[Passage, places.Text] = Memo(lambda passage: places.text_of([passage.formula]))

    def outlines(self, sections: Sequence[Section]) -> list[Outline | None]:
        """Take the sections' fingerprints, which all other methods need, and return the outlines that are kept."""
        self._texts, seen = [places.text_of(section.parts) for section in sections], Counter[bytes]()
        for text in self._texts:
            self._keys.append((text.fingerprint, seen[text.fingerprint]))
            seen[text.fingerprint] += 1
        self._sections = dict(zip(self._keys, sections))
        return [self._carried_over(text.fingerprint) for text in self._texts]

    def _carried_over(self, key: object) -> Any:
        if key not in self._old:
            return None
        self._new[key] = self._old[key]
        return unpacked(self._old[key])

    def keep_outline(self, section: Section, outline: Outline) -> None:
        if _is_final(outline):
            self._new[self._texts[section.number].fingerprint] = packed(outline)

    @cached_property
    def _in_changed_sections(self) -> dict[bytes, Passage]:
        changed = (section for key, section in self._sections.items() if key not in self._old)
        return {self._formulas[each].fingerprint: each for section in changed for each in section.passages}

    def _found(self, formula: Borrowed) -> Passage | None:
        section = self._sections.get(formula.section)
        return section.passages[formula.number] if section else self._in_changed_sections.get(formula.fingerprint)

    def entries(self, checker: Checker, section: Section) -> list[ReportEntry] | None:
        kept: Kept | None = self._carried_over(self._keys[section.number])
        if kept is None or checker.has_directives(section):
            return None
        read = list(filter(None, map(self._found, kept.borrowed)))
        if len(read) < len(kept.borrowed) or kept.answers != _answers(checker, section, read, kept.questions):
            return None
        texts = self._texts_of(section, read)
        stretches = [stretch for text in texts for stretch in text.stretches]
        if stretches != kept.stretches and any(text.says_line for text in texts):
            return None
        try:
            entries = places.moved(kept.entries, kept.stretches, stretches)
        except places.Ambiguous:
            return None
        if (borrowed := self._as_borrowed(read)) != kept.borrowed:
            self.keep(section, packed(kept._replace(borrowed=borrowed, stretches=stretches, entries=entries)))
        return entries

    def with_grounds(
        self, checker: Checker, section: Section, trace: Trace, entries: list[ReportEntry]
    ) -> bytes | None:
        """Return what is to be kept. A section with a directive is not, since that may read a model's file."""
        if checker.has_directives(section) or any(entry.result.code == FAULT for entry in entries):
            return None
        asked, contexts = list(trace.questions), checker.survey.scope.contexts
        seen = [*trace.passages, *(contexts[time].passage for *_, time in asked if time is not None)]
        place: dict[Passage, int] = {}
        for passage in (each for each in seen if each.section is not section):
            while passage not in place:  # a display that starts with = takes a side from the one before it
                place[passage], passage = len(place), passage.adjacent or passage
        questions: list[_Asked] = [
            (kind, key, None if time is None else (place[contexts[time].passage], contexts[time].number))
            for kind, key, time in asked
        ]
        stretches = [stretch for text in self._texts_of(section, place) for stretch in text.stretches]
        answers = _answers(checker, section, list(place), questions)
        return packed(Kept(self._as_borrowed(place), questions, answers, stretches, entries))

    def keep(self, section: Section, kept: bytes) -> None:
        self._new[self._keys[section.number]] = kept

    def save(self) -> None:
        self._store.save(self._new)

    def _texts_of(self, section: Section, read: Iterable[Passage]) -> list[places.Text]:
        return [self._texts[section.number], *(self._formulas[passage] for passage in read)]

    def _as_borrowed(self, read: Iterable[Passage]) -> list[Borrowed]:
        return [Borrowed(self._keys[p.section.number], p.number, self._formulas[p].fingerprint) for p in read]


def _is_final(outline: Outline) -> bool:
    """A limit on time may not be met another day."""
    return not any(passage.failure and passage.failure.code in (LIMIT, FAULT) for passage in outline.passages)


def _answers(checker: Checker, section: Section, read: list[Passage], questions: Iterable[_Asked]) -> bytes:
    """Return a digest of all that can be seen from a section, beyond the texts. It has no absolute place."""
    scope, contexts = checker.survey.scope, checker.survey.contexts
    scope.trace = Trace(section.number)
    view = _View(scope, section, {context: k for k, passage in enumerate(read) for context in contexts[passage]})
    own = [context for passage in section.passages for context in contexts[passage]]
    edges = [own[0].previous, own[0], own[-1], own[-1].following] if own else []
    seen: list[object] = [[cue in scope.topics for cue in cues.TOPICS], sorted(map(sorted, scope.noncommuting))]
    seen += [checker.survey.borrowed[section.number], view.of(edges), [view.of([c, *c.cited]) for c in own if c.cited]]
    seen += [
        (p.number, sorted(checker.ignored[p]), p.failure) for p in section.passages if checker.ignored[p] or p.failure
    ]
    for passage in read:
        around = [cue in passage.section.topics for cue in cues.TOPICS], sorted(passage.section.indexed)
        seen += [around, passage.failure, passage.is_offered, passage.is_answer, sorted(checker.ignored[passage])]
        for context in contexts[passage]:
            start = scope.contexts[context.sentence]
            seen.append(view.of([context, start, *context.cited, *context.explained, *context.explained.values()]))
    for kind, key, at in questions:
        if at and at[1] >= len(contexts[read[at[0]]]):
            return b""
        time = contexts[read[at[0]]][at[1]].moment.time if at else None
        seen.append(view.of(scope.answer(Question(kind, key, time), section.number)))
    return digest(seen, _closed_up(view.times), _closed_up(view.paragraphs))


class _View:
    """Describes statements and bindings by what a rule can tell about them, and collects their times and paragraphs."""

    def __init__(self, scope: Scope, section: Section, read: dict[Context, int]):
        self._section, self._start, self._read = section.number, scope.starts[section.number], read
        self._numbers: dict[Frame | int, int] = {}  # of frames and sections, in the order of their first mention
        self.times, self.paragraphs = list[int](), list[int]()

    def of(self, things: Iterable[object]) -> list[object]:
        return [self._described(thing) if isinstance(thing, Binding | Context) else thing for thing in things]

    def _described(self, thing: Binding | Context) -> object:
        context = thing if isinstance(thing, Context) else thing.context
        time, paragraph, frame, number = thing.moment
        self.times.append(time)
        self.paragraphs.append(paragraph)
        where = time - self._start if number == self._section else (self._read.get(context), context.number)
        setting = where, self._numbers.setdefault(number, len(self._numbers)), self._frames(frame)
        if isinstance(thing, Context):
            return setting, [(position, binding.definition) for position, binding in thing.defined.items()]
        return setting, thing.name, thing.kind.name, thing.definition

    def _frames(self, frame: Frame | None) -> list[object]:
        """Return the frame and those that it sees. One that has been described already is just its number."""
        found: list[object] = []
        while frame and frame not in self._numbers:
            self._numbers[frame] = len(self._numbers)
            found.append((frame.environment, frame.is_item, frame.is_section))
            frame = frame.sees
        return [*found, frame and self._numbers[frame]]


def _closed_up(values: list[int]) -> list[int]:
    """The same order and the same short distances, wherever they stand."""
    distinct = sorted(set(values))
    positions = dict(zip(distinct, accumulate((min(b - a, REACH) for a, b in pairwise(distinct)), initial=0)))
    return [positions[value] for value in values]
