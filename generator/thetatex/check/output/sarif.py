"""A report as SARIF 2.1.0, which code-scanning services and editors read."""

import json
import os
import sys
from collections import Counter
from pathlib import Path
from urllib.parse import quote

from thetatex.check.isolation import FAULT, LIMIT, UNREAD
from thetatex.check.output.reports import doubts, headline, values
from thetatex.check.results import Report, ReportEntry, Verdict
from thetatex.check.rules import rules
from thetatex.errors import ThetatexError
from thetatex.guard import real

Json = dict[str, object]
_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_ROOT = "%SRCROOT%"
_KINDS_AND_LEVELS = {
    Verdict.WRONG: ("fail", "error"),
    Verdict.CONDITIONAL: ("fail", "warning"),
    Verdict.UNCHECKED: ("fail", "note"),
    Verdict.VERIFIED: ("pass", "none"),
    Verdict.DEFINITION: ("informational", "none"),
}
_HELP = "`% thetatex: ignore {code}` before a formula passes over it, and `--ignore {code}` over all such results."
_UNDECIDED = {
    UNREAD: "A formula that was not understood, or that no rule decides.",
    LIMIT: "A formula that passes a limit on size or time.",
    FAULT: "A formula on which thetatex itself failed.",
}


def as_sarif(report: Report, shown: set[Verdict], version: str) -> str:
    descriptions = {rule.code: sys.modules[rule.check.__module__].__doc__ or rule.code for rule in rules()} | _UNDECIDED
    codes = sorted(descriptions)
    # Hidden findings count too, so that a baseline does not change the fingerprints of the rest.
    seen = Counter((entry.result.file, entry.fingerprint) for entry in report.hidden)
    results = []
    for entry in (entry for entry in report.entries if entry.is_listed(shown)):
        key = entry.result.file, entry.fingerprint
        seen[key] += 1
        results.append(_result(entry, codes, occurrence=seen[key]))
    notifications = [*map(_error, [*report.refusals, *report.flaws]), *map(_note, report.notes)]
    driver = {"name": "thetatex", "version": version, "rules": [_rule(code, descriptions[code]) for code in codes]}
    run = {
        "tool": {"driver": driver},
        "invocations": [{"executionSuccessful": not report.refusals, "toolExecutionNotifications": notifications}],
        "originalUriBaseIds": {_ROOT: {"uri": Path.cwd().as_uri().removesuffix("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "results": results,
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1)


def _message(text: str) -> Json:
    """Return a message with all braces doubled, since `{1}` would be a placeholder."""
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _rule(code: str, description: str) -> Json:
    return {
        "id": code,
        "shortDescription": _message(description.strip().splitlines()[0]),
        "fullDescription": _message(" ".join(description.split())),
        "help": _message(f"{' '.join(description.split())} {_HELP.format(code=code)}"),
    }


def _location(file: str, **region: int | None) -> Json:
    path = real(file)  # a repository does not have the path through a link
    artifact = {"uri": path.as_uri()}
    if path.is_relative_to(Path.cwd()):
        artifact = {"uri": quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())), "uriBaseId": _ROOT}
    known = {name: number for name, number in region.items() if number is not None}
    if line := known.get("startLine"):
        known = {"startColumn": 1, "endLine": line} | known
        known.setdefault("endColumn", known["startColumn"] + 1)
    return {"physicalLocation": {"artifactLocation": artifact} | ({"region": known} if known else {})}


def _result(entry: ReportEntry, codes: list[str], occurrence: int) -> Json:
    result = entry.result
    kind, level = _KINDS_AND_LEVELS[result.verdict]
    marks = [
        _location(d.file, startLine=d.line, startColumn=d.column, endColumn=d.end_column)
        | {"id": number, "message": _message(values(d))}
        for number, d in enumerate(result.differences)
    ]
    end = {"endLine": result.end_line, "endColumn": entry.end_column or None}
    whole = _location(result.file, startLine=result.line, startColumn=entry.start.source_column, **end)
    assumed = [f"assumed: {assumption}" for assumption in result.assumptions]
    return {
        "ruleId": result.code,
        "ruleIndex": codes.index(result.code),
        "kind": kind,
        "level": result.level or level,
        "message": _message("; ".join([headline(entry), *map(values, result.differences), *assumed, *doubts(result)])),
        "locations": marks[:1] or [whole],
        "relatedLocations": marks[1:],
        "partialFingerprints": {"thetatexFormula/v1": f"{entry.fingerprint}:{occurrence}"},
        "properties": {"verdict": result.verdict} | ({"doubts": result.doubts} if result.doubts else {}),
    }


def _error(error: ThetatexError) -> Json:
    places = [_location(error.file, startLine=error.line, startColumn=error.column)] if error.file else []
    return {"level": "error", "message": _message(error.cause), "locations": places}


def _note(text: str) -> Json:
    return {"level": "note", "message": _message(text)}
