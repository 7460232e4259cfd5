"""Objects for the patterns S_j, the polynomials P_n and the infinite lattice."""

import sympy as sp

from thetatex.algebra.polynomials.factoring import tidy
from thetatex.algebra.polynomials.identity import equal
from thetatex.algebra.polynomials.signs import PLUS_MINUS
from thetatex.errors import InputError, require
from thetatex.models.model import Model
from thetatex.models.objects.metrics import H
from thetatex.models.objects.registration import Entries, named, within
from thetatex.models.objects.shapes import Chain, Expression, Gallery, Grid, Label, Statements, Table, Terms, chain
from thetatex.models.znojil2008 import patterns, proof, recurrences
from thetatex.models.znojil2008.patterns import LAMBDA, closed_form, decode, polynomial

OBJECTS = Entries()
_LARGEST_INDEX = 2000
_SIGNS = {"+": sp.S.One, "-": -sp.S.One, "pm": PLUS_MINUS}


def _pattern(S: patterns.Pattern) -> Grid:
    return Grid(S, is_pattern=True)


def _polynomial_name(n: int, sign: sp.Expr) -> Label:
    return named("P", n, (r"\pm" if sign is PLUS_MINUS else "+" if sign == 1 else "-") if n % 2 else "")


@OBJECTS.add(largest=2000)
def S(model: Model, N: int, j: int) -> Grid:
    """The index pattern of $M_j$."""
    return _pattern(closed_form(N, within("j", j, 1, N)))


@OBJECTS.add(largest=2000)
def L(model: Model, N: int) -> Grid:
    """The auxiliary pattern from which the central pattern of size $N + 2$ grows."""
    return _pattern(recurrences.auxiliary(closed_form(N, N // 2)))


@OBJECTS.add(largest=2000)
def S_raised(model: Model, N: int) -> Grid:
    """The central pattern with every index raised by one."""
    return _pattern(recurrences.successor(closed_form(N, N // 2)))


@OBJECTS.add()
def P(model: Model, n: int, *, sign: str = "pm") -> Expression:
    """The polynomial that the index $n$ stands for."""
    chosen = {"+1": "+", "1": "+", "-1": "-"}.get(sign, sign.lstrip("\\"))
    if chosen not in _SIGNS:
        raise InputError(f"sign must be + or -, not {sign}")
    return Expression(polynomial(within("n", n, 0, _LARGEST_INDEX), _SIGNS[chosen]))


@OBJECTS.add()
def P_table(model: Model, last: int) -> Table:
    """The polynomials up to this index."""
    indices = range(within("last", last, 0, _LARGEST_INDEX) + 1)
    return Table([sp.Symbol("n"), named("P", "n")], [[sp.Integer(n), polynomial(n, PLUS_MINUS)] for n in indices])


@OBJECTS.add(largest=60)
def S_table(model: Model, N: int) -> Gallery:
    """All patterns of one size."""
    return Gallery([(named("S", j, N), _pattern(closed_form(N, j))) for j in range(1, N + 1)])


@OBJECTS.add(largest=100)
def M_coded(model: Model, N: int, j: int) -> Grid:
    """$M_j$ with its entries written as $P_n$."""
    if LAMBDA in model.values:
        raise InputError("the names P_n hide lambda; M(N, j) has the entries at a fixed value")
    return Grid(decode(closed_form(N, within("j", j, 1, N)), _polynomial_name, sp.S.Zero))


@OBJECTS.add(largest=60)
def wrong_corner(model: Model, N: int) -> Statements:
    """What the right rule makes of $L(N)$, and the residual that shows it to be no solution."""
    pattern = recurrences.right_rule(recurrences.auxiliary(closed_form(N, N // 2)), N // 2 + 1)
    X, hamiltonian = sp.Matrix(decode(pattern, polynomial, sp.S.Zero)), model.generic().hamiltonian(N + 2)
    residual = (hamiltonian.T * X - X * hamiltonian).applyfunc(tidy)
    require(not residual.is_zero_matrix, "the right rule gives no central solution")
    return Statements([chain(_pattern(pattern), r"\;\mapsto\;", Grid(residual.tolist()))])


def _window_size(model: Model, sites: str) -> int:
    model.require_size(N := within("sites", sites, 2, 100), 100)
    return N


@OBJECTS.add()
def H_infinite(model: Model, *, sites: str = "6") -> Grid:
    """The centre of the Hamiltonian of the infinite lattice."""
    return Grid(H(model, _window_size(model, sites)).rows, blank_zeros=True, is_infinite=True)


@OBJECTS.add()
def metric_infinite(model: Model, *, sites: str = "6") -> Grid:
    """The centre of the diagonal metric of the infinite lattice."""
    return Grid(model.basis(_window_size(model, sites))[0], blank_zeros=True, is_infinite=True)


def _falling(expression: sp.Expr) -> sp.Expr:
    """Return the sum with its positive terms first and its number last among them."""
    terms = sorted(sp.Add.make_args(expression), key=lambda t: (t.could_extract_minus_sign(), t.is_number, str(t)))
    return Terms(*terms)


@OBJECTS.add()
def offsets(model: Model) -> Statements:
    """The offsets $m$ and $n$ of the entry in row $i$ and column $k$."""
    values = patterns.offsets(*sp.symbols("N i k"))
    return Statements([chain(name, "=", _falling(value)) for name, value in zip(sp.symbols("m n"), values)])


@OBJECTS.add()
def support_rule(model: Model) -> Statements:
    """The offsets at which $M_j$ has its non-zero entries."""
    ranges = zip(sp.symbols("m n"), patterns.reach(*sp.symbols("N j")))
    steps = ("=", r",\ ", r",\ \ldots,\ ")
    return Statements([Chain((name, *map(_falling, (top, top - 2, -top))), steps) for name, top in ranges])


@OBJECTS.add()
def index_rule(model: Model) -> Expression:
    """The closed form of a filled entry of $S_j$."""
    N, j, m, n, s = sp.symbols("N j m n s")
    formula = patterns.index(N, j, sp.Abs(m), sp.Abs(n), s, sp.Function("max"), sp.Function("min"))
    return Expression(formula.replace(sp.Add, lambda *terms: _falling(sp.Add(*terms))))


@OBJECTS.add()
def proof_cases(model: Model) -> Table:
    """The cases of the proof for all $N$, each confirmed."""
    rows = []
    for case in proof.cases():
        left, right = proof.sides(case)
        require(equal(left, right), f"the two sides agree in {case}")
        a, b = (Label(r"{\geq}\,2") if value else sp.S.Zero for value in (case.a, case.b))
        d = {3: Label(r"{\geq}\,3"), -3: Label(r"{\leq}\,{-3}")}.get(case.d, sp.Integer(case.d))
        rows.append([a, b, d, sp.Integer(case.t), tidy(left)])
    return Table([*sp.symbols("a b d t"), "Either side"], rows, keys=4)
