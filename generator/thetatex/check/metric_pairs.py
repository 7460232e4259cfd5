"""A document that states H†Θ = ΘH, in any letters, has its printed H and Θ checked against each other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from thetatex.check import comparison, residuals
from thetatex.check.findings import Finding, Mark, unchecked
from thetatex.check.meaning import Meaning
from thetatex.check.results import Verdict
from thetatex.check.scope import Scope
from thetatex.reader.statements import Statement
from thetatex.reader.syntax import Name, Node

_MOST_PARTNERS = 6


class Equation(NamedTuple):
    H: Name
    theta: Name
    conjugates: bool


@dataclass
class Printed:
    name: Name
    node: Node
    value: sp.MatrixBase
    epoch: int
    order: int
    hedges: Sequence[str]


class Entries(Meaning):
    """Inside an H or a Θ every plain letter is a number."""

    def __init__(self, node: Node):
        super().__init__(Scope(), [node])

    def is_scalar(self, name: Name) -> bool:
        return super().is_scalar(name) or (self.in_cell and name.base.isalpha())


def _factors(node: Node | None) -> list[tuple[Name, str]] | None:
    """A product as letters, each with what is done to it."""
    if node is None:
        return None
    if node.kind == "product" and node.text in ("", r"\cdot"):
        parts = [_factors(child) for child in node.children]
        return None if None in parts else [factor for part in parts for factor in part or []]
    if node.kind == "brackets" and len(node.children) == 1:
        return _factors(node.children[0])
    if node.kind in ("name", "applied") and node.head:
        return [(node.head, "")]
    is_inverse = node.kind == "power" and node.children[1].text == "-" and node.children[1].children[0].text == "1"
    inner = _factors(node.children[0]) if is_inverse or node.kind == "transform" else None
    return (
        [(inner[0][0], "inverse" if is_inverse else node.text)]
        if inner and len(inner) == 1 and not inner[0][1]
        else None
    )


def stated_equation(statement: Statement, link: int) -> Equation | None:
    left, right = statement.sides[link : link + 2]
    if statement.relations[link] != "=" or left is None or right is None:
        return None
    if right.text == "0" and left.kind == "sum" and len(left.children) == 2 and left.children[1].text == "-":
        left, right = left.children[0], left.children[1].children[0]
    one, other = _factors(left), _factors(right)
    if not one or not other or len(one) + len(other) != 4:
        return None
    for H, mark in one + other:
        if mark in ("adjoint", "transpose", "star"):
            for theta in {name for name, _ in one + other if name.base != H.base}:
                adjoint, h, t, inverse = (H, mark), (H, ""), (theta, ""), (theta, "inverse")
                forms = [([adjoint, t], [t, h]), ([adjoint], [t, h, inverse]), ([h], [inverse, adjoint, t])]
                if (one, other) in forms or (other, one) in forms:
                    return Equation(H, theta, mark != "transpose")
    return None


def _is_instance(name: Name, letter: Name) -> bool:
    """H_0 and H^{(4)} are instances of H. H_0 is no instance of H_1."""
    return name.base == letter.base and name.primes == letter.primes and letter.subscript in ("", name.subscript)


def plays_a_part(name: Name, equations: Iterable[Equation]) -> bool:
    return any(_is_instance(name, letter) for equation in equations for letter in equation[:2])


def check_metric(theta: Printed, printed: Sequence[Printed], equations: Iterable[Equation]) -> Finding | None:
    """None if this is not a Θ, or no H of its size is printed."""
    for equation in equations:
        partners = [p for p in printed if _is_instance(p.name, equation.H) and p.value.shape == theta.value.shape]
        if _is_instance(theta.name, equation.theta) and theta.value.is_square and partners:
            # The likeliest partner has the same subscript, stands in the same part of the text, and comes just before.
            partners.sort(
                key=lambda p: (
                    p.name.subscript != theta.name.subscript,
                    p.epoch != theta.epoch,
                    p.order > theta.order + 1,
                    abs(p.order - theta.order),
                )
            )
            return _best([_against(theta, H, equation) for H in partners[:_MOST_PARTNERS]], theta, partners)
    return None


def _best(findings: list[Finding], theta: Printed, partners: list[Printed]) -> Finding:
    H, doubts = partners[0], [*theta.hedges]
    if findings[0].verdict is not Verdict.VERIFIED and any(f.verdict is Verdict.VERIFIED for f in findings):
        doubts.append("it is a metric of another printed Hamiltonian")
    if H.epoch != theta.epoch and len({p.value for p in partners}) > 1 and findings[0].verdict is Verdict.WRONG:
        doubts.append("it is not clear which Hamiltonian it belongs to")
    if H.name.subscript and H.name.subscript != theta.name.subscript:
        doubts.append(f"{H.name} may be only a part of the Hamiltonian")
    if any(
        node.kind == "number" and len(node.text.partition(".")[2]) > 1 for p in (H, theta) for node in p.node.walk()
    ):
        doubts.append("its decimals may have been rounded")
    return findings[0].doubted(doubts)


def _against(theta: Printed, H: Printed, equation: Equation) -> Finding:
    both = sp.Tuple(H.value, theta.value)
    complex_symbols = {s for marked in both.atoms(sp.conjugate) for s in marked.free_symbols}
    real = both.free_symbols - complex_symbols
    h, t = (comparison.made_real(matrix, real) for matrix in (H.value, theta.value))
    R = residuals.residual(h, t, equation.conjugates)
    partner = f"the {H.name} of line {H.node.span.first.place[1]}"
    if R is None:
        return unchecked(f"its residual with {partner} could not be decided")
    if not R:
        return Finding(Verdict.VERIFIED, f"it solves the metric equation with {partner}", str(theta.name))
    is_wrong = comparison.is_impossible(list(R.values()))
    reason = f"it does not solve the metric equation with {partner}"
    if not is_wrong:
        reason = f"with {partner}, {comparison.condition(list(R.values()))}"
    is_ansatz = len(t.free_symbols - h.free_symbols) > t.rows
    repairs = (
        []
        if is_ansatz or (not equation.conjugates and both.has(sp.I))
        else residuals.repairs(h, t, R, may_blame_H=True)
    )
    marks = []
    if len(repairs) == 1:
        blamed = theta if repairs[0].in_theta else H
        is_literal = blamed.node.kind == "matrix" and len(blamed.node.cells) == t.rows
        for (i, k), value in repairs[0].entries.items():
            node = blamed.node.cells[i][k] if is_literal else blamed.node
            found = None if is_literal else comparison.latex(blamed.value[i, k])
            marks.append(Mark(node, (i + 1, k + 1), comparison.latex(value), value=found))
        reason += f"; one entry of {blamed.name} explains the residual"
    elif repairs:
        owner = theta if repairs[0].in_theta else H
        places = [f"({i + 1}, {k + 1})" for i, k in (next(iter(repair.entries)) for repair in repairs)]
        reason += f"; a change in any one of the entries {', '.join(places)} of {owner.name} would mend it"
    return Finding(Verdict.WRONG if is_wrong else Verdict.CONDITIONAL, reason, str(theta.name), marks)
