"""Characteristic polynomials and leading minors, without division."""

from collections.abc import Iterator

import sympy as sp

from thetatex.algebra.polynomials.factoring import quotient
from thetatex.algebra.polynomials.ring import Poly, Ring
from thetatex.errors import LimitError


def leading_polynomials(ring: Ring, A: list[list[Poly]]) -> Iterator[list[Poly]]:
    """Yield the coefficients of det(x - A_n) for each leading block A_n, highest power first.

    This is Berkowitz's algorithm.
    """
    sparse = [[(k, value) for k, value in enumerate(row) if not value.is_zero()] for row in A]
    tridiagonal = all(abs(i - k) <= 1 for i, row in enumerate(sparse) for k, _ in row)
    before: list[Poly] = []
    current = [ring.one]
    for n in range(len(A)):
        following = [a - ring.multiply(A[n][n], b) for a, b in zip([*current, ring.zero], [ring.zero, *current])]
        if tridiagonal:
            for power, coefficient in enumerate(before):
                following[power + 2] -= ring.multiply(A[n][n - 1] * A[n - 1][n], coefficient)
        else:
            column = [A[i][n] for i in range(n)]
            for shift in range(2, n + 2):
                *column, weight = (
                    sum((ring.multiply(value, column[k]) for k, value in row if k < n), ring.zero)
                    for row in sparse[: n + 1]
                )
                for power in range(n + 2 - shift):
                    following[power + shift] -= ring.multiply(weight, current[power])
        before, current = current, following
        yield current


def _cleared(A: sp.MatrixBase) -> tuple[Ring, list[list[Poly]], Poly]:
    entries = A.todok()
    ring = Ring(entries.values())
    numerators, denominator = ring.cleared(entries.values())
    placed = dict(zip(entries, numerators))
    return ring, [[placed.get((i, k), ring.zero) for k in range(A.cols)] for i in range(A.rows)], denominator


def characteristic_polynomial(H: sp.MatrixBase, E: sp.Symbol, most_terms: int | None = None) -> sp.Expr:
    """Return det(E - H), by powers of E, with factored coefficients. It raises LimitError past `most_terms`.

    >>> characteristic_polynomial(sp.Matrix([[2, 1], [1, 2]]), sp.Symbol("E"))
    E**2 - 4*E + 3
    """
    ring, A, denominator = _cleared(H)
    for coefficients in leading_polynomials(ring, A):
        if most_terms is not None and sum(map(len, coefficients)) > most_terms:
            raise LimitError("the exact characteristic polynomial is too long")
    return sp.Add(*(quotient(ring, c, denominator**k) * E ** (H.rows - k) for k, c in enumerate(coefficients)))


def leading_minors(A: sp.MatrixBase, most_terms: int | None = None) -> Iterator[sp.Expr]:
    """Yield det A_1, det A_2, ..., factored.

    It stops before the first with more than `most_terms` terms in its factors.
    """
    ring, rows, denominator = _cleared(A)
    for n, coefficients in enumerate(leading_polynomials(ring, rows), 1):
        minor = coefficients[-1] * (-1) ** n
        if most_terms is not None and sum(len(factor) for factor, _ in minor.factor()[1]) > most_terms:
            return
        yield quotient(ring, minor, denominator**n)
