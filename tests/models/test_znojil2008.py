"""The built-in model against the values that the paper prints, against substitution, and route against route."""

import numpy as np
import pytest
import sympy as sp

from thetatex import Model
from thetatex.algebra.metrics.solver import Solutions
from thetatex.models.znojil2008 import claims, patterns, proof, recurrences

lam, E, phi, h, F, eps = sp.symbols("lambda E varphi h F epsilon", real=True)
a = sp.symbols("alpha_0:9", real=True)
model = Model()
_ = None


def same(left, right):
    return sp.expand(sp.Matrix(left) - sp.Matrix(right)).is_zero_matrix


def hamiltonian(N):
    return sp.Matrix(sp.SparseMatrix(N, N, patterns.hamiltonian(N)))


def decoded(S):
    return patterns.decode(S, patterns.polynomial, sp.S.Zero)


ROUTES = {
    "closed form": lambda N: [patterns.basis_matrix(N, j) for j in range(1, N + 1)],
    "recurrences": lambda N: list(map(decoded, recurrences.patterns(N))),
    "solver": lambda N: Solutions(hamiltonian(N)).basis,
    "elimination": lambda N: Solutions(hamiltonian(N), by_elimination=True).basis,
}


@pytest.mark.parametrize("route", ROUTES)
def test_each_route_gives_the_printed_basis(route):
    m, p, w = 1 - lam, 1 + lam, 1 - lam**2
    printed = [
        sp.diag(m, m, p, p),
        [[0, m, 0, 0], [m, 0, w, 0], [0, w, 0, p], [0, 0, p, 0]],
        [[0, 0, 1, 0], [0, m, 0, 1], [1, 0, p, 0], [0, 1, 0, 0]],
        sp.eye(4)[::-1, :],
    ]
    assert all(map(same, ROUTES[route](4), printed))


@pytest.mark.parametrize("N", range(2, 21, 2))
def test_the_routes_agree_and_solve_the_equation(N):
    expected = ROUTES["closed form"](N)
    assert ROUTES["recurrences"](N) == ROUTES["solver"](N) == expected
    H = np.array(hamiltonian(N).subs(lam, 3).tolist(), object)
    for M in expected:
        M = np.array([[int(entry.subs(lam, 3)) if entry else 0 for entry in row] for row in M], object)
        assert (H.T @ M == M @ H).all()


def test_printed_patterns():
    assert model.S(6, 3)[:3] == [[_, _, 1, _, _, _], [_, 1, _, 2, _, _], [1, _, 3, _, 2, _]]
    assert model.S(8, 4)[3] == [1, _, 3, _, 4, _, 2, _]
    assert model.L(4) == [[_, _, 2, _], [_, 3, _, 2], [2, _, 3, _], [_, 2, _, _]]
    assert model.P(5) == [(1 + lam) * (1 - lam**2) ** 2, (1 - lam) * (1 - lam**2) ** 2]


def test_printed_metrics():
    assert model.Theta(6)[2, 2] == a[1] * (1 - lam) + a[3] * (1 - lam) * (1 - lam**2) + a[5] * (1 - lam)
    assert list(model.Theta(6, lambda_=0)[1, :]) == [a[2], a[1] + a[3], a[2] + a[4], a[3] + a[5], a[4] + a[6], a[5]]


def test_printed_energies():
    inner = sp.sqrt(5 - 6 * lam**2 + lam**4)
    assert set(model.energies(4)) == {
        2 + s * sp.sqrt(6 - 2 * lam**2 + 2 * t * inner) / 2 for s in (1, -1) for t in (1, -1)
    }
    assert [value.rhs for value in model.energies_by_angle()] == [2 + sp.sin(phi), 2 - sp.sin(phi)]
    assert model.overlap() == 2 * sp.sin(phi) ** 2


def test_printed_positivity():
    found = {sp.expand(condition.lhs - condition.rhs) for condition in model.positivity(4, lambda_=0)}
    pairs = [(2 * a[1] + s * a[2] + a[3] + 2 * s * a[4], sp.sqrt(5) * (s * a[2] + a[3])) for s in (1, -1)]
    assert found == {sp.expand(even + t * odd) for even, odd in pairs for t in (1, -1)}
    assert [(c.lhs, c.rhs) for c in model.positivity(2)] == [(a[1], 0), (a[1] ** 2 * (1 - lam**2), a[2] ** 2)]


