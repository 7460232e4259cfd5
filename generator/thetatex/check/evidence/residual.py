"""The one residual of H†Θ = ΘH for printed matrices, and the single entry that would explain it."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from thetatex.algebra.polynomials.factoring import tidy
from thetatex.algebra.polynomials.identity import equal
from thetatex.check.compare.comparison import Place, failing, pairs_of
from thetatex.evaluate.kinds import Array

Entries = dict[Place, sp.Expr]  # counted from 0
_LARGEST_EXPLAINED = 16


class EntryChange(NamedTuple):
    in_theta: bool
    entries: Entries  # with the values that they should have


def _nonzero(left: sp.MatrixBase, right: sp.MatrixBase) -> Entries | None:
    differing = failing(pairs_of(Array.of(left.tolist()), Array.of(right.tolist())))
    return None if differing is None else {(p.entry[0] - 1, p.entry[1] - 1): p.difference for p in differing if p.entry}


def _sides(H: sp.MatrixBase, theta: sp.MatrixBase, conjugates: bool = True) -> tuple[sp.MatrixBase, sp.MatrixBase]:
    return (H.H if conjugates else H.T) * theta, theta * H


def residual(H: sp.MatrixBase, theta: sp.MatrixBase, conjugates: bool = True) -> Entries | None:
    """The non-zero entries, or None if that could not be decided."""
    return _nonzero(*_sides(H, theta, conjugates))


def is_hermitian(theta: sp.MatrixBase) -> bool:
    return _nonzero(theta, theta.H) == {}


def repairs(H: sp.MatrixBase, theta: sp.MatrixBase, R: Entries, may_blame_H: bool) -> list[EntryChange]:
    """The best changes of one entry (or of an entry and its mirror image) that remove the residual."""
    directions = _directions(theta.rows, R, may_blame_H) if H.rows <= _LARGEST_EXPLAINED else ()
    found = [repair for in_theta, direction in directions if (repair := _along(H, theta, R, in_theta, direction))]

    def rank(repair: EntryChange) -> tuple[bool, bool, int]:
        """A misprint is near what was meant: no new denominator, in Θ, and one entry."""
        return any(sp.denom(v).free_symbols for v in repair.entries.values()), not repair.in_theta, len(repair.entries)

    best = min(map(rank, found), default=None)
    return list({tuple(repair.entries): repair for repair in found if rank(repair) == best}.values())


def _along(
    H: sp.MatrixBase, theta: sp.MatrixBase, R: Entries, in_theta: bool, direction: Entries
) -> EntryChange | None:
    unit, place = sp.Matrix(sp.SparseMatrix(H.rows, H.rows, direction)), next(iter(R))
    left, right = _sides(H, unit) if in_theta else _sides(unit, theta)
    effect = left - right
    if any(effect[other] == 0 for other in R) or equal(effect[place], 0):
        return None
    changed = (theta if in_theta else H) + tidy(-R[place] / effect[place]) * unit
    if changed.is_zero_matrix or residual(*((H, changed) if in_theta else (changed, theta))) != {}:
        return None
    return (
        EntryChange(in_theta, {k: tidy(changed[k]) for k in direction})
        if not in_theta or is_hermitian(changed)
        else None
    )


def _directions(size: int, R: Entries, may_blame_H: bool) -> Iterator[tuple[bool, Entries]]:
    for i in range(size):
        for k in range(size):
            if all(row == i or column == k for row, column in R):
                yield True, {(i, k): sp.S.One}
            if i < k and all({row, column} & {i, k} for row, column in R):
                yield from ((True, {(i, k): unit, (k, i): sp.conjugate(unit)}) for unit in (sp.S.One, sp.I))
            if may_blame_H and all(k in place for place in R):
                yield from ((False, {(i, k): unit}) for unit in (sp.S.One, sp.I))
