import errno
import subprocess
import sys
from pathlib import Path

import pytest

from thetatex.cli.main import thetatex

COMMAND = [sys.executable, "-m", "thetatex"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("H(3)", "must be even"),
        ("H(0)", "must be positive"),
        ("S(-2, 1)", "must be positive"),
        ("S(1000000, 1)", "too large"),
        ("S(4, 5)", "from 1 to 4"),
        ("M(4, 0)", "from 1 to 4"),
        ("S(4)", "S(N, j)"),
        ("P(-1)", "from 0"),
        ("H(4.0)", "whole numbers"),
        ("Omega(4)", "no object Omega"),
        ("H(4, mu=1)", "no keyword mu"),
        ("H(4, lambda=i)", "not real"),
        ("H(4, lambda=1/0)", "divides by zero"),
        ("H(4, lambda=9^{9^9})", "limit"),
        ("H(4, lambda=__import__('os'))", "lambda="),
        ("Theta(2, alpha=[1, 2, 3])", "2 coefficients"),
        ("Theta(4, columns=3..9)", "within 1..4"),
        ("right(6)", "every parameter"),
    ],
)
def test_a_bad_call_gets_one_line(run, call, cause):
    assert run("show", call).is_refusal(cause)


@pytest.mark.parametrize(
    "arguments",
    [
        ["verify", "--up-to", "0"],
        ["verify", "--up-to", "x"],
        ["show"],
        ["frobnicate"],
        ["build", "none.tex"],
        ["show", "H(2)", "--model", "none"],
    ],
)
def test_bad_arguments_get_one_line(run, arguments):
    assert run(*arguments).is_refusal()


@pytest.mark.parametrize("command", [[], *([name] for name in thetatex.commands)])
def test_help_does_not_load_sympy(command):
    outcome = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *command, "--help"], capture_output=True, text=True
    )
    assert (outcome.returncode, outcome.stdout[:6], "sympy" in outcome.stderr) == (0, "Usage:", False)


def test_latex_does_not_load_what_other_inputs_need(folder):
    Path("a.tex").write_text("$1+1=2$")
    outcome = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "check", "a.tex"], capture_output=True)
    assert b"1 verified" in outcome.stdout
    assert not [name for name in (b"markdown_it", b"check.baseline", b"check.configuration") if name in outcome.stderr]


def test_a_closed_pipe_is_quiet():
    with subprocess.Popen([*COMMAND, "show", "S(400, 200)"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()


@pytest.mark.parametrize(
    ("error", "status"), [(OSError(errno.ENOSPC, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(run, folder, monkeypatch, error, status):
    Path("out.tex").write_text("old")

    def half_written(path, mode):
        path.write_text("half")
        raise error

    monkeypatch.setattr(Path, "chmod", half_written)
    assert run("show", "H(2)", "-o", "out.tex").status == status
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"out.tex": "old"}


INTERRUPTED_IN_A_FINALISER = """
import signal, time
from thetatex.cli.main import main, thetatex

class Garbage:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

@thetatex.command()
def work():
    Garbage()
    for _ in range(3000):
        time.sleep(0.01)

main()
"""


def test_an_interrupt_that_lands_in_a_finaliser_still_stops_the_command():
    outcome = subprocess.run([sys.executable, "-c", INTERRUPTED_IN_A_FINALISER, "work"], capture_output=True, text=True)
    assert (outcome.returncode, outcome.stderr) == (130, "thetatex: interrupted\n")


def test_an_output_is_not_given_the_name_of_another_format(run):
    assert run("show", "spectrum(2)", "-o", "a.png").is_refusal("a.png", ".pdf")
    assert run("build", "main.tex", "--bundle", "a.zip").is_refusal("a.zip", ".tar.gz")


def test_verify_says_where_it_stops_with_spins(run):
    assert "no more than 3 spins" in run("verify", "--model", "ising", "--up-to", 5).err