def test_printed_matching_condition():
    (condition,) = model.matching()
    symbols = {symbol.name: symbol for symbol in condition.free_symbols}
    slopes, values = ([symbols[rf"\psi_{side}{prime}(0)"] for side in "RL"] for prime in ("'", ""))
    assert same(condition.lhs.jacobian(slopes), h / 2 * sp.Matrix([[-1 - lam, F + 1], [-F - 1, 1 - lam]]))
    assert same(condition.rhs.jacobian(values), [[1 + lam, F - 1], [F - 1, 1 - lam]])
    assert sp.expand(model.matching_determinant()) == 2 * F - F**2 - lam**2


def test_the_exact_matching_condition_holds_for_a_numerical_eigenvector():
    N, coupling = 12, 0.4
    levels, vectors = np.linalg.eig(np.array(hamiltonian(N).subs(lam, coupling), float))
    spacing, angle, psi = 2 / (N + 1), np.arccos(1 - levels[2].real / 2), vectors[:, 2].real
    x = -1 + spacing * np.arange(1, N + 1)
    waves = np.column_stack([np.cos(angle * x / spacing), spacing / angle * np.sin(angle * x / spacing)])
    values = {"lambda": coupling, "h": spacing, "epsilon": angle}
    for side, half in (("L", slice(0, 6)), ("R", slice(6, 12))):
        values[rf"\psi_{side}(0)"], values[rf"\psi_{side}'(0)"] = np.linalg.lstsq(waves[half], psi[half], rcond=None)[0]
    (condition,) = model.matching_exact()
    residual = (condition.lhs - condition.rhs).xreplace({s: values[s.name] for s in condition.free_symbols})
    assert np.allclose(np.array(residual, float), 0)


@pytest.mark.parametrize("N", [2, 4, 6])
def test_theta_is_the_first_matrix_times_a_polynomial_in_H(N):
    H, third = model.H(N, lambda_="1/3"), sp.Rational(1, 3)
    q = sp.Poly(model.positivity_polynomial(N).subs(lam, third), E)
    of_H = sum((coefficient * H**power for (power,), coefficient in q.terms()), sp.zeros(N))
    assert same(model.M(N, 1, lambda_=third) * of_H, model.Theta(N, lambda_=third))


def test_every_real_position_reduces_to_a_case_of_the_proof():
    met = set()
    for N in range(2, 17, 2):
        A = 2 * sp.eye(N) - hamiltonian(N)
        for j in range(1, N + 1):
            M = sp.Matrix(patterns.basis_matrix(N, j))
            left = A.T * M
            for i in range(1, N + 1):
                for k in range(1, i):
                    m, n = i - k, N + 1 - i - k
                    if n >= 1 and j - m >= 0 and N - j + 1 - n >= 0 and (j - m) % 2 == 0:
                        met.add(case := proof.case_of(j - m, N - j + 1 - n, n - m))
                        depth = max(min(j, N - j) + 1 - max(m, n) - 1, 0) // 2
                        assert sp.expand(left[i - 1, k - 1] - proof.sides(case)[0] * (1 - lam**2) ** depth) == 0
    assert met == set(proof.cases())


def test_verify_reports_each_claim(run):
    outcome = run("verify", "--up-to", 10)
    assert outcome.status == 0
    assert outcome.out.count("ok ") == 9


def test_a_false_claim_fails_verify_and_stops_the_paper(run, monkeypatch, folder):
    monkeypatch.setattr(claims, "closed_form", lambda N, j: patterns.closed_form(N, j if N < 8 else N + 1 - j))
    outcome = run("verify", "--up-to", 8)
    assert outcome.status == 1
    assert "FAILED  the recurrences give the closed form (N = 8)" in outcome.out
    outcome = run("paper")
    assert (outcome.status, "this claim failed" in outcome.err) == (1, True)
    assert not (folder / "build/paper.tex").exists()
