"""Exceptional points: parameter values at which eigenvalues meet and H loses an eigenvector."""

from typing import NamedTuple

import flint
import sympy as sp

from thetatex.algebra.certified.ball_matrices import (
    NumericMatrix,
    at_enough_precision,
    characteristic_balls,
    is_zero,
    simple_roots,
    square_free_parts,
)
from thetatex.algebra.certified.balls import Ball, Point, ball, sample_points
from thetatex.algebra.polynomials.determinants import characteristic_polynomial
from thetatex.algebra.polynomials.factoring import irreducible_factors
from thetatex.algebra.polynomials.ring import Poly, Ring
from thetatex.algebra.spectra.eigenvectors import Level, block_sizes
from thetatex.algebra.spectra.spaces import BallSpace
from thetatex.errors import InputError

INVERSES = {
    sp.exp: sp.log,
    sp.cos: sp.acos,
    sp.cosh: sp.acosh,
    sp.log: sp.exp,
    sp.Abs: lambda x: x if x >= 0 else sp.nan,
}


class ExceptionalPoint(NamedTuple):
    value: sp.Expr  # exact if it is a root of a quadratic, and otherwise a Float
    energies: list[complex]
    orders: list[int]  # the sizes of its Jordan blocks above 1


def meeting_conditions(H: sp.MatrixBase) -> list[sp.Expr]:
    """Return expressions in the parameters, one of which vanishes wherever two generically distinct levels meet."""
    ring, factors = discriminant_factors(H)
    return sorted(map(ring.expression, factors), key=sp.default_sort_key)


def discriminant_factors(H: sp.MatrixBase, most_terms: int | None = None) -> tuple[Ring, list[Poly]]:
    E = sp.Dummy("E")
    polynomial = characteristic_polynomial(H, E, most_terms)
    ring = Ring([polynomial])
    position = ring.meanings.index(E)
    (top,), _ = ring.cleared([polynomial])
    bound = {relation.position for relation in ring.relations} | {position}
    if most_terms is not None and sum(degree > 0 for k, degree in enumerate(top.degrees()) if k not in bound) > 1:
        raise InputError("their equation is transcendental")
    square_free = top / top.gcd(top.derivative(position))
    discriminant = ring.reduce(square_free.discriminant(position))
    if discriminant.is_zero():
        raise InputError(
            "two levels of this H coincide for all parameter values, in a way that hides where others meet"
        )
    factors = irreducible_factors(ring.rationalise(discriminant)[1])
    return ring, [factor for factor in factors if ring.expression(factor).free_symbols]


def is_defective(H: sp.MatrixBase) -> bool:
    """Return whether H lacks an eigenvector. With open parameters: whether it does so at all but special values."""
    points = list(sample_points(H.free_symbols))
    return at_enough_precision(lambda bits: all(defects(H, point, bits)[0] for point in points))


def exceptional_points(
    H: sp.MatrixBase, low: float, high: float, most_terms: int | None = None
) -> list[ExceptionalPoint]:
    """Return the exceptional points of a one-parameter H in a range.

    The candidates are the real zeros of the discriminant, isolated exactly. Whether an eigenvector is lost there, or
    the levels only cross, is decided in ball arithmetic. With `most_terms` it gives up early on an equation that is
    long, or probably cannot be solved.
    """
    (parameter,) = H.free_symbols
    ring, factors = discriminant_factors(H, most_terms)

    def located(bits: int) -> list[ExceptionalPoint]:
        values = {value for factor in factors for value in real_zeros(ring, factor, parameter, low, high, bits)}
        points = [ExceptionalPoint(x, *defects(H, {parameter: x}, bits)) for x in sorted(values, key=float)]
        return [point for point in points if point.energies]

    return at_enough_precision(located, 40 * H.rows)


