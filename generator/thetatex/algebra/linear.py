"""Sparse Gauss-Jordan elimination over a ring, without fractions.

Every row is kept primitive and every pivot free of roots, which bounds the swell of intermediate entries.
"""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import flint
import sympy as sp

from thetatex.algebra.ring import Poly, Ring

Row: TypeAlias = dict[int, Poly]


def content(polynomials: Iterable[Poly], zero: Poly) -> Poly:
    """The greatest common divisor, with the rational factor that leaves coprime integer coefficients."""
    ordered = sorted(polynomials, key=len)
    common = zero
    for polynomial in ordered:
        common = common.gcd(polynomial)
        if common.is_one():
            break
    top, bottom = flint.fmpz(0), flint.fmpz(1)
    for polynomial in ordered:
        for coefficient in (polynomial / common).coeffs():
            top, bottom = top.gcd(coefficient.p), bottom.lcm(coefficient.q)
    return common * flint.fmpq(top, bottom)


def rank(vectors: Sequence[Sequence[sp.Expr]]) -> int:
    """The generic rank over the reals, for real symbols."""
    ring = Ring(entry for vector in vectors for entry in vector)
    parts = ((part for value in ring.cleared(vector)[0] for part in ring.parts(value)) for vector in vectors)
    return len(Elimination(ring).echelon(dict(enumerate(row)) for row in parts))


class Elimination:
    """Row reduction that remembers everything it assumed to be non-zero."""

    def __init__(self, ring: Ring):
        self.ring = ring
        self.divisors: list[Poly] = []

    def null_space(self, equations: Iterable[Row], unknowns: int) -> list[Row]:
        pivots = self._reduce(equations, in_order=False)
        basis = []
        for free in range(unknowns):
            if free not in pivots:
                uses = {column: row for column, row in pivots.items() if free in row}
                scale = self.ring.one
                for column, row in uses.items():
                    scale *= row[column] / scale.gcd(row[column])
                basis.append({free: scale} | {c: -row[free] * (scale / row[c]) for c, row in uses.items()})
        return basis

    def echelon(self, rows: Iterable[Row]) -> list[Row]:
        """The reduced row echelon form, up to a factor in each row."""
        return [row for _, row in sorted(self._reduce(rows, in_order=True).items())]

    def _reduce(self, rows: Iterable[Row], in_order: bool) -> dict[int, Row]:
        waiting = [row for row in ({c: v for c, v in row.items() if not v.is_zero()} for row in rows) if row]
        pivots: dict[int, Row] = {}
        while waiting:
            *_, position, column = min(self._cost(row, k, in_order) for k, row in enumerate(waiting))
            pivot = waiting.pop(position)
            cofactor, _ = self.ring.rationalise(pivot[column])
            pivot = self._primitive({c: self.ring.multiply(v, cofactor) for c, v in pivot.items()})
            self._assume(pivot[column])
            waiting = [row for row in (self._eliminate(row, pivot, column) for row in waiting) if row]
            pivots = {c: self._eliminate(row, pivot, column) for c, row in pivots.items()}
            pivots[column] = pivot
        return pivots

    @staticmethod
    def _cost(row: Row, position: int, in_order: bool) -> tuple[int, ...]:
        """Simple pivots keep entries small, and late columns leave the first row of the metric free."""
        if in_order:
            return min(row), len(row[min(row)]), position, min(row)
        degree, terms, late = min((value.total_degree(), len(value), -column) for column, value in row.items())
        return degree, terms, len(row), position, -late

    def _eliminate(self, row: Row, pivot: Row, column: int) -> Row:
        if column not in row:
            return row
        common = pivot[column].gcd(row[column])
        keep, take = pivot[column] / common, row[column] / common
        result = {c: self.ring.multiply(keep, value) for c, value in row.items()}
        for c, value in pivot.items():
            result[c] = result.get(c, self.ring.zero) - self.ring.multiply(take, value)
        return self._primitive({c: value for c, value in result.items() if not value.is_zero()})

    def _primitive(self, row: Row) -> Row:
        if not row:
            return row
        common = content(row.values(), self.ring.zero)
        self._assume(common)
        return row if common.is_one() else {column: value / common for column, value in row.items()}

    def _assume(self, divisor: Poly) -> None:
        if not divisor.is_constant():
            self.divisors.append(divisor)
