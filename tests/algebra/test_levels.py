"""Plotted and printed levels of matrices on which floating point fails, against closed forms and mpmath."""

import mpmath
import numpy as np
import pytest
import sympy as sp

from thetatex import Model
from thetatex.algebra.certified.ball_matrices import NumericMatrix
from thetatex.algebra.certified.levels import enclose
from thetatex.algebra.certified.sweep import sweep

g = sp.Symbol("g", real=True)


def banded(N, **bands):
    """`u2` is the second band above the diagonal, `l1` the first below."""

    def entry(i, k):
        name = "d" if i == k else f"{'u' if k > i else 'l'}{abs(k - i)}"
        return bands[name](min(i, k) + 1) if name in bands else 0

    return sp.Matrix(N, N, entry)


def spin(N):
    hop = lambda n: sp.sqrt(n * (N - n))  # noqa: E731
    return banded(N, u1=hop, l1=hop, d=lambda n: -sp.I * g * (N + 1 - 2 * n))


def test_a_large_spin_breaks_its_symmetry_at_one_and_not_before():
    found = sweep(spin(26), g, sp.Rational(1, 2), sp.Rational(3, 2), [])
    for x, levels in zip(found.points, found.levels):
        assert np.allclose(levels, np.arange(-25, 26, 2) * np.sqrt(1 - x**2 + 0j), atol=1e-7)
        assert levels.imag.any() == (x > 1)


def test_the_skin_effect_leaves_the_levels_real():
    H = banded(100, u1=lambda n: sp.exp(g), l1=lambda n: sp.exp(-g))
    found = enclose(NumericMatrix.of(H, {g: sp.Integer(2)}))
    assert not found.values.imag.any()
    assert (abs(found.values + 2 * np.cos(np.pi * np.arange(1, 101) / 101)) <= found.errors + 1e-15).all()


HARD = {
    "five bands": banded(14, u1=lambda n: 40, u2=lambda n: 900, l1=lambda n: sp.Rational(1, 30), l2=lambda n: 1e-4),
    "a ring with double levels": banded(8, u1=lambda n: 1, l1=lambda n: 1, u7=lambda n: 1, l7=lambda n: 1),
    "a perturbed Jordan block": banded(12, u1=lambda n: 1, l11=lambda n: sp.Rational(1, 10**30)),
    "one way": banded(6, u1=lambda n: 1, d=lambda n: n % 2),
    "an exceptional point of order 9": spin(9).subs(g, 1) + sp.pi * sp.eye(9),
    "close to it": spin(12).subs(g, 1 - sp.Rational(1, 10**9)),
    "a large constant": banded(4, u1=lambda n: 1, l1=lambda n: -sp.sqrt(2), d=lambda n: 10**9),
    "dense": sp.Matrix(7, 7, lambda i, k: sp.Integer(10) ** (3 * (k - i)) * ((i * k + i) % 5 - 2 + sp.I * int(i == k))),
}


@pytest.mark.parametrize("name", HARD)
def test_the_error_bounds_hold(name):
    H = HARD[name].applyfunc(sp.nsimplify)
    found = enclose(NumericMatrix.of(H))
    with mpmath.workdps(160):
        exact = list(mpmath.eig(mpmath.matrix(H.evalf(160).tolist()), right=False))
        for value, error in zip(found.values, found.errors):
            nearest = min(exact, key=lambda level: abs(level - value))
            exact.remove(nearest)
            assert abs(nearest - value) <= error + 1e-16 < 1e-5


def test_lines_between_the_points_stay_on_the_levels():
    H = sp.Matrix([[sp.I * g, sp.Rational(1, 7)], [sp.Rational(1, 7), -sp.I * g]])
    found = sweep(H, g, sp.Integer(-1), sp.Integer(1), [])
    x = np.linspace(-1, 1, 20001)
    assert (
        abs(np.interp(x, found.points, found.levels.real.max(axis=1)) - np.sqrt(1 / 49 - x**2 + 0j).real).max() < 0.005
    )


def test_no_line_crosses_a_pole():
    found = sweep(sp.diag(1 / (g - sp.sqrt(2)), 0), g, sp.Integer(0), sp.Integer(2), [])
    (gap,) = found.points[np.isnan(found.errors)]
    assert gap == pytest.approx(2**0.5, abs=1e-3)


@pytest.mark.parametrize("digits", [4, 30])
def test_decimals_of_transcendental_entries(digits):
    H = banded(5, u1=lambda n: 1, l1=lambda n: 1, d=lambda n: sp.cos(sp.sqrt(3) * sp.pi * n + sp.I / 3))
    with mpmath.workdps(60):
        exact = mpmath.eig(mpmath.matrix(H.evalf(60).tolist()), right=False)
        for level in Model(H, time_limit=30).energies(5, digits=digits):
            printed = mpmath.mpc(*map(str, level.as_real_imag()))
            assert min(abs(printed - each) for each in exact) < 0.71 * mpmath.mpf(10) ** -digits


def test_many_decimals_of_multiple_levels():
    levels = Model(spin(6).subs(g, 1) + sp.E * sp.eye(6)).energies(6, digits=20)
    assert set(map(str, levels)) == {"2.71828182845904523536"}


@pytest.mark.parametrize(
    ("H", "keywords", "expected"),
    [
        (spin(3), {"g": 1}, [1]),
        (spin(3), {"g": 0.5}, []),
        (spin(16), {}, [-1, 1]),
        (sp.Matrix([[0, g], [0, 0]]), {}, True),
        (sp.Matrix([[1, 1], [0, 1]]), {}, True),
        (sp.Matrix([[g, 1], [0, -g]]), {}, [0]),
        (sp.Matrix([[g, g], [0, -g]]), {}, []),
        (sp.Matrix([[g, sp.Rational(1, 10**40)], [0, -g]]), {}, [0]),
        (sp.diag(g, -g, sp.Matrix([[5, 1], [0, 5 + sp.Rational(1, 10**20)]])), {}, []),
    ],
)
def test_exceptional_points_are_where_an_eigenvector_is_lost(H, keywords, expected):
    assert Model(H).exceptional(H.rows, **keywords) == expected