def real_zeros(ring: Ring, factor: Poly, parameter: sp.Symbol, low: float, high: float, bits: int) -> list[sp.Expr]:
    used = [position for position, degree in enumerate(factor.degrees()) if degree > 0]
    constants = [position for position in used if not ring.meanings[position].free_symbols]  # such as cos(0.3)
    used = [position for position in used if position not in constants]
    generator = ring.meanings[used[0]]
    slope = generator.args[0] / parameter if generator.func in INVERSES else sp.S.One
    if len(used) > 1 or slope.free_symbols or (generator != parameter and generator.func not in INVERSES):
        raise InputError(f"levels meet where {ring.expression(factor)} = 0, which cannot be solved exactly")
    powers = {int(monomial[used[0]]): number for monomial, number in factor.terms()}
    coefficients = [powers.get(power, flint.fmpq(0)) for power in range(max(powers) + 1)]
    if constants:
        roots = _ball_roots(ring, factor, used[0], bits)
    elif len(coefficients) <= 3:
        roots = sp.Poly([sp.Rational(int(c.p), int(c.q)) for c in coefficients[::-1]], sp.Dummy()).real_roots()
    else:
        roots = _real_roots(flint.fmpq_poly(coefficients).numer(), bits)
    if generator != parameter:
        roots = [x for x in map(INVERSES[generator.func], roots) if x.is_real]
        roots += [] if isinstance(generator, sp.exp | sp.log) else [-x for x in roots]
    if isinstance(generator, sp.cos):
        turns = int(max(abs(low), abs(high)) * abs(slope) / 6) + 1
        roots = [x + 2 * sp.pi * turn for x in roots for turn in range(-turns, turns + 1)]
    return [x / slope for x in roots if low - 1e-12 <= float(x / slope) <= high + 1e-12]


def _ball_roots(ring: Ring, factor: Poly, position: int, bits: int) -> list[sp.Float]:
    x, coefficients = ring.context.gen(position), []
    while not factor.is_zero():
        factor, lowest = divmod(factor, x)
        coefficients.append(ring.expression(lowest))

    def real_roots(more: int) -> list[sp.Float]:
        roots = simple_roots(flint.acb_poly([ball(each, bits=more) for each in coefficients]))
        return [_as_float(root.real.mid(), bits) for root in roots if is_zero(flint.acb(root.imag))]

    return at_enough_precision(real_roots, 4 * bits)


def _as_float(x: Ball, bits: int) -> sp.Float:
    mantissa, exponent = x.man_exp()
    return sp.Float(sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent), precision=bits)


def _real_roots(polynomial: flint.fmpz_poly, bits: int) -> list[sp.Float]:
    """Return the real roots of a polynomial.

    All roots are isolated at low precision, and then only the real ones refined, by Newton's method.
    """
    with flint.ctx.workprec(128):
        starts = [root.real.mid() for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
    roots = []
    with flint.ctx.workprec(2 * bits + 2 * polynomial.height_bits() + 8 * polynomial.degree()):
        value, slope = flint.arb_poly(polynomial), flint.arb_poly(polynomial.derivative())
        for x in starts:
            while not abs(step := (value(x) / slope(x)).mid()) <= abs(x) * flint.arb(2) ** -bits:
                x = (x - step).mid()
            roots.append(_as_float(x, bits))
    return roots


def orders(H: sp.MatrixBase) -> list[int]:
    """Return the sizes of the Jordan blocks above 1, for a matrix of numbers."""
    return at_enough_precision(lambda bits: defects(H, {}, bits)[1])


def defects(H: sp.MatrixBase, point: Point, bits: int) -> tuple[list[complex], list[int]]:
    """Return the levels that lack an eigenvector, and their blocks."""
    A = NumericMatrix.of(H, point).balls(bits)
    if not all(value.is_finite() for value in A.values()):
        return [], []
    with flint.ctx.workprec(bits):
        space, parts = BallSpace(), square_free_parts(characteristic_balls(A, H.rows))
        dense = [[A.get((i, k), space.zero) for k in range(H.rows)] for i in range(H.rows)]
        multiple = [Level(root, order) for part, order in parts if order > 1 for root in simple_roots(part)]
        blocks = {complex(level.value): block_sizes(space, dense, level) for level in multiple}
    levels = sorted((level for level, sizes in blocks.items() if sizes[0] > 1), key=lambda z: (z.real, z.imag))
    return levels, sorted((size for sizes in blocks.values() for size in sizes if size > 1), reverse=True)
