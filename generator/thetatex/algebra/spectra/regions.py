"""Where the spectrum is real in a plane of two parameters, and the lines on which it changes its kind."""

from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
import sympy as sp

from thetatex.algebra.certified.ball_matrices import NumericMatrix
from thetatex.algebra.certified.levels import Array, enclose

# (largest N, points along an axis, halvings of an edge that a line crosses)
_GRIDS = ((4, 61, 5), (24, 45, 4), (10**9, 31, 4))
_INSET = sp.Rational(1, 997), sp.Rational(1, 613)  # the edges and the middle of a range are often special lines
_Axis = tuple[sp.Symbol, sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Regions:
    points: list[tuple[float, float, int | None]]  # with the number of complex levels, or None at a pole
    real: list[tuple[Array, Array]]  # outlines, as vertices and Matplotlib's codes
    lines: list[Array]


class Survey:
    """A survey of the spectrum over two parameters, by marching squares on certified counts.

    A place is in steps of the grid.
    """

    def __init__(self, H: sp.MatrixBase, across: _Axis, up: _Axis):
        self._matrix, self._axes = NumericMatrix.of(H), (across, up)
        self._size, self._halvings = next(grid for largest, *grid in _GRIDS if largest >= H.rows)
        self._known: dict[tuple[float, float], tuple[float, float]] = {}

    def _values(self, place: tuple[float, float]) -> list[sp.Expr]:
        shares = (_INSET[0] + (1 - sum(_INSET)) * sp.Rational(step) / (self._size - 1) for step in place)
        shares = (share if k else 1 - (1 - share) * sp.Rational(2999, 3000) for k, share in enumerate(shares))
        return [low + (high - low) * share for (_, low, high), share in zip(self._axes, shares)]

    def _counts(self, x: float, y: float) -> tuple[float, float]:
        """Return the number of complex levels, and of those among them on the vertical through the mean.

        Pairs meet on that vertical too.
        """
        if (x, y) not in self._known:
            point = dict(zip((axis[0] for axis in self._axes), self._values((x, y))))
            self._known[x, y] = np.nan, np.nan
            if found := enclose(self._matrix._replace(point=point)):
                is_complex, offsets = found.values.imag != 0, abs(found.values.real - found.values.real.mean())
                self._known[x, y] = is_complex.sum(), (is_complex & (offsets <= 2 * found.errors.max())).sum()
        return self._known[x, y]

    def _placed(self, vertices: Array, kind: int, level: float) -> Array:
        """Return the vertices in the values of the parameters.

        Each vertex lies in the middle of an edge, and is moved along it to where the count passes the level.
        """
        moved = []
        for vertex in vertices:
            near, far = np.floor(vertex + 1e-9), np.ceil(vertex - 1e-9)
            is_above = self._counts(*near)[kind] > level
            for _ in range(self._halvings if (near != far).any() else 0):
                middle = (near + far) / 2
                near, far = (middle, far) if (self._counts(*middle)[kind] > level) == is_above else (near, middle)
            moved.append(list(map(float, self._values(tuple((near + far) / 2)))))
        return np.array(moved)

    def run(self) -> Regions:
        steps = [float(step) for step in range(self._size)]
        counts = np.array([[self._counts(x, y) for x in steps] for y in steps])

        def contours(kind: int, level: float) -> Any:
            field = np.ma.masked_where(np.isnan(counts[..., 0]), (counts[..., kind] > level).astype(float))
            return contourpy.contour_generator(z=field, fill_type="OuterCode", line_type="Separate", corner_mask=False)

        outlines = zip(*contours(0, 0.5).filled(-1, 0.5))
        lines = {
            np.round(line, 9).tobytes(): (line, kind, count + 0.5)
            for kind in (1, 0)
            for count in np.unique(counts[..., kind][~np.isnan(counts[..., kind])])[:-1]
            for line in contours(kind, count + 0.5).lines(0.5)
        }
        return Regions(
            [
                (*map(float, self._values((x, y))), None if np.isnan(count) else int(count))  # type: ignore[misc]
                for y, row in zip(steps, counts[..., 0])
                for x, count in zip(steps, row)
            ],
            [(self._placed(vertices, 0, 0.5), codes) for vertices, codes in outlines],
            [self._placed(*each) for each in lines.values()],
        )
