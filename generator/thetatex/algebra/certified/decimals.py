"""Numbers as decimals whose printed digits are all right."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from math import floor, log

import flint
import sympy as sp

from thetatex.algebra.certified.ball_matrices import UndecidedError, at_enough_precision, is_zero
from thetatex.algebra.certified.balls import Ball, ball
from thetatex.algebra.certified.confirmation import without_hidden_zeros
from thetatex.algebra.polynomials.forms import product

PLACES = 6
_SMALL = 0.01  # below this, places would hide the figures of a number


def units_of(value: Ball, places: int) -> int:
    """Round a real ball to units of the last place, with a tie away from zero. All rounding goes through here."""
    shifted = abs(value) * flint.arb(10) ** places + 0.5
    whole = shifted.floor().unique_fmpz()
    if whole is None:
        whole = shifted.unique_fmpz()
        if whole is None or not is_zero(shifted - whole):
            raise UndecidedError
    return -int(whole) if value < 0 else int(whole)


def decimal(units: int, places: int) -> sp.Expr:
    """Return a Float with just the digits that are right, which is how the printers know where to stop."""
    return sp.Float(str(Decimal(f"{units}e{-places}")), len(str(abs(units)))) if units else sp.S.Zero


def _leading_place(z: Ball) -> int:
    return floor(float(abs(z).mid().log()) / log(10) + 1e-12)


def rounded(z: Ball, places: int, keeps_figures: bool = False) -> sp.Expr:
    """Round a complex ball, and leave whole numbers whole.

    With `keeps_figures` a small number gets as many figures as a large one has places.
    """
    if keeps_figures and not is_zero(z) and abs(z).mid() < _SMALL:
        places -= 1 + _leading_place(z)
    parts = []
    for x in (z.real, z.imag):
        units, whole = units_of(x, places), x.unique_fmpz()
        parts.append(sp.Integer(int(whole)) if whole is not None and is_zero(x - whole) else decimal(units, places))
    return parts[0] + sp.I * parts[1]


def significant(number: sp.Expr, figures: int) -> sp.Expr:
    """Round a real number to this many significant figures.

    >>> significant(sp.Rational(-1, 800), 2)
    -0.0013
    """
    exact = number.xreplace({x: sp.Rational(x) for x in number.atoms(sp.Float)})

    def work(bits: int) -> sp.Expr:
        value = ball(exact, bits=bits)
        places = 0 if is_zero(value) else max(0, figures - 1 - _leading_place(value))
        return decimal(units_of(value.real, places), places)

    return at_enough_precision(work, 8 * figures)


def certified(work: Callable[[], Sequence[Sequence[Ball]]], places: int, keeps_figures: bool) -> list[list[sp.Expr]]:
    """`work` is done again at a higher precision until every digit is sure."""
    return at_enough_precision(
        lambda _: [[rounded(z, places, keeps_figures) for z in row] for row in work()], 256 + 8 * places
    )


def with_decimals(expression: sp.Expr, places: int) -> sp.Expr:
    """Its numbers rounded. Exponents stay, and so does a coefficient that would become 0.

    >>> with_decimals(sp.sqrt(2) * sp.Symbol("g") ** 2 + sp.Rational(1, 3), 3)
    1.414*g**2 + 0.333
    """
    if expression.is_number and not (expression.is_Integer or expression.is_infinite):
        # A Float that has no more digits than are asked for must not get any.
        floats = {x: Decimal(str(x)) for x in expression.atoms(sp.Float) if x.is_finite}
        if floats and all(-int(x.as_tuple().exponent) <= places for x in floats.values()):
            return expression
        expression = expression.xreplace({x: sp.Rational(*digits.as_integer_ratio()) for x, digits in floats.items()})
        expression = without_hidden_zeros(expression)
        if not ball(expression).is_finite():
            return expression
        return certified(lambda: [[ball(expression, bits=flint.ctx.prec)]], places, False)[0][0]
    if expression.is_Pow:
        return with_decimals(expression.base, places) ** expression.exp
    if isinstance(expression, sp.Function) and not expression.is_number:
        parts = [with_decimals(x, places) if x.has(sp.Float) else x for x in expression.args]
        return expression if parts == list(expression.args) else expression.func(*parts)
    if not (expression.is_Add or expression.is_Mul) or expression.is_number:
        return expression
    number = expression.func(*(part for part in expression.args if part.is_number))
    rest = [with_decimals(part, places) for part in expression.args if not part.is_number]
    if expression.is_Add:
        return sp.Add(with_decimals(number, places), *rest)
    return product(with_decimals(number, places) or number, *rest)
