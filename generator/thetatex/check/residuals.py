"""The residual of H†Θ = ΘH for printed matrices, and the single entry that would explain it."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from thetatex.algebra.factoring import tidy
from thetatex.algebra.identity import equal
from thetatex.check.comparison import Pair, failing

Place = tuple[int, int]
_LARGEST_EXPLAINED = 16


class Repair(NamedTuple):
    in_theta: bool
    entries: dict[Place, sp.Expr]  # counted from 0, with the values that they should have


def adjoint(H: sp.MatrixBase, conjugates: bool = True) -> sp.MatrixBase:
    return H.H if conjugates else H.T


def residual(H: sp.MatrixBase, theta: sp.MatrixBase, conjugates: bool = True) -> dict[Place, sp.Expr] | None:
    """The non-zero entries, or None if that could not be decided."""
    R = adjoint(H, conjugates) * theta - theta * H
    differing = failing([Pair((i, k), R[i, k], sp.S.Zero) for i in range(R.rows) for k in range(R.cols)])
    return None if differing is None else {pair.entry: pair.left for pair in differing if pair.entry}


def is_hermitian(theta: sp.MatrixBase) -> bool:
    return all(equal(theta[i, k], sp.conjugate(theta[k, i])) for i in range(theta.rows) for k in range(i + 1))


def repairs(H: sp.MatrixBase, theta: sp.MatrixBase, R: dict[Place, sp.Expr], may_blame_H: bool) -> list[Repair]:
    """The best changes of one entry (or of an entry and its mirror image) that remove the residual."""
    if H.rows > _LARGEST_EXPLAINED:
        return []
    found = []
    for in_theta, direction in _directions(theta, R, may_blame_H):
        E = sp.Matrix(sp.SparseMatrix(H.rows, H.rows, direction))
        effect = H.H * E - E * H if in_theta else E.H * theta - theta * E
        place = next(iter(R))
        if effect[place] == 0 or any(effect[other] == 0 for other in R) or equal(effect[place], 0):
            continue
        step = tidy(-R[place] / effect[place])
        changed = (theta if in_theta else H) + step * E
        if residual(*((H, changed) if in_theta else (changed, theta))) == {} and not changed.is_zero_matrix:
            entries = {entry: tidy(changed[entry]) for entry in direction}
            if in_theta and not is_hermitian(changed):
                continue
            found.append(Repair(in_theta, entries))
    # A misprint is near what was meant: prefer Θ, one entry, no new denominator, and nothing made to vanish.
    ranked = [
        ((any(sp.denom(v).free_symbols for v in r.entries.values()), not r.in_theta, len(r.entries)), r) for r in found
    ]
    best = min((rank for rank, _ in ranked), default=None)
    return list({tuple(repair.entries): repair for rank, repair in ranked if rank == best}.values())


def _directions(
    theta: sp.MatrixBase, R: dict[Place, sp.Expr], may_blame_H: bool
) -> Iterator[tuple[bool, dict[Place, sp.Expr]]]:
    for i in range(theta.rows):
        for k in range(theta.rows):
            if all(row == i or column == k for row, column in R):
                yield True, {(i, k): sp.S.One}
            if i < k and all({row, column} & {i, k} for row, column in R):
                yield from ((True, {(i, k): unit, (k, i): sp.conjugate(unit)}) for unit in (sp.S.One, sp.I))
            if may_blame_H and all(k in place for place in R):
                yield from ((False, {(i, k): unit}) for unit in (sp.S.One, sp.I))
