"""Which sides of a statement give a name its meaning, and what the scope learns from them."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from thetatex.check import decimals, prose
from thetatex.check.meaning import is_lowercase
from thetatex.check.scope import Binding, Scope
from thetatex.check.sides import Side
from thetatex.reader import operations as ops
from thetatex.reader.document import Formula
from thetatex.reader.evaluation import decimal_places
from thetatex.reader.statements import Statement
from thetatex.reader.syntax import Name, Node
from thetatex.reader.vocabulary import EQUALITIES

_CONSTANTS = {Name("i"), Name("e"), Name("pi")}


class Definition(NamedTuple):
    link: int
    name: Name
    node: Node
    value: sp.MatrixBase


def defined_name(side: Node | None) -> Name | None:
    """The name in `A`, `A(t)` or `A(0)`."""
    if side is None or side.kind not in ("name", "ket", "applied"):
        return None
    arguments = side.children[1].children if side.kind == "applied" else ()
    return None if any(a.kind in ("sum", "product") or a.contains("matrix") for a in arguments) else side.head


class Naming:
    """`names` holds, by position, the sides that are being defined and not used."""

    def __init__(self, formula: Formula, statement: Statement, scope: Scope, side: Callable[[int], Side]):
        self._formula, self._scope, self._side = formula, scope, side
        self._sides, self._relations = statement.sides, statement.relations
        self.names: dict[int, Name] = {}
        for position, node in enumerate(self._sides):
            name = defined_name(node)
            is_equated = not EQUALITIES.isdisjoint(self._relations[max(0, position - 1) : position + 1])
            if node and name and is_equated and self._is_being_defined(position, node, name):
                self.names[position] = name

    def _is_being_defined(self, position: int, node: Node, name: Name) -> bool:
        others = [other for other in self._sides if other is not None and other is not node]
        parts = [part for other in others for part in other.walk()]
        is_used = any(part.name == name for other in others if not defined_name(other) for part in other.walk())
        if name in _CONSTANTS and node.kind == "name":
            is_plain = all(p.kind in ("number", "name", "sum", "signed") and not decimal_places(p) for p in parts)
            return any(other.kind == "matrix" for other in others) or (name.base != "pi" and is_plain and not is_used)
        binding = self._scope.lookup(name)
        if binding is None or binding.value is None:
            is_variable = node.kind == "name" and is_lowercase(name) and (position == 0 or binding is not None)
            return not is_used and (is_variable or self._side(position).value is None)
        if position > 0:
            return False
        if node.kind == "applied" and self._side(0).value is not None:
            return bool(binding.parameters) and all(part.kind == "name" for part in node.children[1].children)
        # `A = PDP^{-1}` is a claim about the known A, unless the text says that it defines.
        is_claim = others and others[0].kind != "matrix" and self._relations[0] == "="
        return not is_claim or prose.may_define(self._formula)

    def bind(self) -> list[Definition]:
        first = defined_name(self._sides[0])
        is_claim = first is not None and 0 not in self.names and self._relations[0] == "=" and self._sides[1]
        if first and is_claim and not self._side(0).equals(self._side(1)):
            self._scope.forget(first)
        definitions = []
        for position, name in self.names.items():
            linked = self._linked(position)
            known = [side for side in linked if side.value is not None]
            if known and ops.is_matrix(known[0].value):
                link = min(position, len(self._relations) - 1)
                definitions.append(Definition(link, name, known[0].node, known[0].value))
                self._scope.bind(name, self._binding(position, known))
            elif not known and any(side.node.contains("matrix") for side in linked):
                self._scope.bind(name, Binding())
            elif known and ops.is_scalar(known[0].value) and not known[0].is_loose:
                self._scope.release(name)
            else:
                self._scope.forget(name)
        return definitions

    def _linked(self, position: int) -> list[Side]:
        """The sides that equal this one, nearest first."""
        return [
            self._side(k)
            for k in sorted(range(len(self._sides)), key=lambda k: (abs(k - position), -k))
            if k not in self.names
            and self._sides[k] is not None
            and EQUALITIES.issuperset(self._relations[min(k, position) : max(k, position)])
        ]

    def _binding(self, position: int, known: list[Side]) -> Binding:
        node, source = self._sides[position], known[0]
        arguments = node.children[1].children if node and node.kind == "applied" else ()
        is_function = all(argument.name and is_lowercase(argument.name) for argument in arguments)
        is_sure = not source.doubts and not (source.is_loose and source.node.kind == "brackets")
        # A chain that contradicts itself leaves it open which side is the misprint.
        if not (is_function and is_sure and all(map(source.equals, known[1:]))):
            return Binding()
        has_decimals = any(map(decimals.may_be_rounded, decimals.decimals_in(source.node)))
        parameters = tuple(sp.Symbol(str(argument.name)) for argument in arguments)
        return Binding(source.value, parameters, has_decimals or r"\approx" in self._relations)
