"""What the letters of a formula mean when there is no model: numbers, known matrices, or nothing certain."""

import itertools
from collections.abc import Sequence
from functools import cached_property

import sympy as sp

from thetatex.algebra.signs import PLUS_MINUS
from thetatex.check.scope import Scope
from thetatex.errors import UnreadableError
from thetatex.reader import operations as ops
from thetatex.reader.evaluation import Evaluator, decimal_places
from thetatex.reader.operations import Identity, Value
from thetatex.reader.syntax import Name, Node

_IDENTITIES = {"I", "mathbf{I}", "mathbb{I}", "mathbb{1}", "hat{I}", "hat{1}", "mathsf{I}"}
_ZEROS = {"mathbf{0}", "vec{0}", "mathbb{0}", "underline{0}"}
_USUAL_FUNCTIONS = {"f", "psi", "phi", "varphi", "delta"}
_ABSTRACT_REACH = 2  # paragraphs
_I, _E = Name("i"), Name("e")


def is_lowercase(name: Name) -> bool:
    """A plain small letter, which is taken for a number unless the document says otherwise."""
    is_pauli = name.base in ("sigma", "tau") and name.subscript in ("x", "y", "z", "+", "-", "pm", "1", "2", "3")
    return name.base.isalpha() and name.base.islower() and not is_pauli


class Meaning(Evaluator):
    """Evaluates the sides of one statement, which it looks at as a whole to tell functions from factors."""

    def __init__(self, scope: Scope, sides: Sequence[Node | None], is_about_indices: bool = False):
        super().__init__()
        self._scope, self._is_about_indices = scope, is_about_indices
        self.nodes = [node for side in sides if side is not None for node in side.walk()]
        self.distrusted: dict[Name, str] = {}  # names that must not be looked up, and why
        self.reset()

    def reset(self) -> None:
        """Forget what the last evaluation met."""
        self.doubts = []
        self.used_names: list[Name] = []
        self.is_loose = False  # it met something whose shape the reader had to assume

    def symbol(self, name: Name) -> sp.Expr:
        return sp.Symbol(str(name))

    def is_scalar(self, name: Name) -> bool:
        return is_lowercase(name) or name in self._scalar_capitals

    def plus_minus(self) -> sp.Expr:
        return PLUS_MINUS

    def listed(self, items: list[sp.Expr]) -> Value:
        self.is_loose = True
        if all(node.kind in ("brackets", "number", "name") for node in self.nodes):
            self.doubts.append("a list in brackets may not be a vector")
        return ops.Matrix(items)

    def name(self, name: Name) -> Value:
        binding = self._scope.lookup(name)
        if binding is not None and not (self.in_cell and is_lowercase(name) and binding.value is None):
            if binding.value is None or name in self.distrusted:
                raise UnreadableError(self.distrusted.get(name, f"{name} has no known value here"))
            if self._is_abstract and not self._scope.is_recent(name, _ABSTRACT_REACH):
                raise UnreadableError(f"{name} was defined some way back, and may stand for any matrix here")
            if self.in_cell and is_lowercase(name):
                self.doubts.append(f"{name} may be a number or a block here")
            if binding.is_rounded:
                self.doubts.append(f"the entries of {name} may have been rounded")
            self.used_names.append(name)
            return binding.value
        if name.base in _IDENTITIES and not (name.label or name.primes):
            return self._identity(name)
        if self.in_cell and name == Name("mathbf{1}"):
            return sp.S.One
        if name.base in _ZEROS:
            return sp.S.Zero
        if (constant := self._constant(name)) is not None:
            return constant
        if not self.is_scalar(name):
            raise UnreadableError(f"{name} is not defined here, and may be a matrix or an operator")
        if name.label:
            self.doubts.append(f"the superscript of {name.base} may be a power or a derivative")
        self.is_loose |= not self.in_cell
        return self.symbol(name)

    def _identity(self, name: Name) -> Value:
        size = name.subscript.partition("times")[0]
        has_matrix = any(n.kind == "matrix" or (n.name and self._scope.lookup(n.name)) for n in self.nodes)
        if not self.has_matrices(has_matrix) or not (
            size in ("", "n", "m", "N", "d") or size in map(str, range(1, 65))
        ):
            raise UnreadableError(f"{name} may or may not be an identity matrix")
        if size.isdigit():
            self.doubts += ["the subscript of I may not be its size"] * (size == "1")
            return Identity().sized(int(size))
        return Identity()

    def has_matrices(self, in_document: bool) -> bool:
        return in_document

    def _constant(self, name: Name) -> sp.Expr | None:
        if name == Name("pi"):
            return sp.pi
        if name == _I:
            if self._is_about_indices or any(
                n.name and "i" in n.name.subscript and len(n.name.subscript) < 5 for n in self.nodes
            ):
                self.doubts.append("i may be an index")
            return sp.I if self._is_imaginary else None
        return sp.E if name == _E and self._is_euler else None

    @cached_property
    def _is_abstract(self) -> bool:
        """A statement in letters alone, such as AB = BA, is often a general law."""
        return not any(
            node.kind == "matrix" or (node.kind == "number" and node.text not in "01") for node in self.nodes
        )

    @cached_property
    def _is_imaginary(self) -> bool:
        """It is not, as the ninth letter in a matrix, or in plain sums with other indices."""
        names = {str(node.name) for node in self.nodes if node.name}
        is_plain = all(node.kind in ("name", "number", "sum", "signed") for node in self.nodes)
        return not ({"f", "g", "h"} <= names or (is_plain and names & set("jklmnN")))

    @cached_property
    def _is_euler(self) -> bool:
        exponents = [n.children[1] for n in self.nodes if n.kind == "power" and n.children[0].name == _E]
        in_logarithm = any(n.text in ("ln", "log", "exp") and n.kind == "function" for n in self.nodes)
        return in_logarithm or any(node.kind != "number" for node in exponents) or any(map(decimal_places, self.nodes))

    @cached_property
    def _scalar_capitals(self) -> set[Name]:
        """A capital in a matrix is a number, not a block, if it stands beside numbers."""
        found: set[Name] = set()
        for matrix in (node for node in self.nodes if node.kind == "matrix"):
            parts = [
                part
                for row in matrix.cells
                for cell in row
                for part in (cell.children if cell.kind == "sum" else [cell])
            ]
            capitals = [{n.name for n in part.walk() if n.name and not is_lowercase(n.name)} for part in parts]
            is_number = (
                not names and any(n.text not in ("0", "1") for n in part.walk() if n.kind in ("number", "name"))
                for part, names in zip(parts, capitals)
            )
            if any(is_number) and not any(part.contains("matrix") for part in parts):
                found |= {name for names in capitals for name in names if name.base.isalpha()}
        return found

    @cached_property
    def _factors(self) -> set[Name]:
        """The letters that stand somewhere without a bracket after them, and nowhere look like a function."""
        applied = [node for node in self.nodes if node.kind == "applied"]
        heads = {id(node.children[0]) for node in applied}
        functions = {node.head for node in applied if not _is_compound(node.children[1]) and not _is_inside(node)}
        return {node.name for node in self.nodes if node.name and id(node) not in heads} - functions

    def applied(self, node: Node) -> tuple[Value, Value]:
        name, brackets = node.head or Name(""), node.children[1]
        binding = self._scope.lookup(name)
        if binding is not None and binding.value is not None and not self.in_cell:
            arguments = [self.value(argument) for argument in brackets.children]
            if not all(map(ops.is_scalar, arguments)) or (not binding.parameters and len(arguments) > 2):
                return super().applied(node)
            if len(arguments) != len(binding.parameters):
                raise UnreadableError(f"{name}(…) may be an entry or a value of {name}")
            return sp.S.One, self.name(name).xreplace(dict(zip(binding.parameters, arguments)))
        is_constant = name == _I or (name.base in _IDENTITIES and brackets.contains("matrix"))
        in_entry = self.in_cell and _is_compound(brackets) and name.base not in _USUAL_FUNCTIONS
        if is_constant or in_entry or (name in self._factors and binding is None):
            return super().applied(node)
        return sp.S.One, self.function_value(node)

    def function_value(self, node: Node) -> Value:
        raise UnreadableError(f"{node.head} may be a function")

    def product(self, node: Node, factors: list[Value]) -> Value:
        for position, (before, factor) in enumerate(itertools.pairwise(factors), 1):
            if (
                ops.is_matrix(before)
                and before.cols > 1
                and ops.is_scalar(factor)
                and _may_be_vector(node.children[position])
            ):
                raise UnreadableError("a letter to the right of a matrix may be a vector")
        return super().product(node, factors)

    @cached_property
    def swapped_letters(self) -> bool:
        """Whether two letters are multiplied in both orders, which hints that they may not commute."""
        orders = set()
        for node in (node for node in self.nodes if node.kind == "product"):
            names = [child.name for child in node.children if child.name]
            orders |= {(a, b) for k, a in enumerate(names) for b in names[k + 1 :] if a != b}
        return any((b, a) in orders and self._scope.lookup(a) is None for a, b in orders)


