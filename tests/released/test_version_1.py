"""What was stored with, or written against, version 1 keeps working. Commit 7897d63 wrote the outputs in v1/.

Nothing in that folder may be changed to make a test pass.
"""

import json
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "v1"
DRAFT = "check draft.tex --model znojil2008 --preamble macros.tex"


@pytest.fixture(autouse=True)
def stored(folder):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)


def test_the_program(need):
    need("auto")
    assert runpy.run_path("program.py")["results"]
    assert Path("figure.pdf").read_bytes().startswith(b"%PDF")


def test_the_json_report_keeps_its_fields(run, keeps):
    outcome = run(*DRAFT.split(), "absent.tex", "--format", "json")
    assert outcome.status == 2
    assert keeps(json.loads(Path("report.json").read_text()), json.loads(outcome.out))


@pytest.mark.parametrize(
    ("command", "status", "written"),
    [
        ("--version", 0, None),
        ("-h", 0, None),
        ("show --list --model models/chain.toml -o list.txt", 0, "list.txt"),
        ("show spectrum(2) --output plot.pdf", 0, "plot.pdf"),
        (f"{DRAFT} --all --strict --allow-outside --time-limit 30 --format text -o report.txt", 1, "report.txt"),
        (f"{DRAFT} --format html --output report.html", 1, "report.html"),
        (f"{DRAFT} --format github", 1, None),
        (f"{DRAFT} --fix", 1, None),
        ("init new", 0, "new/model.toml"),
        ("paper -o edition --engine auto --templates manuscript/templates --force", 0, "edition/paper.pdf"),
        ("build manuscript/main.tex --bundle a.tar.gz --engine pdflatex --force --allow-outside", 0, "a.tar.gz"),
        ("build manuscript/main.tex --engine latexmk --model models/chain.toml --time-limit 60", 0, None),
        ("build manuscript/loop.tex.j2 -o out --engine embedded --templates manuscript/templates", 0, "out/loop.pdf"),
        ("build manuscript/main.tex --check --model models/dimer.toml", 2, None),
        (
            "regenerate manuscript/loop.tex --model models/chain.toml -o again --engine auto --force --allow-outside "
            "--time-limit 60",
            0,
            "again/loop.pdf",
        ),
    ],
)
def test_every_flag(command, status, written, run, need):
    if command.startswith(("paper", "build", "regenerate")):
        need(next((word for word in command.split() if word in ("pdflatex", "latexmk", "embedded")), "auto"))
    outcome = run(*command.split())
    assert outcome.status == status, outcome
    assert "No such option" not in outcome.err
    assert written is None or Path(written).stat().st_size


def test_a_built_folder_is_checked_as_it_stands(run):
    outcome = run("check", "manuscript/main.tex", "--model", "manuscript/model.toml", "--format", "json")
    verified = {r["subject"] for r in json.loads(outcome.out)["results"] if r["verdict"] == "verified"}
    assert outcome.status == 0
    assert {"H(4)", "Theta(2)"} <= verified


@pytest.mark.parametrize("name", ["main", "loop"])
def test_a_built_folder_builds_again_to_the_same_text(name, run, need, text_of):
    command = [need("pdflatex"), "-interaction=nonstopmode", f"{name}.tex"]
    subprocess.run(command, cwd="manuscript", capture_output=True, check=True)
    before = text_of(f"manuscript/{name}.pdf")
    assert run("build", "manuscript/main.tex" if name == "main" else "manuscript/loop.tex.j2").status == 0
    assert sorted(text_of(f"manuscript/{name}.pdf")) == sorted(before)
    assert not list(Path("manuscript").rglob("*.edited*"))
