"""A folder from a co-author makes a build run no command, and touch nothing outside that folder."""

import json
import resource
import subprocess
import sys
from pathlib import Path

import pytest

from thetatex.manuscript import arxiv
from thetatex.manuscript.tex.sandbox import writing_only_in


@pytest.fixture
def outside(folder):
    """A folder beside the manuscript's, with a diary in it."""
    path = folder.parent / "outside"
    path.mkdir()
    (path / "diary.txt").write_text("PRIVATE")
    return path


def is_untouched(outside):
    return {path.name: path.read_text() for path in outside.iterdir()} == {"diary.txt": "PRIVATE"}


def link(name, target):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).symlink_to(target)


@pytest.mark.parametrize(
    ("name", "target"),
    [
        (".thetatex", ""),
        (".thetatex/main.json", "diary.txt"),
        (".thetatex/lock", "new"),
        ("fragments", ""),
        ("fragments/H_2.tex", "diary.txt"),
        ("thetatex.sty", "diary.txt"),
        ("main.aux", "diary.txt"),
        ("main.pdf", "new"),
        ("main.bbl", "diary.txt"),
    ],
)
def test_nothing_is_written_through_a_link(name, target, outside, run, write):
    write(r"$\thetatex{H(2)}$")
    link(name, outside / target)
    assert run("build", "main.tex", "--force", "--allow-outside").is_refusal(name, "link")
    assert is_untouched(outside)


def test_a_copy_of_an_edited_fragment_passes_over_a_link(outside, run, write):
    write(r"$\thetatex{H(2)}$")
    run("build", "main.tex", "--no-pdf")
    Path("fragments/H_2.tex").write_text("edited")
    link("fragments/H_2.tex.edited", outside / "new")
    assert "H_2.tex.edited1" in run("build", "main.tex", "--no-pdf").err
    assert is_untouched(outside)


def test_a_link_inside_the_folder_does_not_cost_the_file_behind_it(run, write):
    write(r"$\thetatex{H(2)}$")
    Path("notes.txt").write_text("mine")
    link(".thetatex/main.json", "../notes.txt")
    assert run("build", "main.tex", "--no-pdf").status == 0
    assert Path("notes.txt").read_text() == "mine"


def test_tex_reads_through_a_link_and_cannot_write_through_it(outside, run, plain, pdf_text):
    with writing_only_in([outside]) as confine:
        if confine is None:
            pytest.skip("this system has no Landlock")
    link("shared.txt", outside / "diary.txt")
    plain(r"\input{shared.txt}")
    assert run("build", "main.tex").status == 0
    assert "PRIVATE" in pdf_text("main.pdf")
    plain(r"\newwrite\w \immediate\openout\w=shared.txt \immediate\write\w{lost} Text")
    assert run("build", "main.tex").is_refusal("shared.txt")
    assert is_untouched(outside)


def test_templates_are_not_read_through_a_link(outside, run, plain):
    link("templates", outside)
    plain(r"\BLOCK{ include 'diary.txt' }", name="main.tex.j2")
    assert run("build", "main.tex.j2", "--no-pdf").is_refusal("outside the manuscript's folder")
    assert run("build", "main.tex.j2", "--no-pdf", "--allow-outside").status == 0


@pytest.mark.parametrize(
    "body",
    [
        r'\newwrite\w \immediate\openout\w="a`>MARK`.idx" \immediate\write\w{\string\indexentry{a}{1}}'
        r"\typeout{Writing index file a`>MARK`.idx}",
        r"\cite{k}\bibliographystyle{plain}\bibliography{a`>MARK`}",
        r"\cite{k}\bibliographystyle{plain}\bibliography{-x;>MARK}",
        r"\makeatletter\immediate\write\@auxout{\string\iffalse^^J\string\@input{echo >MARK |}\string\fi}",
    ],
)
def test_a_name_never_reaches_a_shell(body, run, plain, need):
    need("latexmk")
    plain(body + " Text")
    run("build", "main.tex")
    assert not Path("MARK").exists()


