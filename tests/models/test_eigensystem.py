"""Each object is judged by NumPy, at random points, for every shipped model."""

import json
import random
from functools import cache

import numpy as np
import pytest
import sympy as sp

from thetatex import Model, ThetatexError
from thetatex.models import shipped

SIZES = {"pt-dimer": [2], "ising": [2, 3], "znojil2008": [2, 4, 10], "hatano-nelson-ring": [3, 4], "ssh": [2, 4, 9]}
CASES = [(name, N) for name in [*shipped(), "znojil2008"] for N in SIZES.get(name, [2, 3, 7])]
model_of = cache(Model)


def array(matrix, point=None):
    return np.array(sp.Matrix(matrix).xreplace(point or {}).evalf(20).tolist(), dtype=complex)


def points(name, count, scales=(1, 1, 0.1)):
    chance, model = random.Random(name), model_of(name)
    for _ in range(count):
        yield {
            s: sp.Rational(round(chance.choice(scales) * chance.uniform(-2000, 2000)) or 7, 1009)
            for s in model.parameters
        }


def is_unbroken(H):
    return abs(np.linalg.eigvals(H).imag).max() < 1e-9


def close(A, B):
    return np.allclose(A, B, atol=1e-7 * max(1, abs(np.asarray(A)).max()))


def is_positive(A):
    return close(A, A.conj().T) and np.linalg.eigvalsh(A).min() > 0


def both_ways(model, name, N, point):
    """The formula at the point, if there is one, and the decimals."""
    try:
        yield (
            array(formula(model, name, N), point),
            array([formula(model, "energies", N)], point) if name in ("right", "left", "jordan") else None,
        )
    except ThetatexError as error:
        assert "fix every parameter" in str(error) or "no C" in str(error)
    keywords = {symbol.name: value for symbol, value in point.items()}
    yield array(getattr(model, name)(N, digits=25, **keywords)), array([model.energies(N, digits=25, **keywords)])


@cache
def formula(model, name, N):
    return getattr(model, name)(N)


@pytest.mark.parametrize(("name", "N"), CASES)
def test_eigenvectors_and_jordan_form(name, N):
    model = model_of(name)
    for point in points(name, 3):
        H = array(model.H(N), point)
        found = zip(*(both_ways(model, each, N, point) for each in ("right", "left", "jordan")))
        for (right, energies), (left, _), (jordan, _) in found:
            assert close(H @ right, right * energies)
            assert close(left.conj().T @ right, np.eye(len(H)))
            assert close(np.sort_complex(np.round(np.diag(jordan), 8)), np.sort_complex(np.round(energies[0], 8)))
            assert close(jordan, np.diag(np.diag(jordan)))


@pytest.mark.parametrize(("name", "N"), CASES)
def test_metric_dyson_partner_and_charge(name, N):
    model = model_of(name)
    for point in points(name, 5):
        H = array(model.H(N), point)
        for theta, _ in both_ways(model, "metric", N, point):
            assert close(H.conj().T @ theta, theta @ H)
            assert is_positive(theta) == is_unbroken(H)
        if not is_unbroken(H):
            with pytest.raises(ThetatexError, match="not real"):
                model.dyson(N, **{symbol.name: value for symbol, value in point.items()})
            continue
        found = zip(*(both_ways(model, each, N, point) for each in ("metric", "dyson", "partner")))
        for (theta, _), (dyson, _), (partner, _) in found:
            assert close(dyson.conj().T @ dyson, theta)
            assert close(partner @ dyson, dyson @ H)
            assert close(partner, partner.conj().T)
        P = np.eye(len(H))[::-1]
        if close(P @ H, H.conj().T @ P):
            *exact, (C, _) = both_ways(model, "charge", N, point)
            assert (close(C @ C, np.eye(len(H))), close(C @ H, H @ C), is_positive(P @ C)) == (True, True, True)
            is_everywhere = exact and "approx" not in model.show(f"charge({N})")
            assert not is_everywhere or close(exact[0][0], C)


@pytest.mark.parametrize(("name", "N"), CASES)
def test_reality(name, N):
    model = model_of(name)
    for point in points(name, 6):
        expected, (x, *others) = is_unbroken(array(model.H(N), point)), model.parameters
        found = model.reality(N, **{symbol.name: point[symbol] for symbol in others})
        assert (found if isinstance(found, bool) else any(point[x] in each for each in found)) == expected
        if others and N <= 4 and (name, N) != ("ising", 3):
            assert all(condition.subs(point) for condition in formula(model, "reality", N)) == expected


def test_the_dimers_charge_is_that_of_bender_brody_and_jones():
    model = model_of("pt-dimer")
    r, s, theta = model.parameters
    a = sp.asin(r * sp.sin(theta) / s)
    known = sp.Matrix([[sp.I * sp.sin(a), 1], [1, -sp.I * sp.sin(a)]]) / sp.cos(a)
    assert sp.simplify(model.charge(2) - known) == sp.zeros(2)


def test_five_sites_have_a_metric_up_to_the_root_of_six_halved():
    model, edge = model_of("gain-loss"), sp.sqrt(6) / 2
    assert model.reality(5) == [sp.Interval(-edge, edge)]
    inside, outside = (array(model.metric(5), {model.parameters[0]: edge + step}) for step in (-1e-4, 1e-4))
    assert (is_positive(inside), is_positive(outside)) == (True, False)
    assert list(model.metric(3)[0, :]) == [3, 3 * sp.I * model.parameters[0], 1 - 2 * model.parameters[0] ** 2]


