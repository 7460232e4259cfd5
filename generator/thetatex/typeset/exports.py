"""An object as JSON, readable text, CSV, Mathematica or Maple."""

import csv
import io
import json
from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.str import StrPrinter

from thetatex.algebra.memo import Memo
from thetatex.algebra.signs import is_sign
from thetatex.models.shapes import Answer, Gallery, Grid, Plot, Shape, Table
from thetatex.typeset.fragments import Fragment
from thetatex.typeset.printer import Printer
from thetatex.typeset.symbols import identifier

_RESERVED = {"Mathematica": {"C", "D", "E", "K", "N", "O", "Gamma", "Pi"}, "Maple": {"D", "O", "gamma", "Pi", "Psi"}}


class _Python(StrPrinter):  # type: ignore[misc]
    """Python's operators, with the terms in the order of the LaTeX."""

    def __init__(self, order: Printer):
        super().__init__({"full_prec": True, "min": -1000, "max": 1000})
        self._order = order

    def _as_ordered_terms(self, expression: sp.Expr, order: object = None) -> list[sp.Expr]:
        return self._order.ordered(expression)

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return "(±1)" if is_sign(symbol) else identifier(self._order.renamed(symbol))

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_MatrixBase(self, matrix: sp.MatrixBase) -> str:
        return f"Matrix({self._print(matrix.tolist())})"

    def _print_Relational(self, relation: sp.Expr) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op.replace('==', '=')} {self._print(relation.rhs)}"


class _Maple(_Python):
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        name = super()._print_Symbol(symbol)
        return name + "_" * (name in _RESERVED["Maple"])

    def _print_Pi(self, _: sp.Expr) -> str:
        return "Pi"

    def _print_Function(self, function: sp.Expr) -> str:
        name = function.func.__name__
        name = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "Abs": "abs"}.get(name, name)
        return f"{name}({self.stringify(function.args, ', ')})"

    def doprint(self, expression: Any) -> str:
        return str(super().doprint(expression)).replace("**", "^")


class _Mathematica(MCodePrinter):  # type: ignore[misc]
    def __init__(self, order: Printer):
        super().__init__()
        self._order = order

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        """An underscore would make a pattern, and a few capitals are taken."""
        name = identifier(self._order.renamed(symbol)).replace("_", "")
        return name + name.lower() if name in _RESERVED["Mathematica"] else name

    def _print_Float(self, number: sp.Float) -> str:
        return str(sp.sstr(number, full_prec=True, min=-1000, max=1000))


def _plain(fragment: Fragment) -> Any:
    """The value as nested lists."""
    shape = fragment.shape
    if isinstance(shape, Gallery):
        return [grid.rows for _, grid in shape.members]
    return shape.rows if isinstance(shape, Grid) else shape.value


def _strings(value: Any, spell: Callable[[Any], str]) -> Any:
    """Every expression spelled out. Integers of a pattern, None, truth values and prose stay as they are."""
    spelled: Memo[Any, Any] = Memo(lambda x: spell(x) if isinstance(x, sp.Basic) else _number(x))

    def convert(part: Any) -> Any:
        if isinstance(part, sp.MatrixBase):
            part = part.tolist()
        if not isinstance(part, list | tuple):
            return spelled[part]
        is_flat = not any(issubclass(kind, list | sp.MatrixBase) for kind in set(map(type, part)))
        return list(map(spelled.__getitem__ if is_flat else convert, part))

    return convert(value)


def _number(value: Any) -> Any:
    if isinstance(value, complex):
        return f"{value.real:.8g}{value.imag:+.8g}*I" if abs(value.imag) > 1e-12 else f"{value.real:.8g}"
    return f"{value:.8g}" if isinstance(value, float) else value


def _headings(shape: Shape, spell: Callable[[Any], str]) -> list[str]:
    if isinstance(shape, Plot):
        levels = (f"{spell(shape.energy)}_{k + 1}" for k in range(shape.sweep.levels.shape[1]))
        return [spell(shape.sweep.parameter or sp.Symbol("x")), *levels]
    return _strings(shape.headings, spell) if isinstance(shape, Table) else []


