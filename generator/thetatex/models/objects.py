"""The objects that every model has."""

from collections.abc import Mapping
from itertools import product

import sympy as sp

from thetatex.algebra.determinants import characteristic_polynomial, leading_minors
from thetatex.algebra.energies import closed_forms, rounded_roots
from thetatex.algebra.exceptional import exceptional_points, meeting_conditions
from thetatex.algebra.identity import sign
from thetatex.algebra.positivity import is_positive_definite
from thetatex.algebra.signs import branches, is_sign
from thetatex.algebra.special import special_values
from thetatex.algebra.sweep import sweep as levels_along
from thetatex.errors import InputError, require
from thetatex.models.entries import Entries, named, within
from thetatex.models.model import Model
from thetatex.models.shapes import Answer, Expression, Gallery, Grid, Label, Plot, Shape, Statements, Table, chain
from thetatex.models.values import listed, real_number
from thetatex.models.verification import LARGEST, verify

COMMON = Entries()
_LARGEST_WITH_MARKS = 24


@COMMON.add(largest=1000)
def H(model: Model, N: int) -> Grid:
    """The Hamiltonian."""
    rows = [[sp.S.Zero] * N for _ in range(N)]
    for (i, k), entry in model.hamiltonian(N).todok().items():
        rows[i][k] = entry
    return Grid(rows)


@COMMON.add(largest=100)
def Theta(model: Model, N: int) -> Grid:
    """The general Hermitian solution of the metric equation."""
    return Grid(model.theta(N), notes=model.caveats(N))


@COMMON.add(largest=1000)
def M(model: Model, N: int, j: int) -> Grid:
    """One matrix of the canonical basis of solutions."""
    basis = model.basis(N)
    if not basis:
        raise InputError(f"at N = {N} the only solution is 0, so there is no M_{j}")
    return Grid(basis[within("j", j, 1, len(basis)) - 1], notes=model.caveats(N))


@COMMON.add(largest=1000)
def dimension(model: Model, N: int) -> Expression:
    """The number of independent solutions."""
    return Expression(sp.Integer(len(model.basis(N))))


@COMMON.add(largest=100)
def expansion(model: Model, N: int) -> Expression:
    """The general solution as a sum over the basis."""
    coefficients = model.coefficients(len(model.basis(N)))
    return Expression(sp.Add(*(alpha * named("M", j, N) for j, alpha in enumerate(coefficients, 1))))


@COMMON.add(largest=100)
def special(model: Model, N: int) -> Shape:
    """The parameter values at which the generic basis may fail."""
    conditions = [chain(factor, "=", 0) for factor in special_values(model.solutions(N))]
    return Statements(conditions) if conditions else Answer([], "none")


@COMMON.add(largest=200)
def charpoly(model: Model, N: int) -> Expression:
    """The characteristic polynomial det(E - H)."""
    return Expression(characteristic_polynomial(model.hamiltonian(N), model.energy), model.energy)


@COMMON.add(largest=200)
def energies(model: Model, N: int, *, digits: str = "") -> Statements:
    """The eigenvalues: closed forms where they are short, otherwise decimals."""
    E, polynomial = model.energy, charpoly(model, N).expression
    is_numeric = polynomial.free_symbols == {E}
    if digits and not is_numeric:
        raise InputError("decimals need a value for every parameter")
    forms = None if digits else closed_forms(polynomial, E)
    if forms is not None:
        chains = []
        for k, form in enumerate(forms, 1):
            subscript = [str(k)] * (len(forms) > 1) + [r"\pm"] * sum(map(is_sign, form.free_symbols))
            chains.append(chain(named(sp.latex(E), ",".join(subscript)), "=", form))
        return Statements(chains, [value for form in forms for value in branches(form)])
    if not is_numeric:
        note = f"the energies at N = {N} have no short closed form; fix every parameter to get numbers"
        return Statements([chain(polynomial, "=", 0)], variable=E, notes=(note,))
    roots = rounded_roots(polynomial, E, within("digits", digits or 6, 1, 1000))
    return Statements([chain(named(sp.latex(E), k), r"\approx", root) for k, root in enumerate(roots, 1)], roots)


@COMMON.add(largest=100)
def positivity(model: Model, N: int, *, terms: str = "150") -> Shape:
    """The conditions for a solution to be a metric; with every symbol fixed, yes or no."""
    theta = sp.ImmutableMatrix(model.theta(N))
    if not theta.free_symbols:
        return positivity_answer(is_positive_definite(theta))
    minors = list(leading_minors(theta, within("terms", terms, 0, 10**6)))
    if any(minor.is_number and sign(minor) != 1 for minor in minors):
        return positivity_answer(False)
    long = [Label(rf"\det\Theta_{{[{n}]}}") for n in range(len(minors) + 1, N + 1)]
    note = f"from n = {len(minors) + 1} on, the leading n×n minors are too long to print; terms= raises the limit"
    conditions = [chain(minor, ">", 0) for minor in dict.fromkeys(minors + long) if not minor.is_number]
    return Statements(conditions, notes=(note,) * bool(long)) if conditions else positivity_answer(True)


