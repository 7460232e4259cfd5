import random

import mpmath
import numpy as np
import pytest
import sympy as sp

from thetatex.algebra.metrics.positivity import is_positive_definite
from thetatex.algebra.polynomials.determinants import characteristic_polynomial
from thetatex.algebra.polynomials.signs import branches
from thetatex.algebra.spectra.energies import closed_forms, rounded_levels
from thetatex.algebra.spectra.exceptional import exceptional_points

E, g = sp.symbols("E g", real=True)


def random_matrix(seed, entries):
    rng = random.Random(seed)
    N = rng.randint(1, 4)
    return sp.Matrix(N, N, lambda *_: rng.choice(entries))


@pytest.mark.parametrize("seed", range(12))
def test_characteristic_polynomial_is_the_determinant(seed):
    H = random_matrix(seed, [0, 1, -2, g, sp.I, sp.sqrt(2), sp.Rational(1, 3)])
    assert sp.expand(characteristic_polynomial(H, E) - (E * sp.eye(H.rows) - H).det(method="laplace")) == 0


@pytest.mark.parametrize(
    "polynomial", [E**2 - g, (E - 1) ** 2 * (E**2 + g * E + 1), (E - 2) ** 4 - g * (E - 2) ** 2 + 1]
)
def test_closed_forms_are_all_the_roots(polynomial):
    found = [complex(value.subs(g, 0.3)) for form in closed_forms(sp.expand(polynomial), E) for value in branches(form)]
    assert np.allclose(np.poly(found), [complex(c) for c in sp.Poly(polynomial.subs(g, 0.3), E).all_coeffs()])


def test_printed_digits_are_right_for_close_roots():
    polynomial = E**7 - 2 * (100 * E - 1) ** 2  # two roots agree to eight places
    with mpmath.workdps(60):
        expected = mpmath.polyroots([int(c) for c in sp.Poly(polynomial, E).all_coeffs()], maxsteps=500, extraprec=400)
        for root in rounded_levels(sp.Matrix.companion(sp.Poly(polynomial, E)), 20):
            printed = mpmath.mpc(*map(str, root.as_real_imag()))
            assert min(abs(printed - exact) for exact in expected) < mpmath.mpf("0.71e-20")


def test_an_exceptional_point_is_told_from_a_crossing():
    (low, high) = exceptional_points(sp.Matrix([[sp.I * g, 1], [1, -sp.I * g]]), -2, 2)
    assert (low.value, high.value) == (-1, 1)
    assert exceptional_points(sp.diag(g, -g), -2, 2) == []


@pytest.mark.parametrize("seed", range(25))
def test_positivity_agrees_with_eigenvalues(seed):
    A = random_matrix(seed, [0, 1, -1, sp.I, sp.sqrt(2)])
    theta = A + A.H + sp.Rational(23, 10) * sp.eye(A.rows)
    assert is_positive_definite(theta) == (np.linalg.eigvalsh(np.array(theta.evalf(), complex)).min() > 0)


def test_positivity_is_exact_at_the_boundary():
    tiny = sp.Rational(1, 10**80)
    assert is_positive_definite(sp.Matrix([[1, sp.sqrt(2)], [sp.sqrt(2), 2 + tiny]]))
    assert not is_positive_definite(sp.Matrix([[1, sp.sqrt(2)], [sp.sqrt(2), 2]]))
