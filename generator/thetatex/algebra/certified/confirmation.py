"""Hold exact results against ball arithmetic.

Exact algebra takes its generators to be independent. Where they are not, as with ln 6 and ln 2 + ln 3 or with nested
roots, it takes a zero for a number that is not. So no such result is printed before the balls agree with it.
"""

from collections.abc import Callable, Sequence

import flint
import sympy as sp

from thetatex.algebra.certified.ball_matrices import UndecidedError, at_enough_precision, is_zero
from thetatex.algebra.certified.balls import Ball, Point, ball
from thetatex.algebra.memo import Memo
from thetatex.errors import LimitError

_MOST_BITS = 4096  # a formula that is still undecided then divides by zero


def confirmed(test: Callable[[], bool]) -> bool:
    """Return the answer of a test in ball arithmetic, or False if no moderate precision decides it."""
    try:
        return at_enough_precision(lambda _: test(), most=_MOST_BITS)
    except LimitError:
        return False


def is_zero_at(expression: sp.Expr, point: Point | None = None) -> bool:
    """Return whether the value cannot be told from zero with 50 digits and more."""
    return confirmed(lambda: is_zero(ball(expression, point, flint.ctx.prec)))


def values_at(expressions: Sequence[sp.Expr], point: Point) -> list[Ball]:
    """Return their balls at the working precision. One that is not finite leaves the question undecided."""
    balls: Memo[sp.Expr, Ball] = Memo(lambda expression: ball(expression, point, flint.ctx.prec))
    values = list(map(balls.__getitem__, expressions))
    if not all(value.is_finite() for value in values):
        raise UndecidedError
    return values


def are_equal(values: Sequence[Ball], others: Sequence[Ball]) -> bool:
    return len(values) == len(others) and all(is_zero(a - b) for a, b in zip(values, others))


def are_equal_in_some_order(values: Sequence[Ball], others: Sequence[Ball]) -> bool:
    left = list(others)
    for value in values:
        position = next((k for k, other in enumerate(left) if is_zero(value - other)), None)
        if position is None:
            return False
        del left[position]
    return not left


def without_hidden_zeros(expression: sp.Expr) -> sp.Expr:
    """Return the expression with each sum of plain numbers that vanishes, or is a fraction, written as that.

    >>> without_hidden_zeros(sp.sqrt(1 + sp.exp(2 * sp.pi * sp.I / 3) + sp.exp(-2 * sp.pi * sp.I / 3)))
    0
    """
    if expression.is_Atom or not any(number.is_number and not number.is_Rational for number in _terms(expression)):
        return expression
    parts = [without_hidden_zeros(part) for part in expression.args]
    expression = expression if parts == list(expression.args) else expression.func(*parts)
    if expression.is_Add and expression.is_number and not expression.has(sp.Float):
        value = ball(expression)
        if value.is_finite() and value.imag.contains(0) and abs(value) < 10**9:
            near = sp.Rational(float(value.real)).limit_denominator(1000)
            if value.real.overlaps(ball(near).real) and is_zero_at(expression - near):
                return near
    return expression


def _terms(expression: sp.Expr) -> set[sp.Expr]:
    return {term for total in expression.atoms(sp.Add) for term in total.args}
