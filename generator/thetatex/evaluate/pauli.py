"""The Pauli matrices, and the ways in which they are written."""

from typing import NamedTuple

import sympy as sp

from thetatex.evaluate.kinds import Array
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Node


def array(*rows: list[sp.Expr]) -> Array:
    return Array.of([sp.S.One * entry for entry in row] for row in rows)


PAULI = {
    "0": array([1, 0], [0, 1]),
    "x": array([0, 1], [1, 0]),
    "y": array([0, -sp.I], [sp.I, 0]),
    "z": array([1, 0], [0, -1]),
    "+": array([0, 1], [0, 0]),
    "-": array([0, 0], [1, 0]),
}
_AXES = {**{axis: axis for axis in PAULI}, "1": "x", "2": "y", "3": "z", "X": "x", "Y": "y", "Z": "z"}


class Pauli(NamedTuple):
    family: str
    axis: str
    site: str

    @property
    def space(self) -> tuple[str, str]:
        return self.family.replace("gate", "sigma"), self.site


def pauli_of(node: Node) -> Pauli | None:
    """Return the matrix that σ_x, σ^x, τ_3, σ_x^{(1)}, σ^x_1 or the gate X may stand for."""
    letter = node.base if isinstance(node, nodes.Power) else node
    if (
        not isinstance(letter, nodes.Letter)
        or letter.name.letter not in ("X", "Y", "Z", "sigma", "tau")
        or letter.name.primes
        or {"dot", "vec", "tilde"} & set(letter.name.decorations)
    ):
        return None
    name = letter.name
    if name.letter in ("X", "Y", "Z") and letter is node and not name.label and len(name.subscript) < 2:
        return Pauli("gate", name.letter.lower(), name.subscript)
    axis, site = (name.label, name.subscript) if name.label in ("+", "-") else (name.subscript, name.label)
    if isinstance(node, nodes.Power):
        axis, site = str(node.exponent.head), name.subscript
    return Pauli(name.letter, _AXES[axis], site) if name.letter in ("sigma", "tau") and axis in _AXES else None
