"""Every error that thetatex reports, under one root."""

import re
from typing import Self

# Control characters, and those that end a line or turn its direction.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Return the text as one harmless line. A stranger's text must not send escape sequences to a terminal."""
    return _UNPRINTABLE.sub(" ", text)


class ThetatexError(Exception):
    """Something that a user can put right. It prints as one line: `file:line:column: cause`."""

    exit_status = 2

    def __init__(self, cause: str, file: str | None = None, line: int | None = None, column: int | None = None):
        super().__init__(cause, file, line, column)
        self.cause, self.file, self.line, self.column = cause, file, line, column

    def at(self, file: str, line: int | None = None, column: int | None = None) -> Self:
        """Give the error a place, unless it has one."""
        if self.file is None:
            self.file, self.line, self.column = file, line, column
        return self

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        return printable(f"{place}: {self.cause}" if place else self.cause)


class InputError(ThetatexError):
    """A file, a call or an option cannot be used."""


class DependentError(InputError):
    """Exact algebra cannot go on, because the roots or functions in a matrix obey a relation that it does not know."""


class SkippedError(InputError):
    """Part of a document is not read. The rest can still be checked."""


class UnreadableError(InputError):
    """Maths that the reader does not understand whole."""


class UnknownValueError(UnreadableError):
    """A letter that stands for a matrix, a vector or an operator is used in a way that needs its value."""


class ShapeError(UnreadableError):
    """Matrices whose shapes do not allow the operation."""


class SingularError(ShapeError):
    """The inverse of a matrix that has none."""


class LimitError(ThetatexError):
    """The input passes one of the limits in `thetatex.limits`."""


class ClaimError(ThetatexError):
    """A statement that was about to be printed is false."""

    exit_status = 1


def require(holds: object, claim: str) -> None:
    """Stop unless a computed claim holds. Unlike `assert`, this survives `python -O`."""
    if not holds:
        raise ClaimError(f"this claim failed: {claim}")
