"""The solver against numerical linear algebra."""

import random

import numpy as np
import pytest
import sympy as sp

from thetatex.algebra.metrics.solver import Solutions
from thetatex.algebra.metrics.special import special_values
from thetatex.errors import InputError

g, k, p = sp.symbols("g k p", real=True)
i = sp.I
POINT = {g: sp.Rational(31, 100), k: sp.Rational(57, 100), p: sp.Rational(83, 100)}


def chain(N, up, down, diagonal=0, **corners):
    H = sp.Matrix(N, N, lambda r, c: {1: up, -1: down, 0: diagonal}.get(c - r, 0))
    for name, value in corners.items():
        H[{"first": (0, 0), "last": (-1, -1), "upper": (0, -1), "lower": (-1, 0)}[name]] = value
    return H


HAMILTONIANS = {
    "one site": sp.Matrix([[g]]),
    "one-way hopping, odd": chain(5, 1 - g, 1 + g),
    "gain and loss, even": chain(4, -1, -1, first=i * g, last=-i * g),
    "gain and loss, odd": chain(5, -1, -1, first=k + i * g, last=k - i * g),
    "exponentials": chain(4, sp.exp(g), sp.exp(-g), k),
    "phases": chain(3, k * sp.exp(i * p), sp.exp(-i * p)),
    "roots": chain(3, sp.sqrt(2) + g, sp.sqrt(2) - g, sp.sqrt(3)),
    "root of a parameter": sp.Matrix([[0, sp.sqrt(1 - g**2)], [1 + g, 1]]),
    "fractions": chain(3, 1 / (1 + g), k / 2),
    "ring": chain(4, 1 + g, 1 - g, upper=1 - g, lower=1 + g),
    "degenerate ring": chain(4, 1, 1, upper=1, lower=1),
    "ring with flux": chain(3, sp.exp(i * p), sp.exp(-i * p), upper=sp.exp(-i * p), lower=sp.exp(i * p)),
    "dense": sp.Matrix([[1, g, 2], [k, 0, 1], [3, 1, g]]),
    "identity": sp.eye(3),
    "Jordan block": sp.Matrix([[1, 1, 0], [0, 1, 1], [0, 0, 1]]),
    "broken chain": sp.diag(chain(2, 1 + g, 1), chain(2, 1, 1 + g)),
    "no solution": sp.diag(i, 1 + 2 * i),
    "some solutions": sp.diag(i * g, 1),
    "loss only": chain(3, 1, 1, first=i * g),
    "trigonometric": sp.Matrix([[k * sp.exp(i * p), g], [g, k * sp.exp(-i * p)]]),
}


def numeric(matrix, point=POINT):
    return np.array(sp.Matrix(matrix).subs(point).evalf(30).tolist(), complex)


def null_space_dimension(H):
    """X ↦ H†X - XH commutes with the adjoint up to sign, so its complex nullity counts the Hermitian solutions."""
    identity = np.eye(len(H))
    singular = np.linalg.svd(np.kron(H.conj().T, identity) - np.kron(identity, H.T), compute_uv=False)
    return int((singular < 1e-10).sum())


def assert_all_solutions(H, solutions):
    h, basis = numeric(H), [numeric(M) for M in solutions.basis]
    assert len(basis) == null_space_dimension(h)
    for M in basis:
        assert np.allclose(M, M.conj().T)
        assert np.allclose(h.conj().T @ M, M @ h, atol=1e-9 * abs(M).max())
    if basis:
        assert np.linalg.matrix_rank([M.ravel() / abs(M).max() for M in basis]) == len(basis)


