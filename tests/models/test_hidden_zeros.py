"""A zero that exact algebra cannot see loses no level, divides nothing, and gives no false reason."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from thetatex import Model, ThetatexError, latex
from thetatex.algebra.metrics import numeric_metrics
from thetatex.algebra.spectra import eigenvectors
from thetatex.algebra.spectra.spaces import ExactSpace
from thetatex.models.calls import catalogue
from thetatex.models.calls.call import Call
from thetatex.models.loading import load_model
from thetatex.models.objects import spectra

g = sp.Symbol("g", real=True)
ROOT = sp.sqrt(3 + 2 * sp.sqrt(2))  # which is 1 + √2
DISGUISED = {
    "nested roots": sp.Matrix([[sp.I * ROOT, 3], [3, -sp.I * (1 + sp.sqrt(2))]]),
    "logarithms": sp.Matrix([[sp.I * sp.log(6), 2], [2, -sp.I * (sp.log(2) + sp.log(3))]]),
    "arcs": sp.Matrix([[sp.I * (sp.atan(sp.S.Half) + sp.atan(sp.Rational(1, 3))), 1], [1, -sp.I * sp.pi / 4]]),
}


def array(matrix):
    return np.array(sp.N(matrix, 20).tolist(), dtype=complex)


@pytest.mark.parametrize("name", DISGUISED)
def test_a_disguised_pt_dimer_has_its_metrics(name):
    model, H = Model(DISGUISED[name]), array(DISGUISED[name])
    assert (model.dimension(2), model.reality(2), model.positivity(2, alpha=[1, 0])) == (2, True, True)
    for theta in map(array, [model.metric(2), model.M(2, 1), model.M(2, 2), model.dyson(2).H * model.dyson(2)]):
        assert np.allclose(H.conj().T @ theta, theta @ H, atol=1e-4)
        assert abs(theta).max() > 0.1
    C = array(model.charge(2))
    assert np.allclose(C @ C, np.eye(2), atol=1e-4)


def test_a_disguised_exceptional_point():
    H = sp.Matrix([[sp.I * ROOT, 1 + sp.sqrt(2)], [1 + sp.sqrt(2), -sp.I * ROOT]])
    model = Model(H)
    assert (model.jordan(2), model.energies(2)) == (sp.Matrix([[0, 1], [0, 0]]), [0, 0])
    assert np.allclose(array(model.get("exp(H(2))")), np.eye(2) + array(H), atol=1e-5)
    for call in ("right(2)", "H(2)^-1", "1/det(H(2))"):
        with pytest.raises(ThetatexError, match=r"lacks an eigenvector|zero|no inverse"):
            model.get(call)


def test_a_false_exact_result_gives_way_to_decimals_or_to_a_refusal(monkeypatch):
    true = eigenvectors.eigenvectors

    def doubled(space, *rest):
        return [[x * (2 if isinstance(space, ExactSpace) else 1) for x in row] for row in true(space, *rest)]

    monkeypatch.setattr(eigenvectors, "eigenvectors", doubled)
    model = load_model("gain-loss")
    assert catalogue.compute(model, Call.parse("right(2, gamma=0)")).value == sp.Matrix([[1, 1], [1, -1]])
    with pytest.raises(ThetatexError, match="fix every parameter"):
        catalogue.compute(model, Call.parse("right(2)"))
    monkeypatch.setattr(spectra, "closed_forms", lambda *_: [sp.S.One])
    assert list(map(float, catalogue.compute(model, Call.parse("energies(2, gamma=0)")).value)) == [-1, 1]


def test_the_count_of_solutions_from_jordan_blocks():
    H = sp.diag(sp.Matrix([[1, 1], [0, 1]]), 1, sp.I, -sp.I, 2 * sp.I)
    assert numeric_metrics.count(H, {}) == Model(H).dimension(6) == len(numeric_metrics.basis(H, 5)) == 7


def test_an_exponential_of_numbers_has_decimals():
    model = Model("gain-loss")
    expected = mp.expm(-1j * mp.matrix(array(model.H(5, gamma=0.5)).tolist()))
    assert np.allclose(array(model.get("exp(-i H(5)), gamma=1/2")), np.array(expected.tolist(), complex), atol=1e-6)


@pytest.mark.parametrize(("name", "N"), [("gain-loss", 3), ("bose-hubbard", 4), ("ssh", 4), ("hatano-nelson-ring", 3)])
def test_an_exponential_in_closed_form(name, N):
    model = Model(name)
    for value in (sp.Rational(1, 3), sp.Rational(7, 4)):
        point = {symbol: value + k for k, symbol in enumerate(model.parameters)}
        expected = mp.expm(-1j * mp.matrix(array(model.H(N).subs(point)).tolist()))
        assert np.allclose(array(model.get(f"exp(-i H({N}))").subs(point)), np.array(expected.tolist(), complex))


@given(st.integers(-(10**5), 10**5), st.integers(1, 4))
def test_a_tie_goes_away_from_zero(units, places):
    rounded = latex(sp.Rational(2 * units + 1, 2 * 10**places), digits=places)
    assert sp.Rational(rounded) == sp.Rational(units + (units >= 0), 10**places)


def test_every_route_rounds_a_tie_alike():
    model = Model("pt-dimer")
    for call in ("energies(2)", "jordan(2)", "H(2)", "-H(2)", "right(2)*jordan(2)*right(2)^-1"):
        found = sp.Matrix(model.get(f"{call}, r=0, s=0.25, theta=0, digits=1"))
        assert {str(abs(x)) for x in found if x} == {"0.3"}


@pytest.mark.parametrize(
    ("value", "printed"),
    [(sp.Rational(5, 2) * 3**g, r"2.50\cdot 3^g"), (sp.Rational(5, 2) / g, r"\frac{2.50}{g}")],
)
def test_neighbouring_numbers_stay_apart(value, printed):
    assert Model(sp.Matrix([[value]])).show("entry(H(1), 1, 1), digits=2") == printed


def test_calls_are_written_as_people_write_them(run):
    model = Model("gain-loss")
    (gamma,) = model.parameters
    assert model.get("-i gamma H(2)") == model.get("-i(gamma*H(2))") == -sp.I * gamma * model.H(2)
    assert model.H(2, gamma="√16") == model.H(2, gamma=4)
    assert run("show", "-H(2), lambda=0", "--format", "csv").out == "-2,1\n1,-2\n"
    assert run("show", "tan(H(2))").is_refusal("unknown function tan", "det")
    assert run("show", "H(x)").is_refusal("whole numbers")