def as_json(fragment: Fragment) -> str:
    shape, spell = fragment.shape, _Python(fragment.printer).doprint
    is_pattern = isinstance(shape, Grid) and shape.is_pattern
    value = _plain(fragment) if is_pattern else _strings(_plain(fragment), spell)
    if isinstance(shape, Table | Plot):
        fields = {"columns": _headings(shape, spell), "rows": value}
    elif isinstance(shape, Grid | Gallery):
        fields = {"entries" if isinstance(shape, Grid) else "matrices": value}
    else:
        fields = {"values" if isinstance(value, list) else "value": value}
    return json.dumps({"version": 1, "object": str(fragment.call), **fields})


def _rows(fragment: Fragment) -> list[list[str]]:
    shape, spell = fragment.shape, _Python(fragment.printer).doprint
    value = _strings(_plain(fragment), spell)
    if isinstance(shape, Gallery):
        value = [row for (name, _), M in zip(shape.members, value) for row in ([spell(name)], *M)]
    elif isinstance(shape, Answer):
        value = [[shape.words]]
    elif not isinstance(shape, Grid | Table | Plot):
        value = [[line] for line in (value if isinstance(value, list) else [value])]
    headings = _headings(shape, spell)
    return [headings] * bool(headings) + [["" if cell is None else str(cell) for cell in row] for row in value]


def as_csv(fragment: Fragment) -> str:
    """An entry that a spreadsheet would run as a formula, such as -1+g, is put in brackets."""

    def inert(cell: str) -> str:
        is_number = cell.lstrip("-").replace(".", "", 1).isdigit()
        return f"({cell})" if cell.startswith(("=", "+", "-", "@")) and not is_number else cell

    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows([list(map(inert, row)) for row in _rows(fragment)])
    return output.getvalue().rstrip("\n")


def as_text(fragment: Fragment) -> str:
    shape = fragment.shape
    if isinstance(shape, Answer):
        return f"{'yes' if shape.result else 'no'}: {shape.words}" if isinstance(shape.result, bool) else shape.words
    if isinstance(shape, Grid | Table | Plot):
        return _aligned(_rows(fragment), isinstance(shape, Grid))
    if isinstance(shape, Gallery):
        rows = iter(_rows(fragment))
        members = [(next(rows)[0], [next(rows) for _ in grid.rows]) for _, grid in shape.members]
        return "\n\n".join(f"{name} =\n{_aligned(matrix, True)}" for name, matrix in members)
    return "\n".join(row[0] for row in _rows(fragment)).replace("**", "^")


def _aligned(rows: list[list[str]], is_matrix: bool) -> str:
    rows = [[cell.replace("**", "^") or "." * is_matrix for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ["  ".join(map(str.center if is_matrix else str.ljust, row, widths)) for row in rows]
    return "\n".join(f"[ {line} ]" if is_matrix else line.rstrip() for line in lines)


def _nested(value: Any, brackets: str, words: dict[Any, str]) -> str:
    if isinstance(value, list):
        return brackets[0] + ", ".join(_nested(part, brackets, words) for part in value) + brackets[1]
    return words[value] if value is None or isinstance(value, bool) else str(value)


def _code(fragment: Fragment, spell: Callable[[Any], str]) -> Any:
    shape = fragment.shape
    value = _plain(fragment)
    if isinstance(shape, Table):
        value = [[json.dumps(cell) if isinstance(cell, str) else cell for cell in row] for row in value]
    if isinstance(shape, Plot):
        value = [[sp.N(cell, 8, chop=True) for cell in row] for row in value]
    return _strings(value, spell)


def as_mathematica(fragment: Fragment) -> str:
    return _nested(
        _code(fragment, _Mathematica(fragment.printer).doprint), "{}", {None: "Null", True: "True", False: "False"}
    )


def as_maple(fragment: Fragment) -> str:
    value, words = _code(fragment, _Maple(fragment.printer).doprint), {None: "undefined", True: "true", False: "false"}
    if isinstance(fragment.shape, Gallery):
        return "[" + ", ".join(f"Matrix({_nested(M, '[]', words)})" for M in value) + "]"
    text = _nested(value, "[]", words)
    return f"Matrix({text})" if isinstance(fragment.shape, Grid) else text


FORMATS: dict[str, Callable[[Fragment], str]] = {
    "latex": lambda fragment: fragment.latex,
    "json": as_json,
    "text": as_text,
    "csv": as_csv,
    "mathematica": as_mathematica,
    "maple": as_maple,
}
