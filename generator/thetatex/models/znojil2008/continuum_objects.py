"""Objects for the free metric, the difference equation and the matching condition at the central bond."""

from collections.abc import Callable

import sympy as sp

from thetatex.algebra.polynomials.factoring import tidy
from thetatex.algebra.polynomials.identity import equal
from thetatex.errors import require
from thetatex.models.model import Model
from thetatex.models.objects.registration import Entries
from thetatex.models.objects.shapes import Expression, Grid, Label, Statements, Terms, chain
from thetatex.models.znojil2008.patterns import LAMBDA, hamiltonian, require_zero_coupling, support

OBJECTS = Entries()
h, F, E, EPSILON, _K, _N = sp.symbols("h F E epsilon K N", real=True)
_VALUES = Label(r"\psi_R(0)"), Label(r"\psi_L(0)")
_SLOPES = Label(r"\psi_R'(0)"), Label(r"\psi_L'(0)")
_RIGHT, _LEFT = 0, 1
_SIZE, _CENTRE = 8, 4  # large enough for rows that touch neither the centre nor an end


def _row(site: int) -> dict[int, sp.Expr]:
    """Return row K + site of H, by column minus K."""
    return {k + 1 - _CENTRE: entry for (i, k), entry in hamiltonian(_SIZE).items() if i + 1 == _CENTRE + site}


def _stencil() -> dict[int, sp.Expr]:
    return {site + 2: entry for site, entry in _row(-2).items()}


def _psi(site: int, origin: str = "K") -> Label:
    return Label(rf"\psi(x_{{{origin}{site:+}}})" if site else rf"\psi(x_{origin})")


def _position(site: int) -> sp.Expr:
    """Return x_(K + site), where x_k = -1 + kh and x_(2K + 1) = 1."""
    return sp.expand(-1 + (_K + site) * h).xreplace({_K * h: 1 - h / 2})


def _side(site: int) -> int:
    return _RIGHT if site > 0 else _LEFT


def _linear(site: int) -> sp.Expr:
    return _VALUES[_side(site)] + _position(site) * _SLOPES[_side(site)]


def _wave(site: int) -> sp.Expr:
    """Return the exact free solution with the given value and slope at the origin."""
    phase = EPSILON * _position(site) / h
    return _VALUES[_side(site)] * sp.cos(phase) + h / EPSILON * _SLOPES[_side(site)] * sp.sin(phase)


def _central_rows(psi: Callable[[int], sp.Expr], energy: sp.Expr) -> sp.Matrix:
    """Return rows K and K + 1 of (energy - H) ψ."""
    return sp.Matrix([energy * psi(row) - sum(entry * psi(k) for k, entry in _row(row).items()) for row in (0, 1)])


def _free_energy() -> sp.Expr:
    """Return h²E for the wave exp(iεk)."""
    return tidy(sum(entry * sp.exp(sp.I * EPSILON * site) for site, entry in _stencil().items())).expand()


def _column(entries: tuple[sp.Expr, ...]) -> Grid:
    return Grid([[entry] for entry in entries])


def _condition(rows: sp.Matrix, scale: sp.Expr) -> Statements:
    slopes, values = (-rows.jacobian(_SLOPES) / scale).applyfunc(tidy), rows.jacobian(_VALUES).applyfunc(tidy)
    left = (scale, Grid(slopes.applyfunc(sp.expand).tolist()), _column(_SLOPES))
    return Statements([chain(left, "=", (Grid(values.applyfunc(sp.expand).tolist()), _column(_VALUES)))])


def _free_metric_parts() -> tuple[sp.Expr, sp.Expr]:
    """Return a and b of the free metric.

    exp(-F - K P) = exp(-F) (a + b P), because the parity P has the eigenvalues ±1.
    """
    even, odd = sp.exp(-_K), sp.exp(_K)
    return tuple(sp.simplify(((even + sign * odd) / 2).rewrite(sp.cosh)) for sign in (1, -1))


@OBJECTS.add()
def free_metric(model: Model) -> Expression:
    """The two-parameter metric of free motion on the line."""
    require_zero_coupling(model)
    a, b = _free_metric_parts()
    return Expression(sp.exp(-F) * Terms(a, b * Label(r"\mathcal{P}")))


@OBJECTS.add(largest=100)
def free_metric_lattice(model: Model, N: int) -> Grid:
    r"""The free metric on the lattice, without its factor $\exp(-F)$."""
    require_zero_coupling(model)
    a, b = _free_metric_parts()
    theta = a * sp.Matrix(support(N, 1)) + b * sp.Matrix(support(N, N))
    H = model.at({LAMBDA: sp.S.Zero}).hamiltonian(N)
    require((H.T * theta - theta * H).expand().is_zero_matrix, "the free metric solves the equation on the lattice")
    return Grid(theta.tolist())


