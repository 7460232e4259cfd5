"""Metrics of any H, as the null space of H†Θ - ΘH in the N² real coordinates of a Hermitian Θ."""

from collections import defaultdict

from thetatex.algebra.metrics.residual import Residual, Table
from thetatex.algebra.polynomials.elimination import Elimination, Row
from thetatex.algebra.polynomials.ring import Poly


def coordinates(N: int) -> list[tuple[int, int, bool]]:
    """Return each (row, column, imaginary) in the order that defines the canonical basis: by row, real parts first."""
    return [(i, k, imaginary) for i in range(N) for imaginary in (False, True) for k in range(i + imaginary, N)]


def solve(residual: Residual, elimination: Elimination) -> list[Table]:
    pool, N = residual.pool, residual.N
    ring = pool.ring
    # The entries of Θ that each coordinate feeds, with their weights.
    units = [
        {(i, k): ring.i, (k, i): -ring.i} if imaginary else {(i, k): ring.one, (k, i): ring.one}
        for i, k, imaginary in coordinates(N)
    ]
    tables = []
    for solution in elimination.null_space(_equations(residual, units), N * N):
        X = [[ring.zero] * N for _ in range(N)]
        for unknown, value in solution.items():
            for (i, k), weight in units[unknown].items():
                X[i][k] = X[i][k] + weight * value
        tables.append([[pool.number(value) for value in row] for row in X])
    return tables


def _equations(residual: Residual, units: list[dict[tuple[int, int], Poly]]) -> list[Row]:
    """Return the real linear equations for the weights of the units.

    The equation says that ΘH is Hermitian, so its upper triangle is enough.
    """
    ring = residual.pool.ring
    rows_of_H = defaultdict(list)
    for (row, column), value in residual.H.items():
        rows_of_H[row].append((column, value))
    equations: dict[tuple[int, int, bool], Row] = defaultdict(dict)
    for unknown, unit in enumerate(units):
        for (i, middle), weight in unit.items():
            for k, value in rows_of_H[middle]:
                real, imaginary = ring.parts(ring.multiply(weight, value))
                for is_imaginary, term in ((False, real * ((i < k) - (k < i))), (True, imaginary)):
                    equation = equations[min(i, k), max(i, k), is_imaginary]
                    equation[unknown] = equation.get(unknown, ring.zero) + term
    return list(equations.values())
