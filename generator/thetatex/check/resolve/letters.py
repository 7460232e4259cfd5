"""What letters mean by the document's own account, and by habit where it gives none."""

from dataclasses import replace

import sympy as sp

from thetatex.check.context import cues
from thetatex.check.context.naming import Kind, barred
from thetatex.check.context.scope import Known, Trust
from thetatex.check.context.usage import HABITUAL_MATRICES, PI, E, I, is_component, is_small, may_be_number
from thetatex.check.findings import joined
from thetatex.check.resolve.assumptions import (
    Commute,
    IsFactor,
    IsFunction,
    KeepsValue,
    MayNotCommute,
    NewLetter,
    risk_of,
)
from thetatex.check.resolve.calculus import CalculusReading
from thetatex.check.resolve.functions import FunctionReading
from thetatex.check.resolve.known_value import Meaning
from thetatex.check.resolve.operators import OperatorReading
from thetatex.check.resolve.qubits import QubitReading
from thetatex.check.resolve.vectors import VectorReading
from thetatex.errors import UnknownValueError, UnreadableError
from thetatex.evaluate import arithmetic
from thetatex.evaluate.assumptions import DEGREES, Assumption, Convention, Misreading, Risk
from thetatex.evaluate.kinds import Array, Factor, Identity, Operator, Quantity, Value
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Name

IDENTITIES = {
    "I",
    "mathbf{I}",
    "mathbb{I}",
    "mathbb{1}",
    "hat{I}",
    "hat{1}",
    "mathsf{I}",
    "mathbf{1}",
    "mathsf{1}",
    "mathsf{hat{1}}",
    "hat{mathbb{1}}",
    "hat{mathbb{I}}",
}
_ZEROS = {"mathbf{0}", "vec{0}", "mathbb{0}", "underline{0}"}
_ZERO_MATRICES = {"O", "mathcal{O}", "mathbf{O}"}

_SPINORS = {"psi", "Psi", "phi", "varphi", "Phi", "chi", "xi", "u", "v"}
_LARGEST_IDENTITY = 64


def is_standard(name: Name) -> bool:
    """Whether it has a meaning among matrices without a definition."""
    return name.base in IDENTITIES | _ZEROS | _ZERO_MATRICES


