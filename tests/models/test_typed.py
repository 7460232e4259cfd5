"""What people type in a model file or a keyword is read as they mean it, or refused with both readings."""

import re

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, Rational, cos, cosh, exp, pi, sin, sqrt

from thetatex import Model, ThetatexError
from thetatex.algebra.polynomials.identity import equal
from thetatex.models.files.values import evaluate, parse_typed, real_number
from thetatex.typeset.printer import Printer

NAMES = "g k a t theta phi omega E T t_12 gamma_eff"
g, k, a, t, theta, phi, omega, E, T, t_12, gamma_eff = SYMBOLS = sp.symbols(NAMES, real=True)
KNOWN = {symbol.name: symbol for symbol in SYMBOLS} | {"n": sp.Integer(3), "N": sp.Integer(7)}


def read(text):
    return evaluate(parse_typed(text, KNOWN), KNOWN, "").scalar


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"\sin\theta\, e^{-i\phi}", sin(theta) * exp(-I * phi)),
        (r"\sin\theta e^{-i\phi}", sin(theta) * exp(-I * phi)),
        (r"\cos\frac{\theta}{2}\, g", cos(theta / 2) * g),
        (r"\sin 2\theta\; g", sin(2 * theta) * g),
        (r"\sin\theta\cos\phi", sin(theta) * cos(phi)),
        (r"\sin^22\theta", sin(2 * theta) ** 2),
        (r"\cos\theta(1+g)", cos(theta) * (1 + g)),
        (r"\cos ka + \sin\omega t", cos(k * a) + sin(omega * t)),
        (r"\cos 2\pi g n", cos(6 * pi * g)),
        (r"\cos n\theta", cos(3 * theta)),
        (r"\cosh 2(g+k)", cosh(2 * g + 2 * k)),
        (r"\sin\theta/\cos\phi", sin(theta) / cos(phi)),
        ("g^10 + k^-1 + a^2.5", g**10 + 1 / k + a ** Rational(5, 2)),
        ("g**2/2 + e^-g", g**2 / 2 + exp(-g)),
        ("1e-3 + 2.5e+2 g - 1E3", Rational(1, 1000) + 250 * g - 1000),
        ("g/1e2", g / 100),
        ("sqrt(n*(N-n)) + exp(-i*phi)", sqrt(12) + exp(-I * phi)),
        ("g^(1/2) + e^(i*(theta+phi))", sqrt(g) + exp(I * (theta + phi))),
        (r"\sqrt10 + \frac12 + abs(g)", sqrt(10) + Rational(1, 2) + abs(g)),
        (r"t_12 + gamma_eff + \gamma_{eff}", t_12 + 2 * gamma_eff),
        (r"g/k*2 + g^T", 2 * g / k + g**T),
        (r"\overline{g e^{i\phi}}", g * exp(-I * phi)),
        (r"\cos 60^\circ g", g / 2),
        (r"\cosh 1\, g", cosh(1) * g),
        ("(-1)^{n/9}", exp(I * pi / 3)),
        ("sin(theta)**2", sin(theta) ** 2),
        (r"\imath\sech g", I / cosh(g)),
    ],
)
def test_what_is_meant(text, meant):
    assert equal(read(text), meant)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        (r"\sin\theta g", [r"\sin(\theta g)", r"\sin(\theta) g"]),
        (r"\sin\omega\,t", [r"\sin(\omega t)", r"\sin(\omega) t"]),
        (r"\cos\pi n/N", [r"\cos(\pi n/N)", r"\cos(\pi n)/N"]),
        (r"\sin\theta/2", [r"\sin(\theta/2)", r"\sin(\theta)/2"]),
        (r"\sin(g)^2", [r"(\sin(g))^{2}", r"\sin((g)^{2})"]),
        ("1/2g", [r"\frac{1}{2 g}", r"\frac{1}{2} g"]),
        (r"e^i\phi", [r"^{i \phi}", r"^{i} \phi"]),
        ("e^-2g", ["^{-2 g}", "^{-2} g"]),
        ("g^1/2", ["^{1/2}", "^{1}/2"]),
        ("-1^n", ["(-1)^n", "-1"]),
        (r"\cos(2n+1)\theta", [r"\cos((2n+1) \theta)", r"\cos((2n+1)) \theta"]),
        ("sin 2*theta", [r"\sin(2 \theta)", r"\sin(2) \theta"]),
        ("t2", ["t_", "2"]),
        ("2 3", ["23", r"2\cdot 3"]),
        ("2E-1", ["10^{-1}", "2 E -1"]),
        ("t(n)", ["a function", r"the product t\cdot(n)"]),
    ],
)
def test_two_readings_are_both_named(text, readings):
    with pytest.raises(ThetatexError, match="two readings") as refusal:
        read(text)
    assert all(reading in refusal.value.cause for reading in readings)


