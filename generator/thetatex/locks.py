"""Locks between processes. The system frees a lock when its holder dies.

This is not `filelock`, whose import alone takes a tenth of a short rebuild.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

if sys.platform == "win32":
    import errno
    import msvcrt

    def _set(descriptor: int, is_locked: bool) -> None:
        while True:
            try:
                return msvcrt.locking(descriptor, msvcrt.LK_LOCK if is_locked else msvcrt.LK_UNLCK, 1)
            except OSError as error:
                if error.errno != errno.EDEADLOCK:  # that is how it gives up after ten seconds
                    raise
else:
    import fcntl

    def _set(descriptor: int, is_locked: bool) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX if is_locked else fcntl.LOCK_UN)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for the lock on a folder, or on a file that is made for the purpose, and hold it.

    Where there can be none, as in a read-only folder, the block runs all the same.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            flags = os.O_RDONLY if path.is_dir() else os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0)
            stack.callback(os.close, descriptor := os.open(path, flags, 0o666))
            _set(descriptor, True)
            stack.callback(_set, descriptor, False)
        yield
