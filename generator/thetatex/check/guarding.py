"""Whatever stops one formula, the others are still checked."""

import os
from collections.abc import Callable
from typing import NamedTuple

from thetatex import limits
from thetatex.errors import LimitError, UnreadableError

UNREAD, LIMIT, FAULT = "unread", "limit", "internal-error"
STRICT = "THETATEX_RAISE"  # with this variable set, as in the tests, a fault of thetatex itself is not caught
_FAULT = "thetatex failed on this formula; that is a fault of its own, and worth reporting"


class Failure(NamedTuple):
    cause: str
    code: str


def attempt(work: Callable[[], object], seconds: float, what: str, which: object) -> Failure | None:
    try:
        with limits.time_limit(seconds, what, which):
            work()
    except UnreadableError as error:
        return Failure(error.cause, UNREAD)
    except Exception as error:
        return failure_of(error)
    return None


def failure_of(error: Exception) -> Failure:
    if isinstance(error, LimitError):
        return Failure(error.cause, LIMIT)
    if isinstance(error, RecursionError):
        return Failure("it is nested too deeply", LIMIT)
    if os.environ.get(STRICT):
        raise error
    return Failure(_FAULT, FAULT)