@pytest.mark.parametrize(
    ("text", "value"), [(r"\bar g", "g"), ("g^*", "g"), (r"\overline{2g}", "2*g"), (r"\Im g", "0")]
)
def test_a_real_parameter_is_its_own_conjugate_and_a_note_says_so(text, value, run, folder):
    (folder / "m.toml").write_text(f"[parameters]\ng = [0, 1]\n[hamiltonian]\nbands = {{ 0 = '{text}' }}")
    outcome = run("show", "entry(H(1), 1, 1)", "--model", "m.toml", "--format", "text")
    assert (outcome.out.strip(), 'g = "complex"' in outcome.err) == (value, True)


@pytest.mark.parametrize(
    ("text", "former"),
    [
        (r"\sin\theta g", sin(theta * g)),
        (r"\cos\pi n/N", -Rational(1, 7)),
        (r"\cos(2n+1)\theta", cos(7) * theta),
        ("t2", 2 * t),
        ("t(n)", 3 * t),
        ("2 3", 23),
        ("-1^n", -1),
    ],
)
def test_a_refusal_spells_the_value_of_the_first_release(text, former):
    with pytest.raises(ThetatexError) as refusal:
        read(text)
    assert read(re.search(r"mean \((.*) keeps the value", refusal.value.cause)[1]) == former


@pytest.mark.parametrize("text", ["1e-3", "2^10", "sqrt(2)/2", r"\pi/3", "2**-3", "exp(1)*1.5E2", "cos(pi/5)"])
def test_files_and_calls_write_numbers_alike(text, folder):
    (folder / "m.toml").write_text(f"[parameters]\ng = [0, 1]\n[hamiltonian]\nbands = {{ 0 = '{text}', 1 = 'g' }}")
    H = Model("m.toml").get(f"H(2, g={text})")
    assert equal(H[0, 0], H[0, 1])
    assert equal(H[0, 0], real_number(text))


# Each is a pair of a text and its value, and both are built side by side, so neither comes from the reader.
letters = st.sampled_from([("g", g), ("k", k), (r"\theta ", theta), (r"\phi ", phi)])
FUNCTIONS = {"sin": sin, "cos": cos, "cosh": cosh, "exp": exp}


def product(pairs):
    return r"\, ".join(text for text, _ in pairs), sp.Mul(*(value for _, value in pairs))


def factors(inner):
    names = st.sampled_from(list(FUNCTIONS))
    return st.one_of(
        st.builds(lambda f, x: (rf"\{f} {x[0]}", FUNCTIONS[f](x[1])), names, letters),
        st.builds(lambda f, x: (rf"\{f}^2 3{x[0]}", FUNCTIONS[f](3 * x[1]) ** 2), names, letters),
        st.builds(lambda f, x: (f" {f}({x[0]})", FUNCTIONS[f](x[1])), names, inner),
        st.builds(lambda x, n: (f"(1+{x[0]})^{n} ", (1 + x[1]) ** n), inner, st.sampled_from([2, 10, -1, -12])),
        st.builds(lambda x: (f"e^{{-i{x[0]}}}", exp(-I * x[1])), letters),
        st.lists(inner, min_size=2, max_size=3).map(product),
    )


written = st.recursive(letters, factors, max_leaves=5)


def at_a_point(expression):
    return complex(expression.xreplace({g: 0.3, k: 0.2, theta: 0.7, phi: 0.4}))


@given(written)
def test_products_powers_and_nested_functions_are_read(pair):
    assert at_a_point(read(pair[0])) == pytest.approx(at_a_point(pair[1]))


@given(written, written, st.sampled_from([None, g, phi]))
def test_what_is_printed_has_one_reading(first, second, variable):
    expression = first[1] * g + second[1] * phi**2 / 3
    assert at_a_point(read(Printer(variable=variable).doprint(expression))) == pytest.approx(at_a_point(expression))
