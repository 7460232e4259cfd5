"""A formula holds on the whole declared range, or the page says where it holds."""

import json
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from thetatex import Model, ThetatexError

ENDS = """sizes = "even"
bands = { "-1" = '-1', "0" = '2', "1" = '-1' }
entries = { "1,2" = '-1-g', "2,1" = '-1+g', "N-1,N" = '-1-g', "N,N-1" = '-1+g' }"""


@pytest.fixture
def model_of(folder):
    def model_of(hamiltonian, parameters="g = [-2, 2]"):
        body = hamiltonian if "=" in hamiltonian else rf"matrix = '\begin{{pmatrix}}{hamiltonian}\end{{pmatrix}}'"
        Path("m.toml").write_text(f"[parameters]\n{parameters}\n[hamiltonian]\n{body}")
        return Model("m.toml")

    return model_of


def conditions(model, call):
    return json.loads(model.show(call, "json")).get("conditions", [])


def is_positive(matrix, **values):
    A = np.array(matrix.subs({s: values[s.name] for s in matrix.free_symbols}).tolist(), dtype=complex)
    return np.allclose(A, A.conj().T) and np.linalg.eigvalsh(A).min() > 0


def test_the_region_is_that_of_the_middle_or_of_the_range_that_is_asked_for(model_of):
    model = model_of(ENDS, "g = [-1.5, 1.5]")
    assert conditions(model, "charge(4)") == ["-1 < g < 1"]
    assert [is_positive(model.charge(4)[::-1, :], g=g) for g in (0.01, -0.9, 1.1)] == [True, True, False]
    assert is_positive(model.charge(4, range=[1.02, 1.1])[::-1, :], g=1.05)
    assert conditions(model, "charge(4, range=[-1/2, 1/2])") == []


def test_the_page_has_the_condition_unless_it_is_turned_off():
    model = Model("gain-loss")
    assert r"\mbox{for }{-}1<\gamma<1" in model.show("dyson(2)")
    assert r"\mbox{for }" in model.show("dyson(2)^-1")
    assert "for" not in model.show("dyson(2), conditions=off")
    with pytest.raises(ThetatexError, match="does not hold"):
        model.get("diff(dyson(2), gamma), gamma=3")


def test_conditions_on_several_parameters():
    assert conditions(Model("pt-dimer"), "partner(2)") == ["s**2 - r**2*sin(theta)**2 > 0"]


@pytest.mark.parametrize(("span", "expected"), [("[-1, 2]", ["g > 0"]), ("[0, 2]", [])])
@pytest.mark.parametrize("call", ["Theta(2)", "metric(2)"])
def test_a_root_needs_a_condition_only_if_its_range_leaves_room_for_doubt(call, span, expected, model_of):
    assert conditions(model_of(r"0&\sqrt g\\1&0", f"g = {span}"), call) == expected


def test_a_modulus_is_kept_where_one_basis_serves_both_signs(model_of):
    model = model_of(r"i|g|&1+g\\1+g&-i|g|")
    for value in (-sp.S.Half, sp.S.Half):
        H, M = (A.subs(model.parameters[0], value) for A in (model.H(2), model.M(2, 1)))
        assert (H.H * M - M * H).expand().is_zero_matrix
    assert conditions(model, "Theta(2)") == []
    assert conditions(model_of(r"i|g|&1\\1&-ig", "g = [-1, 2]"), "dimension(2)") == ["g > 0"]


def test_a_search_range_is_no_result():
    model = Model("pt-dimer")
    assert model.reality(2, r=1, s=2) is True
    assert conditions(model, "reality(2, r=2, s=1)") == ["0 <= theta <= pi/2"]
    assert model.show("reality(2, r=2, s=1), conditions=off") == r"\theta\leq\frac{\pi}{6}"
    assert conditions(Model("gain-loss"), "exceptional(2, range=[0, 1/2])") == ["0 <= gamma <= 1/2"]
    assert conditions(Model("hatano-nelson"), "exceptional(4)") == []


