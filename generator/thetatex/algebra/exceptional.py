"""Exceptional points: parameter values at which eigenvalues meet and H loses an eigenvector."""

from typing import NamedTuple

import flint
import sympy as sp

from thetatex.algebra.balls import ball
from thetatex.algebra.determinants import characteristic_polynomial
from thetatex.algebra.factoring import irreducible_factors
from thetatex.algebra.ring import Poly, Ring
from thetatex.errors import InputError

_DIGITS = 120
_INVERSES = {sp.exp: sp.log, sp.cos: sp.acos, sp.cosh: sp.acosh}


class ExceptionalPoint(NamedTuple):
    value: sp.Expr  # exact if it is a root of a quadratic, and otherwise a Float
    energies: list[complex]


def meeting_conditions(H: sp.MatrixBase) -> list[sp.Expr]:
    """Expressions in the parameters, one of which vanishes wherever two levels that are generically apart meet."""
    ring, factors = _discriminant_factors(H)
    return sorted(map(ring.expression, factors), key=sp.default_sort_key)


def _discriminant_factors(H: sp.MatrixBase) -> tuple[Ring, list[Poly]]:
    E = sp.Dummy("E")
    polynomial = characteristic_polynomial(H, E)
    ring = Ring([polynomial])
    position = ring.meanings.index(E)
    (top,), _ = ring.cleared([polynomial])
    square_free = top / top.gcd(top.derivative(position))
    discriminant = ring.reduce(square_free.discriminant(position))
    if discriminant.is_zero():
        raise InputError(
            "two levels of this H coincide for all parameter values, in a way that hides where others meet"
        )
    factors = irreducible_factors(ring.rationalise(discriminant)[1])
    return ring, [factor for factor in factors if ring.expression(factor).free_symbols]


def exceptional_points(H: sp.MatrixBase, low: float, high: float) -> list[ExceptionalPoint]:
    """Those of a one-parameter H in a range.

    The candidates are the real zeros of the discriminant, isolated exactly. Whether an eigenvector is lost there, or
    the levels only cross, is decided numerically from eigenvalues computed with 120 digits.
    """
    (parameter,) = H.free_symbols
    ring, factors = _discriminant_factors(H)
    values = {value for factor in factors for value in _real_zeros(ring, factor, parameter, low, high)}
    points = [
        ExceptionalPoint(value, _defective_levels(H.subs(parameter, value))) for value in sorted(values, key=float)
    ]
    return [point for point in points if point.energies]


def _real_zeros(ring: Ring, factor: Poly, parameter: sp.Symbol, low: float, high: float) -> list[sp.Expr]:
    used = [position for position, degree in enumerate(factor.degrees()) if degree > 0]
    generator = ring.meanings[used[0]]
    slope = generator.args[0] / parameter if generator.func in _INVERSES else sp.S.One
    if len(used) > 1 or slope.free_symbols or (generator != parameter and generator.func not in _INVERSES):
        raise InputError(f"levels meet where {ring.expression(factor)} = 0, which cannot be solved exactly")
    powers = {int(monomial[used[0]]): number for monomial, number in factor.terms()}
    coefficients = [powers.get(power, flint.fmpq(0)) for power in range(max(powers) + 1)]
    if len(coefficients) <= 3:
        roots = sp.Poly([sp.Rational(int(c.p), int(c.q)) for c in coefficients[::-1]], sp.Dummy()).real_roots()
    else:
        with flint.ctx.workprec(4 * _DIGITS):
            balls = [root for root, _ in flint.fmpq_poly(coefficients).complex_roots() if root.imag.is_zero()]
            roots = [sp.Float(root.real.str(_DIGITS, radius=False), _DIGITS) for root in balls]
    if generator != parameter:
        roots = [x for x in map(_INVERSES[generator.func], roots) if x.is_real]
        roots += [] if isinstance(generator, sp.exp) else [-x for x in roots]
    if isinstance(generator, sp.cos):
        turns = int(max(abs(low), abs(high)) * abs(slope) / 6) + 1
        roots = [x + 2 * sp.pi * turn for x in roots for turn in range(-turns, turns + 1)]
    return [x / slope for x in roots if low - 1e-12 <= float(x / slope) <= high + 1e-12]


def _defective_levels(H: sp.MatrixBase) -> list[complex]:
    H = H.xreplace({number: sp.Rational(number) for number in H.atoms(sp.Float)})
    if H.has(sp.zoo, sp.nan):
        return []
    with flint.ctx.workdps(_DIGITS):
        A = flint.acb_mat([[ball(x, bits=4 * _DIGITS).mid() for x in row] for row in H.tolist()])
        levels = A.eig(algorithm="approx")
        # Rounding splits a level of multiplicity m by about 10^(-120/m).
        radius = 10 ** -min(15, _DIGITS / (2 * H.rows))
        found = []
        while levels:
            cluster = [level for level in levels if abs(complex(level - levels[0])) < radius]
            levels = [level for level in levels if abs(complex(level - cluster[0])) >= radius]
            centre = sum(cluster) / len(cluster)
            if len(cluster) > 1 and _nullity(A, centre) < len(cluster):
                found.append(complex(centre))
        return sorted(found, key=lambda level: (level.real, level.imag))


def _nullity(A: flint.acb_mat, level: flint.acb) -> int:
    import numpy as np  # late, because most commands never need it

    shifted = np.array([[complex(x) for x in row] for row in A.tolist()]) - complex(level) * np.eye(A.nrows())
    singular = np.linalg.svd(shifted, compute_uv=False)
    return int((singular <= 1e-10 * max(singular[0], 1)).sum())
