"""Pauli matrices, the standard gates, and the kets that they act on."""

import re
from functools import cached_property, reduce
from itertools import pairwise

import sympy as sp

from thetatex.check.context import cues
from thetatex.check.resolve.assumptions import NewLetter, Standard
from thetatex.check.resolve.document_notation import DocumentNotation
from thetatex.evaluate import arithmetic, matrices
from thetatex.evaluate.assumptions import Assumption, Misreading, Risk
from thetatex.evaluate.kinds import Array, Value
from thetatex.evaluate.pauli import PAULI, array, pauli_of
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Name, Node

_HALF = 1 / sp.sqrt(2)
_MOST_SPACES = 3
_OTHERWISE = NewLetter("", Risk.NONE)


def _permutation(*images: int) -> Array:
    return array(*([int(k == image) for k in range(len(images))] for image in images))


_GATES = {
    "H": array([_HALF, _HALF], [_HALF, -_HALF]),
    "S": array([1, 0], [0, sp.I]),
    "T": array([1, 0], [0, sp.exp(sp.I * sp.pi / 4)]),
    "CNOT": _permutation(0, 1, 3, 2),
    "CX": _permutation(0, 1, 3, 2),
    "SWAP": _permutation(0, 2, 1, 3),
    "CZ": array([1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, -1]),
}
_UP, _DOWN = array([1], [0]), array([0], [1])
_STATES = {
    "0": _UP, "1": _DOWN, "uparrow": _UP, "downarrow": _DOWN,
    "+": array([_HALF], [_HALF]), "-": array([_HALF], [-_HALF]),
}  # fmt: skip
_STATE = "|".join(map(re.escape, _STATES))


class QubitReading(DocumentNotation):
    def _is_taken(self, question: str, assumption: Assumption) -> bool:
        options = [assumption, _OTHERWISE][:: 1 if assumption.risk < Risk.HIGH else -1]
        return self.choose(question, options) is assumption

    @cached_property
    def _spaces(self) -> list[tuple[str, str]]:
        """The spaces of a product such as τ_z σ_x or σ^x_1 σ^x_2, in which no ⊗ is printed."""
        if any(node.detail == r"\otimes" for node in self.usage.nodes):
            return []
        return sorted({pauli.space for pauli in self.interpreter.paulis.values()}, key=lambda s: (s[0] != "tau", s))

    def _pauli(self, node: Node) -> Value | None:
        found = pauli_of(node)
        if found is None or found[::2] not in {each[::2] for each in self.interpreter.paulis.values()}:
            return None
        letters = "X, Y and Z" if found.family == "gate" else "the σ" if found.family == "sigma" else "the τ"
        is_defined = node is self.usage.sides[0] and self.usage.has_matrix  # perhaps with a factor of its own
        risk = Risk.SOME if self.interpreter.are_paulis_likely and not is_defined else Risk.HIGH
        if len(self._spaces) > _MOST_SPACES or not self._is_taken(
            "pauli", Standard(f"{letters} are Pauli matrices", risk)
        ):
            return None
        value = PAULI[found.axis]
        if found.axis in "+-":
            options = [Standard("σ± = (σx ± iσy)/2", Risk.HIGH), Standard("σ± = σx ± iσy", Risk.HIGH)]
            value = value if self.choose("raising", options) is options[0] else value.map(lambda entry: 2 * entry)
        if len(self._spaces) < 2:
            return value
        self.assume(
            Standard(f"they act on {len(self._spaces)} different spaces", Risk.HIGH if self.usage.has_matrix else risk)
        )
        return reduce(matrices.kronecker, [value if space == found.space else PAULI["0"] for space in self._spaces])

    def is_usual_pauli(self, name: Name, value: Array) -> bool:
        found = (pauli for node, pauli in self.interpreter.paulis.items() if node.head == name)
        return any(PAULI[pauli.axis] == value for pauli in found)

    def visit_Product(self, node: nodes.Product) -> Value:
        letters = [
            child.name.base for child in node.children if isinstance(child, nodes.Letter) and not child.name.subscript
        ]
        gates = [letter for letter in letters if letter in ("X", "Y", "Z", "I")]
        if self.interpreter.paulis and len(gates) > 1 and ("I" in gates or any(a == b for a, b in pairwise(gates))):
            self.assume(Misreading("a string of gates may be a tensor product", Risk.HIGH))
        return super().visit_Product(node)

    def visit_Power(self, node: nodes.Power) -> Value:
        return self._pauli(node) or super().visit_Power(node)

    def standard(self, node: nodes.Named) -> Value | None:
        if isinstance(node, nodes.Ket):
            return self._state(node.name)
        return self._pauli(node) or self._gate(node.name) or super().standard(node)

    def _gate(self, name: Name) -> Value | None:
        if name.letter not in _GATES or name.subscript or name.label or cues.QUBITS not in self.context.scope.topics:
            return None
        is_said = len(name.letter) > 1 or (name.letter == "H" and cues.HADAMARD(self.context.passage.formula.before))
        is_gate = self._is_taken("gate", Standard(f"{name} is the standard gate", Risk.SOME if is_said else Risk.HIGH))
        return _GATES[name.letter] if is_gate else None

    def _state(self, name: Name) -> Value | None:
        label = name.base[1:-1].replace(",", "")
        labels = {each.base for each in self.usage.names if each.base[0] == "|"}
        has_gates = cues.QUBITS in self.context.scope.topics
        is_needed = self.interpreter.has_matrices or self.interpreter.paulis or (has_gates and len(labels) > 1)
        if not (is_needed or has_gates) or not re.fullmatch(f"({_STATE}){{1,4}}", label):
            return None
        is_clear = (has_gates and not name.subscript) or "arrow" in label
        columns = Standard("the kets are the standard basis", Risk.SOME if is_clear else Risk.HIGH)
        if self.choose("kets", [_OTHERWISE, columns]) is not columns:
            return None
        states = _STATES
        if set(label) <= {"+", "-"}:
            options = [Standard(f"|+> is an eigenvector of σ{axis}", Risk.HIGH) for axis in "xz"][
                :: 1 if has_gates else -1
            ]
            states = {"+": _UP, "-": _DOWN} if self.choose("plus", options).text[-1] == "z" else states
        return reduce(matrices.kronecker, [states[part] for part in re.findall(_STATE, label)])

    def rotation(self, node: nodes.Applied) -> Value | None:
        """R_x(θ) among gates."""
        name = node.head or Name("")
        if name.letter != "R" or name.subscript.lower() not in ("x", "y", "z") or len(node.arguments) != 1:
            return None
        gate = Standard("R is the standard rotation of a qubit", Risk.HIGH)
        if cues.QUBITS not in self.context.scope.topics or not self._is_taken("gate", gate):
            return None
        half = self.scalar(node.arguments[0], "an angle") / 2
        parts = (PAULI["0"], sp.cos(half)), (PAULI[name.subscript.lower()], -sp.I * sp.sin(half))
        return arithmetic.add(*(arithmetic.scaled(*part) for part in parts))

    def visit_Applied(self, node: nodes.Applied) -> Value:
        return self.rotation(node) or super().visit_Applied(node)
