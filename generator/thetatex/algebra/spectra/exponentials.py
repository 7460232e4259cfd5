"""The exponential of a matrix whose levels come singly or in pairs, in the form that a textbook gives."""

from collections import Counter
from collections.abc import Iterator
from math import factorial

import sympy as sp

from thetatex.algebra.certified.balls import Point, ball
from thetatex.algebra.certified.confirmation import without_hidden_zeros
from thetatex.algebra.polynomials.determinants import characteristic_polynomial
from thetatex.algebra.polynomials.forms import polished, product
from thetatex.algebra.polynomials.signs import PLUS_MINUS, branches
from thetatex.algebra.spectra.energies import closed_forms
from thetatex.algebra.spectra.spaces import Dense, ExactSpace, Quotient, shifted, transposed
from thetatex.errors import InputError

_NO_FORM = "this exponential has no short closed form"
_LARGEST = 8  # rows, if it has more than two levels
_MOST_TERMS = 400


def exponential(A: sp.MatrixBase, typical: Point) -> list[list[sp.Expr]]:
    """Return exp(A) as a sum over its pairs of levels c ± q, each of which gives e^c (cosh q + (A − c) sinh(q)/q).

    That is even in q, so it holds for every root and all values. It has cos and sin if q² is negative at `typical`.

    >>> t = sp.Symbol("t", real=True)
    >>> exponential(sp.Matrix([[0, -sp.I * t], [-sp.I * t, 0]]), {t: sp.S.One})
    [[cos(t), -I*sin(t)], [-I*sin(t), cos(t)]]
    """
    pairs = _pairs(A)
    space = ExactSpace([*A.values(), *(part for pair in pairs for part in pair)])
    dense = space.matrix(A)
    groups = [(space.number(centre), space.number(square), count) for (centre, square), count in pairs.items()]
    projectors = _projectors(space, dense, groups) if len(groups) > 1 else [space.identity(A.rows)]
    parts = [list(_part(space, dense, P, c, square, typical)) for P, (c, square, _) in zip(projectors, groups)]
    entries = [sp.Add(*terms) for terms in zip(*parts)]
    return [entries[i * A.rows : (i + 1) * A.rows] for i in range(A.rows)]


def _pairs(A: sp.MatrixBase) -> Counter[tuple[sp.Expr, sp.Expr]]:
    """Return c and q² for each pair of levels, and how often it occurs. A single level has q = 0."""
    space, N = ExactSpace(A.values()), A.rows
    centre = space.number(A.trace() / N)
    square = space.product(*[shifted(space.matrix(A), centre)] * 2)
    if space.are_equal(shifted(square, square[0][0]), [[space.zero] * N] * N):
        return Counter([(space.result(centre), without_hidden_zeros(space.result(square[0][0])))])
    E = sp.Dummy("E")
    forms = closed_forms(characteristic_polynomial(A, E, _MOST_TERMS), E) if N <= _LARGEST else None
    if forms is None:
        raise InputError(_NO_FORM)
    sides = (branches(sp.Tuple(*(form.xreplace({PLUS_MINUS: sign}) for sign in (1, -1)))) for form in forms)
    return Counter((sp.expand((a + b) / 2), sp.expand(((a - b) / 2) ** 2)) for each in sides for a, b in each)


def _projectors(space: ExactSpace, A: Dense, groups: list[tuple[Quotient, Quotient, int]]) -> list[Dense]:
    bases = []
    for centre, square, count in groups:
        vanishing = power = shifted(space.product(*[shifted(A, centre)] * 2), square)
        for _ in range(count - 1):
            power = space.product(power, vanishing)
        bases.append(space.null_vectors(power))
    if sum(map(len, bases)) != len(A):
        raise InputError(_NO_FORM)
    rows = iter(space.inverse(transposed([vector for basis in bases for vector in basis])))
    return [space.product(transposed(basis), [next(rows) for _ in basis]) for basis in bases]


def _part(space: ExactSpace, A: Dense, P: Dense, centre: Quotient, square: Quotient, at: Point) -> Iterator[sp.Expr]:
    """Yield the entries of exp(A)P, row by row."""

    def written(x: Quotient, regroups: bool = False) -> sp.Expr:
        return without_hidden_zeros(polished(space.result(x), regroups))

    B = space.product(shifted(A, centre), P)
    if space.is_zero(square):
        terms, power = [(P, sp.S.One)], B
        while len(terms) < len(A):
            terms.append(([[x / (space.one * factorial(len(terms))) for x in row] for row in power], sp.S.One))
            power = space.product(power, B)
    elif space.are_equal(space.product(B, B), [[x * square for x in row] for row in P]):
        is_circular = not ball(written(square), at).real > 0
        outside, inside = space.split_root(-square if is_circular else square)
        root = sp.sqrt(written(inside, True))
        even, odd = (f(written(outside) * root) for f in ((sp.cos, sp.sin) if is_circular else (sp.cosh, sp.sinh)))
        terms = [(P, even), ([[x / outside for x in row] for row in B], odd / root)]
    else:
        raise InputError(_NO_FORM)
    phase = sp.exp(written(centre))
    for i, k in ((i, k) for i in range(len(A)) for k in range(len(A))):
        yield product(phase, sp.Add(*(written(matrix[i][k]) * weight for matrix, weight in terms)))
