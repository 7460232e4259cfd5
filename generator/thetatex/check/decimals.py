"""Compare to the digits printed. The effect of a rounding is measured by raising that decimal by half a unit."""

from collections.abc import Callable, Sequence

import sympy as sp

from thetatex.algebra.balls import ball
from thetatex.algebra.identity import sign
from thetatex.check.comparison import Pair, refuted
from thetatex.check.findings import Finding, unchecked
from thetatex.check.results import Verdict
from thetatex.reader.evaluation import decimal_places
from thetatex.reader.syntax import Name, Node
from thetatex.typeset.printer import Printer

_MOST_DECIMALS = 400
Nudged = Callable[[Node], Sequence[Pair]]


def decimals_in(side: Node) -> list[Node]:
    return [node for node in side.walk() if decimal_places(node)]


def may_be_rounded(node: Node) -> bool:
    """0.5 and 0.25 are meant exactly; 0.707 may not be."""
    return len(node.text.replace(".", "").lstrip("0")) >= 3


def _is_result(side: Node) -> bool:
    """A number, a matrix of numbers, or one in scientific notation; not a calculation."""
    if side.kind == "matrix":
        return all(_is_result(cell) for row in side.cells for cell in row)
    if side.kind == "sum":
        return (
            len(side.children) == 2
            and any(n.name == Name("i") for n in side.walk())
            and all(map(_is_result, side.children))
        )
    if side.kind in ("signed", "brackets"):
        return all(map(_is_result, side.children))
    if side.kind == "product":
        rest = [
            c for c in side.children if c.name != Name("i") and not (c.kind == "power" and c.children[0].text == "10")
        ]
        return len(rest) <= 1 and all(map(_is_result, rest))
    return side.kind in ("number", "blank") or side.name == Name("i")


def _parts(number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return (number, sp.S.Zero) if number.is_Rational else tuple(number.as_real_imag())


def _size(number: sp.Expr) -> float:
    return abs(complex(ball(number)))


def compare_rounded(pairs: Sequence[Pair], sides: tuple[Node, Node], nudged: Nudged, is_approximate: bool) -> Finding:
    """The sides are known not to be exactly equal."""
    if any(pair.difference.free_symbols for pair in pairs):
        return unchecked("an approximation with symbols is not decided")
    results = [side for side in sides if _is_result(side) and decimals_in(side)]
    result = min(results[::-1], key=lambda side: max(decimal_places(n) or 0 for n in decimals_in(side)), default=None)
    rounded = decimals_in(result) if result else []
    inputs = [
        n
        for side in sides
        if side is not result
        for n in decimals_in(side)
        if may_be_rounded(n) or (is_approximate and not result)
    ]
    if len(rounded) + len(inputs) > _MOST_DECIMALS:
        return unchecked(f"it passes the limit of {_MOST_DECIMALS} decimals in one link")
    if is_approximate and not rounded:
        is_whole = pairs[0].entry is None and sides[1].kind == "number" and pairs[0].right != 0
        if is_whole and all(_within(part, sp.S.Half) for part in _parts(pairs[0].difference)):
            return Finding(Verdict.VERIFIED, "it is right to the digits printed")
        return unchecked("it is an approximation of unstated accuracy")
    halves = [[sp.S.Zero, sp.S.Zero] for _ in pairs]
    for node in rounded:
        for half, pair, moved in zip(halves, pairs, nudged(node)):
            half[:] = (
                total + abs(part) for total, part in zip(half, _parts(sp.expand(moved.difference - pair.difference)))
            )
    slack = [0.0] * len(pairs)
    for node in inputs:
        slack = [
            total + _size(moved.difference - pair.difference) for total, pair, moved in zip(slack, pairs, nudged(node))
        ]
    is_cut = any(node.text.endswith("…") for node in rounded)
    finest = min((float(half) for both in halves for half in both if half), default=0.0)
    outside, wrong = [], []
    for pair, half, extra in zip(pairs, halves, slack):
        printed, true = (pair.left, pair.right) if result is sides[0] else (pair.right, pair.left)
        for shown, exact, limit in zip(_parts(printed), _parts(true), half):
            is_truncated = _size(shown) <= _size(exact) and _size(shown - exact) < 2 * float(limit)
            if not (_within(shown - exact, limit) or (is_cut and is_truncated)):
                outside.append(pair)
                margin = float(limit or finest) * (2 if is_approximate else 1)
                wrong += [pair] * (not is_truncated and _size(shown - exact) > margin + 1.5 * extra)
    if not outside:
        return Finding(Verdict.VERIFIED, "it is right to the digits printed")
    if not wrong:
        return unchecked("the last digits are off by no more than truncation or earlier rounding can explain")
    figures = 2 + max((len(node.text) for node in rounded), default=6)
    return refuted(list(dict.fromkeys(wrong)), sides, lambda value: _decimal(value, figures))


def _within(error: sp.Expr, limit: sp.Expr) -> bool:
    return sign(limit - error) in (0, 1) and sign(limit + error) in (0, 1)


def _decimal(value: sp.Expr, figures: int) -> str:
    text = Printer().doprint(sp.N(value, figures, chop=True))
    return str(text.rstrip("0").rstrip(".") if "." in text and not text.endswith("i") else text)
