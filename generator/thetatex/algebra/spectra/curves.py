"""Trace the curves of exceptional points in a plane of two parameters.

They are among the zeros of the discriminant. On each of many vertical lines those are isolated in ball arithmetic, so
two curves are told apart however close they run. Lines are added wherever a curve turns, ends or is steep.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from math import ceil, floor, pi
from typing import NamedTuple

import flint
import sympy as sp

from thetatex.algebra.certified.ball_matrices import UndecidedError, at_enough_precision, simple_roots
from thetatex.algebra.certified.balls import Ball, ball
from thetatex.algebra.polynomials.ring import Poly, Ring
from thetatex.algebra.spectra.exceptional import INVERSES, defects, discriminant_factors
from thetatex.errors import InputError, LimitError

Axis = tuple[sp.Symbol, sp.Expr, sp.Expr]
_COLUMNS, _HALVINGS = 48, 9
_STEEPEST = 0.015  # of the height, between neighbouring points
_TESTED = 12  # points, between two at which H is examined
_INSET = 1 / 2999  # the edges and the middle of a range are often special lines


class _Vertex(NamedTuple):
    x: float
    y: float


Line = list[_Vertex]


def exceptional_lines(H: sp.MatrixBase, across: Axis, up: Axis) -> list[Line]:
    """Return the lines on which H lacks an eigenvector. Those on which levels only cross are left out."""
    ring, factors = discriminant_factors(H)
    lines: list[Line] = []
    for factor in factors:
        if (position := _generator(ring, factor, up[0])) is not None:
            lines += _Curve(H, ring, factor, position, across, up).exceptional_parts()
        elif (position := _generator(ring, factor, across[0])) is not None:
            turned = _Curve(H, ring, factor, position, up, across).exceptional_parts()
            lines += [[_Vertex(y, x) for x, y in line] for line in turned]
        else:
            raise InputError("their equation is transcendental")
    return lines


def _generator(ring: Ring, factor: Poly, y: sp.Symbol) -> int | None:
    """Return the one generator through which the factor depends on y, if y can be found from its value."""
    used = [k for k, degree in enumerate(factor.degrees()) if degree > 0 and ring.meanings[k].has(y)]
    meaning = ring.meanings[used[0]] if len(used) == 1 else sp.S.One
    is_simple = meaning == y or (meaning.func in INVERSES and (meaning.args[0] / y).is_number)
    return used[0] if is_simple else None


class _Curve:
    """The real zeros of one irreducible factor."""

    def __init__(self, H: sp.MatrixBase, ring: Ring, factor: Poly, position: int, across: Axis, up: Axis):
        self._H, self._x, self._y, self._meaning = H, across[0], up[0], ring.meanings[position]
        self._across, self._up = (tuple(map(float, axis[1:])) for axis in (across, up))
        self._others = [meaning if k != position else sp.S.One for k, meaning in enumerate(ring.meanings)]
        self._terms = [(int(powers[position]), powers, number) for powers, number in factor.terms()]
        self._used = [k for k, degree in enumerate(factor.degrees()) if degree > 0 and k != position]

    def _zeros(self, x: float) -> list[Ball]:
        """Return the values of y on one vertical line, a little beyond the range, at the working precision."""
        values = {k: ball(self._others[k], {self._x: flint.acb(x)}, flint.ctx.prec) for k in self._used}
        coefficients: dict[int, Ball] = defaultdict(flint.acb)
        for degree, powers, number in self._terms:
            term = flint.acb(number)
            for k, value in values.items():
                term *= value ** int(powers[k])
            coefficients[degree] += term
        roots = simple_roots(flint.acb_poly([coefficients[k] for k in range(max(coefficients) + 1)]))
        low, high = self._up
        found = (y for root in roots if root.imag.contains(0) for y in self._solutions(root.real))
        return sorted((y for y in found if low - (high - low) / 50 < y < high + (high - low) / 50), key=float)

    def _solutions(self, value: Ball) -> list[Ball]:
        if self._meaning == self._y:
            return [value]
        slope = ball(self._meaning.args[0] / self._y, bits=flint.ctx.prec).real
        if isinstance(self._meaning, sp.exp):
            return [value.log() / slope]
        if isinstance(self._meaning, sp.cosh):
            return [sign * value.acosh() / slope for sign in (1, -1)]
        ends = sorted(end * float(slope) / (2 * pi) for end in self._up)
        turns = range(floor(ends[0]) - 1, ceil(ends[1]) + 2)
        return [(sign * value.acos() + 2 * turn * flint.arb.pi()) / slope for sign in (1, -1) for turn in turns]

    def _column(self, x: float) -> list[_Vertex]:
        with suppress(UndecidedError), flint.ctx.workprec(128):
            return [_Vertex(x, float(y)) for y in self._zeros(x)]
        with suppress(LimitError):
            return at_enough_precision(lambda _: [_Vertex(x, float(y)) for y in self._zeros(x)], most=1024)
        return []

    def _segments(self, a: float, b: float, left: list[_Vertex], right: list[_Vertex], depth: int) -> Iterator[Line]:
        step = _STEEPEST * (self._up[1] - self._up[0])
        if len(left) == len(right) and all(abs(p.y - q.y) <= step for p, q in zip(left, right)):
            yield from ([p, q] for p, q in zip(left, right))
        elif depth < _HALVINGS:
            middle = self._column((a + b) / 2)
            yield from self._segments(a, (a + b) / 2, left, middle, depth + 1)
            yield from self._segments((a + b) / 2, b, middle, right, depth + 1)
        else:
            yield from _nearest_pairs(left, right, 3 * step)

    def _lines(self) -> list[Line]:
        low, high = self._across
        xs = [low + (high - low) * (_INSET + (1 - 2.4 * _INSET) * k / _COLUMNS) for k in range(_COLUMNS + 1)]
        open_ends: dict[_Vertex, Line] = {}
        lines = []
        for (a, left), (b, right) in pairwise((x, self._column(x)) for x in xs):
            for start, end in self._segments(a, b, left, right, 0):
                if (line := open_ends.pop(start, None)) is None:
                    lines.append(line := [start])
                line.append(end)
                open_ends[end] = line
        return lines

    def _is_exceptional(self, x: float, y: float) -> bool:
        def examined(bits: int) -> bool:
            with flint.ctx.workprec(3 * bits):
                exact = min(self._zeros(x), key=lambda zero: abs(float(zero) - y))
                point = {self._x: flint.acb(x), self._y: flint.acb(exact)}
            return bool(defects(self._H, point, bits)[0])

        return at_enough_precision(examined, most=8192)

    def exceptional_parts(self) -> list[Line]:
        parts: list[Line] = []
        for line in self._lines():
            kinds = self._kinds(line)
            for k, (start, end) in enumerate(pairwise(line)):
                if kinds[k] and kinds[k + 1]:
                    if not (parts and parts[-1][-1] == start):
                        parts.append([start])
                    parts[-1].append(end)
        return parts

    def _kinds(self, line: Line) -> list[bool]:
        """Return for each point whether it is exceptional. A change between two tested points is found by halving."""
        tested = {k: self._is_exceptional(*line[k]) for k in {*range(0, len(line), _TESTED), len(line) - 1}}
        while changes := [(a + b) // 2 for a, b in pairwise(sorted(tested)) if tested[a] != tested[b] and b > a + 1]:
            tested |= {k: self._is_exceptional(*line[k]) for k in changes}
        return [tested[max(known for known in tested if known <= k)] for k in range(len(line))]


def _nearest_pairs(left: list[_Vertex], right: list[_Vertex], reach: float) -> Iterator[Line]:
    """Join what is left where the number of zeros changes: first across the gap, then the two ends of a turn."""
    free = {*left, *right}
    across = sorted(((p, q) for p in left for q in right), key=lambda pair: abs(pair[0].y - pair[1].y))
    for p, q in (*across, *pairwise(left), *pairwise(right)):
        if {p, q} <= free and abs(p.y - q.y) <= reach:
            free -= {p, q}
            yield [p, q]
