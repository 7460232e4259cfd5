"""Hold the estimate of an integral, a series or a limit against a route that does not sample.

An integral is enclosed rigorously by Arb, apart from a sliver at each end and a tail that has died away.
A series or a limit is given to SymPy.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

import sympy as sp
from flint import acb, ctx

from thetatex.algebra.certified import numerics
from thetatex.algebra.certified.balls import Ball, Point, ball, function_of, positive_points

_BITS, _SLIVER = 96, 2.0**-60
_STATIONS = [_SLIVER, *(2**k for k in (0, 2, 4, 6, 7, 8, 10, 12, 24, 36, 48, 60))]  # on the way to infinity
_CLOSE = 1e-6  # leaves room for the slivers
_MOST_VALUES = 3000  # in one stretch
_MEROMORPHIC = (sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.gamma, sp.erf, sp.erfc)
_POLYNOMIALS = (sp.hermite, sp.legendre, sp.laguerre, sp.chebyshevt)


def contradicts(expression: sp.Expr, point: Point) -> bool:
    """Return whether the estimate of one of its integrals lies outside the enclosure, as after a missed peak."""
    integrals = (each for each in _outermost(expression) if isinstance(each, sp.Integral))
    return any(_agrees(each, frozenset(point.items())) is False for each in integrals)


def confirms(expression: sp.Expr) -> bool:
    """Return whether a second route agrees with each estimate in it, at a point at which all have a value."""
    estimates = _outermost(expression)
    points = (at for at in positive_points(expression.free_symbols) if ball(expression, at).is_finite())
    point = next(points, None) if estimates else {}
    return point is not None and all(_agrees(each, frozenset(point.items())) for each in estimates)


def _outermost(expression: sp.Basic) -> list[sp.Expr]:
    is_series = isinstance(expression, sp.Sum) and expression.has(sp.oo, -sp.oo)
    if is_series or isinstance(expression, sp.Integral | sp.Limit):
        return [expression]
    return [each for part in expression.args for each in _outermost(part)]


@lru_cache(maxsize=256)
def _agrees(estimated: sp.Expr, values: frozenset[tuple[sp.Symbol, sp.Expr]]) -> bool | None:
    point, other = dict(values), numerics.NAN
    if isinstance(estimated, sp.Integral):
        other = _enclosure(estimated, point)
    else:
        with suppress(NotImplementedError, ValueError, TypeError, sp.PoleError, sp.PolynomialError):
            exact = estimated.xreplace(point).doit()
            other = other if exact.has(sp.Sum, sp.Limit) else ball(exact)
    value = ball(estimated, point)
    if not (value.is_finite() and other.is_finite()):
        return None
    return not abs(value - other) > _CLOSE * (abs(value) + abs(other)) + _SLIVER**0.5


def _enclosure(integral: sp.Integral, point: Point) -> Ball:
    (x, *ends), *outer = integral.limits
    if outer or len(ends) != 2:
        return numerics.NAN
    with ctx.workprec(_BITS):
        f, is_analytic = function_of(integral.function, x, point), _analytic_on(integral.function, x, point)

        def along(stations: list[Ball]) -> Ball:
            total = part = acb(0)
            for a, b in pairwise(stations):
                is_spent = abs(part) < _SLIVER**0.5 * abs(total)
                part = acb.integral(
                    lambda z, must: f(z) if not must or is_analytic(z) else numerics.NAN,
                    a, b, rel_tol=2.0**-30, abs_tol=2.0**-50, eval_limit=_MOST_VALUES,
                )  # fmt: skip
                if not part.rad() < _CLOSE * abs(total + part) + _SLIVER**0.5:
                    return total if is_spent else numerics.NAN
                total += part
            return total

        low, high = ends
        if not (low.is_infinite or high.is_infinite):
            a, b = ball(low, point, _BITS), ball(high, point, _BITS)
            return along([a + (b - a) * _SLIVER, b - (b - a) * _SLIVER])  # a pole or a branch point may lie at an end
        start = ball(next((end for end in ends if not end.is_infinite), sp.S.Zero), point, _BITS)
        rays = (along([start + int(sp.sign(end)) * x for x in _STATIONS]) if end.is_infinite else 0 for end in ends)
        return -next(rays) + next(rays)


def _analytic_on(body: sp.Expr, x: sp.Symbol, point: Point) -> Callable[[Ball], bool]:
    """Return a test that a ball keeps clear of all branch cuts, which Arb cannot see from values alone."""
    parts = [part for part in body.atoms(sp.Function, sp.Pow) if part.args[-1 if part.is_Function else 0].has(x)]
    cut = [part for part in parts if isinstance(part, sp.log) or (part.is_Pow and not part.exp.is_Integer)]
    if any(part.is_Function and not isinstance(part, (sp.log, *_MEROMORPHIC, *_POLYNOMIALS)) for part in parts):
        return lambda _: False
    arguments = [function_of(part.args[0], x, point) for part in cut]
    return lambda z: all(argument(z).real > 0 for argument in arguments)