class DocumentReading(QubitReading, VectorReading, FunctionReading, CalculusReading, OperatorReading):
    def assume(self, assumption: Assumption) -> None:
        is_denied = assumption == DEGREES and cues.RADIANS(self.context.passage.formula.lead)
        super().assume(replace(assumption, risk=Risk.CONDITION) if is_denied else assumption)

    def visit_Letter(self, node: nodes.Named) -> Value:
        name = node.name
        if name in self.variables:
            return Quantity(sp.Symbol(str(name)))
        if (meaning := self._matrix_named(name)) is not None and meaning.value is not None:
            if self.in_cell and is_small(name):
                self.assume(Misreading(f"{name} may be a number or a block here", Risk.HIGH))
            return meaning.value
        return self._constant(name) or self.expanded(name) or self.standard(node) or self._unknown(name)

    def visit_Mean(self, node: nodes.Mean) -> Value:
        return Quantity(sp.Symbol(str(node.name)))

    def visit_Ket(self, node: nodes.Ket) -> Value:
        return self.visit_Letter(node)

    def _matrix_named(self, name: Name) -> Meaning | None:
        known = self.context.lookup(name)
        if known is None or (known.trust is Trust.FADED and self.usage.is_abstract):
            return None
        meaning = self.interpreter.meanings.of(known.binding)
        if not isinstance(meaning.value, Array) or (name.base in IDENTITIES and meaning.is_identity):
            return None
        if self.is_usual_pauli(name, meaning.value) and risk_of(meaning.assumptions) >= Risk.HIGH:
            return None
        kept = KeepsValue(f"{name} is as in line {known.binding.line}", self._risk(known, meaning.value), known.binding)
        new = NewLetter(f"{name} is not the {name} of line {known.binding.line}", Risk.NONE)
        if known.trust is Trust.FADED and self.choose(("faded", name), [new, kept]) is new:
            return None
        is_doubtful = name.base[0] == "|" and risk_of(meaning.assumptions) >= Risk.HIGH
        if is_doubtful and self.choose("doubtful kets", [kept, new]) is new:
            return None
        rival = self.context.scope.rival(known.binding)
        if rival and isinstance((other := self.interpreter.meanings.of(rival)).value, Array):
            earlier = KeepsValue(f"{name} is as in line {rival.line}", Risk.HIGH)
            if other.value != meaning.value and self.choose(("rival", name), [kept, earlier]) is earlier:
                kept, meaning = earlier, other
        for assumption in (kept, *meaning.assumptions):
            self.assume(assumption)
        return meaning

    def _risk(self, known: Known, value: Array) -> Risk:
        """Vectors are often unknowns, a name that stands alone may be getting a new value, and laws are general."""
        is_alone = any(binding.name == known.binding.name for binding in self.context.defined.values())
        if known.trust is Trust.FRESH:
            return Risk.SOME if self.usage.is_abstract or value.is_vector or is_alone else Risk.NONE
        is_firm = not self.usage.is_abstract or self.context.scope.is_unique(known.binding)
        return Risk.SOME if known.trust is Trust.KEPT and is_firm else Risk.HIGH

    def _constant(self, name: Name) -> Value | None:
        if name.base in _ZEROS or (name.base in _ZERO_MATRICES and self.interpreter.has_matrices):
            if name.base not in _ZEROS and (name.subscript or not self.in_cell):
                self.assume(Convention(f"{name} is a zero matrix", Risk.HIGH))
            return Quantity(sp.S.Zero)
        if name.base in IDENTITIES and not (name.label or name.primes):
            return self._identity(name)
        value = {I: sp.I, PI: sp.pi, E: sp.E if self.usage.is_euler else None}.get(name)
        formula = self.context.passage.formula
        words = " ".join([*formula.lead.split()[-7:], *formula.trail.split()[:4]]) if name == I else ""
        is_index = name == I and (self.usage.may_be_indexed_by_i or cues.INDEX(words))
        is_unknown = name == E and self.usage.may_be_solved_for_e
        if value is not None and (is_index or is_unknown or self.usage.is_tiny):
            self.assume(Convention(f"{name} is the constant, not a variable", Risk.HIGH))
        return None if value is None else Quantity(value)

    def _identity(self, name: Name) -> Value | None:
        size = name.subscript.partition("times")[0]
        if self.in_cell and name == Name("mathbf{1}"):
            return Quantity(sp.S.One)
        if size and size in {pauli.site for pauli in self.interpreter.paulis.values()}:
            return Identity(sp.S.One)
        if size.isdecimal() and 1 < int(size) <= _LARGEST_IDENTITY and self.interpreter.has_matrices:
            self.assume(Convention(f"{name} is the identity matrix", Risk.NONE))
            return Identity(sp.S.One).sized(int(size))
        is_meant = name.base != "I" or self.interpreter.has_matrices or self.interpreter.has_inverses
        has_components = sum(other.base == "I" for other in self.usage.names) > 2  # as isospin and inertia have
        return Identity(sp.S.One) if is_meant and size in ("", "n", "m", "N", "d") and not has_components else None

    def _unknown(self, name: Name) -> Value:
        if name in self.usage.signs | self.usage.prefixes:
            self.assume(Convention(f"{name} is a factor", Risk.HIGH))
        if name.label:
            self.assume(Convention(f"the superscript of {name.base} is a label", Risk.HIGH))
        if self._is_number(name):
            return Quantity(sp.Symbol(str(name)))
        return Operator({(Factor(str(name)),): sp.S.One})

    def _is_number(self, name: Name) -> bool:
        interpreter = self.interpreter
        if not may_be_number(name) or (interpreter.is_object(name) and not (self.in_cell and is_small(name))):
            return False
        if name not in interpreter.doubtful:
            return True
        letters, formula = interpreter.doubtful, self.context.passage.formula
        coefficients = letters - interpreter.likely_operators
        suspects = [n for n in letters if is_small(n) or n.letter in HABITUAL_MATRICES or is_component(n)]
        is_suspect = len(suspects) > 1 or (len(letters) > 1 and cues.OPERATORS(formula.lead + formula.trail))
        is_suspect = is_suspect and self.usage.multiplies(letters)
        is_stated = frozenset([name]) in self.context.scope.noncommuting or self.usage.conjugating
        plural = "commute" if len(letters) > 1 and self.usage.multiplies(letters) else "are numbers"
        text = f"{joined(letters)} {plural if len(letters) > 1 else 'is a number'}"
        risk = Risk.HIGH if letters & self.usage.operators else Risk.SOME
        numbers = Commute(text, Risk.CONDITION if is_suspect or is_stated or interpreter.is_about_a_group else risk)
        some = Commute(f"{joined(coefficients or letters)} {'are numbers' if len(coefficients) > 1 else 'is a number'}")
        options = [MayNotCommute("", Risk.NONE), *([some] if coefficients and coefficients != letters else []), numbers]
        chosen = self.choose("commute", options)
        return chosen is numbers or (chosen is some and name in coefficients)

    def is_product(self, node: nodes.Applied) -> bool:
        name = node.letter.head or Name("")
        known = self.context.lookup(name)
        if name in self.variables:
            return True
        if (known and known.trust and known.binding.kind is Kind.FUNCTION) or self.is_known_function(node):
            return False
        if not self.in_cell and self._matrix_named(name):
            is_listed = len(node.arguments) > 2 and not (
                known and self.interpreter.meanings.of(known.binding).parameters
            )
            return is_listed or not all(isinstance(self.value(argument), Quantity) for argument in node.arguments)
        is_open, bracket = self.usage.is_factor(node, self.in_cell) is None, node.children[1]
        has_operator = any(part in self.interpreter.paulis or isinstance(part, nodes.Ket) for part in bracket.walk())
        is_weighted = isinstance(node.children[0], nodes.Power) and isinstance(node.arguments[0], nodes.Sum)
        if is_open and (has_operator or is_weighted or name in self.interpreter.coefficients):
            options = [IsFactor(f"{name} is a factor, not a function"), IsFunction(f"{name} is a function")]
            return name not in self.usage.signs and self.choose(("applied", name), options) is options[0]
        return super().is_product(node)

    def function_value(self, node: nodes.Applied) -> Value:
        name = node.letter.head or Name("")
        meaning = None if self.in_cell else self._matrix_named(name)
        if meaning is None:
            if name.label:
                self.assume(Convention(f"the superscript of {name.base} is a label, not a derivative", Risk.HIGH))
            if not self.is_known_function(node) and "mathrm" not in name.decorations and not self._is_number(name):
                raise UnknownValueError(f"{name} has no known value here, and may be a matrix or an operator")
            return super().function_value(node)
        if len(node.arguments) != len(meaning.parameters):
            raise UnreadableError(f"{name}(…) may be an entry or a value of {name}")
        arguments = [arithmetic.as_scalar(self.value(argument), "an argument") for argument in node.arguments]
        return self.value(node.children[0]).map(lambda x: x.xreplace(dict(zip(meaning.parameters, arguments))))

    def visit_Transform(self, node: nodes.Transform) -> Value:
        if (name := barred(node)) and (known := self.context.lookup(name)) and known.trust:
            return Quantity(sp.Symbol(str(name)))
        if node.mark == nodes.Operation.CONJUGATE and not self.interpreter.shows_i:
            self.assume(Convention("a bar is the conjugate, not a mean, a length or a complement", Risk.HIGH))
        if node.mark == nodes.Operation.ADJOINT and cues.PSEUDOINVERSE in self.context.passage.section.topics:
            self.assume(Convention("a dagger is the adjoint, not the pseudoinverse", Risk.HIGH))
        return super().visit_Transform(node)

    def visit_Power(self, node: nodes.Power) -> Value:
        indexed = self.context.passage.section.indexed | self.usage.indexed
        is_index = node.exponent.detail in ("2", "3") and node.base.head in indexed
        if is_index and not node.base.is_letter("e") and not isinstance(self.value(node.base), Array):
            self.assume(Convention(f"the superscript of {node.base.head} is a power", Risk.HIGH))
        return super().visit_Power(node)

    def visit_Bars(self, node: nodes.Bars) -> Value:
        operand = self.value(node.operand)
        if node.mark != "|" and isinstance(operand, Quantity) and operand.symbols:
            self.assume(Convention("the letters in a norm are numbers", Risk.HIGH))
        return super().visit_Bars(node)

    def visit_Brackets(self, node: nodes.Brackets) -> Value:
        value = super().visit_Brackets(node)
        observables = (part for part in node.walk() if part.head in self.usage.operators and part in self.values)
        if len(node.children) == 2 and any(isinstance(self.values[part], Quantity) for part in observables):
            self.assume(Misreading("a letter in its commutator may be an operator", Risk.HIGH))
        if len(node.children) == 2 and isinstance(value, Operator) and node.mark == r"\{":
            self.assume(Convention("braces are an anticommutator, not a Poisson bracket", Risk.HIGH))
        return value

    def visit_Product(self, node: nodes.Product) -> Value:
        for before, factor in zip(node.children, node.children[1:]):
            left = self.value(before)
            is_coefficient = before in self.interpreter.paulis and not {n.letter for n in factor.names()} & _SPINORS
            is_matrix = isinstance(left, Array) and left.size[1] > 1 and not is_coefficient
            if is_matrix and _may_be_vector(factor, self.value(factor)):
                raise UnreadableError("a letter to the right of a matrix may be a vector")
        is_dot = node.mark == r"\cdot" and all(len(self.value(child).entries) == 4 for child in node.children)
        if is_dot and cues.RELATIVITY in self.context.passage.section.topics:
            self.assume(Convention("the dot product is Euclidean", Risk.HIGH))
        inner = (child.operand for child in node.children if isinstance(child, nodes.Brackets))
        if any(
            isinstance(x, nodes.Product) and not x.mark and all(isinstance(f, nodes.Named) for f in x.children)
            for x in inner
            if not all(is_small(name) and name.base not in _SPINORS for name in x.names())
        ):
            self.assume(Misreading("brackets round a product may limit what an operator acts on", Risk.HIGH))
        return super().visit_Product(node)


def _may_be_vector(node: nodes.Node, value: Value) -> bool:
    if not isinstance(value, Quantity):
        return False
    if isinstance(node, nodes.Brackets | nodes.Sum | nodes.Signed):
        return any(_may_be_vector(child, value) for child in node.children)
    return isinstance(node, nodes.Letter) and node.name not in (I, PI, Name("t"))
