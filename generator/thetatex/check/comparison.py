"""Compare two values: verified by an exact argument, refuted by evaluation, and otherwise unchecked."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy as sp

from thetatex.algebra.factoring import tidy
from thetatex.algebra.identity import inconsistent, never_vanishes, sign, vanishes
from thetatex.algebra.signs import branches, is_sign
from thetatex.check.findings import Finding, Mark, counted, shortened, unchecked
from thetatex.check.results import Verdict
from thetatex.reader import operations as ops
from thetatex.reader.operations import Identity, Value
from thetatex.reader.syntax import Node
from thetatex.typeset.printer import Printer

_MOST_MARKS = 12
_ORDERS = {"<": {-1}, ">": {1}, r"\leq": {-1, 0}, r"\geq": {0, 1}}


class Pair(NamedTuple):
    entry: tuple[int, int] | None
    left: sp.Expr
    right: sp.Expr

    @property
    def difference(self) -> sp.Expr:
        return self.left - self.right


def pairs_of(left: Value, right: Value, doubts: list[str]) -> list[Pair]:
    left, right = ops.aligned(left, right, doubts)
    if isinstance(left, Identity):
        return [Pair(None, left.scale, right.scale)]
    if not ops.is_matrix(left):
        return [Pair(None, left, right)]
    return [
        Pair((k // left.cols + 1, k % left.cols + 1), a, b) for k, (a, b) in enumerate(zip(left.flat(), right.flat()))
    ]


def is_zero(expression: sp.Expr) -> bool | None:
    """For every choice of its signs."""
    outcomes = [vanishes(branch) for branch in branches(expression)]
    return False if False in outcomes else None if None in outcomes else True


def failing(pairs: Sequence[Pair]) -> list[Pair] | None:
    """The pairs that differ, or None if none is known to and some could not be decided."""
    outcomes = [(pair, pair.left == pair.right or is_zero(pair.difference)) for pair in pairs]
    differing = [pair for pair, outcome in outcomes if outcome is False]
    return differing if differing or all(outcome for _, outcome in outcomes) else None


def is_impossible(differences: Sequence[sp.Expr]) -> bool:
    """Whether no values of the symbols make them all vanish."""
    signs = sp.Tuple(*differences)
    return any(
        any(map(never_vanishes, branch)) or inconsistent([d for d in branch if d != 0]) for branch in branches(signs)
    )


def latex(expression: sp.Expr) -> str:
    """The shorter of its expanded and its factored form."""
    printer = Printer()
    if sp.count_ops(expression) > 400 or any(not p.exp.is_Rational for p in expression.atoms(sp.Pow)):
        return shortened(printer.doprint(expression))
    factored = tidy(expression)
    return shortened(min((printer.doprint(form) for form in (sp.expand(factored), factored)), key=len))


def condition(differences: Sequence[sp.Expr]) -> str:
    shown = list(dict.fromkeys(f"{latex(-d if d.could_extract_minus_sign() else d)} = 0" for d in differences[:4]))
    return "it holds only if " + " and ".join(shown) + " and more" * (len(differences) > 4)


def made_real(expression: sp.Basic, symbols: set[sp.Symbol]) -> sp.Basic:
    return expression.xreplace({symbol: sp.Symbol(symbol.name, real=True) for symbol in symbols})


def compare(pairs: Sequence[Pair], sides: tuple[Node, Node], real: set[sp.Symbol]) -> Finding:
    """`real` are the symbols that the formula itself suggests are real."""
    differing = failing(pairs)
    if differing == []:
        return Finding(Verdict.VERIFIED, "both sides are equal")
    differences = [pair.difference for pair in (pairs if differing is None else differing)]
    if any(d.has(sp.conjugate, sp.Abs, sp.re, sp.im) for d in differences):
        symbols = {s for d in differences for s in d.free_symbols if not is_sign(s)}
        if all(is_zero(made_real(d, symbols & real)) for d in differences):
            return Finding(
                Verdict.VERIFIED, f"both sides are equal for real {', '.join(sorted(map(str, symbols & real)))}"
            )
        if all(is_zero(made_real(d, symbols)) for d in differences):
            return Finding(Verdict.CONDITIONAL, f"it holds for real {', '.join(sorted(map(str, symbols)))}")
    if differing is None:
        return unchecked("it could be neither proved nor refuted")
    if not is_impossible(differences):
        return Finding(Verdict.CONDITIONAL, condition(differences))
    return refuted([pair for pair in differing if is_impossible([pair.difference])], sides, latex)


def refuted(pairs: Sequence[Pair], sides: tuple[Node, Node], spell: Callable[[sp.Expr], str]) -> Finding:
    """The blame goes to the side that looks like a result, which is usually the right one."""
    if not pairs:
        return Finding(Verdict.WRONG, "no values of its symbols satisfy all its entries at once")
    is_left = _is_result(sides[0]) and not _is_result(sides[1])
    side = sides[0] if is_left else sides[1]
    is_plain = side.kind == "matrix" and not any(cell.contains("matrix") for row in side.cells for cell in row)
    cells = {(i, k): cell for i, row in enumerate(side.cells if is_plain else [], 1) for k, cell in enumerate(row, 1)}
    marks = []
    for entry, left, right in pairs[:_MOST_MARKS]:
        found, expected = (left, right) if is_left else (right, left)
        if entry and entry in cells:
            marks.append(Mark(cells[entry], entry, spell(expected)))
        else:
            marks.append(Mark(side, entry, spell(expected), value=spell(found) if entry else None))
    return Finding(Verdict.WRONG, counted(len(pairs)) if pairs[0].entry else "the two sides differ", marks=marks)


def _is_result(side: Node) -> bool:
    return side.kind in ("matrix", "number") or (side.kind == "signed" and side.children[0].kind == "number")


def compare_order(pairs: Sequence[Pair], relation: str) -> Finding:
    differences = [pair.difference for pair in pairs]
    if any(d.free_symbols for d in differences):
        return unchecked("an inequality with symbols is not decided")
    if relation == r"\neq":
        differing = failing(pairs)
        holds = None if differing is None else bool(differing)
    else:
        is_real = pairs[0].entry is None and not (pairs[0].left.has(sp.I) or pairs[0].right.has(sp.I))
        found = sign(differences[0]) if is_real else None
        holds = None if found is None else found in _ORDERS[relation]
    if holds is None:
        return unchecked("this inequality is not decided")
    return (
        Finding(Verdict.VERIFIED, "the inequality holds")
        if holds
        else Finding(Verdict.WRONG, "the inequality is false")
    )
