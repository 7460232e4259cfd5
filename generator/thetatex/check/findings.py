"""A verdict before it has a place in a report."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from thetatex.check.results import Verdict
from thetatex.errors import ThetatexError, UnreadableError
from thetatex.models.calls import Call
from thetatex.reader.document import Formula
from thetatex.reader.source import Span
from thetatex.reader.statements import Statement
from thetatex.reader.syntax import Node

_LONGEST = 160


class Mark(NamedTuple):
    """A misprint. `focus` is the part of an entry that is to blame, where the entry runs over several lines."""

    node: Node
    entry: tuple[int, int] | None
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

    def doubted(self, doubts: Sequence[str]) -> "Finding":
        """A failure stands only if the formula has one reading. An exact agreement confirms the reading."""
        if doubts and self.verdict in (Verdict.WRONG, Verdict.CONDITIONAL):
            return replace(unchecked(f"it fails as read, but {doubts[0]}"), subject=self.subject)
        return self


@dataclass
class Checked:
    formula: Formula
    statements: list[Statement]
    findings: list[Finding] = field(default_factory=list)


def unchecked(reason: str) -> Finding:
    return Finding(Verdict.UNCHECKED, reason)


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def counted(count: int) -> str:
    return "one entry differs" if count == 1 else f"{count} entries differ"


@contextmanager
def computing() -> Iterator[None]:
    """SymPy fails in many ways on odd input. None of them may hide the rest of a document."""
    try:
        yield
    except ThetatexError:
        raise
    except Exception as error:
        raise UnreadableError(f"it could not be computed ({type(error).__name__})") from error
