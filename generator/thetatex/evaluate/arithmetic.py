"""Sums, products and powers of values of any kind."""

from functools import reduce

from thetatex.errors import ShapeError, UnreadableError
from thetatex.evaluate import matrices, operators, scalars
from thetatex.evaluate.kinds import Array, Identity, Operator, Quantity, Value
from thetatex.evaluate.scalars import Scalar

_LARGEST_OPERATOR_POWER = 12


def as_scalar(value: Value, use: str) -> Scalar:
    if isinstance(value, Quantity) or (isinstance(value, Array) and value.size == (1, 1)):
        return value.entries[0]
    if isinstance(value, Operator):
        raise operators.unknown(value)
    raise UnreadableError(f"{value.description} as {use} is not understood")


def as_square(value: Value, operation: str) -> Array:
    if isinstance(value, Operator):
        raise operators.unknown(value)
    if not isinstance(value, Array):
        raise UnreadableError(f"the {operation} of something that is not a known matrix cannot be computed")
    if not value.is_square:
        raise ShapeError(f"{value.description} has no {operation}")
    return value


def stands_for_identity(value: Value, other: Value) -> bool:
    """Whether a plain number beside `other` has to be read as a multiple of the identity."""
    is_matrix = isinstance(other, Identity) or (isinstance(other, Array) and other.size != (1, 1))
    return isinstance(value, Quantity) and is_matrix and not scalars.is_zero(value.scalar)


def aligned(left: Value, right: Value) -> tuple[Value, Value]:
    """Two values of one kind and size, to add or compare them. 0 is any zero, and a 1×1 matrix is its entry."""
    if _RANKS[type(left)] < _RANKS[type(right)]:
        second, first = aligned(right, left)
        return first, second
    if isinstance(left, Operator) and isinstance(right, Array):
        raise operators.unknown(left)
    if isinstance(right, Quantity | Identity) and isinstance(left, Operator | Identity):
        return left, Operator({(): right.scalar}) if isinstance(left, Operator) else Identity(right.scalar)
    if not isinstance(left, Array) or (isinstance(right, Array) and left.size == right.size):
        return left, right
    if isinstance(right, Quantity) and scalars.is_zero(right.scalar):
        return left, left.map(lambda _: right.entries[0])
    if isinstance(right, Quantity | Identity) and left.is_square:
        return left, Identity(right.scalar).sized(len(left.rows))
    raise ShapeError(f"the shapes do not agree: {left.description} and {right.description}")


_RANKS: dict[type, int] = {Quantity: 0, Identity: 1, Array: 2, Operator: 3}


def add(left: Value, right: Value) -> Value:
    left, right = aligned(left, right)
    if isinstance(left, Operator) and isinstance(right, Operator):
        return operators.collected([*left.terms.items(), *right.terms.items()])
    others = iter(right.entries)
    return left.map(lambda entry: entry + next(others))


def scaled(value: Value, factor: Scalar) -> Value:
    return value.map(lambda entry: scalars.bounded(factor * entry))


def multiply(left: Value, right: Value) -> Value:
    if isinstance(left, Quantity) or (isinstance(left, Identity) and not isinstance(right, Quantity)):
        return scaled(right, left.scalar)
    if isinstance(right, Quantity | Identity):
        return scaled(left, right.scalar)
    if isinstance(left, Array) and isinstance(right, Array):
        return matrices.product(left, right)
    if isinstance(left, Operator) and isinstance(right, Operator):
        return operators.multiply(left, right)
    raise next(operators.unknown(value) for value in (left, right) if isinstance(value, Operator))


def power(base: Value, exponent: Scalar) -> Value:
    if isinstance(base, Quantity | Identity):
        return base.map(lambda scalar: scalars.power(scalar, exponent))
    if isinstance(base, Array):
        return matrices.power(base, exponent)
    assert isinstance(base, Operator)
    count = scalars.as_integer(exponent)
    if count is None or not 0 < abs(count) <= _LARGEST_OPERATOR_POWER:
        raise operators.unknown(base)
    return reduce(operators.multiply, [base if count > 0 else operators.inverse(base)] * abs(count))


def exponential(value: Value) -> Value:
    if isinstance(value, Quantity | Identity):
        return value.map(lambda scalar: scalars.apply("exp", scalar))
    return matrices.exponential(as_square(value, "exponential"))


def transposed(value: Value) -> Value:
    if isinstance(value, Operator):
        return operators.transposed(value)
    return value.transposed if isinstance(value, Array) else value


def conjugated(value: Value) -> Value:
    return operators.conjugated(value) if isinstance(value, Operator) else value.map(scalars.conjugate)


def norm(value: Value) -> Scalar:
    if isinstance(value, Array) and value.is_vector:
        return scalars.square_root(scalars.total(map(scalars.squared_modulus, value.entries)))
    if isinstance(value, Array | Identity):
        raise UnreadableError("the norm of a matrix is a matter of convention")
    return scalars.modulus(as_scalar(value, "a modulus"))
