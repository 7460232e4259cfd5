"""Limits on input and on time. docs/limits.md lists them for users."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from thetatex.errors import LimitError

MEGABYTE = 2**20
FILE_BYTES = 16 * MEGABYTE
NOTEBOOK_BYTES = 256 * MEGABYTE  # with its pictures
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
TEMPLATE_BYTES = 1024 * MEGABYTE  # of memory
GENERATED_BYTES = 128 * MEGABYTE
GRACE = 0.3  # seconds in which the alarm may stop the work before the process is killed
_PATIENCE = 15  # times a limit may pass on the clock, for work that waits or gets little of the processor
_AGAIN = 0.5  # the alarm repeats, because Python drops an exception that is raised inside a finaliser


def too_many_digits() -> LimitError:
    return LimitError(f"a number passes the limit of {NUMBER_DIGITS:,} digits")


@dataclass
class Deadline:
    key: str  # names the piece of work, the same in every run
    seconds: float  # of processor time that are left
    cause: str

    @property
    def backstop(self) -> float:
        """The seconds on the clock after which the work is stopped in any case."""
        return _PATIENCE * self.seconds + 2 if hasattr(signal, "setitimer") else self.seconds + GRACE


@dataclass
class Supervisor:
    """Whoever can stop this process. `thetatex.workers` sets one; this one stands for nobody."""

    given_up: dict[str, str] = field(default_factory=dict)  # the cause for each piece of work that is not tried again
    restarts: ClassVar[bool] = False  # it does the job again if this process dies

    def expect(self, deadline: Deadline | None) -> None:
        """Take note that this deadline holds from now on."""

    def give_up(self, deadline: Deadline) -> None:
        """Take note that this work ran out of time."""


class _Clock(threading.local):
    def __init__(self) -> None:
        self.supervisor = Supervisor()
        self.open: list[Deadline] = []
        self.is_listening = False
        self.expired = 0  # how often work has been stopped or passed over
        self.own_memory: int | None = None  # the limit that the process started with
        self._since = 0.0

    def pause(self) -> None:
        _alarm(0)
        if self.open:
            self.open[-1].seconds = max(0.001, self.open[-1].seconds - (time.process_time() - self._since))

    def resume(self) -> None:
        self._since = time.process_time()
        self.supervisor.expect(self.open[-1] if self.open else None)
        if self.supervisor.restarts and _has_alarm():
            # Nothing handles this signal, so it ends the process even inside FLINT.
            signal.setitimer(signal.ITIMER_VIRTUAL, self.open[-1].seconds + GRACE if self.open else 0)
        _alarm(self.open[-1].seconds if self.open else 0)


clock = _Clock()


class _Expired(BaseException):
    """Signals that a time limit has passed.

    It is not an Exception, so that no library's `except Exception` can swallow it.
    """


def _expire(*_: object) -> None:
    raise _Expired


def _has_alarm() -> bool:
    return hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()


def _alarm(seconds: float) -> None:
    if _has_alarm():
        signal.setitimer(signal.ITIMER_PROF, seconds, _AGAIN)


@contextmanager
def listening() -> Iterator[None]:
    """Keep the alarm's handler installed during the block.

    Around many short limits, that saves each from setting it up.
    """
    if clock.is_listening or not _has_alarm():
        yield
        return
    outer_handler, outer_hook = signal.signal(signal.SIGPROF, _expire), sys.unraisablehook
    sys.unraisablehook = lambda dropped: dropped.exc_type is _Expired or outer_hook(dropped)
    clock.is_listening = True
    try:
        yield
    finally:
        clock.is_listening = False
        signal.signal(signal.SIGPROF, outer_handler)
        sys.unraisablehook = outer_hook


@contextmanager
def time_limit(seconds: float, work: str, which: object = "") -> Iterator[None]:
    """Stop the block after `seconds` of processor time. The clock of an enclosing limit stands still meanwhile.

    An alarm stops Python code cheaply. It cannot stop a call into FLINT, and Windows and threads have none, so all
    users' work runs under `thetatex.workers`. `which` tells pieces of work apart that have the same description.
    """
    cause = f"{work} passed the time limit of {seconds:g} s; --time-limit raises it"
    deadline = Deadline(f"{work} {which}", seconds, cause)
    if deadline.key in clock.supervisor.given_up:
        clock.expired += 1
        raise LimitError(clock.supervisor.given_up[deadline.key])
    with listening():
        clock.pause()
        depth = len(clock.open)
        try:
            try:
                clock.open.append(deadline)
                clock.resume()
                yield
            finally:
                _alarm(0)
        except _Expired:
            _alarm(0)
            clock.expired += 1
            clock.supervisor.give_up(deadline)
            raise LimitError(cause) from None
        finally:
            del clock.open[depth:]
            clock.resume()


@contextmanager
def memory_limit(more: int | None) -> Iterator[None]:
    """Let the block take only this many more bytes, or with None lift such a limit. It holds in workers on Linux."""
    if sys.platform != "linux" or not clock.supervisor.restarts or not Path("/proc/self/statm").exists():
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_AS)
    clock.own_memory = own = before[0] if clock.own_memory is None else clock.own_memory
    limit = own
    if more is not None:
        limit = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + more
        limit = limit if own == resource.RLIM_INFINITY else min(limit, own)
    resource.setrlimit(resource.RLIMIT_AS, (limit, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
