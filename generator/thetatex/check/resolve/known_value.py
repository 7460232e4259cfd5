"""What is known of a name that a document defines."""

from dataclasses import dataclass

import sympy as sp

from thetatex.check.resolve.assumptions import Commute
from thetatex.evaluate.assumptions import Assumption
from thetatex.evaluate.kinds import Array, Identity, Operator, Quantity, Value
from thetatex.reader.syntax.nodes import Node


@dataclass(frozen=True)
class Meaning:
    value: Value | None = None
    node: Node | None = None  # that gave the value
    parameters: tuple[sp.Symbol, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    is_object: bool = False  # it is no number, whether or not its value is known
    operator: Operator | None = None  # its value in terms of other operators or kets
    pattern: tuple[Value, ...] = ()  # the arguments in the definition of a function
    image: Value | None = None  # the value of a map whose argument is a whole vector, matrix or polynomial

    @property
    def is_number(self) -> bool:
        return isinstance(self.value, Quantity) and not any(isinstance(a, Commute) for a in self.assumptions)

    @property
    def is_identity(self) -> bool:
        value = self.value
        return isinstance(value, Array) and value.is_square and value == Identity(sp.S.One).sized(len(value.rows))
