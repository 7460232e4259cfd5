"""Metrics of a tridiagonal H by the row recurrence.

Row i of H†X = XH gives row i + 1 of X if H[i + 1, i] is not zero, so the first row fixes X. For a real H every first
row gives a symmetric solution. For a complex H the last row of the equation and X = X† constrain the first row.
"""

from thetatex.algebra.metrics.residual import Residual, Table
from thetatex.algebra.polynomials.elimination import Elimination, Row, without_common_factor
from thetatex.algebra.polynomials.ring import Poly


def applies(residual: Residual) -> bool:
    H = residual.H
    return all(abs(i - k) <= 1 for i, k in H) and all((i + 1, i) in H for i in range(residual.N - 1))


def solve(residual: Residual, elimination: Elimination) -> list[Table]:
    ring, N = residual.pool.ring, residual.N
    recurrence = _Recurrence(residual)
    elimination.divisors += [ring.rationalise(value)[1] for (i, k), value in residual.H.items() if i != k]
    units = [recurrence.extend([ring.one if k == j else ring.zero for k in range(N)]) for j in range(N)]
    if all(map(ring.is_real, residual.H.values())):
        return units
    scales = [residual.pool.values[X[0][j]] for j, X in enumerate(units)]
    weights = elimination.null_space(_constraints(residual, units), 2 * N)
    first_rows = elimination.echelon({c: value * scales[c % N] for c, value in row.items()} for row in weights)
    return [
        recurrence.extend([row.get(k, ring.zero) + ring.i * row.get(N + k, ring.zero) for k in range(N)])
        for row in first_rows
    ]


def _constraints(residual: Residual, units: list[Table]) -> list[Row]:
    """Return the real equations for x and y in X = Σ (x_j + i y_j) X_j.

    If its first column is right, X and X† coincide.
    """
    pool, N = residual.pool, residual.N
    ring, values = pool.ring, pool.values
    last_rows = [residual.row(X, N - 1) for X in units]
    equations: list[Row] = []
    for k in range(N):
        mirror = [(values[X[k][0]], ring.conjugate(values[X[0][k]])) for X in units]
        for terms in ([(values[row[k]], ring.zero) for row in last_rows], mirror):
            coefficients = [a - b for a, b in terms] + [ring.multiply(ring.i, a + b) for a, b in terms]
            equations += [dict(enumerate(part)) for part in zip(*map(ring.parts, coefficients))]
    return equations


class _Recurrence:
    def __init__(self, residual: Residual):
        self._residual = residual
        self._pool = pool = residual.pool
        # Row i + 1 is the residual of row i times a cofactor, divided by a real polynomial.
        self._steps: list[tuple[Poly, Poly]] = []
        for i in range(residual.N - 1):
            cofactor, divisor = pool.ring.rationalise(-pool.ring.conjugate(residual.H[i + 1, i]))
            self._steps.append((cofactor / divisor, pool.ring.one) if divisor.is_constant() else (cofactor, divisor))

    def extend(self, first_row: list[Poly]) -> Table:
        """Return the X whose first row is the least real multiple of this one that keeps every entry a polynomial."""
        pool, N = self._pool, self._residual.N
        X = [[pool.number(value) for value in first_row]] + [[0] * N] * (N - 1)
        owed = [pool.ring.one] * N  # owed[i] is still to be multiplied into the rows before i
        for i, (cofactor, divisor) in enumerate(self._steps):
            row = pool.times(self._residual.row(X, i), cofactor)
            if not divisor.is_one():
                common, _ = without_common_factor(pool.distinct([row]), divisor)
                (row,) = pool.divided([row], common)
                owed[i] = divisor / common
                X[i] = pool.times(X[i], owed[i])
            X[i + 1] = row
        debt = pool.ring.one
        for i in reversed(range(N - 1)):
            debt *= owed[i + 1]
            X[i] = pool.times(X[i], debt)
        return X
