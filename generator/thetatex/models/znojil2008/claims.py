"""What the model asserts at each size, confirmed exactly."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import sympy as sp

from thetatex.algebra.memo import Memo
from thetatex.algebra.metrics.solver import Solutions
from thetatex.algebra.polynomials.determinants import leading_polynomials
from thetatex.models.znojil2008 import recurrences
from thetatex.models.znojil2008.patterns import LAMBDA, closed_form, decode, support


def claims(solutions: Solutions) -> Iterator[tuple[str, bool]]:
    N, pool, ring = solutions.N, solutions.pool, solutions.ring
    coupling = ring.fraction(LAMBDA)[0]
    position = ring.meanings.index(LAMBDA)

    @cache
    def number(n: int, sign: sp.Expr) -> int:
        return pool.number((1 + int(sign) * coupling) ** (n % 2) * (1 - coupling**2) ** (n // 2))

    patterns = [closed_form(N, j) for j in range(1, N + 1)]
    basis = [decode(S, number, 0) for S in patterns]
    yield "the recurrences give the closed form", recurrences.patterns(N) == patterns
    agree = solutions.tables == basis
    yield "the solver, given only the Hamiltonian, finds the closed form", agree
    # The solver has substituted each of its own results back.
    yield "each basis matrix satisfies the metric equation", agree or all(map(solutions.residual.vanishes, basis))
    yield "each basis matrix is symmetric", all(map(pool.is_hermitian, basis))
    first_rows = [[k for k, entry in enumerate(M[0]) if entry] for M in basis]
    independent = first_rows == [[j] for j in range(N)]
    yield "the basis matrices are independent, and there are no more", independent and solutions.by_recurrence

    generators = ring.context.gens()
    negated = pool.mapping(lambda value: value.compose(*(-x if x == coupling else x for x in generators)))
    reflects = all(list(map(negated.__getitem__, M[i])) == M[~i][::-1] for M in basis for i in range(N // 2))
    yield "reflection reverses the sign of the coupling", reflects
    free: Memo[int, int] = Memo(lambda n: int(pool.values[n].subs({position: 0}).leading_coefficient()))
    follows_rule = ([list(map(free.__getitem__, row)) for row in M] == support(N, j) for j, M in enumerate(basis, 1))
    yield "at zero coupling the entries follow the support rule", all(follows_rule)

    # A diagonal solution that is positive for |λ| < 1 makes H similar to a symmetric matrix.
    positive = {number(1, -sp.S.One), number(1, sp.S.One)}
    is_diagonal = all(row[i] in positive and row.count(0) == N - 1 for i, row in enumerate(basis[0]))
    yield "the spectrum is real for couplings of modulus below 1", is_diagonal and solutions.residual.vanishes(basis[0])
    yield "the characteristic polynomial has the Chebyshev form", _has_chebyshev_form(solutions, coupling)


def chebyshev_form(U: Any, K: Any, coupling: Any) -> Any:
    """Return det(E - H), where U(n) is Chebyshev's U_n at (2 - E)/2."""
    return U(K) ** 2 - (1 - coupling**2) * U(K - 1) ** 2


def _has_chebyshev_form(solutions: Solutions, coupling: Any) -> bool:
    N, ring = solutions.N, solutions.ring
    H = [[solutions.residual.H.get((i, k), ring.zero) for k in range(N)] for i in range(N)]
    *_, coefficients = leading_polynomials(ring, H)
    E = ring.i  # any generator serves as the variable, as long as nothing is reduced
    U = [ring.one, 2 - E]
    while len(U) <= N // 2:
        U.append((2 - E) * U[-1] - U[-2])
    determinant = sum((c * E ** (N - power) for power, c in enumerate(coefficients)), ring.zero)
    return bool(determinant == chebyshev_form(U.__getitem__, N // 2, coupling))
