"""A check gives the same verdicts on a busy machine, says what it left, and is safe beside others."""

import json
import os
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest

from thetatex import files
from thetatex.check.run import workspace
from thetatex.check.run.cache import store
from thetatex.evaluate.evaluator import Evaluator


@pytest.fixture
def endless_roots(monkeypatch):
    def switch_on():
        monkeypatch.setattr(Evaluator, "visit_Root", lambda *_: any(time.process_time() < 0 for _ in count()))

    return switch_on


def test_each_link_has_a_time_limit_of_its_own(check, endless_roots):
    endless_roots()
    report = check(r"\begin{align} \sqrt4 &= 2 \\ 1+1 &= 3 \end{align}", seconds=0.5)
    assert [(result.verdict, result.code) for result in report.results] == [
        ("unchecked", "limit"),
        ("wrong", "equality"),
    ]


@pytest.mark.parametrize("form", ["text", "json", "html", "github", "sarif"])
def test_every_report_says_what_ran_out_of_time(form, run, endless_roots):
    endless_roots()
    Path("a.tex").write_text("\n$\\sqrt4=3$")
    assert (
        "not checked within the time limit: a.tex:2" in run("check", "a.tex", "--time-limit=0.3", "--format", form).out
    )


def test_a_baseline_keeps_a_finding_that_only_ran_out_of_time(run, endless_roots):
    Path("a.tex").write_text(r"$\sqrt4=3$ and $1+1=3$")
    run("check", "a.tex", "--baseline", "b.json", "--update-baseline")
    before = Path("b.json").read_text()
    endless_roots()
    run("check", "a.tex", "--baseline", "b.json", "--update-baseline", "--time-limit=0.3")
    assert (Path("b.json").read_text(), before.count("fingerprint")) == (before, 2)


def test_two_updates_of_a_baseline_both_count(run):
    Path("a.tex").write_text("$1+1=3$")
    Path("b.tex").write_text("$2+2=5$")

    def while_another_updates(reports, _):
        run("check", "b.tex", "--baseline", "b.json", "--update-baseline")
        return reports

    workspace.check_files(
        [Path("a.tex")], workspace.Settings(baseline=Path("b.json")), while_another_updates, {"wrong"}
    )
    assert [row["file"] for row in json.loads(Path("b.json").read_text())["findings"]] == ["a.tex", "b.tex"]


def test_a_rewritten_file_keeps_its_owner(folder):
    if not hasattr(os, "geteuid") or os.geteuid():
        pytest.skip("only root can give a file away")
    path = folder / "a.tex"
    path.write_text("old")
    os.chown(path, 1234, 4321)
    files.write(path, b"new")
    assert (path.read_text(), path.stat().st_uid, path.stat().st_gid) == ("new", 1234, 4321)


def test_a_model_may_be_called_like_the_configuration(run):
    Path("thetatex.toml").write_text("[hamiltonian]\nbands = { '1' = '1' }")
    Path("a.tex").write_text("$1+1=2$")
    assert run("check", "a.tex", "--model", "thetatex.toml").status == 0


def test_a_message_brings_no_escape_sequence_and_no_line_of_its_own(run):
    Path("thetatex.toml").write_text('"\\u001b]0;X\\n::error::x" = 1')
    Path("a.tex").write_text("$1+1=2$")
    outcome = run("check", "a.tex")
    assert outcome.is_refusal("]0;X ::error::x")
    assert "\x1b" not in outcome.err


def test_a_relative_cache_home_is_not_used(monkeypatch):
    monkeypatch.delenv(store.VARIABLE)
    monkeypatch.setenv("XDG_CACHE_HOME", "here")
    assert store.folder().is_absolute()


def test_sarif_has_what_code_scanning_requires(run, folder):
    (folder / "real").mkdir()
    (folder / "link").symlink_to("real")
    Path("real/a.tex").write_text("$1+1=3$ and\n\\[ x^2 =\n 2 x \\]")
    log = json.loads(run("check", "link/a.tex", "--format", "sarif", "--all").out)["runs"][0]
    places = [result["locations"][0]["physicalLocation"] for result in log["results"]]
    assert all(rule["help"]["text"] for rule in log["tool"]["driver"]["rules"])
    assert {place["artifactLocation"]["uri"] for place in places} == {"real/a.tex"}
    assert [(place["region"]["endLine"], place["region"]["endColumn"]) for place in places] == [(1, 7), (3, 8)]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a name that is not UTF-8, and a shell")
@pytest.mark.parametrize("rest", ["check th*.tex -o report", "show 'H(2)' >&-"])
def test_odd_circumstances_give_no_traceback(rest, folder):
    Path(os.fsdecode(b"th\xe8se.tex")).write_text("$1+1=3$")
    done = subprocess.run(["sh", "-c", f'"$0" -m thetatex {rest}', sys.executable], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (int("check" in rest), "")


@pytest.mark.parametrize(
    ("text", "expected"), [("√16 = 4", "verified"), ("√(9+16) = 5", "verified"), ("√16 = 6", "wrong")]
)
def test_the_root_sign_covers_a_whole_number(text, expected, verdict):
    assert verdict(f"${text}$") == expected
