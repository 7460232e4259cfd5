"""The short cuts for long polynomials against SymPy's and FLINT's own routes."""

import random

import pytest
import sympy as sp

from thetatex.algebra.polynomials import assembly
from thetatex.algebra.polynomials.factoring import irreducible_factors, lowest_sign, tidy
from thetatex.algebra.polynomials.ring import Ring
from thetatex.typeset.exports import _Python
from thetatex.typeset.printer import Printer

g, t, z = sp.symbols("g t z", real=True)


def polynomial(rng, terms, symbols=(g, t, z)):
    numbers = [1, -1, 2, -7, sp.Rational(1, 2), sp.Rational(-5, 3), 10**30]
    monomials = (sp.Mul(*(x ** rng.randint(0, 3) for x in symbols)) for _ in range(terms))
    return sp.Add(*(rng.choice(numbers) * rng.choice([1, 1, sp.I]) * monomial for monomial in monomials))


@pytest.mark.parametrize("seed", range(25))
def test_assembled_expressions_are_those_of_sympy(seed):
    rng = random.Random(seed)
    expected = polynomial(rng, rng.randint(1, 30))
    ring = Ring([expected])
    assert ring.expression(ring.fraction(expected)[0]).args == expected.args
    alphas = sp.symbols("alpha_1 alpha_10 h w", real=True)
    entries = [tidy(polynomial(rng, rng.randint(1, 3)) * rng.choice([1, 1 + g, sp.exp(g), sp.pi])) for _ in alphas]
    assert assembly.total(map(assembly.times, alphas, entries)) == sp.Add(*map(sp.Mul, alphas, entries))


@pytest.mark.parametrize("seed", range(25))
def test_long_polynomials_have_the_factors_that_flint_finds(seed):
    rng = random.Random(seed)
    short = [1, g, 1 + g, (2 - t) ** 2, g * t + 1, g - 7, t - 30, polynomial(rng, 4, (g, t))]
    product = sp.Mul(polynomial(rng, 30), *rng.sample(short, 3)).subs(sp.I, 3)
    value, _ = Ring([product]).fraction(product)
    assert sorted(map(str, irreducible_factors(value))) == sorted(str(f * lowest_sign(f)) for f, _ in value.factor()[1])
    assert sp.expand(tidy(product) - product) == 0


@pytest.mark.parametrize("seed", range(25))
def test_exported_text_reads_back_as_the_same_value(seed):
    rng = random.Random(seed)
    value = sp.Add(*(polynomial(rng, 2) * polynomial(rng, 3) ** rng.choice([1, 2, -1]) for _ in range(3)))
    text = _Python(Printer()).doprint(value)
    point = {g: sp.Rational(3, 7), t: sp.Rational(-2, 5), z: 11}
    read = sp.parse_expr(text, {"g": g, "t": t, "z": z})
    assert sp.simplify(read.subs(point) - value.subs(point)) == 0