def test_the_jordan_form_excludes_the_exceptional_points_of_its_range():
    assert conditions(Model("gain-loss"), "jordan(2)") == ["1 - gamma**2 != 0"]
    assert conditions(Model("gain-loss"), "jordan(2, range=[0, 1/2])") == []


def test_impossible_conditions_are_dropped(model_of):
    model = model_of(r"0&2+\cos h\\ g(g^2-g+1)&0", "g = [0, 1]\nh = [0, 1]")
    assert model.show("exceptional(2)") == "g=0"


def lines_of(figure):
    return np.concatenate([line.get_xydata() for line in figure.axes[0].lines])


def test_phases_draws_exceptional_points_and_no_crossings(model_of):
    bands = r"""bands = { "0" = 'n', "2" = 'a\sqrt{n(n+1)}', "-2" = 'b\sqrt{n(n+1)}' }"""
    products = lines_of(model_of(bands, "a = [-1, 1]\nb = [-1, 1]").phases(4)).prod(axis=1)
    # The blocks of odd and of even sites have the gaps 2√(1 + 2ab) and 2√(1 + 6ab).
    assert set(np.round(products, 6)) == {-0.5, round(-1 / 6, 6)}


def test_phases_keeps_two_close_lines_apart_and_whole(model_of):
    figure = model_of(r"0&1\\(b-a)(b-a-10^{-4})+10^{-10}a&0", "a = [0, 1]\nb = [0, 1]").phases(2)
    assert [round(np.ptp(line.get_xdata()), 1) for line in figure.axes[0].lines] == [1, 1]


@pytest.mark.parametrize("call", ["dyson", "partner"])
@pytest.mark.parametrize(
    ("matrix", "span", "inside", "expected"),
    [
        (r"i/2&g\\g&-i/2", "[-1, 3]", 2, ["g > 1/2"]),
        (r"i/2&g\\g&-i/2", "[-3, -1]", -2, []),
        (r"0&g+1/2\\g-1/2&0", "[1, 3]", 2, []),
    ],
)
def test_a_formula_with_roots_has_the_signs_of_the_fixed_call(call, matrix, span, inside, expected, model_of):
    model = model_of(matrix, f"g = {span}")
    formula = model.get(f"{call}(2)")
    difference = formula.subs(dict.fromkeys(formula.free_symbols, inside)) - model.get(
        f"{call}(2, g={inside}, digits=9)"
    )
    assert difference.evalf().norm() < 1e-8
    assert call == "dyson" or conditions(model, "partner(2)") == expected


def test_what_is_true_only_at_most_values_says_so(model_of):
    assert conditions(model_of(r"2&3-g\\0&2", "g = [0, 4]"), "jordan(2)") == ["except at special values"]
    assert "cos(g) != 0" in conditions(model_of(r"i&\cos g\\\cos g&-i", "g = [0, 3]"), "right(2)")
    hidden = model_of(r"0&1\\\tan g-\frac{\sin 2g}{1+\cos 2g}&0", "g = [0, 1]")
    assert "not positive definite" in conditions(hidden, "metric(2)")
    with pytest.raises(ThetatexError, match="throughout a region"):
        model_of(r"0&1\\\ln(g^3)-3\ln g&0", "g = [1, 2]").get("reality(2)")


@pytest.mark.parametrize(("entry", "expected"), [(r"2-\ln g", [sp.exp(2)]), ("|g|-2", [2])])
def test_levels_meet_where_a_logarithm_or_a_modulus_has_a_value(entry, expected, model_of):
    assert model_of(rf"0&1\\{entry}&0", "g = [1, 9]").get("exceptional(2)") == expected


def test_a_fragment_is_checked_against_the_call_that_made_it(run, need):
    Path("p.tex").write_text(
        r"\documentclass{article}\usepackage[model=gain-loss]{thetatex}\begin{document}"
        r"\[ \Theta = \thetatex{metric(2, model=hatano-nelson)} \]\end{document}"
    )
    need("pdflatex")
    assert "0 wrong, 0 conditional, 0 unchecked, 1 verified" in run("build", "p.tex", "--check-formulas").out
