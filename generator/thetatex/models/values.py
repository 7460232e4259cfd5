"""Exact values from the text of a model file or of a call's keywords."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

import sympy as sp

from thetatex.errors import InputError, UnreadableError
from thetatex.models.calls import Call, split_list
from thetatex.reader import operations
from thetatex.reader.evaluation import DeclaredSymbols, parse_text
from thetatex.reader.syntax import Node
from thetatex.reader.vocabulary import FUNCTIONS, LETTERS

WORDS = {letter[1:] for letter in LETTERS} | FUNCTIONS | {"sqrt", "frac"}
BARE_WORD = re.compile(rf"(?<![\\A-Za-z])({'|'.join(sorted(WORDS, key=len, reverse=True))})(?![A-Za-z])")


def evaluate(node: Node, symbols: Mapping[str, sp.Expr], hint: str) -> operations.Value:
    """The value of an expression in which every symbol is declared and nothing has two readings."""
    evaluator = DeclaredSymbols(symbols, hint)
    value = evaluator.checked(node)
    for doubt in evaluator.doubts:
        if not doubt.startswith("*"):
            raise UnreadableError(f"{doubt}; write it so that it has one reading")
    return value


def real_number(text: str, symbols: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
    """LaTeX maths, in which `sqrt(2)`, `pi` and `1e-3` may go without backslashes and braces.

    >>> real_number("0.1"), real_number("sqrt(2)/2"), real_number(r"\\pi/3")
    (1/10, sqrt(2)/2, pi/3)
    """
    latex = BARE_WORD.sub(r"\\\1 ", text.replace("**", "^"))
    latex = re.sub(r"(\\sqrt\s*|\^)\(([^()]*)\)", r"\1{\2}", latex)
    latex = re.sub(r"\^(-?\d+)", r"^{\1}", re.sub(r"(?<=\d)[eE]\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", latex))
    value = operations.as_scalar(evaluate(parse_text(latex), symbols or {}, "a number is expected"), "a value")
    if value.is_real is False:
        raise InputError(f"{text} is not real")
    return value


def listed(text: str) -> list[str] | None:
    """The members of `[a, b]`, `{a, b}` or `(a, b)`."""
    if text[0] + text[-1] in ("[]", "{}") or (text[0] == "(" and "," in text and text[-1] == ")"):
        return split_list(text[1:-1])
    return None


def call_of(name: str, arguments: Iterable[object], keywords: Mapping[str, object]) -> Call:
    """A call from Python values. `lambda_` stands for `lambda`."""
    parts = [*map(_as_text, arguments), *(f"{key.removesuffix('_')}={_as_text(v)}" for key, v in keywords.items())]
    return Call.parse(f"{name}({', '.join(parts)})")


def _as_text(value: object) -> str:
    """A Python value as a keyword's text. A float is the simple fraction that gave it, or else its decimal."""
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(map(_as_text, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}={_as_text(member)}" for key, member in value.items()) + "}"
    if isinstance(value, float) and math.isfinite(value):
        simple = Fraction(value).limit_denominator(1000)
        return str(simple if float(simple) == value else value)
    if isinstance(value, str | numbers.Rational | sp.Float):
        return str(value)
    if isinstance(value, sp.Expr):
        return str(sp.latex(value))
    raise InputError(f"{value!r} is not a number")
