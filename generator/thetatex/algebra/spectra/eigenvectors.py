"""Eigenvectors, Jordan blocks and the operator C, in any space."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import flint

from thetatex.algebra.certified.ball_matrices import characteristic_balls, simple_roots, square_free_parts
from thetatex.algebra.spectra.spaces import Dense, Number, Space, Vector, adjoint, shifted, transposed
from thetatex.errors import InputError, require

_DEPENDENT = "the roots in the energies depend on each other"


class Level(NamedTuple):
    value: Number
    multiplicity: int


class DoesNotExistError(InputError):
    """The object does not exist for this H, however it is computed."""


def ball_levels(H: Dense) -> list[Level]:
    entries = {(i, k): x for i, row in enumerate(H) for k, x in enumerate(row) if not x.is_zero()}
    parts = square_free_parts(characteristic_balls(entries, len(H)))
    return [Level(flint.acb(root), multiplicity) for part, multiplicity in parts for root in simple_roots(part)]


def eigenvectors(space: Space, H: Dense, level: Level, may_lack: bool = False) -> Dense:
    """Return the eigenvectors of a level, as rows."""
    A = shifted(H, level.value)
    vectors = space.null_vectors(A)
    if not vectors:
        raise InputError(_DEPENDENT)
    if len(vectors) < level.multiplicity and not may_lack:
        raise DoesNotExistError("H lacks an eigenvector here, as at an exceptional point; jordan(N) gives its blocks")
    require(all(space.is_zero(x) for row in space.product(A, transposed(vectors)) for x in row), "Hv = Ev")
    return vectors


def dual_rows(space: Space, H: Dense, level: Level) -> Dense:
    """Return the rows w with wH = Ew that are dual to the eigenvectors.

    Those of two levels are orthogonal by themselves.
    """
    columns, rows = transposed(eigenvectors(space, H, level)), eigenvectors(space, transposed(H), level)
    dual = space.product(space.inverse(space.product(rows, columns)), rows)
    require(space.are_equal(space.product(dual, columns), space.identity(len(dual))), "left† right = 1")
    return dual


def block_sizes(space: Space, H: Dense, level: Level) -> list[int]:
    """Return the sizes of the Jordan blocks, the largest first.

    The nullity of (H − E)^k grows by the number of blocks of at least size k.
    """
    A = power = shifted(H, level.value)
    steps = [len(space.null_vectors(A))]
    if not steps[0]:
        raise InputError(_DEPENDENT)
    while sum(steps) < level.multiplicity:
        if steps[-1] > 1:
            power = space.product(power, A)
        steps.append(len(space.null_vectors(power)) - sum(steps) if steps[-1] > 1 else 1)
        require(steps[-1] > 0, "the Jordan blocks fill the matrix")
    return [sum(step > k for step in steps) for k in range(steps[0])]


def charge(space: Space, H: Dense, P: Dense, levels: Sequence[Level], is_positive: Callable[[Number], bool]) -> Dense:
    """Return C = Σ v v†P / |v†Pv| over eigenvectors that are orthogonal under P. The levels must be real."""
    vectors = [v for level in levels for v in _orthogonal(space, P, eigenvectors(space, H, level))]
    norms = [_form(space, P, v, v) for v in vectors]
    scaled = [[x / (norm if is_positive(norm) else -norm) for x in v] for v, norm in zip(vectors, norms)]
    C = space.product(transposed(scaled), space.product(adjoint(transposed(vectors)), P))
    require(space.are_equal(space.product(C, C), space.identity(len(H))), "C² = 1")
    require(space.are_equal(space.product(C, H), space.product(H, C)), "CH = HC")
    return C


def _form(space: Space, P: Dense, u: Vector, v: Vector) -> Number:
    return space.product([[x.conjugate() for x in u]], space.product(P, transposed([v])))[0][0]


def _orthogonal(space: Space, P: Dense, vectors: Dense) -> Dense:
    """Return the vectors made orthogonal under P.

    This is Gram-Schmidt for an indefinite form, in which a vector may have no length.
    """
    done = []
    while vectors:
        first, *rest = vectors
        overlaps = ((v, _form(space, P, v, first)) for v in rest)
        mixed = (
            [a + weight * b for a, b in zip(first, v)] for v, overlap in overlaps for weight in (overlap, -overlap)
        )
        chosen = next((v for v in (first, *mixed) if not space.is_zero(_form(space, P, v, v))), None)
        if chosen is None:
            raise DoesNotExistError("an eigenvector has no length under P")
        norm = _form(space, P, chosen, chosen)
        shares = [_form(space, P, chosen, v) / norm for v in rest]
        vectors = [[a - share * b for a, b in zip(v, chosen)] for v, share in zip(rest, shares)]
        done.append(chosen)
    return done
