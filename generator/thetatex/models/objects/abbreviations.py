"""Write a result with the model's own definitions, where that makes it shorter."""

from collections.abc import Iterator, Mapping

import sympy as sp

from thetatex.algebra.polynomials.factoring import tidy
from thetatex.algebra.polynomials.forms import polished, size

_LONGEST = 400  # parts of an expression that is rewritten as a whole


def abbreviate(expression: sp.Expr, definitions: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Return the expression with the defined names put in, where that makes it shorter.

    >>> J, g, W = sp.symbols("J g W", real=True)
    >>> abbreviate(g / sp.sqrt(4 * J**2 - 4 * g**2), {W: sp.sqrt(J**2 - g**2)})
    g/(2*W)
    """
    # The longest first, since a later definition may be built on an earlier one.
    for name, meaning in sorted(definitions.items(), key=lambda pair: -size(pair[1])):
        if meaning.free_symbols & expression.free_symbols:
            expression = min(expression, *_rewritten(expression, name, meaning), key=size)
    return expression


def _rewritten(expression: sp.Expr, name: sp.Symbol, meaning: sp.Expr) -> Iterator[sp.Expr]:
    yield expression.subs(meaning, name)
    number, rest = meaning.as_coeff_Mul()
    if rest.is_Pow and rest.exp == sp.S.Half:
        yield _with_root(expression, name / number, rest.base)
    if size(expression) > _LONGEST or not meaning.is_polynomial():
        return
    real, imaginary = meaning.as_real_imag()
    if real.is_Symbol and imaginary.is_Symbol:
        bar = sp.Dummy()
        written = tidy(expression.xreplace({real: (name + bar) / 2, imaginary: (name - bar) / (2 * sp.I)}))
        yield polished(written.subs(name * bar, sp.Abs(name) ** 2)).xreplace({bar: sp.conjugate(name)})
    for symbol in sorted(meaning.free_symbols, key=str) if imaginary == 0 else ():
        if (slope := meaning.diff(symbol)).is_number:
            yield polished(_tidied(expression.xreplace({symbol: sp.expand(symbol + (name - meaning) / slope)})))


def _tidied(expression: sp.Expr) -> sp.Expr:
    return expression.replace(lambda part: part.is_Add, lambda total: min(total, sp.expand(total), key=size))


def _with_root(expression: sp.Expr, root: sp.Expr, radicand: sp.Expr) -> sp.Expr:
    """Return the expression with powers of `root` for the radicand and its multiples, alone or under a root."""
    if expression.is_Atom or not expression.free_symbols >= radicand.free_symbols:
        return expression
    base, exponent = expression.as_base_exp()
    if (
        base.free_symbols == radicand.free_symbols
        and exponent.is_Rational
        and exponent.q <= 2
        and size(base) < _LONGEST
    ):
        ratio = tidy(base / radicand)
        if ratio.is_number and (exponent.q == 1 or ratio.is_positive):
            return ratio**exponent * root ** (2 * exponent)
    parts = [_with_root(part, root, radicand) for part in expression.args]
    return expression if parts == list(expression.args) else expression.func(*parts)