@pytest.mark.parametrize(
    ("program", "body"),
    [
        ("pdflatex", r"\immediate\pdfobj stream file{DIARY}\pdfrefobj\pdflastobj"),
        ("pdflatex", r"\pdfmapfile{+DIARY}"),
        ("xelatex", r"\special{pdf:fstream @f (DIARY)}\special{pdf:put @thispage << /X @f >>}"),
    ],
)
def test_regenerate_embeds_nothing_from_outside(program, body, outside, run, plain, need):
    need(program)
    first = f"% !TEX program = {program}\n\\documentclass{{article}}"
    plain("Text", first=first)
    assert run("regenerate", "main.tex", "--model", "znojil2008", "-o", "sound").status == 0
    plain("Text" + body.replace("DIARY", str(outside / "diary.txt")), first=first)
    assert run("regenerate", "main.tex", "--model", "znojil2008", "-o", "new").is_refusal("diary.txt")
    assert not Path("new/main.pdf").exists()


def test_the_real_path_decides_what_is_stale(folder, run, plain, pdf_text):
    plain(r"\input{../shared}", name="cloud/paper/main.tex")
    link("home/paper", folder / "cloud/paper")
    for word in ("first", "second"):
        Path("cloud/shared.tex").write_text(word)
        assert run("build", "home/paper/main.tex").status == 0
        assert word in pdf_text("home/paper/main.pdf")
    assert "up to date" in run("build", "home/paper/main.tex").out


def test_data_behind_a_link_makes_a_fragment_stale(outside, run, write):
    write(r"$\thetatex{count}$")
    Path("own.py").write_text("count = int(open('data.txt').read())")
    for name, number in (("a", "11"), ("a", "22"), ("b", "33")):
        (outside / name).write_text(number)
        Path("data.txt").unlink(missing_ok=True)
        link("data.txt", outside / name)
        run("build", "main.tex", "--no-pdf", "--objects", "own.py")
        assert number in Path("fragments/count.tex").read_text().splitlines()[1]


@pytest.mark.parametrize("detail", ["x", None, {"notes": [1]}, {"notes": [], "model": "", "rooms": {"a": ["b"]}}])
def test_a_record_of_another_shape_counts_as_empty(detail, run, write):
    write(r"$\thetatex{H(2)}$")
    Path(".thetatex").mkdir()
    Path(".thetatex/main.json").write_text(json.dumps({"generated": {"key": "", "files": {}, "detail": detail}}))
    assert run("build", "main.tex", "--no-pdf").status == 0


def test_the_last_good_pdf_survives_a_full_disk(run, plain):
    plain("first $x^2$")
    run("build", "main.tex")
    good = Path("main.pdf").read_bytes()
    plain("second $x^2$")
    limit = len(good) // 2
    failed = subprocess.run(
        [sys.executable, "-m", "thetatex", "build", "main.tex"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
    )
    assert (failed.returncode, Path("main.pdf").read_bytes()) == (2, good)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (r"\BLOCK{for a in range(99999)}\BLOCK{for b in range(99999)}\BLOCK{endfor}\BLOCK{endfor}", "time limit"),
        (r"\VAR{'x'.center(3000000000)|length}", "memory"),
        (r"\BLOCK{for a in range(99999)}\VAR{('x' * 100000)|latex}\BLOCK{endfor}", "size limit"),
    ],
)
def test_a_template_obeys_the_limits(body, cause, run, plain):
    plain(body, name="main.tex.j2")
    seconds = 0.5 if cause == "time limit" else 60
    assert run("build", "main.tex.j2", "--no-pdf", "--time-limit", seconds).is_refusal("main.tex.j2", cause)


@pytest.mark.parametrize(
    ("members", "program", "word"),
    [
        ({}, "lualatex", "LuaLaTeX"),
        ({"a.tex": rb"\setmainfont{Some Font}"}, "xelatex", "Some Font"),
        ({"a.tex": rb"\setmainfont{some}[Extension=.otf] % \setsansfont{Other}"}, "xelatex", None),
        ({"f.eps": b"", "f-eps-converted-to.pdf": b""}, "pdflatex", "f.eps"),
        ({"f.eps": b""}, "latex", None),
        ({"a.bbl": b"% $ biblatex bbl format version 3.2 $"}, "pdflatex", "TeX Live 2023"),
        ({"a.bbl": b"% $ biblatex bbl format version 3.3 $"}, "pdflatex", None),
        ({"a.tex": rb"\usepackage{amsmath, psfig}"}, "latex", "psfig"),
    ],
)
def test_a_bundle_is_held_to_the_rules_of_arxiv(members, program, word):
    assert [word in note for note in arxiv.notes(members, program)] == [True] * bool(word)
