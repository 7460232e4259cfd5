import pytest
import sympy as sp

from thetatex.algebra.polynomials.identity import never_vanishes, vanishes

x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (sp.cos(x + y) - sp.cos(x) * sp.cos(y) + sp.sin(x) * sp.sin(y), True),
        (sp.exp(sp.I * x) - sp.cos(x) - sp.I * sp.sin(x), True),
        (sp.cosh(x) ** 2 - sp.sinh(x) ** 2 - 1, True),
        (sp.sqrt(5 + 2 * sp.sqrt(6)) - sp.sqrt(2) - sp.sqrt(3), True),
        (1 / (x - 1) - 1 / (x + 1) - 2 / (x**2 - 1), True),
        (sp.sqrt(x) * sp.sqrt(y) - sp.sqrt(x * y), False),
        (sp.exp(sp.pi * sp.sqrt(163)) - 640320**3 - 744, False),
        (sp.sqrt(10**200 + 1) - 10**100, False),
    ],
)
def test_vanishes(expression, expected):
    assert vanishes(expression) is expected


def test_what_can_never_hold():
    assert never_vanishes(2 * sp.exp(x))
    assert not never_vanishes(x**2 + 1)
