"""Arithmetic on what a formula can denote: a scalar, a matrix, or a multiple of an identity of unstated size."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log10
from typing import Any, TypeAlias

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from thetatex import limits
from thetatex.errors import LimitError, ShapeError, SingularError, UnreadableError

Matrix: TypeAlias = sp.ImmutableMatrix
_CLOSED_FORM_SIZE = 4  # of a matrix whose exponential or symbolic power is attempted
_LARGEST_KRONECKER = 128


@dataclass(frozen=True)
class Identity:
    scale: sp.Expr = sp.S.One

    def sized(self, size: int) -> Matrix:
        return Matrix(sp.eye(size) * self.scale)


# A SymPy scalar, a Matrix or an Identity. SymPy has no types to tell the first two apart.
Value: TypeAlias = Any


def is_matrix(value: Value) -> bool:
    return isinstance(value, sp.MatrixBase)


def is_scalar(value: Value) -> bool:
    return not isinstance(value, sp.MatrixBase | Identity)


def is_vector(value: Value) -> bool:
    return isinstance(value, sp.MatrixBase) and 1 in value.shape


def describe(value: Value) -> str:
    if isinstance(value, sp.MatrixBase):
        return f"a {value.rows}×{value.cols} matrix"
    return "an identity matrix" if isinstance(value, Identity) else "a scalar"


def as_scalar(value: Value, use: str) -> sp.Expr:
    if isinstance(value, sp.MatrixBase) and value.shape == (1, 1):
        return value[0]
    if isinstance(value, sp.MatrixBase | Identity):
        raise UnreadableError(f"{describe(value)} as {use} is not understood")
    return value


def as_square(value: Value, operation: str) -> Matrix:
    if not isinstance(value, sp.MatrixBase):
        raise UnreadableError(f"the {operation} of something that is not a known matrix cannot be computed")
    if not value.is_square:
        raise ShapeError(f"{describe(value)} has no {operation}")
    return value


def aligned(left: Value, right: Value, doubts: list[str]) -> tuple[Value, Value]:
    """Two values in one shape, to add or compare them. 0 is any zero matrix, and a 1×1 matrix is its entry."""
    if isinstance(right, sp.MatrixBase) and not isinstance(left, sp.MatrixBase):
        return aligned(right, left, doubts)[::-1]
    if not isinstance(left, sp.MatrixBase):
        if isinstance(left, Identity) == isinstance(right, Identity):
            return left, right
        doubts.append("a scalar stands for a multiple of the identity")
        return (left, Identity(right)) if isinstance(left, Identity) else (Identity(left), right)
    if isinstance(right, sp.MatrixBase):
        if left.shape == right.shape:
            return left, right
    elif isinstance(right, Identity):
        if left.is_square:
            return left, right.sized(left.rows)
    elif right == 0 or left.shape == (1, 1):
        return left, Matrix(sp.ones(*left.shape) * right)
    elif left.is_square:
        doubts.append("a scalar stands beside a matrix, perhaps for a multiple of the identity")
        return left, Identity(right).sized(left.rows)
    raise ShapeError(f"the shapes do not agree: {describe(left)} and {describe(right)}")


def add(left: Value, right: Value, doubts: list[str]) -> Value:
    left, right = aligned(left, right, doubts)
    return Identity(left.scale + right.scale) if isinstance(left, Identity) else left + right


def multiply(left: Value, right: Value) -> Value:
    if isinstance(left, Identity) or isinstance(right, Identity):
        product = multiply(*(value.scale if isinstance(value, Identity) else value for value in (left, right)))
        return product if is_matrix(product) else Identity(product)
    if is_matrix(left) and is_matrix(right) and left.cols != right.rows:
        if (1, 1) not in (left.shape, right.shape):
            raise ShapeError(f"{describe(left)} cannot be multiplied by {describe(right)}")
        return left[0] * right if left.shape == (1, 1) else left * right[0]
    return _bounded(left * right)


def _bounded(value: Value) -> Value:
    for number in value if isinstance(value, sp.MatrixBase) else [value]:
        if number.is_Rational and max(abs(number.p), number.q).bit_length() > 3.33 * limits.NUMBER_DIGITS:
            raise limits.too_many_digits()
    return value


def _check_power(entries: list[sp.Expr], exponent: sp.Expr) -> None:
    """Refuse before computing: a large power cannot be interrupted."""
    numbers = [max(abs(n.p), n.q) for entry in entries for n in entry.atoms(sp.Rational)]
    trivial = len(entries) == 1 and entries[0] in (0, 1, -1, sp.I, -sp.I)
    digits = log10(max([2, *numbers]) * len(entries))
    largest = max((abs(term.as_coeff_Mul(rational=True)[0]) for term in sp.Add.make_args(exponent)), default=0)
    if not trivial and largest > limits.NUMBER_DIGITS / digits:
        raise limits.too_many_digits()


def power(base: Value, exponent: Value) -> Value:
    if is_scalar(base) and base is sp.E and not is_scalar(exponent):
        return exponential(exponent)
    exponent = as_scalar(exponent, "an exponent")
    if isinstance(base, Identity):
        return Identity(power(base.scale, exponent))
    if not is_matrix(base):
        _check_power([base], exponent)
        if base.is_negative and exponent.is_Rational and exponent.q % 2:
            return (-1) ** exponent.p * (-base) ** exponent
        if base == 0 and exponent == 0:
            raise UnreadableError("0^0 is a matter of convention")
        return base**exponent
    if not base.is_square:
        raise (
            ShapeError(f"{describe(base)} has no powers")
            if not is_vector(base)
            else UnreadableError("a power of a vector is not understood")
        )
    _check_power(list(base), exponent)
    if exponent.is_Integer:
        return _bounded((inverse(base) if exponent < 0 else base).pow(abs(exponent), method="multiply"))
    if exponent.is_number:
        raise UnreadableError("a fractional power of a matrix is not unique")
    return _closed_form(base, lambda: base**exponent)


def _closed_form(matrix: Matrix, compute: Callable[[], Matrix]) -> Matrix:
    x = sp.Dummy()
    if matrix.rows <= _CLOSED_FORM_SIZE and all(
        sp.degree(f, x) <= 2 for f, _ in sp.factor_list(matrix.charpoly(x).as_expr(), x)[1]
    ):
        result = compute()
        if isinstance(result, sp.MatrixBase):
            return result.as_immutable()
    raise UnreadableError("this function of a matrix has no short closed form")


def exponential(value: Value) -> Value:
    if isinstance(value, Identity):
        return Identity(sp.exp(value.scale))
    if not is_matrix(value):
        return sp.exp(value)
    # A common factor such as t or iθ would come back from the eigenvalues as sqrt(t²).
    scale = (
        sp.Mul(*sp.factor_terms(sp.gcd_list(list(value))).as_independent(*value.free_symbols)[1:])
        if value.free_symbols
        else 1
    )
    t = sp.Dummy(positive=True)
    matrix = (as_square(value, "exponential") / scale).applyfunc(sp.cancel)
    return _closed_form(matrix, lambda: (matrix * t).exp().xreplace({t: scale}))


def determinant(value: Value) -> sp.Expr:
    if isinstance(value, Identity) and value.scale == 1:
        return value.scale
    matrix = as_square(value, "determinant")
    if all(entry.is_Rational for entry in matrix):
        return sp.QQ.to_sympy(DomainMatrix.from_Matrix(matrix).to_field().det())
    return matrix.det(method="laplace" if matrix.rows <= 5 else "berkowitz")


def adjugate(value: Value) -> Matrix:
    matrix = as_square(value, "adjugate")
    if matrix.rows == 1:
        return Matrix([1])
    return Matrix(matrix.rows, matrix.rows, lambda i, k: (-1) ** (i + k) * determinant(matrix.minor_submatrix(k, i)))


def inverse(matrix: Matrix) -> Matrix:
    volume = determinant(matrix)
    if sp.expand(volume) == 0:
        raise SingularError("the matrix has no inverse")
    if all(entry.is_Rational for entry in matrix):
        return DomainMatrix.from_Matrix(matrix).to_field().inv().to_Matrix().as_immutable()
    return adjugate(matrix) / volume


def dot(left: Matrix, right: Matrix) -> sp.Expr:
    if len(left) != len(right):
        raise ShapeError(f"vectors of {len(left)} and {len(right)} entries have no dot product")
    if left.has(sp.I) or right.has(sp.I):
        raise UnreadableError("the dot product of complex vectors is a matter of convention")
    return sp.Add(*(a * b for a, b in zip(left, right)))


def kronecker(left: Value, right: Value) -> Matrix:
    if not (is_matrix(left) and is_matrix(right)):
        raise UnreadableError("a Kronecker product needs two matrices of known size")
    if max(left.rows * right.rows, left.cols * right.cols) > _LARGEST_KRONECKER:
        raise LimitError(f"a Kronecker product passes the limit of {_LARGEST_KRONECKER} rows or columns")
    return Matrix(sp.kronecker_product(left, right))


def direct_sum(left: Value, right: Value) -> Matrix:
    if not all(is_matrix(value) and value.is_square for value in (left, right)):
        raise UnreadableError("a direct sum needs two square matrices")
    return Matrix(sp.diag(left, right))


def modulus(number: sp.Expr) -> sp.Expr:
    return sp.Abs(number) if number.is_extended_real else sp.sqrt(sp.expand(number * sp.conjugate(number)))


def norm(vector: Value) -> sp.Expr:
    if is_scalar(vector):
        return modulus(vector)
    if not is_vector(vector):
        raise UnreadableError("the norm of a matrix is a matter of convention")
    return sp.sqrt(sp.Add(*(sp.expand(entry * sp.conjugate(entry)) for entry in vector)))


def assemble(rows: list[list[Value]]) -> Matrix:
    """A matrix from scalars, or from blocks, among which 0 and the identity take the size that fits."""
    if all(is_scalar(cell) for row in rows for cell in row):
        return Matrix(rows)
    if not any(is_matrix(cell) for row in rows for cell in row):
        raise UnreadableError("the sizes of the blocks are not clear")
    heights = [{cell.rows for cell in row if is_matrix(cell)} for row in rows]
    widths = [{cell.cols for cell in column if is_matrix(cell)} for column in zip(*rows)]
    for i, row in enumerate(rows):
        for k, cell in enumerate(row):
            if isinstance(cell, Identity):
                heights[i], widths[k] = heights[i] or widths[k], widths[k] or heights[i]
            elif is_scalar(cell) and cell != 0:
                heights[i], widths[k] = heights[i] | {1}, widths[k] | {1}
    known = set().union(*heights, *widths)
    if len(known) == 1:  # blocks of one size leave no doubt about a lone I or 0
        heights, widths = [known] * len(heights), [known] * len(widths)
    if any(len(sizes) != 1 for sizes in heights + widths):
        raise UnreadableError("the sizes of the blocks are not clear")
    blocks = [
        [aligned(Matrix(sp.zeros(min(height), min(width))), cell, [])[1] for cell, width in zip(row, widths)]
        for row, height in zip(rows, heights)
    ]
    return Matrix(sp.Matrix.vstack(*(sp.Matrix.hstack(*row) for row in blocks)))
