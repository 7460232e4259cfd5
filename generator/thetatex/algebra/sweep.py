"""Eigenvalues along a range of one parameter, in floating point. They are for plots only."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from thetatex.algebra.balls import ball

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SAMPLES = 601


@dataclass(frozen=True)
class Sweep:
    parameter: sp.Symbol | None
    points: "NDArray[Any]"
    levels: "NDArray[Any]"  # a row for each point, in order of real part; not a number at a pole
    exceptional: list[tuple[float, complex]]


def sweep(
    H: sp.MatrixBase, parameter: sp.Symbol | None, low: float, high: float, exceptional: list[tuple[float, complex]]
) -> Sweep:
    import numpy as np  # late, because only plots need it

    # Levels leave an exceptional point like a square root, so the samples crowd around it.
    near = (high - low) / 50 * np.linspace(0, 1, 12) ** 2
    crowds = [x + side * near for x in {x for x, _ in exceptional} for side in (1, -1)]
    points = np.unique(np.concatenate([np.linspace(low, high, _SAMPLES), *crowds]).clip(low, high))
    entries = H.todok()
    levels = np.full((len(points), H.rows), np.nan, complex)
    for row, x in enumerate(points):
        values = {entry: ball(entry, {parameter: sp.Rational(x)}, 64) for entry in set(entries.values())}
        if all(value.is_finite() for value in values.values()):
            A = np.zeros(H.shape, complex)
            for place, entry in entries.items():
                A[place] = complex(values[entry])
            found = np.linalg.eigvals(A)
            levels[row] = found[np.lexsort((found.imag, found.real.round(9)))]
    return Sweep(parameter, points, levels, exceptional)
