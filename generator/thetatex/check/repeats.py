"""Report one slip once, where it makes several links fail: in the middle of a chain, or in a definition."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from thetatex.check.context.scope import Binding
from thetatex.check.evidence import marks
from thetatex.check.evidence.edits import edits
from thetatex.check.evidence.judging import confirm
from thetatex.check.findings import Finding
from thetatex.check.grading import Feature, Nearness
from thetatex.check.link import Link, SectionState
from thetatex.check.resolve.assumptions import KeepsValue
from thetatex.check.results import Verdict

_MOST_EDITS, _MOST_WITNESSES = 300, 4


@dataclass(eq=False)
class Judged:
    """A link with its finding, which this module may replace."""

    link: Link
    finding: Finding

    @property
    def definitions(self) -> list[Binding]:
        """The definitions in other statements that the finding rests on."""
        found = (each.binding for each in self.finding.assumptions if isinstance(each, KeepsValue))
        return [each for each in dict.fromkeys(found) if each and each.context is not self.link.context]

    @property
    def line(self) -> int:
        return self.link.span.first.place[1]

    def lower(self, text: str) -> None:
        self.finding = self.finding.doubted(Feature.REPEATED.doubts(text))


def merge(judged: Sequence[Judged]) -> None:
    """Lower the findings of a section that repeat another, and name the definitions that the rest depend on."""
    for one, other in pairwise([each for each in judged if each.finding.level]):
        if one.finding.level and one.link.context is other.link.context and one.link.number + 1 == other.link.number:
            _merge_in_a_chain(one, other)
    for binding in dict.fromkeys(b for each in judged if each.finding.level for b in each.definitions):
        resting = [each for each in judged if binding in each.definitions and len(each.link.sides) == 2]
        if sum(each.finding.level is not None for each in resting) > 1:
            _merge_in_a_definition(binding, resting)


def _holds(finding: Finding | None) -> bool:
    return finding is not None and finding.verdict is Verdict.VERIFIED


def _holds_in(state: SectionState, judged: Judged) -> bool:
    return _holds(confirm(replace(judged.link, state=state).claim()))


def _merge_in_a_chain(one: Judged, other: Judged) -> None:
    """Keep one of two neighbouring findings: in a = b = c with a = c the slip is in b."""
    if len(one.link.sides) + len(other.link.sides) == 4 and confirm(other.link.claim(one.link.sides[0])):
        middle = set(one.link.sides[1].descendants())
        kept = max((one, other), key=lambda x: (x.finding.is_wrong, any(m.node in middle for m in x.finding.marks)))
        (other if kept is one else one).lower("the side that it shares with its neighbour is reported there")


def _merge_in_a_definition(binding: Binding, resting: list[Judged]) -> None:
    failing = [each for each in resting if each.finding.level]
    witnesses = [each for each in resting if _holds(each.finding)][:_MOST_WITNESSES]
    meanings = failing[0].link.state.meanings
    if (node := meanings.of(binding).node) is None:
        return
    for edit in sorted((e for e in edits(node, [node]) if e.rank < 2), key=lambda e: e.rank)[:_MOST_EDITS]:
        state = replace(failing[0].link.state, meanings=meanings.with_value(binding, node.replaced(edit.old, edit.new)))
        is_mended = partial(_holds_in, state)
        if all(map(is_mended, [*failing[:2], *witnesses])):
            first, *others = [*failing[:2], *filter(is_mended, failing[2:])]
            *rest, last = dict.fromkeys(f"line {each.line}" for each in (first, *others))
            lines = f"{', '.join(rest)} and {last}" if rest else last
            reason = f"the formulas of {lines} fail with the {binding.name} of line {binding.line}"
            reason += f", and changing {edit.what} there mends them all"
            first.finding = replace(
                first.finding, reason=reason, marks=[marks.of_edit(edit, [node])], nearness=Nearness.NEAR
            )
            for each in others:
                each.lower(f"the slip is in the definition of line {binding.line}, which is reported once")
            return


def with_both_places(judged: Judged) -> Finding:
    """Return the finding with the places of its definitions, since the slip is as often there."""
    finding = judged.finding
    if not (finding.level and judged.definitions):
        return finding
    own = {part for side in judged.link.sides for part in side.descendants()}
    if any(mark.node not in own for mark in finding.marks):
        return finding
    return replace(finding, reason=f"{finding.reason}; or the slip is in {' or '.join(_places(judged))}")


def _places(judged: Judged) -> Iterator[str]:
    return (f"the {each.name} of line {each.line}" for each in judged.definitions[:3])
