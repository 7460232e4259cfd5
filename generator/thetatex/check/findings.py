"""A verdict before it has a place in a report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from thetatex.check.results import Verdict
from thetatex.evaluate.assumptions import Assumption
from thetatex.models.calls.call import Call
from thetatex.reader.syntax.nodes import Node
from thetatex.reader.tex.source import Span

_LONGEST = 160
Place = tuple[int, int]


class Mark(NamedTuple):
    """A misprint. `focus` is the part of an entry that is to blame, where the entry runs over several lines."""

    node: Node
    entry: Place | None  # counted from 1
    expected: str
    is_fix: bool = False  # the model determines it
    focus: Node | None = None
    value: str | None = None  # of an entry that has no text of its own, as in a product


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    reason: str
    subject: str | None = None
    marks: Sequence[Mark] = ()
    generated: tuple[Span, Call] | None = None  # the source that a call can replace
    assumptions: Sequence[Assumption] = ()

    @property
    def is_decided(self) -> bool:
        return self.verdict in (Verdict.VERIFIED, Verdict.WRONG)

    def doubted(self, doubts: Iterable[str]) -> "Finding":
        """A failure stands only if nothing excuses it. An exact agreement needs no excuse."""
        if self.verdict is Verdict.WRONG and (doubt := next(filter(None, doubts), "")):
            return unchecked(f"it fails as read, but {doubt}", self.subject)
        return self


def unchecked(reason: str, subject: str | None = None) -> Finding:
    return Finding(Verdict.UNCHECKED, reason, subject)


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def counted(count: int) -> str:
    return "one entry differs" if count == 1 else f"{count} entries differ"


def joined(names: Iterable[object]) -> str:
    *first, last = sorted(map(str, names))
    return f"{', '.join(first)} and {last}" if first else last
