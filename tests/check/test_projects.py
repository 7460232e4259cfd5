"""Patterns, thetatex.toml and baselines, through the command and through Python."""

import json
from pathlib import Path

import pytest

import thetatex

MODEL = r"matrix = '\begin{pmatrix} 1 & 7 \\ 5 & 3 \end{pmatrix}'"
MATRIX = r"$H = \begin{pmatrix} 1 & 7 \\ 5 & 3 \end{pmatrix}$"


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


@pytest.fixture
def found(run):
    def found(*arguments):
        results = json.loads(run("check", *arguments, "--format", "json").out)["results"]
        return [f"{result['file']}:{result['line']} {result['verdict']}" for result in results]

    return found


def test_patterns(run, found):
    write(dict.fromkeys(["c/b.tex", "c/a.tex", "c/d/e.tex", "c/.old/f.tex", "c/[a].tex", "[x]/g.tex"], "$1+1=2$"))
    assert found("c/?.tex", "c/a.tex") == ["c/a.tex:1 verified", "c/b.tex:1 verified"]
    assert found("c/**/[ef].tex") == ["c/d/e.tex:1 verified"]
    assert found("c/[a].tex", "[x]/*.tex") == ["c/[a].tex:1 verified", "[x]/g.tex:1 verified"]
    assert run("check", "c/*.md").is_refusal("c/*.md: no file matches")
    with pytest.raises(thetatex.ThetatexError, match="no file matches"):
        thetatex.check_files("c/*.md")


def test_python_does_what_the_command_does(found):
    write({"a.tex": r"\input{b} $\two+1=3$", "b.tex": "$1+1=3$", "m.sty": r"\def\two{2}"})
    write({"thetatex.toml": 'preambles = ["m.sty"]\nbaseline = "known.json"'})
    results = thetatex.check_files("*.tex", baseline=False)
    expected = ["b.tex:1 wrong", "a.tex:1 verified"]
    assert [f"{r.file}:{r.line} {r.verdict}" for r in results] == found("*.tex", "--no-baseline") == expected
    assert [result.verdict for result in thetatex.check_files("*.tex", update_baseline=True)] == ["verified"]
    assert found("*.tex") == ["a.tex:1 verified"]
    assert [result.verdict for result in thetatex.check_files("a.tex", config=False)] == ["wrong", "unchecked"]


def test_each_manuscript_has_the_nearest_configuration(found, monkeypatch):
    write(dict.fromkeys(["one/chapters/a.tex", "two/a.tex", "one/clone/a.tex"], MATRIX))
    write({"one/thetatex.toml": 'model = "m.toml"', "one/m.toml": MODEL, "one/clone/.git": ""})
    write({"two/thetatex.toml": 'model = "m.toml"', "two/m.toml": MODEL.replace("7", "8")})
    assert found("**/a.tex") == ["one/chapters/a.tex:1 verified", "one/clone/a.tex:1 definition", "two/a.tex:1 wrong"]
    assert found("two/a.tex", "--model", "one/m.toml") == ["two/a.tex:1 verified"]
    assert found("two/a.tex", "--model", "") == found("two/a.tex", "--no-config") == ["two/a.tex:1 definition"]
    monkeypatch.chdir("one/chapters")
    assert found("a.tex") == ["a.tex:1 verified"]


def test_a_folder_that_all_users_share_configures_no_other(found):
    write({"shared/thetatex.toml": 'ignore = ["equality"]', "shared/mine/a.tex": "$1+1=3$"})
    Path("shared").chmod(0o1777)
    assert found("shared/mine/a.tex") == ["shared/mine/a.tex:1 wrong"]


def test_ignored_codes_are_counted(run):
    write({"a.tex": "$1+1=3$", "thetatex.toml": 'ignore = ["equality"]'})
    outcome = run("check", "a.tex")
    assert (outcome.status, outcome.out.splitlines()[0]) == (0, "note: results with an ignored code: equality (1)")
    assert run("check", "a.tex", "--ignore", "shape,unread").status == 1
    assert run("check", "a.tex", "--ignore", "shap").is_refusal("did you mean shape?")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('preamble = "m.tex"', "did you mean preambles?"),
        ("colour = 1", "the keys are baseline, ignore, model, preambles"),
        ("[check]", "no table [check]"),
        ("allow_outside = true", "only the flag --allow-outside"),
        ("time-limit = 900", "only the flag --time-limit"),
        ('objects = "run.py"', "only the flag --objects"),
        ("latexmkrc = true", "only the flag --latexmkrc"),
        ('ignore = ["equalty"]', "did you mean equality?"),
        ("model = 3", "one name in quotes"),
        ("preambles = [[]]", "a list of names"),
        ('model = "none.toml"', "no model file none.toml"),
        ('preambles = ["none.tex"]', "no file none.tex"),
        ('model = "a\\u0000"', "no file name"),
        ("model = ssh", "not TOML"),
        *((f'{key} = "{name}"', "outside") for key in ("model", "preambles", "baseline") for name in ("../m", "link")),
    ],
)
def test_a_bad_configuration_gets_one_line(run, line, cause):
    write({"a.tex": "$1=1$", "b.tex": "$1=1$", "thetatex.toml": f"# A book\n{line}\n", "../m": MODEL})
    Path("link").symlink_to("../m")
    assert run("check", "a.tex", "b.tex").is_refusal("thetatex.toml:2:", cause)


