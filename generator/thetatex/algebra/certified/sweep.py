"""Certified eigenvalues along a range of one parameter, at points close enough for straight lines between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import flint
import numpy as np
import sympy as sp

from thetatex.algebra.certified.ball_matrices import NumericMatrix
from thetatex.algebra.certified.balls import ball
from thetatex.algebra.certified.levels import Array, Levels, enclose
from thetatex.algebra.spectra.exceptional import ExceptionalPoint
from thetatex.errors import InputError

# How far a level may bend away from its line, as a share of the real and of the imaginary axis: half a line's width.
_BEND = 0.003, 0.008
_MARGIN = 0.05  # of an axis, on either side
_NOISE = 1000  # an extent within this many error bounds is no extent
# (largest N, intervals to start from, intervals of the finest grid). A line is about 1/300 of a plot wide.
_GRIDS = ((12, 300, 4800), (40, 75, 1200), (10**9, 40, 320))


@dataclass(frozen=True)
class Sweep:
    parameter: sp.Symbol | None
    points: Array
    levels: Array  # a row for each point, in order of real part; not a number at a pole
    errors: Array  # a bound for each row
    exceptional: list[tuple[float, complex]]

    def span(self, values: Array) -> tuple[float, float] | None:
        """The range that shows these parts of the levels, or None if they are constant within their errors."""
        is_finite = np.isfinite(self.errors)
        lows, highs = values[is_finite].min(axis=1), values[is_finite].max(axis=1)
        low, high = lows.min(), highs.max()
        if not is_finite.all():  # the neighbourhood of a pole must not flatten all else
            even = np.linspace(self.points[0], self.points[-1], 200)
            bottom, top = (
                np.quantile(np.interp(even, self.points[is_finite], y), q) for y, q in ((lows, 0.1), (highs, 0.9))
            )
            if top > bottom:
                low, high = max(low, 2 * bottom - top), min(high, 2 * top - bottom)
        return (
            (low, high)
            if high - low > _NOISE * np.median(self.errors[is_finite]) + 4 * np.nanmax(self.errors)
            else None
        )

    def limits(self) -> list[tuple[float, float]]:
        """For the real and the imaginary part. A constant one takes the other's scale, so noise never sets an axis."""
        parts = self.levels.real, self.levels.imag
        spans = [self.span(part) for part in parts]
        scale = max((high - low for low, high in filter(None, spans)), default=0) or np.nanmax(abs(self.levels)) or 1
        flat = [(np.nanmean(part) - scale / 2, np.nanmean(part) + scale / 2) for part in parts]
        ranges = [span or fallback for span, fallback in zip(spans, flat)]
        return [(low - _MARGIN * (high - low), high + _MARGIN * (high - low)) for low, high in ranges]


def at_one_point(H: sp.MatrixBase) -> Sweep:
    return _assembled(None, {0.0: enclose(NumericMatrix.of(H))}, H.rows, [])


def sweep(
    H: sp.MatrixBase, parameter: sp.Symbol, low: sp.Expr, high: sp.Expr, exceptional: Sequence[ExceptionalPoint]
) -> Sweep:
    return _Sweeper(H, parameter, low, high).run(exceptional)


def _assembled(
    parameter: sp.Symbol | None, found: dict[float, Levels | None], N: int, marks: list[tuple[float, complex]]
) -> Sweep:
    rows = [found[x] for x in sorted(found)]
    if not any(rows):
        raise InputError("H has no finite value here")
    levels = np.array([row.values if row else np.full(N, complex(np.nan, np.nan)) for row in rows])
    errors = np.array([row.errors.max() if row else np.nan for row in rows])
    return Sweep(parameter, np.array(sorted(found)), levels, errors, marks)


