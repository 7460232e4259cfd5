"""Textbook forms, legends and diagonals are short, stay on the page, and read back as what they stand for."""

from pathlib import Path

import pytest
import sympy as sp

from thetatex import Model, latex

x = sp.Symbol("x")
LONG = sum((k + 2) * x**k for k in range(7))


def test_the_evolution_of_a_dimer_looks_as_in_a_textbook():
    text = Model("pt-dimer").show("exp(-i H(2))")
    assert (text.count(r"\sqrt"), text.count("e^"), "cosh" in text, "scalebox" in text) == (1, 1, False, False)
    assert r"\mbox{where }\Omega=\sqrt{s^2-r^2\sin^2\theta}" in text
    assert "where" not in Model("pt-dimer").show("exp(-i H(2)), legend=off")
    assert r"\mbox{where }R=" in Model("pt-dimer").show("exp(-i H(2)), symbols={Omega=R}")


def test_phases_are_reduced():
    assert Model("pt-dimer").show("entry(right(2), 2, 2), r=1, s=1, theta=pi/7").count(r"\frac{\pi}{7}") == 2


def test_a_wide_diagonal_matrix_is_a_list():
    text = latex(sp.diag(*(LONG + k for k in range(5))))
    assert (r"\mathrm{diag}" in text, "&" in text) == (True, False)


def test_repeated_entries_get_a_legend_before_the_matrix_is_torn():
    A = sp.Matrix(6, 6, lambda i, k: LONG * (-1) ** i if i != k else 1)
    named, torn = (latex(A, width="5cm", legend=legend) for legend in (True, False))
    assert (named.count("x^6"), "cdots" in named, "cdots" in torn) == (1, False, True)


@pytest.mark.parametrize(
    ("name", "call", "look"),
    [
        ("pt-dimer", "exp(-i*H(2))", ""),
        ("pt-dimer", "charge(2)", ""),
        ("gain-loss", "left(3)", ""),
        ("gain-loss", "metric(4)", ", width=120pt"),
        ("hatano-nelson", "M(8, 1)", ", width=100pt"),
    ],
)
def test_the_checker_reads_what_is_printed(name, call, look, verdict):
    text = Model(name).show(call + look)
    assert r"[t]{@{}l@{}}" in text
    assert verdict(f"% thetatex: {call}\n\\[ X = {text} \\]", model=name) == "verified"
    changed = text.replace("^2", "^3") if "^2" in text else text.replace("2g", "3g")
    assert verdict(f"% thetatex: {call}\n\\[ X = {changed} \\]", model=name) == "wrong"


def test_a_formula_that_is_taller_than_the_page_is_shrunk_and_said_to_be(run, need):
    need("auto")
    body = r"\setlength\textheight{3cm}\[ \thetatex{H(12, height=900pt)} \]"
    Path("main.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{thetatex}}\begin{{document}}{body}\end{{document}}"
    )
    assert "shrunk a lot" in run("build", "main.tex").err


def test_axes_speak_of_angles_and_of_complex_parameters(folder):
    ticks = Model("pt-dimer").spectrum(2, sweep="theta").axes[-1].get_xticklabels()
    assert [tick.get_text() for tick in ticks][::2] == ["$0$", r"$\pi/4$", r"$\pi/2$"]
    Path("m.toml").write_text("[parameters]\nz = 'complex'\n[hamiltonian]\nbands = { 1 = 'z', -1 = '1' }")
    assert Model("m.toml").spectrum(2).axes[-1].get_xlabel().startswith(r"$\mathrm{Re}\,z$")


def test_many_states_are_a_map_and_no_tangle_of_lines():
    axes = Model("gain-loss").states(20, gamma=0.5).axes[0]
    assert (len(axes.lines), axes.collections[0].get_array().size) == (0, 400)
