"""The parameter values at which the generic basis of solutions fails."""

from functools import lru_cache
from itertools import filterfalse

import sympy as sp

from thetatex.algebra.metrics.solver import Solutions
from thetatex.algebra.polynomials.elimination import rank
from thetatex.algebra.polynomials.factoring import irreducible_factors
from thetatex.algebra.polynomials.ring import Poly

_LONGEST = 12  # terms


@lru_cache(maxsize=1)  # each M_j of one basis asks for them
def special_values(solutions: Solutions) -> list[sp.Expr]:
    """Return expressions such that the basis is complete and independent wherever none of them vanishes.

    The candidates are all that the solver divided by. One is dropped if it has no real zero, or if solving again on
    its zero set shows that nothing happens there. A bond of a chain that vanishes is always named.
    """
    return [factor for factor in divisors(solutions) if _may_vanish(factor) and not _harmless(factor, solutions)]


@lru_cache(maxsize=1)  # a call at fixed values asks for its basis and again for its note
def divisors(solutions: Solutions) -> list[sp.Expr]:
    """Return the irreducible factors of all that the solver divided by, or of less where that is shown to be enough."""
    candidates = _of_full_chain(solutions) or solutions.elimination.divisors
    distinct = {str(d): d for d in (solutions.denominator, *candidates)}.values()
    found = {str(factor): factor for divisor in distinct for factor in irreducible_factors(divisor)}
    factors = dict.fromkeys(map(solutions.ring.expression, sorted(found.values(), key=len)))
    return [*sorted(filterfalse(is_long, factors), key=sp.default_sort_key), *filter(is_long, factors)]


def is_long(factor: sp.Expr) -> bool:
    """Return whether a factor is too long for a note, and for SymPy to find its sign in good time."""
    return len(sp.Add.make_args(factor)) > _LONGEST


def _of_full_chain(solutions: Solutions) -> list[Poly]:
    """Return the only divisors that matter for an unbroken chain, or an empty list for any other H.

    An unbroken chain has at most N solutions, so N with triangular first rows are all, while that diagonal lasts.
    """
    first_rows = [X[0] for X in solutions.tables]
    if not solutions.by_recurrence or len(first_rows) < solutions.N:
        return []
    if any(any(row[:j]) or not row[j] for j, row in enumerate(first_rows)):
        return []
    bonds = [value for (i, k), value in solutions.residual.H.items() if i != k]
    diagonal = [solutions.pool.values[row[j]] for j, row in enumerate(first_rows)]
    return [solutions.ring.rationalise(value)[1] for value in {str(v): v for v in bonds + diagonal}.values()]


def _may_vanish(factor: sp.Expr) -> bool:
    has_minus = factor.is_Add and any(term.as_coeff_Mul()[0].p < 0 for term in factor.args)
    if (is_long(factor) or has_minus) and len(factor.free_symbols) > 1:
        return True
    if not factor.free_symbols or factor.is_positive:
        return False
    polynomial = factor.as_poly(*factor.free_symbols)
    if polynomial is not None and polynomial.is_univariate and polynomial.domain.is_ZZ:
        return bool(polynomial.count_roots())
    return True


def _harmless(factor: sp.Expr, solutions: Solutions) -> bool:
    if solutions.by_recurrence or not all(entry.is_polynomial() for entry in solutions.H.values()):
        return False
    symbol, *others = solutions.H.free_symbols
    # With other parameters left, the failure could hide on a smaller set inside this one.
    if others or not (slope := factor.diff(symbol)).is_Rational:
        return False
    value = {symbol: sp.expand(symbol - factor / slope)}
    stacked = [[entry.xreplace(value) for row in M for entry in row] for M in solutions.basis]
    return len(Solutions(solutions.H.xreplace(value))) == len(solutions) == rank(stacked)
