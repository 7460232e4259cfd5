"""Each feature decides a tier alone, every report shows both tiers, and one slip is reported once."""

import json
from pathlib import Path

import pytest

from thetatex.check import grading
from thetatex.check.grading import Feature
from thetatex.check.run import documents
from thetatex.check.run.settings import Settings
from thetatex.reader.tex.provider import Provider
from thetatex.reader.tex.source import Source

SLIP = r"\[ (u+v)^2 = u^2+3uv+v^2 \]"
DOUBTED = f"No one can be mistaken here: {SLIP}"
A = r"Let $A=\begin{pmatrix}2&1\\7&3\end{pmatrix}$."
DECIDED_BY = {
    Feature.QUOTED: f"Is it so that {SLIP}?",
    Feature.WORDING: DOUBTED,
    Feature.EQUATION: f"Solve {SLIP}",
    Feature.GUESS: r"\[ \ln(-1) = 3i\pi \]",
    Feature.LAYOUT: r"\[ \sin^{-1}\frac{1}{2} = \frac{\pi}{5} \]",
    Feature.WEAKER: r"\[ \frac{1000}{7} = 143 \]",
    Feature.RELATIONS: r"\[ \sum_{n=1}^{N} (a_{n+1}-a_n) = a_{N+2}-a_1 \]",
    Feature.BORROWED: A + r" Put $2A=C$. \[ 2C = \begin{pmatrix}8&4\\28&13\end{pmatrix} \]",
    Feature.UNCERTAIN: r"\[ \shift + (u+v)^2 = \shift + u^2+3uv+v^2 \]",
    Feature.REPEATED: r"\[ 6\cdot 7 = 40+3 = 21+21 \]",
}


def count_wrong(text):
    Path("a.tex").write_text(text)
    source = Source.read(Path("a.tex"))
    return sum(
        e.result.verdict == "wrong" for e in documents.check_source(source, Provider(source), [], Settings()).entries
    )


@pytest.mark.parametrize("feature", Feature)
def test_each_feature_decides_an_input_alone(feature, folder, monkeypatch):
    before = count_wrong(DECIDED_BY[feature])
    monkeypatch.setitem(grading._COSTS, feature, (0, 0, 0))
    assert count_wrong(DECIDED_BY[feature]) == before + 1


def test_a_possible_misprint_is_in_every_report_and_fails_only_a_strict_run(run):
    Path("a.tex").write_text(DOUBTED)
    text = run("check", "a.tex")
    assert text.status == 0
    assert "possible misprint: the two sides differ" in text.out
    assert '= doubt: the text says "mistaken"' in text.out
    assert run("check", "a.tex", "--strict").status == 1
    (result,) = json.loads(run("check", "a.tex", "--format", "json").out)["results"]
    assert (result["verdict"], result["level"], len(result["doubts"])) == ("unchecked", "warning", 1)
    assert [(each["printed"], each["expected"]) for each in result["differences"]] == [("3", "2")]
    (result,) = json.loads(run("check", "a.tex", "--format", "sarif").out)["runs"][0]["results"]
    assert result["level"] == "warning"
    assert "mistaken" in result["message"]["text"]
    assert run("check", "a.tex", "--format", "github").out.startswith("::warning file=a.tex,line=1")
    assert "<b>possible misprint</b>" in run("check", "a.tex", "--format", "html").out


@pytest.mark.parametrize(("old", "new"), [(SLIP, DOUBTED), (DOUBTED, SLIP), (SLIP, DECIDED_BY[Feature.QUOTED])])
def test_a_baseline_hides_a_finding_whose_tier_has_changed(run, old, new):
    Path("a.tex").write_text(old)
    run("check", "a.tex", "--baseline", "seen.json", "--update-baseline")
    Path("a.tex").write_text(new)
    outcome = run("check", "a.tex", "--baseline", "seen.json", "--strict")
    assert outcome.status == 0
    assert "hides 1 finding" in outcome.out


def test_fix_leaves_a_possible_misprint_alone(run):
    text = r"This is not the usual \[ H^{(2)} = \begin{pmatrix} 2 & -1-\lambda \\ 1+\lambda & 2 \end{pmatrix} \]"
    Path("a.tex").write_text(text)
    assert "possible misprint" in run("check", "a.tex", "--model", "znojil2008", "--fix").out
    assert Path("a.tex").read_text() == text


def test_a_slip_in_a_definition_is_reported_there_and_once(check):
    uses = (
        "\n"
        r"\[ \det A = 1 \]"
        "\n"
        r"\[ A^2=\begin{pmatrix}9&5\\25&14\end{pmatrix} \]"
        "\n"
        r"\[ 3A=\begin{pmatrix}6&3\\15&9\end{pmatrix} \]"
    )
    (result,) = (each for each in check(A + uses).results if each.level)
    assert [(each.line, each.printed, each.expected) for each in result.differences] == [(1, "7", "5")]
    assert "line 4" in result.reason


def test_a_finding_names_the_definition_that_it_rests_on(check):
    (result,) = (
        each for each in check(A + "\n" r"\[ 3A=\begin{pmatrix}6&3\\15&9\end{pmatrix} \]").results if each.level
    )
    assert result.reason.endswith("or the slip is in the A of line 1")


def test_names_are_shown_as_they_were_typed(check):
    first, second = check(r"$A_{\overline z} = 3$ and $B_{\mu\nu}^2 + B_{\mu\nu} = T_{\mathrm{big}} + 1$").results
    assert first.reason == r"it defines A_{\overline z}"
    assert r"B_{\mu \nu}" in second.reason
    assert "T_{big}" in second.reason
