"""Every shipped model is taken to its exceptional points, where mpmath judges every object."""

import random
from itertools import islice

import mpmath as mp
import pytest
import sympy as sp

from thetatex import Model, ThetatexError
from thetatex.models import shipped

SIZES = {"pt-dimer": [2], "ising": [1, 2], "hatano-nelson-ring": [3, 4], "znojil2008": [2, 4]}
NEVER_EXCEPTIONAL = {"hatano-nelson", "hatano-nelson-ring"}  # similar to a Hermitian matrix, and normal
VALUES = [sp.Rational(1, 2), sp.S.One, sp.S(2), sp.Rational(2, 3), sp.sqrt(2)]
ANGLES = [sp.pi / 6, sp.pi / 4, sp.pi / 3, sp.pi / 5, sp.pi / 7, sp.S.One]
TINY = mp.mpf(10) ** -20


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(150):
        yield


def number(value):
    return mp.mpc(*(mp.mpf(str(part)) for part in sp.N(value, 150, chop=1e-140).as_real_imag()))


def numbers(matrix):
    return mp.matrix([list(map(number, row)) for row in matrix.tolist()])


def nullity(A):
    return sum(value < TINY for value in mp.svd_c(A, compute_uv=False))


def blocks(A):
    """For each level, the nullities of the powers of A - E, which fix its Jordan blocks."""
    levels = mp.eig(A, left=False, right=False)
    clusters = [[E for E in levels if abs(E - level) < 1e-10] for level in levels]
    return [
        (E := mp.fsum(own) / len(own), [nullity((A - E * mp.eye(A.rows)) ** k) for k in (1, 2, 3)]) for own in clusters
    ]


def are_the_same(found, expected, tolerance):
    left = list(expected)
    for value in found:
        left.remove(nearest := min(left, key=lambda other: abs(other - value)))
        assert abs(nearest - value) < tolerance
    return not left


def points(name, N):
    """Seeded values for all parameters but one, and for that one each exceptional value that is known exactly."""
    model, chance = Model(name), random.Random(f"{name}{N}")
    for free in [s for s in model.parameters if s in model.H(N).free_symbols] * 2:
        fixed = {s.name: chance.choice(ANGLES if s.name == "theta" else VALUES) for s in model.parameters if s != free}
        fixed |= {"h": sp.Rational(3, 2)} if (name, N, free.name) == ("ising", 2, "kappa") else {}  # a solvable cubic
        found = model.exceptional(N, range=[-3, 3], **fixed)
        exact = [value for value in (found if isinstance(found, list) else []) if not value.has(sp.Float)]
        yield from (fixed | {free.name: value} for value in chance.sample(exact, min(1, len(exact))))


def judge(model, N, at):
    H = numbers(model.H(N, **at))
    expected, one = blocks(H), mp.eye(H.rows)
    levels, is_real = [E for E, _ in expected], all(abs(E.imag) < TINY for E, _ in expected)
    assert any(nullities[0] < nullities[1] for _, nullities in expected), "it is no exceptional point"
    options = ", ".join(
        f"{key}={sp.latex(value, ln_notation=True, inv_trig_style='full')}" for key, value in at.items()
    )

    def get(call):
        return model.get(f"{call}, {options}")

    for digits, tolerance in (("", 1e-5), (", digits=30", 1e-28)):
        assert are_the_same(map(number, get(f"energies({N}){digits}")), levels, tolerance)
        J = numbers(get(f"jordan({N}){digits}"))
        assert are_the_same([J[k, k] for k in range(J.rows)], levels, tolerance)
        for E, nullities in expected:
            own = [k for k in range(J.rows) if abs(J[k, k] - E) < tolerance]
            assert len(own) - sum(J[k - 1, k] == 1 for k in own if k) == nullities[0]
        assert mp.norm(numbers(get(f"exp(-i H({N})){digits}")) - mp.expm(-1j * H), mp.inf) < 10 * tolerance
        assert abs(number(get(f"det(jordan({N})){digits}")) - mp.det(H)) < 10 * tolerance
        for name in ("right", "left", "dyson", "partner", "charge"):
            with pytest.raises(ThetatexError, match=r"lacks an eigenvector|not positive|not real|PH = H†P"):
                get(f"{name}({N}){digits}")
        for theta in [*get(f"M_table({N}){digits}"), get(f"metric({N}){digits}")]:
            theta = numbers(theta)
            assert mp.norm(H.H * theta - theta * H, mp.inf) + mp.norm(theta - theta.H, mp.inf) < 100 * tolerance
    equations = mp.matrix(H.rows**2)
    for i, k, a, b in (divmod(p, H.rows) + divmod(q, H.rows) for p in range(H.rows**2) for q in range(H.rows**2)):
        equations[i * H.rows + k, a * H.rows + b] = H.H[i, a] * one[b, k] - one[i, a] * H[b, k]
    assert get(f"dimension({N})") == nullity(equations)
    assert get(f"reality({N})") is is_real
    assert abs(number(get(f"charpoly({N})").subs(sp.Symbol("E", real=True), 3)) - mp.det(3 * one - H)) < TINY
    assert get(f"exceptional({N})")
    assert "not positive" in model.show(f"metric({N}), {options}")


@pytest.mark.parametrize(
    ("name", "N"), [(name, N) for name in ("znojil2008", *shipped()) for N in SIZES.get(name, [2, 3, 4])]
)
def test_every_object_at_the_exceptional_points(name, N):
    found = list(islice(points(name, N), 6 if name == "pt-dimer" else 3))
    assert bool(found) == (name not in NEVER_EXCEPTIONAL)
    for at in found:
        judge(Model(name), N, at)


@pytest.mark.parametrize("theta", ANGLES)
def test_the_dimer_where_its_discriminant_vanishes_by_an_identity_between_phases(theta):
    judge(Model("pt-dimer"), 2, {"r": sp.S(2), "s": 2 * sp.sin(theta), "theta": theta})