def positivity_answer(is_positive: bool) -> Answer:
    return Answer(is_positive, "positive definite" if is_positive else "not positive definite")


def _open_parameters(model: Model) -> list[sp.Symbol]:
    return [symbol for symbol in model.parameters if symbol not in model.values]


def _interval(model: Model, parameter: sp.Symbol, text: str) -> tuple[float, float]:
    ends = [real_number(end) for end in listed(text) or text.split("..")] if text else model.parameters[parameter]
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise InputError(f"range must have the form [low, high], not {text}")
    return float(ends[0]), float(ends[1])


@COMMON.add(largest=40)
def exceptional(model: Model, N: int, *, range: str = "", digits: str = "6") -> Shape:
    """The exceptional points of one open parameter; with several, where levels meet."""
    matrix = model.hamiltonian(N)
    if len(matrix.free_symbols) != 1:
        conditions = [chain(condition, "=", 0) for condition in meeting_conditions(matrix)]
        note = "levels meet at these values; fix all parameters but one to learn where an eigenvector is lost"
        return Statements(conditions, notes=(note,)) if conditions else Answer([], "none")
    (parameter,) = matrix.free_symbols
    figures = within("digits", digits, 1, 100)
    exact = [point.value for point in exceptional_points(matrix, *_interval(model, parameter, range))]
    values = [value.evalf(figures) if value.has(sp.Float) else value for value in exact]
    chains = [chain(parameter, r"\approx" if value.is_Float else "=", value) for value in values]
    return Statements(chains, values) if values else Answer([], "none")


@COMMON.add(largest=200)
def spectrum(model: Model, N: int, *, sweep: str = "", range: str = "") -> Plot:
    """A plot of the energies along one parameter, with the exceptional points marked."""
    names = {symbol.name: symbol for symbol in _open_parameters(model)}
    if not names:
        return Plot(levels_along(model.hamiltonian(N), None, 0, 0, []), model.energy)
    parameter = names.pop(sweep.lstrip("\\") or next(iter(names)), None)
    if parameter is None:
        raise InputError(f"sweep must name an open parameter ({', '.join(names)}), not {sweep}")
    held = {symbol: sum(model.parameters[symbol]) / 2 for symbol in names.values()}
    notes = [f"{symbol} is held at {value}, the middle of its range" for symbol, value in held.items()]
    matrix, (low, high) = model.at(held).hamiltonian(N), _interval(model, parameter, range)
    marks = []
    try:
        if N > _LARGEST_WITH_MARKS:
            raise InputError(f"they are located up to N = {_LARGEST_WITH_MARKS}")
        points = exceptional_points(matrix, low, high) if matrix.free_symbols else []
        marks = [(float(point.value), energy) for point in points for energy in point.energies]
    except InputError as error:
        notes.append(f"exceptional points are not marked: {error.cause}")
    return Plot(levels_along(matrix, parameter, low, high, marks), model.energy, [*held.items()], notes=tuple(notes))


@COMMON.add(largest=40)
def M_table(model: Model, N: int) -> Gallery:
    """All matrices of the basis."""
    return Gallery([(named("M", j, N), Grid(rows)) for j, rows in enumerate(model.basis(N), 1)])


@COMMON.add(largest=100)
def energy_table(model: Model, N: int, *, over: Mapping[str, str], steps: str = "4", digits: str = "4") -> Table:
    """The energies at listed values of the parameters, or at even steps through their ranges."""
    places, count = within("digits", digits, 1, 100), within("steps", steps, 1, 1000)
    parameters = _open_parameters(model)
    if unknown := over.keys() - {symbol.name for symbol in parameters}:
        raise InputError(f"the model {model.name} has no parameter {min(unknown)}")
    columns = []
    for symbol in parameters:
        low, high = model.parameters[symbol]
        given = [real_number(text) for text in listed(over.get(symbol.name, "[]")) or []]
        columns.append(given or [low + (high - low) * sp.Rational(k, count) for k in range(count + 1)])
    rows = []
    for values in product(*columns):
        polynomial = charpoly(model.at(dict(zip(parameters, values))), N).expression
        rows.append([*values, *rounded_roots(polynomial, model.energy, places)])
    return Table([*parameters, *(named(sp.latex(model.energy), k + 1) for k in range(N))], rows, len(parameters))


@COMMON.add()
def claims(model: Model, up_to: int) -> Table:
    """The model's claims, each confirmed exactly. A false one stops the build."""
    outcomes = verify(model, within("up_to", up_to, 1, LARGEST))
    for outcome in outcomes:
        require(not outcome.failed, f"{outcome.claim} (N = {outcome.failed[:1]})")
    return Table(["Claim", "Sizes"], [[outcome.claim, outcome.sizes] for outcome in outcomes])
