"""What passes between a worker and its supervisor."""

import io
import pickle
import sys
from collections.abc import Callable
from typing import IO, Any, NamedTuple

from thetatex.limits import Deadline


class Job(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[object, ...]
    folder: str | None
    given_up: dict[str, str]


class Expect(NamedTuple):
    deadline: Deadline | None


class GaveUp(NamedTuple):
    deadline: Deadline


class Done(NamedTuple):
    value: Any
    error: BaseException | None = None


def _unevaluated(kind: Any, arguments: tuple[Any, ...]) -> Any:
    return kind(*arguments, evaluate=False) if kind.is_Pow else kind._from_args(arguments)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Pickle sums, products and powers so that they come back unevaluated.

        SymPy would evaluate again while unpickling, which is slow and multiplies 2(1 + g) out.
        """
        sympy = sys.modules.get("sympy")
        if sympy and type(value) in (sympy.Add, sympy.Mul, sympy.Pow):
            return _unevaluated, (type(value), value.args)
        return NotImplemented


def send(stream: IO[bytes], message: Job | Expect | GaveUp | Done) -> None:
    """Write a message to the stream. It is written whole or not at all, with its length in front."""
    data = io.BytesIO()
    _Pickler(data, pickle.HIGHEST_PROTOCOL).dump(message)
    stream.write(data.tell().to_bytes(8) + data.getvalue())
    stream.flush()


def receive(stream: IO[bytes]) -> bytes | None:
    """Return the next message, still pickled, or None if the other side has gone."""
    length = int.from_bytes(stream.read(8))
    data = stream.read(length)
    return data if 0 < len(data) == length else None
