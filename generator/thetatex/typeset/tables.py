"""Lay a table out: its columns in parts that fit the line, and its numbers aligned on the point."""

import re
from typing import Any

from thetatex.models.objects.shapes import Table
from thetatex.typeset.escaping import Latex
from thetatex.typeset.measure import width
from thetatex.typeset.printer import Printer
from thetatex.typeset.style import Style

_COLUMN_GAP = 1.2  # ems
_LONG_TABLE = 20  # rows from which a table may break across pages
_NUMBER = re.compile(r"(-?\d+)(\.\d+)?(.*)")


def fields(table: Table, printer: Printer, style: Style) -> dict[str, Any]:
    """Return the fields of table.tex.j2. Columns that do not fit go into a further part, which repeats the keys."""
    columns = [_Column(heading, cells, printer) for heading, *cells in zip(table.headings, *table.rows)]
    keys, room = columns[: table.keys], (style.width or style.line) / style.font
    parts = [list(keys)]
    for column in columns[table.keys :]:
        if len(parts[-1]) > len(keys) and sum(each.width for each in (*parts[-1], column)) > room:
            parts.append(list(keys))
        parts[-1].append(column)
    return {
        "in_columns": style.in_columns,
        "is_long": len(table.rows) * len(parts) >= _LONG_TABLE and not style.is_boxed,
        "is_ruled": style.is_ruled,
        "parts": [
            {
                "alignment": "".join(column.alignment for column in part),
                "headings": [column.heading for column in part],
                "rows": [list(row) for row in zip(*(column.cells for column in part))],
            }
            for part in parts
        ],
    }


class _Column:
    def __init__(self, heading: Any, values: list[Any], printer: Printer):
        title, *texts = [each if isinstance(each, str) else printer.doprint(each) for each in (heading, *values)]
        is_prose = any(isinstance(value, str) for value in values)
        self.width = max(0.48 * len(text) if is_prose else width(text) for text in (title, *texts)) + _COLUMN_GAP
        self.alignment = "r" if all(getattr(value, "is_Number", False) for value in values) else "l"
        texts = texts if is_prose else _on_the_point(texts, self.alignment)
        self.heading, *self.cells = [
            each if isinstance(each, str) else Latex(f"${text}$")
            for each, text in zip((heading, *values), (title, *texts))
        ]


def _on_the_point(texts: list[str], alignment: str) -> list[str]:
    r"""Return the texts with their decimal points lined up, padded on the side by which the column is aligned.

    >>> _on_the_point(["1", "0.25"], "r")
    ['1\\hphantom{.00}', '0.25']
    """
    numbers = list(map(_NUMBER.fullmatch, texts))
    if not any(number and number[2] for number in numbers):
        return texts
    if alignment == "r":
        longest = "." + "0" * (max(len(number[2] or "") for number in numbers if number) - 1)
        pads = [longest[len(number[2] or "") :] if number else longest for number in numbers]
        return [text + (rf"\hphantom{{{pad}}}" if pad else "") for text, pad in zip(texts, pads)]
    wholes = [number[1] for number in numbers if number]
    digits, has_sign = max(len(whole.lstrip("-")) for whole in wholes), any(whole[0] == "-" for whole in wholes)
    pads = ["-" * (has_sign and n[1][0] != "-") + "0" * (digits - len(n[1].lstrip("-"))) if n else "" for n in numbers]
    # In braces, a minus after the padding stays a sign.
    return [rf"\hphantom{{{pad}}}" + re.sub("^-", "{-}", text) if pad else text for text, pad in zip(texts, pads)]