class _Sweeper:
    """A place is a fraction of the range, so that each point is exact and g = 1 is not 1.0000000000000002."""

    def __init__(self, H: sp.MatrixBase, parameter: sp.Symbol, low: sp.Expr, high: sp.Expr):
        self._matrix, self._parameter, self._low, self._length = NumericMatrix.of(H), parameter, low, high - low
        self._coarse, self._fine = next(grid for largest, *grid in _GRIDS if largest >= H.rows)
        self._found: dict[Fraction, Levels | None] = {}

    def _value(self, place: Fraction) -> sp.Expr:
        return self._low + self._length * sp.Rational(place.numerator, place.denominator)

    def _visit(self, place: Fraction, guess: Levels | None, value: sp.Expr | None = None) -> None:
        point = {self._parameter: self._value(place) if value is None else value}
        self._found[place] = enclose(self._matrix._replace(point=point), guess)

    def _result(self, marks: list[tuple[float, complex]]) -> Sweep:
        found = {float(self._value(place)): levels for place, levels in self._found.items()}
        return _assembled(self._parameter, found, self._matrix.N, marks)

    def run(self, exceptional: Sequence[ExceptionalPoint]) -> Sweep:
        for k in range(self._coarse + 1):
            # LAPACK gets a new chance now and then, because it is much faster where it is good enough.
            self._visit(Fraction(k, self._coarse), self._found[Fraction(k - 1, self._coarse)] if k % 8 else None)
        for point in exceptional:
            self._visit_exceptional(point.value)
        coarse = self._result([])
        spans = coarse.span(coarse.levels.real), coarse.span(coarse.levels.imag)
        allowed = [bend * (span[1] - span[0]) if span else np.inf for bend, span in zip(_BEND, spans)]
        for left, right in list(pairwise(sorted(self._found))):
            self._refine(left, right, allowed)
        return self._result([(float(point.value), energy) for point in exceptional for energy in point.energies])

    def _visit_exceptional(self, value: sp.Expr) -> None:
        """Both sides of it, so that no complex stretch is missed for being short."""
        place = Fraction(float((value - self._low) / self._length)).limit_denominator(10**8)
        for side in (place - Fraction(1, 10**7), place + Fraction(1, 10**7)):
            if 0 < side < 1:
                self._visit(side, None)
        if not value.has(sp.Float) and 0 < place < 1 and place not in self._found:
            self._visit(place, None, value)

    def _refine(self, left: Fraction, right: Fraction, allowed: list[float]) -> None:
        middle, first, last = (left + right) / 2, self._found[left], self._found[right]
        if (right - left) * self._fine <= 1:
            if first and last and self._may_have_pole(left, right):
                self._found[middle] = None
            return
        self._visit(middle, _halfway(first, last))
        between = self._found[middle]
        if (first or between or last) and not (
            first and between and last and _is_straight(first, between, last, allowed)
        ):
            self._refine(left, middle, allowed)
            self._refine(middle, right, allowed)

    def _may_have_pole(self, left: Fraction, right: Fraction) -> bool:
        interval = flint.acb(ball(self._value(left)).real.union(ball(self._value(right)).real))
        entries = (entry for entry in set(self._matrix.entries.values()) if _can_diverge(entry))
        return not all(ball(entry, {self._parameter: interval}).is_finite() for entry in entries)


def _can_diverge(entry: sp.Expr) -> bool:
    return entry.has(sp.tan, sp.cot, sp.tanh, sp.log) or any(not p.exp.is_positive for p in entry.atoms(sp.Pow))


def _halfway(first: Levels | None, last: Levels | None) -> Levels | None:
    """A guess: each level halfway to the nearest one on the other side."""
    if not (first and last):
        return None
    nearest = abs(first.values[:, None] - last.values).argmin(axis=1)
    is_matched = len(set(nearest.tolist())) == len(nearest)
    values = (first.values + last.values[nearest]) / 2 if is_matched else first.values
    return Levels(values, first.errors, first.is_sensitive and last.is_sensitive)


def _is_straight(first: Levels, between: Levels, last: Levels, allowed: list[float]) -> bool:
    rows = np.array([first.values, between.values, last.values])
    if len(set((rows.imag != 0).sum(axis=1).tolist())) > 1:
        return False  # the place at which a line changes its colour
    parts = np.sort(rows.real, axis=1), np.sort(rows.imag, axis=1)
    return all(abs((y[0] + y[2]) / 2 - y[1]).max() <= most for y, most in zip(parts, allowed))
