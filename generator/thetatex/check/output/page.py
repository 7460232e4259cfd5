"""A report as one self-contained HTML page, with the formulas in MathML."""

import html
from collections import Counter
from itertools import groupby
from xml.etree.ElementTree import Element

import jinja2
from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from thetatex import files
from thetatex.check.output.reports import coverage, summary
from thetatex.check.results import Report, ReportEntry, Verdict

# The MathML comes from a stranger's LaTeX, so only what draws a formula is let through.
_TAGS = {
    "math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "msub", "msup", "msubsup", "mfrac", "msqrt", "mroot", "mover",
    "munder", "munderover", "mtable", "mtr", "mtd", "mstyle",
}  # fmt: skip
_ATTRIBUTES = {"display", "mathvariant", "stretchy", "fence", "form", "accent", "width", "linethickness", "columnalign"}
_LABELS = [Verdict.WRONG, "possible misprint", *list(Verdict)[1:]]


def _markup(element: Element) -> Markup:
    tag = element.tag if element.tag in _TAGS else "mrow"
    attributes = {key: value for key, value in element.attrib.items() if key in _ATTRIBUTES}
    attributes |= {"class": "mark"} if element.tag == "menclose" else {}
    opening = Markup("").join(Markup(' {}="{}"').format(key, value) for key, value in attributes.items())
    content = escape(html.unescape(element.text or "")) + Markup("").join(map(_markup, element))
    return Markup("<{0}{1}>{2}</{0}>").format(tag, opening, content)


def mathml(latex: str, display: str = "inline") -> Markup:
    """Empty if the LaTeX cannot be converted."""
    try:
        return _markup(convert_to_element(latex, display=display)) if latex.strip() else Markup()
    except Exception:  # latex2mathml has no common base for its errors
        return Markup()


def _card(entries: list[ReportEntry]) -> dict[str, object]:
    marked = max(entries, key=lambda entry: len(entry.result.differences))
    return {
        "rank": min(_LABELS.index(entry.result.label) for entry in entries),
        "first": entries[0],
        "before": entries[0].sentence[0],
        "after": entries[0].sentence[1],
        "formula": mathml(marked.formula, "block"),
        "results": [entry.result for entry in entries],
    }


def as_html(report: Report) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(files.TEMPLATES / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"mathml": mathml, "first_word": lambda label: label.split()[0]}
    counts = Counter(result.label for result in report.results)
    formulas = groupby(report.entries, lambda e: (e.result.file, e.result.line, e.start, e.result.differences))
    return environment.get_template("report.html.j2").render(
        report=report,
        summary=summary(report),
        coverage=coverage(report),
        counts={label: counts[label] for label in _LABELS},
        # The page opens on the findings, or else on the gravest kind that it has.
        opened=[label for label in _LABELS[:2] if counts[label]] or [label for label in _LABELS if counts[label]][:1],
        cards=[_card(list(entries)) for _, entries in formulas],
    )
