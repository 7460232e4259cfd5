"""What the results of a section rest on, and whether all of it still holds.

They rest on the text of each section that the rules read, and on the scope's answers to the questions that they asked.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from thetatex.check.checker import Checker
from thetatex.check.context import cues
from thetatex.check.context.outline import Outline
from thetatex.check.context.passage import Section
from thetatex.check.context.scope import REACH, Binding, Context, Question, Trace
from thetatex.check.guarding import FAULT, LIMIT
from thetatex.check.results import ReportEntry
from thetatex.check.run.cache import places
from thetatex.check.run.cache.store import Store, digest, packed, unpacked

Key = tuple[bytes, int]  # a section's fingerprint, and how many before it have the same


class Kept(NamedTuple):
    read: list[Key]
    questions: list[tuple[str, Any, int | None]]  # with each section as its place in `read`
    answers: bytes
    stretches: list[places.Stretch]
    entries: list[ReportEntry]


class Cache:
    def __init__(self, store: Store):
        self._store, self._old = store, store.load()
        self._new: dict[Any, bytes] = {}
        self._texts: list[places.Text] = []
        self._keys: list[Key] = []
        self._numbers: dict[Key, int] = {}

    def outlines(self, sections: Sequence[Section]) -> list[Outline | None]:
        """This comes first."""
        self._texts, seen = list(map(places.text_of, sections)), Counter[bytes]()
        for text in self._texts:
            self._keys.append((text.fingerprint, seen[text.fingerprint]))
            seen[text.fingerprint] += 1
        self._numbers = {key: number for number, key in enumerate(self._keys)}
        return [self._carried_over(text.fingerprint) for text in self._texts]

    def _carried_over(self, key: object) -> Any:
        if key not in self._old:
            return None
        self._new[key] = self._old[key]
        return unpacked(self._old[key])

    def keep_outline(self, section: Section, outline: Outline) -> None:
        if _is_final(outline):
            self._new[self._texts[section.number].fingerprint] = packed(outline)

    def entries(self, checker: Checker, section: Section) -> list[ReportEntry] | None:
        kept: Kept | None = self._carried_over(self._keys[section.number])
        if kept is None or checker.has_directives(section) or not self._numbers.keys() >= set(kept.read):
            return None
        read = [self._numbers[key] for key in kept.read]
        if kept.answers != _answers(checker, read, kept.questions):
            return None
        stretches = self._stretches(read)
        if stretches != kept.stretches and any(self._texts[number].says_line for number in read):
            return None
        try:
            return places.moved(kept.entries, kept.stretches, stretches)
        except places.Ambiguous:
            return None

    def with_grounds(
        self, checker: Checker, section: Section, trace: Trace, entries: list[ReportEntry]
    ) -> bytes | None:
        """None for a section with a directive, which may read a model's file, and may stand in any section before."""
        if checker.has_directives(section) or any(entry.result.code == FAULT for entry in entries):
            return None
        asking = {number for *_, number in trace.questions if number is not None}
        read = [section.number, *sorted((trace.sections | asking) - {section.number})]
        place = {number: k for k, number in enumerate(read)}
        questions = [(kind, key, None if number is None else place[number]) for kind, key, number in trace.questions]
        keys = [self._keys[number] for number in read]
        return packed(Kept(keys, questions, _answers(checker, read, questions), self._stretches(read), entries))

    def keep(self, section: Section, kept: bytes) -> None:
        self._new[self._keys[section.number]] = kept

    def save(self) -> None:
        self._store.save(self._new)

    def _stretches(self, read: list[int]) -> list[places.Stretch]:
        return [stretch for number in read for stretch in self._texts[number].stretches]


def _is_final(outline: Outline) -> bool:
    """A limit on time may not be met another day."""
    return not any(passage.failure and passage.failure.code in (LIMIT, FAULT) for passage in outline.passages)


def _answers(checker: Checker, read: list[int], questions: Iterable[tuple[str, Any, int | None]]) -> bytes:
    """A digest of all that can be seen from these sections, beyond their text. It has no absolute place."""
    scope, contexts = checker.survey.scope, checker.survey.contexts
    place = {number: k for k, number in enumerate(read)}
    times, paragraphs = [scope.starts[0], scope.starts[-1]], []

    def described(thing: object) -> object:
        if not isinstance(thing, Binding | Context):
            return thing
        time, paragraph, frame, number = thing.moment
        times.append(time)
        paragraphs.append(paragraph)
        exact = (place[number], time - scope.starts[number]) if number in place else None
        if isinstance(thing, Context):
            return exact, [(position, binding.definition) for position, binding in thing.defined.items()]
        return exact, frame.is_section, thing.name, thing.kind.name, thing.definition

    seen: list[object] = [[cue in scope.topics for cue in cues.TOPICS], sorted(map(sorted, scope.noncommuting))]
    for section in map(checker.sections.__getitem__, read):
        own = [context for passage in section.passages for context in contexts[passage]]
        edges = [own[0].previous, own[0], own[-1], own[-1].following] if own else []
        cited = [(c.moment.time - own[0].moment.time, [*map(described, c.cited)]) for c in own if c.cited]
        states = [
            (p.number, sorted(checker.ignored[p]), p.failure)
            for p in section.passages
            if checker.ignored[p] or p.failure
        ]
        seen += [checker.survey.borrowed[section.number], states, [*map(described, edges)], cited]
    for kind, key, k in questions:
        seen.append([*map(described, scope.answer(Question(kind, key, None if k is None else read[k])))])
    return digest(seen, _closed_up(times), _closed_up(paragraphs))


def _closed_up(values: list[int]) -> list[int]:
    """The same order and the same short distances, wherever they stand."""
    distinct = sorted(set(values))
    positions = dict(zip(distinct, accumulate((min(b - a, REACH) for a, b in pairwise(distinct)), initial=0)))
    return [positions[value] for value in values]
