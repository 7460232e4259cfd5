"""Say where a formula holds, if that is not the whole of the declared ranges."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice

import sympy as sp

from thetatex.algebra.certified import boxes
from thetatex.algebra.certified.balls import Point, ball
from thetatex.algebra.certified.boxes import Box, is_positive_at
from thetatex.algebra.certified.confirmation import is_zero_at
from thetatex.algebra.certified.decimals import PLACES, significant, with_decimals
from thetatex.algebra.polynomials.factoring import tidy
from thetatex.algebra.polynomials.forms import polished, size, without_positive_factors
from thetatex.algebra.spectra import reality
from thetatex.algebra.spectra.reality import Interval
from thetatex.errors import InputError
from thetatex.models.objects.shapes import Chain, Condition, chain

Test = Callable[[Point], bool]
_SAMPLES = 48


def chain_of(parameter: sp.Symbol, interval: Interval) -> Chain:
    low, high, has_low, has_high = interval
    if low == high:
        return chain(parameter, r"\approx" if low.is_Float else "=", low)
    if not high.is_finite:
        return chain(parameter, r"\geq" if has_low else ">", low)
    upper = parameter, r"\leq" if has_high else "<", high
    return chain(low, r"\leq" if has_low else "<", *upper) if low.is_finite else chain(*upper)


def within_range(parameter: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Condition:
    return Condition((chain_of(parameter, Interval(low, high, True, True)),))


def borders_of(expressions: Iterable[sp.Basic]) -> list[sp.Expr]:
    """Return what stands under a root, a logarithm, a modulus or a fraction bar. Its sign may decide a formula."""
    atoms = set[sp.Expr]().union(*(each.atoms(sp.Pow, sp.Abs, sp.log) for each in expressions))
    inner = {atom.args[0] for atom in atoms if not (atom.is_Pow and atom.exp.is_Integer and atom.exp > 0)}
    return sorted((each for each in inner if each.free_symbols), key=sp.default_sort_key)


def where_positive(expressions: Iterable[sp.Expr], box: Box) -> tuple[Condition, ...]:
    """Return the conditions for all of them to be positive, but for those that the ranges ensure."""
    needed = [each for each in sorted(expressions, key=str) if boxes.where_not_positive(each, box)]
    own = {symbol: ends for symbol, ends in box.items() if any(each.has(symbol) for each in needed)}
    with suppress(InputError):
        if len(own) == 1:
            return _in_intervals(lambda point: all(is_positive_at(each, point) for each in needed), needed, None, own)
    return _inequalities(needed)


def where_not_zero(expressions: Iterable[sp.Expr], box: Box) -> list[Condition]:
    """Return the condition that none of them vanishes, but for those that have no zero in the ranges."""
    sides = []
    for side in map(without_positive_factors, expressions):
        is_met = any(is_zero_at(side, {s: ends[k] for s, ends in box.items()}) for k in (0, 1))
        if side.free_symbols and (is_met or all(boxes.where_not_positive(each, box) for each in (side, -side))):
            sides.append(side)
    product = tidy(sp.Mul(*sides)) if len(box) == 1 else sp.Mul(*sides)
    number, rest = product.as_coeff_Add()
    if number and rest.as_coeff_Mul()[1].is_Symbol:
        return [Condition((chain(rest.as_coeff_Mul()[1], r"\neq", -number / rest.as_coeff_Mul()[0]),))]
    return [Condition((chain(product, r"\neq", 0),))] * bool(sides)


def where_it_holds(
    holds: Test, borders: Sequence[sp.Expr], box: Box, home: Point, H: sp.MatrixBase | None = None
) -> tuple[Condition, ...]:
    """Return the conditions under which a formula passes the test, as it does at `home`.

    That can change only where a border vanishes or, if H is given, where its levels meet.
    """
    if not (borders or H is not None):
        return ()
    with suppress(InputError):
        if len(box) == 1:
            return _in_intervals(holds, borders, H, box)
    signed = [each if is_positive_at(each, home) else -each for each in borders if ball(each, home).imag.contains(0)]
    witnesses = filter(None, (boxes.where_not_positive(each, box) for each in signed))
    outcomes = [(point, holds(point)) for point in (*witnesses, *islice(boxes.from_the_middle(box), _SAMPLES))]
    good, bad = ([point for point, outcome in outcomes if outcome is side] for side in (True, False))
    if bad and H is not None:
        with suppress(InputError):
            signed += [
                each for each in reality.conditions(H, 60)[1] if each.free_symbols and is_positive_at(each, home)
            ]

    def excluded(border: sp.Expr, points: list[Point]) -> int:
        return sum(not is_positive_at(border, point) for point in points)

    chosen = []
    while useful := [each for each in signed if excluded(each, bad)]:
        chosen.append(min(useful, key=lambda each: (excluded(each, good), -excluded(each, bad), size(each))))
        bad = [point for point in bad if is_positive_at(chosen[-1], point)]
    near = (Condition((chain(s, r"\approx", significant(value, 2)),)) for s, value in home.items() if bad)
    return (*_inequalities(chosen), *near)


def _inequalities(positive: Iterable[sp.Expr]) -> tuple[Condition, ...]:
    sides = dict.fromkeys(without_positive_factors(polished(each, True)) for each in positive)
    return tuple(Condition((_as_inequality(side),)) for side in sides)


def _as_inequality(side: sp.Expr) -> Chain:
    return chain(-side, "<", 0) if side.is_Mul and side.as_coeff_Mul()[0] < 0 else chain(side, ">", 0)


def _in_intervals(holds: Test, borders: Sequence[sp.Expr], H: sp.MatrixBase | None, box: Box) -> tuple[Condition, ...]:
    ((x, (low, high)),) = box.items()
    is_periodic = any(map(reality.is_periodic, (*borders, *([] if H is None else [H]))))
    ends = (low, high) if is_periodic else reality.WHOLE_LINE
    found = reality.intervals_where(holds, reality.critical_values(x, borders, H, *ends), x, (low, high))
    inside = [each for each in found if each.high > low and each.low < high]
    if len(inside) == 1 and inside[0].low <= low and high <= inside[0].high:
        return ()
    if not found:
        raise InputError("it holds on no interval")
    rounded = (each._replace(low=shown_end(each.low), high=shown_end(each.high)) for each in inside or found)
    return (Condition(tuple(chain_of(x, each) for each in rounded)),)


def shown_end(end: sp.Expr, places: int = PLACES) -> sp.Expr:
    """Return the end of an interval as it is, or rounded if it is known only as a long decimal."""
    floats = {x: sp.Rational(x) for x in end.atoms(sp.Float)}
    return with_decimals(end.xreplace(floats), places) if floats else end