@pytest.mark.parametrize("name", HAMILTONIANS)
def test_both_methods_find_all_solutions_and_the_same_basis(name):
    H = HAMILTONIANS[name]
    found, eliminated = Solutions(H, POINT), Solutions(H, POINT, by_elimination=True)
    assert_all_solutions(H, found)
    assert all(np.allclose(numeric(a), numeric(b)) for a, b in zip(found.basis, eliminated.basis, strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_random_hamiltonians(seed):
    rng = random.Random(seed)
    N, width = rng.randint(2, 4), rng.choice([1, 1, 3])
    entries = [0, 1, -1, 2, g, 1 + g, k] + [i, i * g] * (seed % 2)
    H = sp.Matrix(N, N, lambda r, c: rng.choice(entries) if abs(r - c) <= width else 0)
    if seed % 4 == 1:  # PT symmetry, so that complex cases have solutions too
        H += H[::-1, ::-1].conjugate()
    assert_all_solutions(H, Solutions(H, POINT))


def test_entries_are_coprime_polynomials_and_factored():
    assert Solutions(chain(3, 1 - g, 1 + g)).rows(0) == sp.diag((1 + g) ** 2, 1 - g**2, (1 - g) ** 2).tolist()


def test_no_common_factor_hides_behind_a_root():
    up, down = sp.sqrt(2) + g, sp.sqrt(2) - g
    assert Solutions(chain(3, up, down)).rows(0) == sp.diag(down**2, up * down, up**2).tolist()


def test_values_at_which_nothing_happens_are_not_named():
    assert special_values(Solutions(HAMILTONIANS["gain and loss, even"])) == []
    assert special_values(Solutions(HAMILTONIANS["phases"])) == [k]


@pytest.mark.parametrize(("name", "value"), [("some solutions", 0), ("ring", 0), ("loss only", 0)])
def test_values_with_more_solutions_are_named(name, value):
    H = HAMILTONIANS[name]
    solutions = Solutions(H, POINT)
    assert null_space_dimension(numeric(H, {g: value})) > len(solutions)
    assert any(factor.subs(g, value) == 0 for factor in special_values(solutions))


def banded(N, near, far, **entries):
    H = sp.Matrix(N, N, lambda r, c: {1: near, 2: far}.get(abs(r - c), 0))
    for name, value in entries.items():
        H[{"first": (0, 0), "last": (-1, -1), "bond": (0, 1)}[name]] = value
    return H


def spins(count):
    x, z = sp.Matrix([[0, 1], [1, 0]]), sp.diag(1, -1)

    def on(sites):
        return sp.kronecker_product(*(sites.get(n, sp.eye(2)) for n in range(count)))

    terms = (on({n: z}) + k * on({n: x, (n + 1) % count: x}) + i * g * on({n: x}) for n in range(count))
    return sum(terms, sp.zeros(2**count))


BEYOND_CHAINS = {
    "five bands": banded(6, 1, k, bond=1 + g),
    "five bands with gain and loss": banded(6, 1, k, first=i * g, last=-i * g),
    "five bands with loss only": banded(6, 1, 2, first=i * g),
    "three spins on a ring": spins(3),
    "a first site that reaches no other": sp.Matrix([[1, g, 2, 0], [0, 2, 1, k], [0, 1, 0, 1], [0, 3, 1, g]]),
    "a real level beside a complex one": sp.Matrix([[1, 0, 0], [g, i, 0], [1, k, 2]]),
}


@pytest.mark.parametrize("name", BEYOND_CHAINS)
def test_krylov_vectors_give_the_basis_of_elimination(name):
    H = BEYOND_CHAINS[name]
    found = Solutions(H, POINT)
    assert found.basis == Solutions(H, POINT, by_elimination=True).basis
    assert_all_solutions(H, found)


def test_a_wrong_forecast_changes_nothing():
    """Modulo the forecast's prime this H is real, and has three metrics."""
    assert len(Solutions(sp.Matrix([[0, 1, 0], [0, 0, 1], [i * (2**61 - 1), 1, 0]]))) == 0


@pytest.mark.parametrize("seed", range(24))
def test_the_basis_holds_wherever_no_special_value_is_met(seed):
    rng = random.Random(seed)
    N, entries = rng.randint(3, 4), [0, 0, 1, -1, g, k, 1 - g] + [i * g] * (seed % 2)
    H = sp.Matrix(N, N, lambda r, c: rng.choice(entries))
    H += H[::-1, ::-1].conjugate() * int(seed % 4 == 1)
    solutions = Solutions(H, POINT)
    factors = special_values(solutions)
    for point in ({g: a, k: b} for a in (-1, 0, 1, 2) for b in (-1, 0, 1, 2)):
        if all(factor.subs(point) != 0 for factor in factors):
            flat = [numeric(M, point).ravel() for M in solutions.basis]
            assert null_space_dimension(numeric(H, point)) == len(solutions)
            assert not flat or np.linalg.matrix_rank([row / abs(row).max() for row in flat]) == len(flat)


def test_a_scale_with_a_sine_names_its_zeros():
    c, s = sp.cos(g), sp.sin(g)
    solutions = Solutions(sp.Matrix([[c, 1 - c, s], [1 - c, -s, s], [0, 1 - c, c]]), POINT)
    for value in (0, sp.pi):
        is_lost = any(sp.Matrix(M).subs(g, value).is_zero_matrix for M in solutions.basis)
        assert not is_lost or any(factor.subs(g, value) == 0 for factor in special_values(solutions))
    assert any(factor.subs(g, sp.pi) == 0 for factor in special_values(solutions))


@pytest.mark.parametrize("twins", [(sp.log(10 * g), sp.log(2 * g) + sp.log(5)), (sp.log(g**2), 2 * sp.log(g))])
def test_a_zero_in_disguise_is_refused(twins):
    with pytest.raises(InputError, match="depend on each other"):
        Solutions(sp.diag(*twins), POINT)