def test_only_a_flag_reaches_outside(run, found):
    write({"a.tex": MATRIX, "../elsewhere.toml": 'model = "../m.toml"', "../m.toml": MODEL})
    Path("thetatex.toml").symlink_to("../elsewhere.toml")
    assert run("check", "a.tex").is_refusal("thetatex.toml", "link")
    assert found("a.tex", "--allow-outside") == ["a.tex:1 verified"]


def test_a_baseline_survives_moves_and_counts_repeats(run, found, monkeypatch):
    write({"book/c/a.tex": "$1+1=3$\n\n$1+1=3$\n", "book/thetatex.toml": 'baseline = "known.json"'})
    assert run("check", "book/c/a.tex").is_refusal("known.json", "--update-baseline")
    assert run("check", "book/c/a.tex", "--update-baseline").status == 0
    Path("book").rename("moved")
    monkeypatch.chdir("moved/c")
    write({"a.tex": "New.\n\n$1 + 1 = 3$\n\n$2+2=5$\n\n$1+1=3$\n\n$1+1=3$", "b.tex": "$1+1=3$"})
    assert found("a.tex", "b.tex") == ["a.tex:5 wrong", "a.tex:9 wrong", "b.tex:1 wrong"]
    assert "note: the baseline ../known.json hides 2 findings" in run("check", "a.tex").out


def test_an_update_keeps_other_files_and_drops_what_is_mended(run):
    def update(*arguments):
        run("check", *arguments, "--baseline", "known.json", "--update-baseline")
        return sorted(row["formula"] for row in json.loads(Path("known.json").read_text())["findings"])

    write({"a.tex": "$1+1=3$ $x^2=4$", "b.tex": "$2+2=5$", "c.tex": "$3+3=7$"})
    assert update("*.tex") == ["$1+1=3$", "$2+2=5$", "$3+3=7$"]
    assert update("a.tex", "--strict") == ["$1+1=3$", "$2+2=5$", "$3+3=7$", "$x^2=4$"]
    write({"a.tex": "$1+1=2$ $x^2=4$"})
    Path("c.tex").unlink()
    outcome = run("check", "a.tex", "--baseline", "known.json", "--strict")
    assert (outcome.status, "has 1 finding that this check did not" in outcome.out) == (0, True)
    assert len(update("a.tex", "missing.tex")) == 4
    assert update("a.tex") == ["$2+2=5$", "$x^2=4$"]


@pytest.mark.parametrize("text", ["My notes", '{"findings": []}', '{"thetatex-baseline": 2}', '{"thetatex-baseline"'])
def test_only_a_baseline_is_replaced(run, text):
    write({"a.tex": "$1+1=3$", "mine.json": text})
    assert run("check", "a.tex", "--baseline", "mine.json", "--update-baseline").is_refusal("mine.json", "baseline")
    assert Path("mine.json").read_text() == text


def test_flags_that_cannot_work_are_refused(run):
    write({"a.tex": "$1+1=3$", "thetatex.toml": ""})
    assert run("check", "a.tex", "--update-baseline").is_refusal("--baseline")
    assert run("check", "a.tex", "--update-baseline", "--baseline", "b.json", "--fix").is_refusal("--fix")
    for output in ("b.json", "thetatex.toml"):
        assert run("check", "a.tex", "--update-baseline", "--baseline", "b.json", "-o", output).is_refusal("replace")


def test_buffers_stand_in_for_files(folder):
    (folder / "part.tex").write_text("$1+1=3$")
    buffers = {
        "new.tex": r"$2+2=5$ \input{part} \input{unsaved}",
        "part.tex": "$1+1=2$",
        folder / "unsaved.tex": "$3=1+2$",
    }
    results = thetatex.check_files("new.tex", buffers=buffers)
    assert [(r.file, r.verdict) for r in results] == [
        ("new.tex", "wrong"),
        ("part.tex", "verified"),
        ("unsaved.tex", "verified"),
    ]
    assert [path.name for path in folder.glob("*.tex")] == ["part.tex"]
