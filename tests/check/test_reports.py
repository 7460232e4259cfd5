import codecs
import json
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

DRAFT = r"""Café. % ±
\[ H^{(2)} = \begin{pmatrix} 2 & -1-\lambda \\
   1+\lambda & 2 \end{pmatrix} \]
$1+1=2$ and $x^2=4$ and $\text{<script>alert(1)</script>}=\href{javascript:alert(1)}{2}$.
"""
CHECK = ("check", "a.tex", "--model", "znojil2008")


@pytest.fixture(autouse=True)
def draft(folder):
    (folder / "a.tex").write_text(DRAFT, encoding="utf-8")


def test_text(run):
    outcome = run(*CHECK)
    assert outcome.status == 1
    assert outcome.out.splitlines() == [
        "a.tex:3:4: wrong: H(2): one entry differs [model-matrix]",
        r"     3 |    1+\lambda & 2 \end{pmatrix} \]",
        "       |    ^^^^^^^^^",
        r"       = entry (2, 1): printed 1+\lambda, expected -1+\lambda",
        "1 of 1 display decided",
        "1 wrong, 1 conditional, 1 unchecked, 1 verified, 0 definition (--all lists each)",
    ]


def test_an_entry_of_a_product_is_shown_by_its_value(run):
    Path("b.tex").write_text(r"$A=\pmatrix{1&0\cr 0&2}$," + "\n$A+A=7A-A/3$")
    assert run("check", "b.tex").out.splitlines()[:-1] == [
        "b.tex:2:6: wrong: 2 entries differ; or the slip is in the A of line 1 [equality]",
        "     2 | $A+A=7A-A/3$",
        "       |      ^^^^^^",
        "       = entry (1, 1): printed \\frac{20}{3}, expected 2",
        "       = entry (2, 2): printed \\frac{40}{3}, expected 4",
        "       = assumed: A is as in line 1",
    ]


def test_json(run):
    document = json.loads(run(*CHECK, "--format", "json").out)
    difference = {
        "file": "a.tex",
        "line": 3,
        "column": 4,
        "entry": [2, 1],
        "printed": r"1+\lambda",
        "expected": r"-1+\lambda",
        "end_column": 13,
    }
    assert document["version"] == 1
    assert document["results"][0] == {
        "file": "a.tex", "line": 2, "end_line": 3, "verdict": "wrong", "subject": "H(2)", "reason": "one entry differs",
        "differences": [difference], "code": "model-matrix", "link": 1, "assumptions": [], "level": "error",
        "doubts": [],
    }  # fmt: skip


def test_github(run):
    assert run(*CHECK, "--format", "github").out.startswith("::error file=a.tex,line=3,col=4,")


def test_strict(run):
    assert (run("check", "a.tex").status, run("check", "a.tex", "--strict").status) == (0, 1)


def test_the_page_in_a_browser(run, folder, need):
    run(*CHECK, "--format", "html", "-o", "report.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=need("chromium")).new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / "report.html").as_uri())
        assert len(requests) == 1
        assert page.locator("script, [href], [src]").count() == 0
        assert page.locator("math .mark").text_content() == "1+λ"
        first_row = page.locator("mtr").first.bounding_box()
        assert page.locator("math .mark").bounding_box()["y"] > first_row["y"] + first_row["height"] / 2
        assert page.locator("article:visible .result b").all_text_contents() == ["wrong"]
        for verdict in ("verified", "unchecked", "conditional"):
            page.check(f"#{verdict}")
        assert page.locator("article:visible").count() == 4


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_gives_the_same_results_and_a_fix_keeps_it(run, encoding, newline):
    expected = run(*CHECK, "--format", "json").out
    Path("a.tex").write_bytes(codecs.encode(DRAFT.replace("\n", newline), encoding))
    assert run(*CHECK, "--format", "json").out == expected
    assert run(*CHECK, "--fix").status == 0
    mended = DRAFT.replace("   1+", "   -1+").replace("\n", newline)
    assert Path("a.tex").read_bytes() == codecs.encode(mended, encoding)


def test_diff_changes_nothing(run):
    outcome = run(*CHECK, "--diff")
    assert "\n+   -1+\\lambda & 2" in outcome.out
    assert Path("a.tex").read_text(encoding="utf-8") == DRAFT


def test_an_entry_from_a_macro_is_not_rewritten(run):
    text = r"\def\m{\pmatrix{2&-1-\lambda\cr 1+\lambda&2}} $H^{(2)}=\m$"
    Path("a.tex").write_text(text)
    outcome = run(*CHECK, "--fix")
    assert (outcome.status, "cannot be mended" in outcome.err, Path("a.tex").read_text()) == (1, True, text)


def test_many_files_keep_their_order_and_a_bad_one_hides_nothing(run):
    Path("b.tex").write_text(r"$2+2=5$ \input{c}")
    Path("c.tex").write_text("$2+2=4$")
    outcome = run("check", "b.tex", "missing.tex", "c.tex", "a.tex", "--format", "json")
    assert outcome.is_refusal("missing.tex")
    assert [result["file"] for result in json.loads(outcome.out)["results"]][:3] == ["b.tex", "c.tex", "a.tex"]


def test_a_file_with_nothing_to_check_says_so(run):
    Path("a.tex").write_text("Only words.")
    assert run("check", "a.tex") == (0, "nothing could be checked: no equation was found\n", "")


def test_a_skipped_include_is_named_with_the_way_to_supply_it(run, folder):
    (folder.parent / "macros.tex").write_text(r"\def\two{2}")
    Path("a.tex").write_text(r"\input{../macros} $1+1=\two$")
    assert all(part in run("check", "a.tex").out for part in ("macros.tex", "--allow-outside", r"\two (1)"))
    assert "1 verified" in run("check", "a.tex", "--allow-outside").out


def test_a_report_never_replaces_an_input(run):
    Path("b.tex").write_text(r"\input{a}")
    assert run("check", "b.tex", "-o", "a.tex").is_refusal("a.tex", "would replace")
    assert Path("a.tex").read_text(encoding="utf-8") == DRAFT
