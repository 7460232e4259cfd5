"""What C needs beyond algebra: a parity, and signs, which can differ between two regions of a real spectrum."""

from collections.abc import Iterator, Sequence
from functools import partial

import sympy as sp

from thetatex.algebra.certified.balls import Point
from thetatex.algebra.certified.confirmation import confirmed, is_zero_at
from thetatex.algebra.metrics.positivity import is_positive_in_balls
from thetatex.algebra.polynomials.forms import polished
from thetatex.algebra.spectra.eigenvectors import DoesNotExistError
from thetatex.models.objects.shapes import Grid


def require_parity(H: sp.MatrixBase, P: sp.MatrixBase, is_own: bool, point: Point) -> None:
    """Refuse unless P is a parity of H at a typical point."""

    def is_zero(A: sp.MatrixBase) -> bool:
        return all(is_zero_at(entry, point) for entry in set(A.values()))

    if not (is_zero(P - P.H) and is_zero(P * P - sp.SparseMatrix.eye(P.rows))):
        raise DoesNotExistError("the model's parity must be Hermitian, with P² = 1")
    if not is_zero(P * H - H.H * P):
        which = "the model's parity" if is_own else "the antidiagonal; a model file can give its own parity"
        raise DoesNotExistError(f"there is no C, because PH = H†P fails when P is {which}")


def _candidates(grid: Grid, P: sp.MatrixBase) -> Iterator[Grid]:
    """Yield forms of C that may hold in more regions than `grid`, the simplest first.

    The sign of a factor s goes into a root, as s√(R/s²) for √R, or else stands as |s|/s.
    """
    yield grid
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args((P * grid.value)[0, 0])]
    odd = sp.Mul(*(base for base, n in powers if base.free_symbols and n.is_odd and not base.is_positive))
    for radicand in (base for base, n in powers if base.free_symbols and not n.is_Integer and odd != 1):
        rescaled = polished(sp.Add(*(term / odd**2 for term in sp.Add.make_args(radicand))))

        def with_sign(entry: sp.Expr, old: sp.Expr = radicand, new: sp.Expr = rescaled) -> sp.Expr:
            roots = (p for p in entry.atoms(sp.Pow) if p.base == old and p.exp.q == 2)
            return entry.xreplace({p: odd**p.exp.p * new**p.exp for p in roots})

        yield grid.map(with_sign)
    if odd != 1:
        yield grid.map(lambda entry: entry * sp.Abs(odd) / odd)


def with_right_signs(grid: Grid, P: sp.MatrixBase, points: Sequence[Point]) -> Grid:
    """Return the first form for which PC is positive at all the points, or else `grid`, which is so at the first."""
    for candidate in _candidates(grid, P):
        for C in (candidate, candidate.map(lambda entry: -entry)):
            if all(confirmed(partial(is_positive_in_balls, P * C.value, point)) for point in points):
                return C
    return grid