class Unknowns(Meaning):
    """Gives each undefined vector or capital symbolic entries, at one size."""

    def __init__(self, scope: Scope, sides: Sequence[Node], size: int):
        super().__init__(scope, sides)
        self._size = size
        self.unknowns: dict[str, Value] = {}

    def name(self, name: Name) -> Value:
        try:
            return super().name(name)
        except UnreadableError:
            is_vector = name.base.startswith(("vec{", "mathbf{")) and name.base.islower()
            if self.in_cell or not (is_vector or (name.base.isupper() and len(name.base) == 1)):
                raise
        entries = ops.Matrix(self._size, 1 if is_vector else self._size, lambda i, k: sp.Symbol(f"{name}[{i},{k}]"))
        return self.unknowns.setdefault(str(name), entries)


def _is_compound(brackets: Node) -> bool:
    return len(brackets.children) == 1 and brackets.children[0].kind == "sum"


def _is_inside(applied: Node) -> bool:
    """A function is not its own argument: μ(2μ) is a product."""
    parts = list(applied.children[1].walk())
    return any(part.name == applied.head for part in parts) and not any(part.kind == "applied" for part in parts)


def _may_be_vector(node: Node) -> bool:
    if node.kind in ("brackets", "sum", "signed"):
        return any(map(_may_be_vector, node.children))
    return node.kind == "name" and node.name not in (_I, Name("t"), Name("pi"))
