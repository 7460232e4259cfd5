import json
from pathlib import Path

import jsonschema
import pytest

SCHEMA = json.loads((Path(__file__).parent / "sarif/sarif-schema-2.1.0.json").read_text(encoding="utf-8"))
DRAFT = r"""$1+1=2$ and $x^2=4$ and $\unknown=1$ and $a=3$.
\[ \pmatrix{1&0\cr 0&2}^2 = \pmatrix{\frac{1}{2}&0\cr 0&5} \]
"""


@pytest.fixture
def sarif(run):
    def sarif(*arguments):
        log = json.loads(run("check", *arguments, "--format", "sarif").out)
        jsonschema.validate(log, SCHEMA)
        return log["runs"][0]

    return sarif


def test_a_wrong_result(sarif, folder):
    Path("é #1.tex").write_text(DRAFT)
    log = sarif("é #1.tex")
    (result,) = log["results"]
    assert (result["level"], result["ruleId"]) == ("error", "equality")
    assert r"entry (1, 1): printed \frac{{1}}{{2}}, expected 1" in result["message"]["text"]
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "%C3%A9%20%231.tex", "uriBaseId": "%SRCROOT%"},
        "region": {"startLine": 2, "startColumn": 38, "endLine": 2, "endColumn": 49},
    }
    assert result["relatedLocations"][0]["message"]["text"] == "entry (2, 2): printed 5, expected 4"
    assert log["originalUriBaseIds"]["%SRCROOT%"]["uri"] == folder.as_uri() + "/"
    rule = log["tool"]["driver"]["rules"][result["ruleIndex"]]
    assert (rule["id"], len(rule["shortDescription"]["text"]) > 20) == ("equality", True)


def test_all_verdicts_notes_and_errors(sarif, folder):
    Path("../a.tex").write_text(DRAFT)
    log = sarif("../a.tex", "missing.tex", "--all")
    assert [result["level"] for result in log["results"]] == ["none", "warning", "note", "none", "error"]
    location = log["results"][0]["locations"][0]["physicalLocation"]
    assert location["artifactLocation"] == {"uri": (folder.parent / "a.tex").as_uri()}
    (invocation,) = log["invocations"]
    error, note = invocation["toolExecutionNotifications"]
    assert (invocation["executionSuccessful"], error["level"], note["level"]) == (False, "error", "note")
    assert r"\unknown (1)" in note["message"]["text"]


def test_fingerprints_are_distinct_and_outlast_edits_and_baselines(sarif):
    def fingerprints(text, *arguments):
        Path("a.md").write_text(text)
        return [result["partialFingerprints"] for result in sarif("a.md", *arguments)["results"]]

    first, second = fingerprints("$1+1=3$ $1+1=3$")
    assert first != second
    assert fingerprints("New.\n\n$1 + 1 = 3$ $2+2=4$\n\n$1+1=3$") == [first, second]
    assert fingerprints("$1+1=3$", "--baseline", "b.json", "--update-baseline") == []
    assert fingerprints("$1+1=3$ $1+1=3$", "--baseline", "b.json") == [second]
