"""Vectors whose components are not printed, the standard basis, and entries of brackets."""

import re

import sympy as sp

from thetatex.check.context.usage import is_vector
from thetatex.check.resolve.assumptions import GENERIC_VECTORS, NewLetter, Standard
from thetatex.check.resolve.document_notation import DocumentNotation
from thetatex.errors import UnreadableError
from thetatex.evaluate import arithmetic
from thetatex.evaluate.assumptions import Risk
from thetatex.evaluate.kinds import Array, Operator, Quantity, Value, Word
from thetatex.evaluate.pauli import PAULI
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Name

_AXES = "xyz"
_SPIN = {sp.Symbol(f"hat{{sigma}}_{axis}"): PAULI[axis] for axis in _AXES}


def _unit(position: int, size: int) -> Array:
    return Array.of([sp.Integer(k == position)] for k in range(size))


class VectorReading(DocumentNotation):
    def standard(self, node: nodes.Named) -> Value | None:
        return self._basis(node.name) or self._generic(node.name) or super().standard(node)

    def _basis(self, name: Name) -> Value | None:
        """e_2 beside explicit columns, and the unit vectors along the axes."""
        if name.letter == "e" and is_vector(name) and name.subscript.isdecimal():
            sizes = {node.size[0] for node in self.usage.nodes if isinstance(node, nodes.Matrix) and node.size[1] == 1}
            position, size = int(name.subscript) - 1, sizes.pop() if len(sizes) == 1 else 0
        else:
            axis = (
                name.subscript
                if name.letter == "e"
                else name.letter * ("hat" in name.decorations and not name.subscript)
            )
            is_unit = axis in tuple(_AXES) and (is_vector(name) or self.usage.multiplies_vectors)
            position, size = _AXES.find(axis), 3 * is_unit
        basis = Standard("the unit vectors are the standard basis")
        if not 0 <= position < size or self.choose("basis", [basis, NewLetter("", Risk.NONE)]) is not basis:
            return None
        return _unit(position, size)

    def _generic(self, name: Name) -> Value | None:
        is_direction = "hat" in name.decorations and name.letter in ("n", "r", "k")
        if not (self.usage.multiplies_vectors and (is_vector(name) or is_direction) and name.letter.isalpha()):
            return None
        if (
            name.letter == "I"
            or self.choose("vectors", [GENERIC_VECTORS, NewLetter("", Risk.NONE)]) is not GENERIC_VECTORS
        ):
            return None
        if name.letter == "sigma" and not name.subscript:
            self.assume(Standard("the sigma are Pauli matrices"))
            return Array.of([symbol] for symbol in _SPIN)
        is_shared = sum(other.letter == name.letter and bool(other.decorations) for other in self.usage.names) > 1
        base = name.base if is_shared else name.letter
        parts = [sp.Symbol(str(Name(base, name.subscript + axis, name.label, name.primes))) for axis in _AXES]
        if is_direction and not any(str(other) == parts[2].name for other in self.usage.names):
            self.assume(Standard(f"{name} has length 1"))
            square = parts[0] ** 2 + parts[1] ** 2  # the stereographic projection needs no root
            parts = [part / (1 + square) for part in (2 * parts[0], 2 * parts[1], 1 - square)]
        return Array.of([part] for part in parts)

    def visit_Product(self, node: nodes.Product) -> Value:
        value = super().visit_Product(node)
        if not isinstance(value, Quantity) or not value.scalar.has(*_SPIN):
            return value
        weights = [value.scalar.diff(symbol) for symbol in _SPIN]
        if sp.Tuple(*weights).has(*_SPIN):
            raise UnreadableError("a product of two vectors of Pauli matrices is not understood")
        x, y, z = map(arithmetic.scaled, _SPIN.values(), weights)
        return arithmetic.add(x, arithmetic.add(y, z))

    def checked(self, node: nodes.Node) -> Value:
        value = super().checked(node)
        if any(not entry.is_Number and entry.has(*_SPIN) for entry in value.entries):
            raise UnreadableError("a vector of Pauli matrices is understood only in a dot product")
        return value

    def visit_Component(self, node: nodes.Component) -> Value:
        value, indices = (
            self.value(node.operand),
            node.mark.split(",") if "," in node.mark else re.findall(r"ell|.", node.mark),
        )
        if isinstance(value, Operator) and () not in value.terms:
            return Quantity(sp.Add(*(weight * _entry_of(word, indices) for word, weight in value.terms.items())))
        if (
            not isinstance(value, Array)
            or not all(map(str.isdecimal, indices))
            or (len(indices) == 1) != value.is_vector
        ):
            raise UnreadableError("this subscript on a bracket is not understood")
        rows = [[entry] for entry in value.entries] if value.is_vector else value.rows
        row, column = int(indices[0]), int(indices[-1]) if len(indices) > 1 else 1
        if not (0 < row <= len(rows) and 0 < column <= len(rows[0])):
            raise UnreadableError("the matrix has no such entry")
        self.assume(Standard("a subscript on a bracket picks an entry"))
        return Quantity(rows[row - 1][column - 1])


def _entry_of(word: Word, indices: list[str]) -> sp.Expr:
    """Transposes and conjugates of the whole product act on the entry."""
    is_transposed = all(factor.is_transposed for factor in word) and len(indices) == 2
    is_conjugated = all(factor.is_conjugated for factor in word)
    plain = [
        f._replace(is_transposed=f.is_transposed != is_transposed, is_conjugated=f.is_conjugated != is_conjugated)
        for f in word
    ]
    step = -1 if is_transposed else 1
    symbol = sp.Symbol(f"({' '.join(map(str, plain[::step]))})_{{{','.join(indices[::step])}}}")
    return sp.conjugate(symbol) if is_conjugated else symbol