@pytest.mark.parametrize("N", [2, 5, 9])
def test_the_bose_hubbard_dimer_has_an_exceptional_point_of_order_n(N):
    model = model_of("bose-hubbard")
    assert json.loads(model.show(f"exceptional({N})", "json"))["orders"] == [[N], [N]]
    assert model.jordan(N, gamma=1) == sp.Matrix.jordan_block(N, 0)
    assert np.linalg.matrix_rank(array(model.H(N, gamma=1))) == N - 1


@pytest.mark.parametrize("blocks", [[(2, 3), (2, 1), (5, 2)], [(0, 2), (0, 2), (0, 1)], [(1, 1), (1, 1), (3, 1)]])
@pytest.mark.parametrize("digits", [{}, {"digits": 5}])
def test_jordan_blocks_are_found_under_any_similarity(blocks, digits):
    J = sp.diag(*(sp.Matrix.jordan_block(size, level) for level, size in blocks))
    S = sp.Matrix(J.rows, J.rows, lambda i, k: sp.binomial(i + k, k))
    assert Model(S * J * S.inv()).jordan(J.rows, **digits) == J


def test_repeated_levels_with_an_indefinite_parity():
    model = Model(sp.diag(1, 2, 2, 1) + sp.Matrix(4, 4, lambda i, k: int({i, k} == {0, 3})))
    P, C = np.eye(4)[::-1], array(model.charge(4))
    assert (is_positive(P @ C), is_positive(array(model.metric(4)))) == (True, True)


def test_alpha_picks_the_metric():
    model = model_of("gain-loss")
    dyson = model.dyson(3, gamma=0.5, alpha=[1, 0.25, 0], digits=20)
    assert close(array(dyson.H * dyson), array(model.Theta(3, gamma=0.5, alpha=[1, 0.25, 0])))


@pytest.mark.parametrize(
    ("name", "call", "cause"),
    [
        ("gain-loss", "right(2, gamma=1)", "exceptional point"),
        ("gain-loss", "dyson(2, gamma=1)", "not positive"),
        ("gain-loss", "charge(4, gamma=2)", "not real"),
        ("gain-loss", "partner(2, gamma=1/2, alpha=[-1, 0])", "not positive"),
        ("gain-loss", "left(9)", "fix every parameter"),
        ("gain-loss", "right(65, gamma=0)", "limit"),
        ("gain-loss", "phases(4)", "two open parameters"),
        ("ssh", "charge(3)", "antidiagonal"),
        ("ising", "H(12)", "limit"),
    ],
)
def test_what_does_not_exist_is_refused_in_one_line(run, name, call, cause):
    assert run("show", call, "--model", name).is_refusal(cause)


def test_a_complex_characteristic_polynomial():
    g = sp.Symbol("g")
    model = Model(sp.Matrix([[sp.I * g, 1], [1, 0]]))
    assert model.reality(2) == [sp.FiniteSet(0)]
    with pytest.raises(ThetatexError, match="no metric"):
        model.metric(2)


@pytest.mark.parametrize("form", ["latex", "json", "text", "csv", "mathematica", "maple"])
def test_every_export(form):
    calls = ["right", "left", "metric", "reality", "dyson", "partner", "charge", "jordan", "levels", "states"]
    assert all(model_of("gain-loss").show(f"{name}(2)", form) for name in calls)
    assert model_of("ssh").show("reality(6, t_2=1, gamma=1/2)", form).count("2") >= 2


def test_the_plots_show_what_numpy_finds():
    model = model_of("ssh")
    H = array(model.H(6, t_1=0.4, t_2=1, gamma=0.7))
    values, vectors = np.linalg.eig(H)
    rows = {
        name: json.loads(model.show(f"{name}(6, t_1=0.4, t_2=1, gamma=0.7)", "json"))["rows"]
        for name in ("levels", "states")
    }
    assert all(abs(values - complex(z.replace("*I", "j"))).min() < 1e-9 for _, z in rows["levels"])
    weights = np.array(rows["states"], dtype=float)[:, 1:]
    assert all(abs(abs(vectors) ** 2 - column[:, None]).max(axis=0).min() < 1e-9 for column in weights.T)

    dimer = model_of("pt-dimer")
    for r, theta, count in json.loads(dimer.show("phases(2, x=r, y=theta, s=1)", "json"))["rows"]:
        assert (count == 0) == (float(r) * np.sin(float(theta)) < 1)
    r, theta = np.concatenate([line.get_xydata() for line in dimer.phases(2, x="r", y="theta", s=1).axes[0].lines]).T
    assert (abs(r * np.sin(theta) - 1).max() < 1e-9, np.ptp(r) > 0.99) == (True, True)


def test_levels_that_are_imaginary_for_all_values():
    g = sp.Symbol("g", real=True)
    model = Model(sp.diag(sp.I * g, -sp.I * g))
    assert (model.jordan(2), model.right(2)) == (model.H(2), sp.eye(2))
    for name in ("metric", "dyson"):
        with pytest.raises(ThetatexError, match="spectrum"):
            getattr(model, name)(2)
