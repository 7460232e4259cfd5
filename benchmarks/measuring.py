"""The time and the peak memory of commands, and the rows that compare them."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

REPEATS, ENOUGH_SECONDS = 5, 15
# Seconds between two looks at the memory, at first and at most. A look takes time from a command that fills all cores.
GLANCES = 0.5, 3


class Command(NamedTuple):
    """Arguments of Python. Unless `environment` names a cache, each run starts with an empty one."""

    arguments: Sequence[str]
    environment: Mapping[str, str] = {}
    times_itself: bool = False  # it prints its own time


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: bytes

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


IMPORT = Command(["-c", "import sympy"])


def thetatex(*arguments: object, **environment: str) -> Command:
    return Command(["-m", "thetatex", *map(str, arguments)], environment)


def shared_kilobytes(process: int) -> int:
    """Of a process and all below it, with each page counted once. Only Linux tells; elsewhere it is 0."""
    total = 0
    with suppress(OSError, IndexError):
        total += int(Path(f"/proc/{process}/smaps_rollup").read_text().partition("Pss:")[2].split()[0])
        for listing in Path(f"/proc/{process}/task").glob("*/children"):
            total += sum(shared_kilobytes(int(child)) for child in listing.read_text().split())
    return total


def once(command: Command) -> Cost:
    sizes, is_over = [0], threading.Event()

    def watch(process: int) -> None:
        while not is_over.wait(min(GLANCES[1], GLANCES[0] * len(sizes))):
            sizes.append(shared_kilobytes(process))

    with tempfile.TemporaryFile() as output, tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "THETATEX_CACHE": cache, **command.environment}
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *command.arguments], stdout=output, stderr=subprocess.DEVNULL, env=environment
        )
        threading.Thread(target=watch, args=[process.pid], daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        is_over.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in ((0, 1) if "check" in command.arguments else (0,)):
            sys.exit(f"failed: python {' '.join(command.arguments)}")
        output.seek(0)
        printed = output.read()
    largest = usage.ru_maxrss / (2**10 if sys.platform == "darwin" else 1)
    seconds = float(printed) if command.times_itself else seconds
    return Cost(seconds, max(largest, *sizes) / 2**10, printed)


def side_by_side(*commands: Command, enough: float = ENOUGH_SECONDS) -> list[Cost]:
    """The best run of each. They take turns, so that a busy moment hits both."""
    runs: list[list[Cost]] = [[] for _ in commands]
    for _ in range(REPEATS):
        for command, costs in zip(commands, runs):
            if sum(cost.seconds for cost in costs) < enough:
                costs.append(once(command))
    return [min(costs) for costs in runs]


def row(work: str, own: Cost, baseline: Cost, ratio: str, target: str) -> str:
    return f"| {work} | {own} | {baseline} | {ratio} | {target} |"


def faster(work: str, own: Cost, baseline: Cost, target: str) -> str:
    ratio = baseline.seconds / own.seconds
    return row(work, own, baseline, f"{ratio:.{int(ratio < 20)}f} times faster", target)


def as_long(work: str, own: Cost, baseline: Cost, target: str) -> str:
    return row(work, own, baseline, f"{own.seconds / baseline.seconds:.1f} times as long", target)


def in_both(work: str, own: Cost, baseline: Cost, target: str) -> str:
    ratios = f"{own.seconds / baseline.seconds:.2f} times the time, {own.megabytes / baseline.megabytes:.2f} the memory"
    return row(work, own, baseline, ratios, target)


def skipped(work: str, why: str) -> str:
    return f"| {work} | skipped: {why} | | | |"