@OBJECTS.add()
def difference_equation(model: Model) -> Statements:
    """The Schrödinger equation on the lattice."""
    second_difference = Terms(*(-entry * _psi(site, "k") for site, entry in sorted(_stencil().items(), reverse=True)))
    potential = Label("V(x_k)") * _psi(0, "k")
    return Statements([chain(Terms(-second_difference / h**2, potential), "=", E * _psi(0, "k"))])


@OBJECTS.add()
def stencil_limit(model: Model) -> Statements:
    """What a free row of $H$ does to a smooth function."""
    derivatives = [Label(r"\psi" + "'" * n + "(x)") for n in range(4)]
    applied = sum(
        w * (site * h) ** n / sp.factorial(n) * derivatives[n] for site, w in _stencil().items() for n in range(4)
    )
    return Statements([chain(Label(r"(H_0\psi)(x)"), "=", Terms(sp.expand(applied), Label(r"\mathcal{O}(h^4)")))])


@OBJECTS.add()
def lattice_spacing(model: Model) -> Expression:
    """The spacing that puts the walls at $-1$ and $1$."""
    (spacing,) = sp.solve(-1 + (_N + 1) * h - 1, h)
    return Expression(sp.numer(spacing) / Terms(*sp.denom(spacing).as_ordered_terms()))


@OBJECTS.add()
def energy_variable(model: Model) -> Statements:
    r"""The energy of a free wave of wave number $\epsilon$."""
    return Statements([chain(F, "=", h**2 * E, "=", _free_energy())])


@OBJECTS.add()
def central_rows(model: Model) -> Statements:
    """The two rows of the eigenvalue problem that contain the coupling."""
    equations = []
    for row in _central_rows(_psi, _free_energy()).expand():
        terms = [(tidy(row.coeff(_psi(site))), _psi(site)) for site in (2, 1, 0, -1) if row.has(_psi(site))]
        equations.append(chain(Terms(*(weight * psi for weight, psi in terms)), "=", 0))
    return Statements(equations)


def _taylor(sites: tuple[int, int]) -> Statements:
    remainder = Label(r"\mathcal{O}(h^2)")
    expansions = {site: Terms(*_linear(site).as_independent(h), remainder) for site in sites}
    return Statements([chain(_psi(site), "=", expansion) for site, expansion in expansions.items()])


@OBJECTS.add()
def taylor_left(model: Model) -> Statements:
    """The wave function at the two sites left of the origin, to first order."""
    return _taylor((-1, 0))


@OBJECTS.add()
def taylor_right(model: Model) -> Statements:
    """The wave function at the two sites right of the origin, to first order."""
    return _taylor((1, 2))


@OBJECTS.add()
def matching(model: Model) -> Statements:
    """The matching condition that the first-order expansions give."""
    return _condition(_central_rows(_linear, F), h / 2)


@OBJECTS.add()
def matching_exact(model: Model) -> Statements:
    """The matching condition that is equivalent to the lattice equations."""
    return _condition(_central_rows(_wave, _free_energy()) / sp.cos(EPSILON / 2), h / EPSILON * sp.tan(EPSILON / 2))


@OBJECTS.add()
def matching_defect(model: Model) -> Grid:
    """The terms of order $F$ that the first-order expansions drop from the two rows."""
    # ψ'' = -Eψ on either side, and F = h²E.
    dropped = _central_rows(lambda site: -((_position(site) / h) ** 2) / 2 * F * _VALUES[_side(site)], sp.S.Zero)
    return Grid([[sp.Add(*(tidy(row.diff(value)) * value for value in _VALUES))] for row in dropped])


@OBJECTS.add()
def matching_determinant(model: Model) -> Expression:
    """The determinant of the matrix on the right of the matching condition."""
    determinant = sp.expand(_central_rows(_linear, F).jacobian(_VALUES).det())
    return Expression(Terms(*determinant.as_independent(LAMBDA)))


@OBJECTS.add()
def matching_limit(model: Model) -> Statements:
    """The limit of the matching condition for a vanishing spacing: an opaque wall, or continuity at zero coupling."""
    rows = _central_rows(_linear, h**2 * E).xreplace({h: 0, LAMBDA: model.fix(LAMBDA)})
    solution = sp.solve(list(rows), _VALUES, dict=True)[0]
    require(all(equal(row.xreplace(solution), 0) for row in rows), "the limit solves the matching condition")
    return Statements([chain(value, "=", solution[value]) for value in _VALUES if value in solution])
