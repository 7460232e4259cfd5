"""Time limits hold inside FLINT, in threads and without POSIX alarms, and leave no process behind."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp

from thetatex import Model, workers
from thetatex.errors import LimitError
from thetatex.limits import time_limit
from thetatex.workers import processes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
# Factoring this number is one call that never returns, and holds the interpreter's lock.
STUCK = """
import os, signal, flint
from pathlib import Path
from thetatex.errors import LimitError
from thetatex.limits import time_limit

def stuck(seconds=0.2):
    Path("pid").write_text(str(os.getpid()))
    with time_limit(seconds, "factoring"):
        flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()

def asleep_without_alarms():
    signal.__dict__.pop("setitimer")
    with time_limit(0.1, "sleeping"):
        signal.pause()

def three(middle):
    done = []
    for k in range(3):
        try:
            with time_limit(0.2, "step", k):
                done.append(middle() if k == 1 else k)
        except LimitError as error:
            done.append(error.cause)
    return done

def forever():
    flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()
"""


@pytest.fixture
def jobs(folder, monkeypatch):
    (folder / "jobs.py").write_text(STUCK)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, "jobs", raising=False)
    return __import__("jobs")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("forks", [True, False])
def test_a_call_into_flint_is_stopped(jobs, forks, monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: forks)
    with pytest.raises(LimitError, match=r"factoring passed the time limit of 0\.2 s"):
        workers.run(jobs.stuck)
    assert not Path(f"/proc/{Path('pid').read_text()}").exists()


def test_a_system_without_alarms(jobs):
    with pytest.raises(LimitError, match="sleeping passed"):
        workers.run(jobs.asleep_without_alarms)


def test_the_rest_of_a_job_is_still_done(jobs):
    first, middle, last = workers.run(jobs.three, jobs.forever)
    assert (first, last) == (0, 2)
    assert "time limit" in middle


def test_a_crash_costs_only_its_own_step(jobs):
    assert workers.run(jobs.three, die) == [0, "the computation was killed, probably for lack of memory", 2]


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def test_limits_hold_in_threads():
    g, k = sp.symbols("g k")
    slow = Model(sp.Matrix(12, 12, lambda i, j: g**i + (i + 2 * j) % 5 * k + i * j), time_limit=0.3)
    with ThreadPoolExecutor(2) as pool:
        stopped, quick = pool.submit(slow.Theta, 12), pool.submit(Model().dimension, 6)
        assert isinstance(stopped.exception(), LimitError)
        assert quick.result() == 6


def test_a_worker_dies_with_a_killed_command(jobs):
    with subprocess.Popen(
        [sys.executable, "-c", "import jobs, thetatex.workers as w; w.run(jobs.stuck, 1e6)"]
    ) as parent:
        while not (Path("pid").exists() and Path("pid").read_text()):
            time.sleep(0.05)
        parent.kill()
    while is_running(Path("pid").read_text()):
        time.sleep(0.05)
    assert parent.returncode == -signal.SIGKILL


def test_an_inner_limit_does_not_use_up_the_outer_one():
    with time_limit(0.3, "outer"):
        with pytest.raises(LimitError, match="inner"), time_limit(0.5, "inner"):
            while True:
                time.process_time()
        is_alive = True
    assert is_alive


def test_expressions_come_back_as_they_were_built():
    g = sp.Symbol("g")
    kept = sp.Mul(2, 1 + g, evaluate=False)
    assert workers.run(list, [kept])[0].args == (2, 1 + g)


def square_or_stall(n):
    try:
        with time_limit(0.1, "squaring", n):
            if n == 3:
                signal.signal(signal.SIGPROF, signal.SIG_IGN)  # as inside FLINT
                while True:
                    time.process_time()
            if n == 6:
                time.sleep(60)  # only the clock stops this
            return n * n, os.getpid()
    except LimitError as error:
        return error.cause, os.getpid()


def test_shared_work_keeps_its_order_and_its_time_limits():
    values, processes = zip(*workers.run(workers.share_out, square_or_stall, range(7), 2))
    assert [*values[:3], *values[4:6]] == [0, 1, 4, 16, 25]
    assert all("squaring passed the time limit" in values[n] for n in (3, 6))
    assert len(set(processes)) > 1


def test_an_error_in_shared_work_reaches_the_caller():
    with pytest.raises(ValueError, match="invalid literal"):
        workers.run(workers.share_out, int, ["1", "x", "3"], 2)
