"""The value of an expression of calls: exact, or in balls if one of its objects has only decimals."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import Any

import flint
import sympy as sp

from thetatex.algebra.certified.ball_matrices import UndecidedError
from thetatex.algebra.certified.balls import Point, ball
from thetatex.algebra.certified.boxes import from_the_middle
from thetatex.algebra.certified.confirmation import are_equal, confirmed, values_at, without_hidden_zeros
from thetatex.algebra.certified.decimals import PLACES, rounded, with_decimals
from thetatex.algebra.polynomials.determinants import characteristic_polynomial
from thetatex.algebra.polynomials.forms import polished, size
from thetatex.algebra.polynomials.identity import sign
from thetatex.algebra.polynomials.radicals import roots_in
from thetatex.algebra.spectra import exponentials
from thetatex.algebra.spectra.spaces import ExactSpace, results
from thetatex.errors import InputError, LimitError, SingularError
from thetatex.evaluate import arithmetic, matrices, scalars
from thetatex.evaluate.kinds import Array, Quantity, Value
from thetatex.models.calls import call_parser
from thetatex.models.calls.call import Call, bare_name
from thetatex.models.calls.call_parser import Term
from thetatex.models.files.values import CONSTANTS
from thetatex.models.objects.registration import within
from thetatex.models.objects.shapes import Chain, Condition, Expression, Grid, Label, Shape, plain

Values = Mapping[sp.Symbol, sp.Expr]
_GUARDS = (40, 160, 640)  # digits
_LARGEST_POWER = 1000
_TRIES = 60  # points
_SHORT_NUMBER = 60  # parts of an entry, past which decimals say more


class _OnlyDecimals(Exception):
    pass


class Scope:
    """What the names and the calls of an expression stand for."""

    def name(self, name: str) -> Value | None:
        raise NotImplementedError

    def typical(self, symbols: Iterable[sp.Symbol]) -> Iterator[Point]:
        """Yield points from the middle of their ranges outwards."""
        return from_the_middle(dict.fromkeys(symbols, (sp.S.Zero, sp.S.One)))

    def has_object(self, name: str) -> bool:
        return True

    def require_object(self, name: str) -> None:
        """Refuse a name that is no object and no function."""

    def call(self, call: Call, values: Values, guard: int) -> Shape:
        """`values` are those of the parameters; decimals have `guard` more digits."""
        raise NotImplementedError


def evaluate(formula: str, scope: Scope, values: Values, digits: str = "", guard: int = 0) -> Shape:
    """Return the exact value if ball arithmetic agrees with it, and otherwise certified decimals."""
    term, places = call_parser.parse(formula), within("digits", digits or PLACES, 1, 1000)
    with suppress(_OnlyDecimals):
        shape = _exactly(formula, term, _Evaluator(scope, 0, wants_decimals=bool(digits)), values)
        return shape.map(lambda part: with_decimals(part, places + guard)) if digits else shape
    for extra in _GUARDS:
        with flint.ctx.workprec(4 * (places + guard + extra) + 64), suppress(SingularError, UndecidedError):
            evaluator = _Evaluator(scope, places + guard + extra)
            value = evaluator.value(term, values)
            with flint.ctx.workprec(4 * (places + guard) + 2 * extra):  # a third of which tells a whole number
                return evaluator.shape(value.map(lambda z: rounded(z, places + guard)))
    raise InputError(f"the digits of {formula} cannot be made sure; it may divide by zero")


def _exactly(formula: str, term: Term, evaluator: "_Evaluator", values: Values) -> Shape:
    value, operations = evaluator.value(term, values), {each.operation for each in term.walk()}
    if "series" in operations:
        value = value.map(sp.expand)
    elif term.operation != "exp":
        value = _tidied(value)
    if not evaluator.is_foreign:
        value = value.map(without_hidden_zeros)
    if any(entry.has(sp.zoo, sp.nan) for entry in value.entries):
        raise InputError(f"{formula} divides by zero")
    if not evaluator.is_foreign and not evaluator.agrees(term, values, value):
        if value.symbols:
            raise InputError(f"{formula} may divide by zero; fix every parameter to get decimals")
        raise _OnlyDecimals
    return evaluator.shape(value)


def _tidied(value: Value) -> Value:
    if any(entry.has(sp.zoo, sp.nan) for entry in value.entries):
        return value

    def tidied(entry: sp.Expr) -> sp.Expr:
        """The normal form multiplies phases and powers out, which may make an entry longer."""
        normal = polished(space.result(space.number(entry)))
        return min(normal, polished(entry), key=size) if space.ring.found.steps else normal

    try:
        space = ExactSpace(value.entries)
        return value.map(tidied)
    except ZeroDivisionError:
        return value.map(lambda _: sp.nan)
    except InputError:  # its roots depend on each other
        return value


class _Evaluator:
    """It works exactly; or with `guard` in balls, for which it asks its calls for that many more digits."""

    def __init__(self, scope: Scope, guard: int, wants_decimals: bool = False):
        self._scope, self._guard, self._wants_decimals = scope, guard, wants_decimals
        self._notes: dict[str, None] = {}
        self._conditions: dict[Condition, None] = {}
        self._positive: set[sp.Expr] = set()
        self._shapes: dict[tuple[Call, frozenset[tuple[sp.Symbol, sp.Expr]]], Shape] = {}
        self._symbols: set[sp.Symbol] = set()
        self._point: Point | None = None  # at which the exact objects are turned into balls
        self.is_foreign = False

    def shape(self, value: Value) -> Shape:
        fields: dict[str, Any] = {"notes": tuple(self._notes), "conditions": tuple(self._conditions)}
        fields["is_foreign"] = self.is_foreign
        return Grid(value.rows, **fields) if isinstance(value, Array) else Expression(value.entries[0], **fields)

    def agrees(self, term: Term, values: Values, exact: Value) -> bool:
        """Return whether the arithmetic, done again in balls on the same objects, gives the exact value."""

        def test(point: Point) -> bool:
            self._point = point
            try:
                return are_equal(values_at(exact.entries, point), self.value(term, values).entries)
            except SingularError:
                raise UndecidedError from None
            finally:
                self._point = None

        # The middle of the ranges may lie outside the region in which the objects hold.
        points = islice(self._scope.typical(self._symbols), _TRIES if self._symbols else 1)
        return any(confirmed(partial(test, point)) for point in points)

    @property
    def _is_exact(self) -> bool:
        return not self._guard and self._point is None

    def _lifted(self, value: Value) -> Value:
        if self._is_exact:
            if any(entry.has(sp.Float) for entry in value.entries) and not self.is_foreign:
                raise _OnlyDecimals
            self._symbols |= value.symbols
            return value
        if value.symbols and self._point is None:
            raise InputError(f"it has decimals, so {min(value.symbols, key=str)} needs a value too")
        point = {**(self._point or {}), **{x: _around(x) for entry in value.entries for x in entry.atoms(sp.Float)}}
        return value.map(lambda entry: ball(entry, point, flint.ctx.prec))

    def value(self, term: Term, values: Values) -> Value:
        if term.operation in _SPECIAL:
            return _SPECIAL[term.operation](self, term, values)
        return _PLAIN[term.operation](*(self.value(operand, values) for operand in term.operands))

    def number(self, term: Term, _: Values) -> Value:
        return self._lifted(Quantity(sp.Rational(*Decimal(term.text).as_integer_ratio())))

    def name(self, term: Term, values: Values) -> Value:
        name = bare_name(term.text)
        value = self._scope.name(name) or (Quantity(CONSTANTS[name]) if name in CONSTANTS else None)
        if value is None and len(name.partition("_")[0]) == 1 and not self._scope.has_object(name):
            raise InputError(f"{name} is no parameter of the model; a model file declares it under [parameters]")
        if value is None:
            return self.call(term._replace(text=name), values)
        return self._lifted(value.map(lambda entry: entry.xreplace(values)))

    def call(self, term: Term, values: Values) -> Value:
        name, _, rest = term.text.partition("(")
        if (
            rest
            and (self._scope.name(bare_name(name)) or bare_name(name) in CONSTANTS)
            and not self._scope.has_object(name)
        ):
            return self.value(Term("*", (Term(call_parser.NAME, text=name), call_parser.parse(f"({rest}"))), values)
        if "model" not in rest:
            self._scope.require_object(name)
        call = Call.of_one(term.text)
        if (key := (call, frozenset(values.items()))) not in self._shapes:
            self._shapes[key] = self._scope.call(call, values, self._guard)
        shape = self._shapes[key]
        self._conditions |= dict.fromkeys(condition for condition in shape.conditions if not condition.words)
        self._notes |= dict.fromkeys(note for note in shape.notes if "has no effect" not in note)
        self._positive |= shape.positive
        self.is_foreign |= shape.is_foreign
        value = shape.value
        if not isinstance(value, sp.MatrixBase | sp.Expr) or value.has(Label) or getattr(shape, "is_infinite", False):
            raise InputError(f"{call} is not one matrix or one formula, so nothing can be computed from it")
        return self._lifted(Array.of(value.tolist()) if isinstance(value, sp.MatrixBase) else Quantity(value))

    def conjugate(self, term: Term, values: Values) -> Value:
        value = self.value(term.operands[0], values)
        value = arithmetic.transposed(value) if term.operation == "adjoint" else value
        if not self._is_exact:
            return arithmetic.conjugated(value)
        real = {root: sp.Dummy(real=True) for root in roots_in(value.entries) if root.base in self._positive}
        back = {dummy: root for root, dummy in real.items()}
        return value.map(lambda entry: sp.conjugate(entry.xreplace(real)).xreplace(back))

    def exponential(self, term: Term, values: Values) -> Value:
        value = self.value(term.operands[0], values)
        if not (self._is_exact and isinstance(value, Array) and value.is_square):
            return arithmetic.exponential(value)
        if self._wants_decimals and not value.symbols:
            raise _OnlyDecimals
        try:
            result = Array.of(exponentials.exponential(value.exact, next(self._scope.typical(value.symbols))))
            if value.symbols or max(map(size, result.entries)) <= _SHORT_NUMBER:
                return result
        except (InputError, LimitError, ZeroDivisionError):
            if value.symbols:
                cause = "this exponential has no short closed form; fix every parameter to get decimals"
                raise InputError(cause) from None
        raise _OnlyDecimals

    def power(self, term: Term, values: Values) -> Value:
        base = self.value(term.operands[0], values)
        exponent = _Evaluator(self._scope, 0).value(term.operands[1], values) if isinstance(base, Array) else None
        if exponent is None:
            return arithmetic.power(base, arithmetic.as_scalar(self.value(term.operands[1], values), "an exponent"))
        count = _whole(exponent, "the power of a matrix", -_LARGEST_POWER, _LARGEST_POWER)
        base = _inverse(arithmetic.as_square(base, "inverse")) if count < 0 else base
        return base if abs(count) == 1 else arithmetic.power(base, sp.Integer(abs(count)))

    def entry(self, term: Term, values: Values) -> Value:
        matrix, exact = self.value(term.operands[0], values), _Evaluator(self._scope, 0)
        if not isinstance(matrix, Array):
            raise InputError("entry needs a matrix")
        indices = zip(term.operands[1:], ("the row", "the column"), matrix.size)
        i, k = (_whole(exact.value(index, values), what, 1, size) for index, what, size in indices)
        return Quantity(matrix.rows[i - 1][k - 1])

    def calculus(self, term: Term, values: Values) -> Value:
        """A value that the options give to its variable is put in afterwards."""
        operand, variable, *order = term.operands
        known = self._scope.name(bare_name(variable.text)) if variable.operation == call_parser.NAME else None
        if not (isinstance(known, Quantity) and (x := known.scalar).is_Symbol):
            raise InputError(f"the second argument of {term.operation} must be a parameter")
        exact = _Evaluator(self._scope, 0)
        try:
            value = exact.value(operand, {symbol: value for symbol, value in values.items() if symbol != x})
        except _OnlyDecimals:
            raise InputError(f"{term.operation} needs an exact formula, and got decimals") from None
        self._notes |= exact._notes
        self._conditions |= dict.fromkeys(_left_of(exact._conditions, values))
        if any(bar.has(x) for entry in value.entries for bar in entry.atoms(sp.conjugate, sp.Abs)):
            raise InputError(f"{term.operation} cannot be taken of a bar or a modulus over {x}")
        count = _whole(exact.value(order[0], values), "the order of a series", 1, 50) if order else 0
        changed = value.map(lambda entry: _series(entry, x, count) if order else entry.diff(x))
        return self._lifted(changed.map(lambda entry: entry.xreplace(values)))


def _left_of(conditions: Iterable[Condition], values: Values) -> Iterator[Condition]:
    """Yield the conditions that stay open at the values, and refuse if the values break one."""
    for condition in (each.map(lambda side: side.xreplace(values)) for each in conditions):
        if any(plain(side).free_symbols for each in condition.alternatives for side in each.sides):
            yield condition
        elif not any(map(_is_true, condition.alternatives)):
            raise InputError("the formula does not hold at these values; range= chooses another region")


def _is_true(relations: Chain) -> bool:
    signs = {"<": {-1}, ">": {1}, r"\leq": {-1, 0}, r"\geq": {0, 1}, r"\neq": {-1, 1}}
    links = zip(relations.sides, relations.relations, relations.sides[1:])
    return all(sign(plain(a) - plain(b)) in signs.get(relation, {0}) for a, relation, b in links)


def _around(number: sp.Float) -> Any:
    """All its digits are right."""
    digits = Decimal(str(number))
    middle = flint.arb(flint.fmpq(*digits.as_integer_ratio()))
    return flint.acb(middle + flint.arb(0, 1) * flint.arb(10) ** int(digits.as_tuple().exponent))


def _series(entry: sp.Expr, x: sp.Symbol, count: int) -> sp.Expr:
    try:
        sides = [sp.series(entry, x, 0, count, dir=side).removeO() for side in "+-"]
    except (ValueError, NotImplementedError, sp.PoleError):
        sides = []
    if (
        not sides
        or sp.expand(sides[0] - sides[1]) != 0
        or any(t.as_coeff_exponent(x)[0].has(x) for t in sp.Add.make_args(sp.expand(sides[0])))
    ):
        raise InputError(f"{entry} has no power series about {x} = 0")
    return sides[0]


def _whole(value: Value, what: str, low: int, high: int) -> int:
    return within(what, str(arithmetic.as_scalar(value, what)), low, high)


def _inverse(A: Array) -> Array:
    if scalars.is_ball(A.rows[0][0]):
        return matrices.inverse(A)
    space = ExactSpace(A.entries)
    try:
        return Array.of(results(space, space.inverse(space.matrix(A.exact))))
    except ZeroDivisionError:
        raise SingularError("the matrix has no inverse") from None


def _determinant(value: Value) -> Value:
    A, z = arithmetic.as_square(value, "determinant"), sp.Dummy()
    if scalars.is_ball(A.rows[0][0]):
        return Quantity(matrices.determinant(A))
    return Quantity(characteristic_polynomial(-A.exact, z).xreplace({z: sp.S.Zero}))


def _trace(value: Value) -> Value:
    return Quantity(scalars.total(row[k] for k, row in enumerate(arithmetic.as_square(value, "trace").rows)))


def _negative(value: Value) -> Value:
    return value.map(lambda entry: -entry)


def _of_a_number(function: Callable[[Any], Any], name: str) -> Callable[[Value], Value]:
    return lambda value: Quantity(function(arithmetic.as_scalar(value, f"the argument of {name}")))


_SPECIAL: dict[str, Callable[[_Evaluator, Term, Values], Value]] = {
    call_parser.NUMBER: _Evaluator.number,
    call_parser.NAME: _Evaluator.name,
    call_parser.CALL: _Evaluator.call,
    "^": _Evaluator.power,
    "exp": _Evaluator.exponential,
    "entry": _Evaluator.entry,
    **dict.fromkeys(["adjoint", "conjugate"], _Evaluator.conjugate),
    **dict.fromkeys(["diff", "series"], _Evaluator.calculus),
}
_PLAIN: dict[str, Callable[..., Value]] = {
    "+": arithmetic.add,
    "-": lambda a, b: arithmetic.add(a, _negative(b)),
    "*": arithmetic.multiply,
    "/": lambda a, b: arithmetic.scaled(a, 1 / arithmetic.as_scalar(b, "a divisor")),
    call_parser.NEGATIVE: _negative,
    "det": _determinant,
    "trace": _trace,
    "transpose": arithmetic.transposed,
    "commutator": lambda a, b: arithmetic.add(arithmetic.multiply(a, b), _negative(arithmetic.multiply(b, a))),
    "kron": matrices.kronecker,
    "sqrt": _of_a_number(scalars.square_root, "sqrt"),
    "sin": _of_a_number(lambda x: scalars.apply("sin", x), "sin"),
    "cos": _of_a_number(lambda x: scalars.apply("cos", x), "cos"),
}
