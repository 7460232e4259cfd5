"""Eigenvalues: in radicals where that is short, and otherwise as numbers whose printed digits are right."""

from decimal import Decimal
from functools import cache
from itertools import count

import flint
import sympy as sp

from thetatex.algebra.balls import Ball, ball
from thetatex.algebra.factoring import tidy
from thetatex.algebra.signs import sign_symbol
from thetatex.errors import InputError

_SHORT = 60  # operations in one closed form


def closed_forms(polynomial: sp.Expr, E: sp.Symbol) -> list[sp.Expr] | None:
    """All roots, with ± for pairs, if every factor is linear, quadratic or biquadratic about its mean root.

    >>> E = sp.Symbol("E")
    >>> closed_forms(E**2 - 4 * E + 1, E)
    [sqrt(3)*±0 + 2]
    """
    roots = []
    for factor, multiplicity in sp.factor_list(sp.numer(sp.together(polynomial)), E)[1]:
        if factor.has(E):
            root = _solve_factor(sp.Poly(factor, E))
            if root is None or sp.count_ops(root) > _SHORT:
                return None
            roots += [root] * multiplicity
    if not polynomial.free_symbols - {E}:
        return sorted(roots, key=lambda root: float(ball(root, dict.fromkeys(root.free_symbols, -sp.S.One)).real))
    return roots


def _solve_factor(factor: sp.Poly) -> sp.Expr | None:
    degree, E = factor.degree(), factor.gen
    if degree not in (1, 2, 4):
        return None
    centre = tidy(-factor.nth(degree - 1) / (degree * factor.LC()))
    if degree == 1:
        return centre
    shifted = sp.Poly(sp.expand(factor.as_expr().subs(E, E + centre) / factor.LC()), E)
    c, odd, b = (sp.expand(tidy(shifted.nth(power))) for power in range(3))
    if degree == 2:
        number, rest = sp.together(-c).as_content_primitive()
        outside, inside = sp.sqrt(number).as_coeff_Mul()
        return centre + sign_symbol(0) * outside * sp.sqrt(sp.expand(inside**2 * rest))
    if odd != 0:
        return None
    inner = 2 * sign_symbol(1) * sp.sqrt(sp.expand(b**2 - 4 * c))
    return centre + sign_symbol(0) * sp.sqrt(sp.expand(-2 * b) + inner) / 2


def root_balls(polynomial: sp.Expr, E: sp.Symbol, bits: int) -> list[Ball]:
    """Certified enclosures of all roots of a polynomial with exact numbers as coefficients, with multiplicity."""
    with flint.ctx.workprec(bits):
        roots = []
        for coefficients, multiplicity in _square_free_parts(polynomial, E):
            if all(c.is_Rational for c in coefficients):
                rational = flint.fmpq_poly([flint.fmpq(c.p, c.q) for c in coefficients])
                found = [root for root, _ in rational.complex_roots()]
            else:
                inexact = flint.acb_poly([ball(c, bits=4 * bits) for c in coefficients])
                try:
                    found = inexact.roots(tol=flint.arb(2) ** -(bits // 2), maxprec=8 * bits)
                except ValueError:
                    raise InputError("the energies lie too close together to be told apart") from None
            roots += found * multiplicity
        return roots


@cache
def _square_free_parts(polynomial: sp.Expr, E: sp.Symbol) -> list[tuple[list[sp.Expr], int]]:
    parts = sp.Poly(sp.expand(polynomial), E, extension=True).sqf_list()[1]
    return [(part.all_coeffs()[::-1], multiplicity) for part, multiplicity in parts]


def rounded_roots(polynomial: sp.Expr, E: sp.Symbol, places: int) -> list[sp.Expr]:
    """The roots, correctly rounded to this many decimal places, in order of real and then imaginary part."""
    for attempt in count():
        bits = (80 + 4 * places) << attempt
        with flint.ctx.workprec(bits):
            parts = [
                [_rounded(x, places, attempt > 3) for x in (z.real, z.imag)] for z in root_balls(polynomial, E, bits)
            ]
        pairs = [(x, y) for x, y in parts if x is not None and y is not None]
        if len(pairs) == len(parts):
            return [_decimal(x, places) + sp.I * _decimal(y, places) for x, y in sorted(pairs)]
    raise AssertionError


def _rounded(value: Ball, places: int, accept_tie: bool) -> int | None:
    """The value in units of the last place, if the whole ball rounds alike. A ball that never does holds a tie."""
    shifted = value * 10**places + 0.5
    whole = (shifted.mid() if accept_tie else shifted).floor().unique_fmpz()
    return None if whole is None else int(whole)


def _decimal(units: int, places: int) -> sp.Expr:
    """A Float whose precision is exactly the digits that are right, which is how the printers know where to stop."""
    return sp.Float(str(Decimal(f"{units}e-{places}")), len(str(abs(units)))) if units else sp.S.Zero
