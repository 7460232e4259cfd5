"""Whatever plain latexmk builds, `build` builds the same."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

CITING = r"See \cite{key}.\bibliographystyle{plain}\bibliography{NAME}"
ENTRY = "@misc{key, title={Quokka}, key={k}}\n"
EPS = "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 90 30\n/Times-Roman 12 selectfont 5 5 moveto (Drawn) show\n"


@pytest.mark.parametrize(("folder_name", "database"), [("a", "./refs"), ("a/b", "../refs"), ("Here, there", "refs")])
def test_a_bibliography_is_found_by_any_path(run, plain, pdf_text, either_driver, folder_name, database):
    plain(CITING.replace("NAME", database), name=f"{folder_name}/main.tex")
    for title in ("Quokka", "Numbat"):
        Path(folder_name, f"{database}.bib").write_text(ENTRY.replace("Quokka", title))
        assert run("build", f"{folder_name}/main.tex")[::2] == (0, "")
        assert title in pdf_text(f"{folder_name}/main.pdf")
    assert "up to date" in run("build", f"{folder_name}/main.tex").out


def test_lists_of_every_kind(run, plain, pdf_text, either_driver):
    preamble = r"\begin{filecontents}{made.bib}" + f"\n{ENTRY}" + "\\end{filecontents}\n"
    preamble += r"\usepackage{makeidx,nomencl,multibib}\makeindex\makenomenclature\newcites{more}{More}"
    Path("more.bib").write_text("@misc{other, title={Bilby}, key={b}}")
    body = (
        r"a\index{zebra}\nomenclature{$x$}{wombat}\citemore{other}\bibliographystylemore{plain}\bibliographymore{more}"
    )
    plain(body + CITING.replace("NAME", "made") + r"\printnomenclature\printindex", preamble)
    assert run("build", "main.tex")[::2] == (0, "")
    assert all(word in pdf_text("main.pdf") for word in ("zebra", "wombat", "Bilby", "Quokka"))
    assert Path("main.synctex.gz").exists()


def test_glossaries_and_biber(run, plain, pdf_text, either_driver, need):
    need("biber")
    Path("refs.bib").write_text(ENTRY)
    preamble = r"\usepackage{biblatex}\addbibresource{refs.bib}\usepackage[acronym]{glossaries}\makeglossaries"
    preamble += r"\newglossaryentry{m}{name=m,description=wombat}\newacronym{e}{EP}{echidna}"
    plain(r"\cite{key} \gls{m} \acrshort{e}\printbibliography\printglossaries", preamble)
    status, _, notes = run("build", "main.tex", "--bundle", "a.tgz")
    assert (status, [note for note in notes.splitlines() if "biblatex's format" not in note]) == (0, [])
    assert all(word in pdf_text("main.pdf") for word in ("wombat", "echidna", "Quokka"))


def test_what_is_missing_is_said_until_it_is_there(run, plain, pdf_text, either_driver):
    body = r"\ref{far}\IfFileExists{extra/maybe.tex}{\input{extra/maybe}}{}\include{two}" + CITING.replace(
        "NAME", "refs"
    )
    plain(body, r"\usepackage{xr}\externaldocument{other}")
    first, again = run("build", "main.tex"), run("build", "main.tex")
    assert all(text in first.err for text in ("two.tex was not found", "refs.bib not found", "labels of other.tex"))
    assert (again.err, again.out) == (first.err, "main.pdf is up to date\n")
    Path("extra").mkdir()
    for name, text in [("extra/maybe.tex", "Maybe"), ("two.tex", "Second"), ("refs.bib", ENTRY)]:
        Path(name).write_text(text)
        assert run("build", "main.tex", "--check").status == 1
        run("build", "main.tex")
        assert text.replace(ENTRY, "Quokka") in pdf_text("main.pdf")
    plain(r"\section{A}\label{far}", name="other.tex")
    run("build", "other.tex")
    assert run("build", "main.tex")[::2] == (0, "")


def test_a_missing_helper_is_named(run, plain, need, hide):
    need("pdflatex")
    hide("latexmk", "makeindex", "bibtex")
    Path("refs.bib").write_text(ENTRY)
    plain(r"a\index{a}\printindex " + CITING.replace("NAME", "refs"), r"\usepackage{makeidx}\makeindex")
    notes = run("build", "main.tex").err
    assert ("makeindex is not installed" in notes, "needs bibtex" in notes) == (True, True)


def test_a_fault_in_the_database_is_a_note_with_its_line(run, plain, pdf_text, either_driver):
    Path("refs.bib").write_text(ENTRY * 2)
    plain(CITING.replace("NAME", "refs"))
    outcome = run("build", "main.tex")
    assert (outcome.status, outcome.err) == (0, "note: refs.bib:2: BibTeX: Repeated entry\n")
    assert "See [1]" in pdf_text("main.pdf")


@pytest.mark.parametrize("ending", [r"\input{main.bbl}", r"\bibliographystyle{plain}\bibliography{refs}"])
def test_a_corrected_bbl_is_used_and_never_lost(run, plain, pdf_text, either_driver, ending):
    Path("refs.bib").write_text(ENTRY + "@misc{new, title={Dingo}, key={d}}")
    plain(CITING.replace("NAME", "refs"))
    run("build", "main.tex")
    time.sleep(0.1)
    Path("main.bbl").write_text(Path("main.bbl").read_text().replace("Quokka", "Mended"))
    plain(r"\section{A}\cite{key}" + ending)
    assert run("build", "main.tex")[::2] == (0, "")
    assert "Mended" in pdf_text("main.pdf")
    plain(r"\cite{new}" + CITING.replace("NAME", "refs"))
    assert "kept as main.bbl.edited" in run("build", "main.tex").err
    assert ("Dingo" in pdf_text("main.pdf"), "Mended" in Path("main.bbl.edited").read_text()) == (True, True)


def test_eps_is_converted_but_no_other_command_runs(run, plain, pdf_text, either_driver, need):
    need("gs")
    Path("f.eps").write_text(EPS)
    plain(r"\includegraphics{f.eps}\immediate\write18{touch escaped}", r"\usepackage{graphicx}")
    note = "note: arXiv does not convert EPS for pdfLaTeX; convert f.eps to PDF, and include that\n"
    assert run("build", "main.tex", "--bundle", "a.tgz")[::2] == (0, note)
    assert ("Drawn" in pdf_text("main.pdf"), Path("escaped").exists()) == (True, False)
    assert "up to date" in run("build", "main.tex").out


def test_a_latexmkrc_beside_the_manuscript_runs_only_if_asked(run, plain, need, folder, monkeypatch):
    need("latexmk")
    monkeypatch.setenv("HOME", str(folder.parent))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    Path("../.latexmkrc").write_text("open(F, '>own'); $out_dir = 'elsewhere';")
    Path("latexmkrc").write_text("open(F, '>beside');")
    plain("x")
    assert "--latexmkrc" in run("build", "main.tex").err
    assert [Path(name).exists() for name in ("own", "beside", "main.pdf")] == [True, False, True]
    assert run("build", "main.tex", "--latexmkrc")[::2] == (0, "")
    assert Path("beside").exists()


@pytest.mark.parametrize("program", ["xelatex", "lualatex"])
def test_magic_comments(run, plain, pdf_text, either_driver, need, program):
    need(program)
    Path("parts").mkdir()
    Path("parts/one.tex").write_text("%!TeX root = ../main.tex\nŽluť $\\thetatex{P(2)}$")
    first = f"% !TEX TS-program = {program}\n\\documentclass{{article}}"
    plain(r"\input{parts/one}", r"\usepackage{fontspec,thetatex}", first=first)
    status, _, notes = run("build", "parts/one.tex", "--bundle", "a.tgz")
    assert (status, notes.partition(";")[0]) == (0, "note: arXiv has no LuaLaTeX" * (program == "lualatex"))
    assert "Žluť 1 − λ2" in pdf_text("main.pdf")
    assert run("build", "main.tex", "--engine", "pdflatex").is_refusal("main.tex:3", "LuaTeX", "program = xelatex")
    Path("parts/one.tex").write_text("%!TeX root = ../main.tex\n\\oops")
    assert run("build", "main.tex").is_refusal("parts/one.tex:2", r"\oops")
    assert "Žluť" in pdf_text("main.pdf")


def test_a_magic_comment_is_no_command(run, plain):
    plain("x", first="% !TEX program = touch escaped\n\\documentclass{article}")
    assert "is not followed" in run("build", "main.tex").err
    Path("part.tex").write_text("\n% !TEX root = lost.tex")
    assert run("build", "part.tex").is_refusal("part.tex:2", "lost.tex")


@pytest.mark.parametrize("name", ["U\u0308ber.tex", "a b (2), 'c'.tex", "-x.tex"])
def test_file_names(run, plain, either_driver, name):
    plain("x", name=name)
    assert run("build", "--", name)[::2] == (0, "")
    assert "up to date" in run("build", "--", name).out


def test_a_name_that_a_shell_would_run_is_refused(run, plain):
    plain("x", name="`touch escaped`.tex")
    assert run("build", "`touch escaped`.tex").is_refusal("file name")


def test_an_include_from_outside_is_typeset_but_not_searched(run, plain, pdf_text):
    Path("../common.tex").write_text("Shared")
    plain(r"\input{../common}")
    outcome = run("build", "main.tex")
    assert (outcome.status, "--allow-outside" in outcome.err, "Shared" in pdf_text("main.pdf")) == (0, True, True)


@pytest.mark.parametrize(
    ("preamble", "body", "parts"),
    [
        (r"\usepackage{own}", "x", ["own.sty:1", "first half second half"]),
        (r"\usepackage[klingon]{babel}", "x", ["main.tex:2", "klingon", "babel.sty"]),
        ("", "One\n\n\\textbf{never\nclosed", ["main.tex:6", "File ended"]),
        ("", CITING.replace("NAME", "refs"), ["refs.bib:2", r"\nonsense", "main.bbl"]),
        (r"\usepackage{thetatex}\let\frac\undefined", "\n$\\thetatex{H(2, lambda=1/3)}$", ["main.tex:5", r"\frac"]),
    ],
)
def test_an_error_is_whole_and_points_into_the_users_file(run, plain, either_driver, preamble, body, parts):
    Path("own.sty").write_text(r"\PackageError{own}{" + "long " * 40 + r"first half\MessageBreak second half}{}")
    Path("refs.bib").write_text("\n" + ENTRY.replace("Quokka", r"{\nonsense}"))
    plain(body, preamble)
    assert run("build", "main.tex").is_refusal(*parts)


def test_an_error_points_into_the_template(run, write):
    write("\\BLOCK{ for k in range(9) }\nline\n\\BLOCK{ endfor }\nSo \\nonsense stands here.", name="main.tex.j2")
    assert run("build", "main.tex.j2").is_refusal("main.tex.j2:7", r"\nonsense")


def test_old_auxiliary_files_are_not_blamed_on_the_manuscript(run, plain, either_driver):
    plain(r"\makeatletter\immediate\write\@auxout{\string\ofpackage}x", r"\def\ofpackage{}")
    run("build", "main.tex")
    plain("x")
    assert run("build", "main.tex")[::2] == (0, "")


def test_tectonic_is_untrusted_and_only_its_inputs_are_packed(run, plain, need, folder, monkeypatch):
    """A stand-in, because Tectonic downloads its packages."""
    program = folder.parent / "tectonic"
    rules = 'printf "main.pdf : main.tex \\\\\\n  a part.tex\\n" > "$6"'
    program.write_text(f'#!/bin/sh\n[ $1 = --untrusted ] && {rules} && exec {need("pdflatex")} "$9"\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder.parent}{os.pathsep}{os.environ['PATH']}")
    for name in ("a part.tex", "private.txt"):
        Path(name).write_text("x")
    plain(r"\input{a part}")
    assert "with 2 files" in run("build", "main.tex", "--engine", "tectonic", "--bundle", "a.tgz").out


def test_an_editors_latexmk_refreshes_the_fragments(run, write, need, pdf_text, root, folder, monkeypatch):
    """With the lines of the manual, which also must not make a build wait for itself."""
    lines = (root / "docs/embedding.md").read_text().partition("```perl latexmkrc\n")[2].partition("```")[0]
    Path("latexmkrc").write_text(lines)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    for call, printed in [("S(2, 1)", "1"), ("dimension(12)", "12")]:
        write(rf"Is $\thetatex{{{call}}}$.", name="my paper.tex")
        subprocess.run(
            [need("latexmk"), "-pdf", "-interaction=nonstopmode", "my paper"], check=True, capture_output=True
        )
        assert printed in pdf_text("my paper.pdf")
    write(r"$\thetatex{dimension(14)}$", name="my paper.tex")
    assert run("build", "my paper.tex", "--latexmkrc")[::2] == (0, "")


def test_a_corrected_bbl_of_a_part_is_never_lost(run, plain, pdf_text, either_driver):
    Path("refs.bib").write_text(ENTRY)
    plain(r"\begin{bibunit}[plain]\cite{key}\putbib[refs]\end{bibunit}", r"\usepackage{bibunits}")
    run("build", "main.tex")
    time.sleep(0.1)
    Path("bu1.bbl").write_text(Path("bu1.bbl").read_text().replace("Quokka", "Mended"))
    run("build", "main.tex")
    assert "Mended" in pdf_text("main.pdf")
    Path("refs.bib").write_text(ENTRY.replace("Quokka", "Numbat"))
    assert "bu1.bbl.edited" in run("build", "main.tex").err


def test_symbols_beside_a_glossary_and_a_rejected_entry(run, plain, pdf_text, either_driver):
    preamble = r"\usepackage{nomencl,glossaries}\makenomenclature\makeglossaries\newacronym{e}{EP}{echidna}"
    plain(r"\gls{e}\nomenclature{$g$}{wombat}\nomenclature{$|x|$}{lost}\printnomenclature\printglossaries", preamble)
    assert "MakeIndex left out the entry in line 2" in run("build", "main.tex").err
    assert "wombat" in pdf_text("main.pdf")


def test_a_list_neither_keeps_a_mended_error_nor_replaces_the_users(run, plain, pdf_text, either_driver):
    Path("main.ind").write_text("Mine")
    for entry, status in [("good", 0), ("x_1", 2), ("mended", 0)]:
        plain(rf"a\index{{{entry}}}\printindex", r"\usepackage{makeidx}\makeindex")
        assert run("build", "main.tex").status == status
    assert ("mended" in pdf_text("main.pdf"), Path("main.ind.edited").read_text()) == (True, "Mine")
