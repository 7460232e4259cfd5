"""The solutions of H†Θ = ΘH at one point, in ball arithmetic. This route needs no relation between the entries."""

import flint
import sympy as sp

from thetatex.algebra.certified.ball_matrices import at_enough_precision, is_zero
from thetatex.algebra.certified.balls import Ball, Point
from thetatex.algebra.certified.decimals import certified
from thetatex.algebra.metrics.general import coordinates
from thetatex.algebra.spectra.eigenvectors import ball_levels, block_sizes
from thetatex.algebra.spectra.spaces import BallSpace


def count(H: sp.MatrixBase, point: Point) -> int:
    """Return their number. Each pair of Jordan blocks with conjugate levels gives as many as its smaller has rows."""

    def counted(_: int) -> int:
        space = BallSpace(point)
        A = space.matrix(H)
        blocks = [
            (level.value, block_sizes(space, A, level) if level.multiplicity > 1 else [1]) for level in ball_levels(A)
        ]
        pairs = ((own, other) for E, own in blocks for F, other in blocks if is_zero(E - F.conjugate()))
        return sum(min(a, b) for own, other in pairs for a in own for b in other)

    return at_enough_precision(counted)


def basis(H: sp.MatrixBase, places: int) -> list[list[list[sp.Expr]]]:
    """Return the canonical basis for a matrix of numbers as decimals, with 1 as the leading entry of each."""
    N = H.rows

    def matrix(vector: list[Ball]) -> list[Ball]:
        theta = [flint.acb(0)] * N**2
        for x, (i, k, is_imaginary) in zip(vector, coordinates(N)):
            x *= 1j if is_imaginary else 1
            theta[i * N + k] += x
            theta[k * N + i] += x.conjugate() if i != k else 0
        return theta

    def solved() -> list[list[Ball]]:
        space = BallSpace()
        A, columns = flint.acb_mat(space.matrix(H)), []
        for unit in space.identity(N**2):
            X = flint.acb_mat(N, N, matrix(unit)) * A
            defect = X - X.conjugate().transpose()
            parts = (defect[i, k].real if is_real else defect[i, k].imag for i, k, is_real in coordinates(N))
            columns.append(list(map(flint.acb, parts)))
        return list(map(matrix, space.null_vectors(list(map(list, zip(*columns))))))

    return [[flat[i * N : (i + 1) * N] for i in range(N)] for flat in certified(solved, places, False)]
