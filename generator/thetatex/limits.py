"""Limits on input and on time. docs/limits.md lists them for users."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from thetatex.errors import LimitError

MEGABYTE = 2**20
FILE_BYTES = 16 * MEGABYTE
ARCHIVE_BYTES = 256 * MEGABYTE
ARCHIVE_MEMBERS = 10_000
INCLUDE_DEPTH = 32
INCLUDES = 10_000
DOCUMENT_TOKENS = 4_000_000
EXPANSION_TOKENS = 200_000  # that one use of a macro may produce
FORMULA_TOKENS = 1_000_000
NESTING = 50
NUMBER_DIGITS = 4_000
POLYNOMIAL_TERMS = 2_000_000
SOLVE_SIZE = 256
FORMULA_SECONDS = 5.0
SOLVE_SECONDS = 120.0
TEX_SECONDS = 600.0
_AGAIN = 0.5  # the alarm repeats, because Python drops an exception that is raised inside a finaliser


def too_many_digits() -> LimitError:
    return LimitError(f"a number passes the limit of {NUMBER_DIGITS:,} digits")


class _Expired(BaseException):
    """Not an Exception, so that no library's `except Exception` can swallow it."""


def _expire(*_: object) -> None:
    raise _Expired


@contextmanager
def time_limit(seconds: float, work: str) -> Iterator[None]:
    """Stop the block after `seconds`. The clock of an enclosing limit stands still meanwhile.

    It needs a POSIX timer, so on Windows and off the main thread it does nothing.
    """
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return
    outer_handler, outer_hook = signal.signal(signal.SIGALRM, _expire), sys.unraisablehook
    sys.unraisablehook = lambda dropped: dropped.exc_type is _Expired or outer_hook(dropped)
    outer_seconds, _ = signal.setitimer(signal.ITIMER_REAL, seconds, _AGAIN)
    try:
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _Expired:
        raise LimitError(f"{work} passed the time limit of {seconds:g} s; --time-limit raises it") from None
    finally:
        signal.signal(signal.SIGALRM, outer_handler)
        sys.unraisablehook = outer_hook
        if outer_seconds:
            signal.setitimer(signal.ITIMER_REAL, outer_seconds, _AGAIN)
