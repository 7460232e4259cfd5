"""All Hermitian Θ with H†Θ = ΘH, exactly, for real parameters.

A tridiagonal H goes through the row recurrence, which needs no elimination if H is real, and any other through Krylov
vectors. Elimination in all N² unknowns is the independent route by which `verify` counts solutions. All give the same
basis: the reduced echelon form in the coordinates of `general.coordinates`, with coprime polynomial entries and a
leading entry that is positive where the parameters vanish.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from operator import mul

import sympy as sp

from thetatex.algebra.certified.balls import Point, ball, excludes_zero, sample_points
from thetatex.algebra.certified.confirmation import is_zero_at
from thetatex.algebra.memo import Memo
from thetatex.algebra.metrics import general, krylov, numeric_metrics, tridiagonal
from thetatex.algebra.metrics.residual import Pool, Residual, Table
from thetatex.algebra.polynomials import assembly
from thetatex.algebra.polynomials.elimination import Elimination, content
from thetatex.algebra.polynomials.factoring import factored, irreducible_factors
from thetatex.algebra.polynomials.radicals import real_roots, under_logarithms
from thetatex.algebra.polynomials.ring import Poly, Ring
from thetatex.errors import DependentError, InputError, require

Rows = list[list[sp.Expr]]


class Solutions:
    """The canonical basis of the solutions for one H. Each has been substituted back.

    `point` is a typical value of the parameters. It decides the signs under roots and in moduli. With `keeps_moduli`
    a modulus is a number of its own instead, so the solutions hold for either sign, and may be too few.

    >>> g = sp.Symbol("g", real=True)
    >>> Solutions(sp.Matrix([[0, 1 + g], [1 - g, 0]])).rows(0)
    [[1 - g, 0], [0, g + 1]]
    """

    def __init__(
        self, H: sp.MatrixBase, point: Point | None = None, by_elimination: bool = False, keeps_moduli: bool = False
    ):
        self.H, self.N = H, H.rows
        entries = H.todok()
        distinct = list(dict.fromkeys(entries.values()))
        symbols = set().union(*(value.free_symbols for value in distinct))
        self.point = {**next(sample_points(symbols)), **(point or {})}
        replacements, radicands = real_roots(distinct, self.point, keeps_moduli)
        self.assumed_positive = [*radicands, *under_logarithms(distinct)]
        prepared = [value.xreplace(replacements) for value in distinct]
        self.ring = ring = Ring(prepared)
        for meaning in self.not_real_at({}):
            raise InputError(f"{meaning} has no exact real and imaginary part here; write it with i, exp and roots")
        numerators, self.denominator = ring.cleared(prepared)
        numerator = dict(zip(distinct, numerators))
        self.pool = Pool(ring)
        polynomials = {place: numerator[value] for place, value in entries.items() if not numerator[value].is_zero()}
        self.residual = Residual(self.pool, polynomials, self.N)
        self.elimination = Elimination(ring)
        self.by_recurrence = not by_elimination and tridiagonal.applies(self.residual)
        method = tridiagonal if self.by_recurrence else general if by_elimination else krylov
        self._signs: Memo[int, int] = Memo(self._sign_near_origin)
        self.tables = [self._normalised(X) for X in method.solve(self.residual, self.elimination)]
        self._require_true_divisors()
        for X in self.tables:
            require(self.pool.is_hermitian(X) and self.residual.vanishes(X), "the solver's result solves H†Θ = ΘH")
        if not ring.is_faithful and not self.is_complete_at(next(self._points_nearby())):
            raise DependentError("these entries depend on each other; write them with fewer roots and functions")
        self._expressions: Memo[int, sp.Expr] = Memo(self._factored)

    def __len__(self) -> int:
        return len(self.tables)

    def rows(self, index: int) -> Rows:
        """Return one basis matrix, counted from 0, with factored entries."""
        return [list(map(self._expressions.__getitem__, row)) for row in self.tables[index]]

    @cached_property
    def basis(self) -> list[Rows]:
        return [self.rows(index) for index in range(len(self))]

    def is_complete_at(self, point: Point) -> bool:
        """Return whether ball arithmetic finds just these many solutions at a point, and they are independent there."""
        leading = (self.ring.expression(entry) for entry in self.leading_entries)
        return numeric_metrics.count(self.H, point) == len(self) and not any(is_zero_at(x, point) for x in leading)

    def are_independent(self) -> bool:
        """Return whether the basis matrices are evidently independent.

        They are, if no two have their first non-zero real coordinate in the same place.
        """
        return len({self._leading(X)[0] for X in self.tables}) == len(self)

    def _leading(self, X: Table) -> tuple[tuple[int, int, int], Poly]:
        i, row = next((i, row) for i, row in enumerate(X) if any(row))
        parts = [(k, self.ring.parts(self.pool.values[number])) for k, number in enumerate(row) if number]
        return next(((i, side, k), pair[side]) for side in (0, 1) for k, pair in parts if not pair[side].is_zero())

    def not_real_at(self, values: Point) -> list[sp.Expr]:
        """Return the generators that the solver took to be real, and that are not at these values."""
        point = {**self.point, **values}
        return [each for each in self.ring.meanings if each is not sp.I and not ball(each, point).imag.is_zero()]

    @property
    def leading_entries(self) -> list[Poly]:
        """The basis is independent wherever none of them vanishes."""
        return [self._leading(X)[1] for X in self.tables]

    def _require_true_divisors(self) -> None:
        """Raise DependentError if a divisor of the solver cannot be told from zero.

        The ring takes ln 6, ln 2 and ln 3 to be independent, and so may have divided by a zero in disguise.
        """
        if all(each.is_Symbol for each in self.ring.found.free) and not self.H.has(sp.log):
            return
        for divisor in {str(each): each for each in self.elimination.divisors}.values():
            value = self.ring.expression(divisor)
            if not any(excludes_zero(ball(value, point, 512)) for point in self._points_nearby()):
                raise DependentError(
                    f"these entries depend on each other, since {value} = 0; write them with fewer functions"
                )

    def _points_nearby(self) -> Iterator[Point]:
        """Yield sample points very close to `point`.

        Far away the branches may be others: ln g² is 2 ln g only for positive g.
        """
        for shifts in sample_points(self.point):
            yield {symbol: value + shifts[symbol] / 10**6 for symbol, value in self.point.items()}

    @cached_property
    def _irrational_factors(self) -> list[Poly]:
        """The roots, and the real factors of entries of H that contain one."""
        ring = self.ring
        roots = [ring.context.gen(relation.position) for relation in ring.relations]
        roots = [root for root in roots if root != ring.i]
        entries = {str(value): value for value in self.residual.H.values()}.values() if roots else []
        factors = {str(f): f for entry in entries for f in irreducible_factors(entry) if ring.is_real(f)}
        return roots + [f for f in factors.values() if len(f) > 1 and not ring.rationalise(f)[0].is_one()]

    def _factored(self, number: int) -> sp.Expr:
        """Return a polynomial of the pool as a factored expression.

        A factor such as √2 + g is found by trial, because the ring's factoring does not know that √2² is 2.
        """
        ring, rest, known = self.ring, self.pool.values[number], sp.S.One
        for factor in (factor for factor in self._irrational_factors if len(factor) > 1):
            cofactor, norm = ring.rationalise(factor)
            while not (rest.is_zero() or norm.is_constant()) and (ring.multiply(rest, cofactor) % norm).is_zero():
                rest, known = ring.multiply(rest, cofactor) / norm, known * ring.expression(factor)
        return factored(ring, rest) if known == 1 else known * factored(ring, rest)

    def _normalised(self, X: Table) -> Table:
        X = self._primitive(X)
        # Clearing a root from a denominator can leave a hidden common factor, which its conjugate brings to light.
        for multiplier in self._irrational_factors:
            while self._size(other := self._primitive([self.pool.times(row, multiplier) for row in X])) < self._size(X):
                X = other
                self.elimination.divisors.append(self.ring.rationalise(multiplier)[1])
        _, leading = self._leading(X)
        return X if self._signs[self.pool.number(leading)] > 0 else [self.pool.times(row, -self.ring.one) for row in X]

    def _primitive(self, X: Table) -> Table:
        values = self.pool.distinct(X)
        common = content([part for value in values for part in self.ring.parts(value) if len(part)], self.ring.zero)
        return self.pool.divided(X, common)

    def _size(self, X: Table) -> tuple[int, int]:
        values: list[Poly] = self.pool.distinct(X)
        return sum(map(len, values)), sum(int(value.total_degree()) for value in values)

    def _sign_near_origin(self, number: int) -> int:
        leading = self.ring.expression(self.pool.values[number])
        for point in (dict.fromkeys(self.point, sp.S.Zero), self.point, *sample_points(self.point)):
            value = ball(leading, point)
            if excludes_zero(value) and value.imag.contains(0):
                return 1 if value.real > 0 else -1
        return 1


def combination(coefficients: Sequence[sp.Expr], basis: Sequence[Rows], N: int, are_open: bool) -> Rows:
    """Return Σ α_j M_j, with each α_j kept in front of its factored entry.

    Open ones are symbols that stand nowhere else.
    """
    terms: list[list[list[sp.Expr]]] = [[[] for _ in range(N)] for _ in range(N)]
    zero = sp.S.Zero
    for coefficient, M in zip(coefficients, basis):
        product: Memo[sp.Expr, sp.Expr] = Memo(partial(assembly.times if are_open else mul, coefficient))
        for sums, row in zip(terms, M):
            for cell, entry in zip(sums, row):
                if entry is not zero:
                    cell.append(product[entry])
    total: Memo[tuple[sp.Expr, ...], sp.Expr] = Memo(assembly.total if are_open else lambda cell: sp.Add(*cell))
    return [[total[tuple(cell)] for cell in row] for row in terms]
