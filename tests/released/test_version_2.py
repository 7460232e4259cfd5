"""What was stored with, or written against, commit 03165cc keeps working. That commit wrote the outputs in v2/.

Nothing in that folder may be changed to make a test pass.
"""

import json
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "v2"


@pytest.fixture(autouse=True)
def stored(folder):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)


def test_the_program(need):
    need("pdflatex")
    assert runpy.run_path("program.py")["results"]
    assert Path("figure.pdf").read_bytes().startswith(b"%PDF")


def test_the_configuration_gives_the_report_that_it_gave(run, keeps):
    outcome = run("check", "project/chapters/*", "--no-baseline", "--format", "json")
    assert outcome.status == 1
    assert keeps(json.loads(Path("report.json").read_text()), json.loads(outcome.out))


def test_the_baseline_hides_what_it_hid(run):
    outcome = run("check", "project/chapters/*")
    assert outcome.status == 0
    assert "hides 5 findings" in outcome.out
    assert "that this check did not" not in outcome.out


@pytest.mark.parametrize(
    ("command", "status", "written"),
    [
        ("check project/chapters/two.md --no-config --no-cache --format sarif -o a.sarif", 1, "a.sarif"),
        ("check project/chapters/two.md --ignore equality,shape --no-baseline", 0, None),
        ("check project/chapters/one.tex --baseline b.json --update-baseline --model ''", 0, "b.json"),
        ("show curve --objects own.py -o curve.pdf", 0, "curve.pdf"),
        ("init new --model ssh", 0, "new/model.toml"),
        ("build manuscript/main.tex --objects manuscript/own.py --no-pdf --latexmkrc --check-formulas", 0, None),
    ],
)
def test_every_new_flag(command, status, written, run):
    outcome = run(*shlex.split(command))
    assert outcome.status == status, outcome
    assert written is None or Path(written).stat().st_size


def test_a_built_folder_builds_again_to_the_same_text(run, need, text_of):
    command = [need("pdflatex"), "-interaction=nonstopmode", "main.tex"]
    subprocess.run(command, cwd="manuscript", capture_output=True, check=True)
    before = text_of("manuscript/main.pdf")
    assert run("build", "manuscript/main.tex", "--objects", "manuscript/own.py").status == 0
    assert sorted(text_of("manuscript/main.pdf")) == sorted(before)
    assert not list(Path("manuscript").rglob("*.edited*"))
