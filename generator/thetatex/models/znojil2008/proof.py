"""The finitely many cases to which the proof for all N reduces. templates/paper/results.tex.j2 gives the reduction.

At offsets x, y ≥ 1 the equation compares four neighbours in M_j. Up to a common power of 1 - λ² it depends only on
whether a = j - x and b = N - j + 1 - y vanish, on d = y - x capped at ±3, and on t capped to -1, ..., 2.
"""

from itertools import product
from typing import NamedTuple

import sympy as sp

from thetatex.models.znojil2008.patterns import LAMBDA


class Case(NamedTuple):
    a: int  # 0, or 2 for any larger value
    b: int
    d: int
    t: int


def case_of(a: int, b: int, d: int) -> Case:
    t = min(a + 1, b + d) - max(d, 0)
    return Case(min(a, 2), min(b, 2), max(-3, min(d, 3)), 2 - t % 2 if t > 0 else -(t % 2))


def cases() -> list[Case]:
    """Return every case that the formula for t allows. It is linear in pieces, and these values meet every piece."""
    found = {case_of(a, b, d) for a, b, d in product((0, 2, 4), (0, 2, 4), (3, 1, -1, -3)) if a + b}
    return sorted(found, reverse=True)


def sides(case: Case) -> tuple[sp.Expr, sp.Expr]:
    """Return u_i M_(i-1,k) + v_i M_(i+1,k), and M_(i,k-1) + M_(i,k+1)."""

    def neighbour(dx: int, dy: int) -> sp.Expr:
        if (dx > 0 and case.a == 0) or (dy > 0 and case.b == 0):
            return sp.S.Zero
        x, y = dx, case.d + dy
        depth = case.t + max(case.d, 0) - max(x, y)
        return (1 - LAMBDA if y > x else 1) * (1 - LAMBDA**2) ** (max(depth, 0) // 2)

    u, v = 1 + LAMBDA * int(case.d == -1), 1 - LAMBDA * int(case.d == 1)
    return u * neighbour(-1, 1) + v * neighbour(1, -1), neighbour(1, 1) + neighbour(-1, -1)
