"""The worker's side: do jobs until the supervisor goes."""

import gc
import os
import pickle
import signal
import sys
import traceback
from typing import IO, NoReturn

from thetatex import limits
from thetatex.errors import ThetatexError
from thetatex.workers.messages import Done, Expect, GaveUp, Job, receive, send


class RemoteSupervisor(limits.Supervisor):
    restarts = True

    def __init__(self, replies: IO[bytes], given_up: dict[str, str]):
        super().__init__(given_up)
        self._replies = replies

    def expect(self, deadline: limits.Deadline | None) -> None:
        send(self._replies, Expect(deadline))

    def give_up(self, deadline: limits.Deadline) -> None:
        send(self._replies, GaveUp(deadline))


def serve(jobs: IO[bytes], replies: IO[bytes], lifeline: int | None) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the supervisor reports an interruption, and kills this process
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_SETMASK, ())
            signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
        if lifeline is not None:
            _die_with(lifeline)
        sys.set_int_max_str_digits(0)  # thetatex.limits bounds the numbers
        # Loading SymPy makes many objects and no garbage, and the collector's usual pace costs a fifth of a short run.
        gc.set_threshold(200_000, 20, 20)
        while data := receive(jobs):
            _do(data, replies)
    finally:
        os._exit(0)  # a forked process must not run its parent's exit handlers


def _do(data: bytes, replies: IO[bytes]) -> None:
    try:
        job: Job = pickle.loads(data)
        if job.folder is not None:
            os.chdir(job.folder)
        limits.clock.supervisor = RemoteSupervisor(replies, job.given_up)
        send(replies, Done(job.function(*job.arguments)))
    except Exception as error:
        if not isinstance(error, ThetatexError):
            error.add_note("".join(traceback.format_exception(error)))
        send(replies, Done(None, error))


def _die_with(lifeline: int) -> None:
    """Make this process end when the other end of `lifeline` closes.

    Linux sends SIGIO when the pipe's other end closes, which ends this process even inside FLINT.
    """
    import fcntl

    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


if __name__ == "__main__":
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what a library prints must not be taken for a reply
    serve(sys.stdin.buffer, _replies, int(sys.argv[1]) if sys.argv[1:] else None)
