"""The one rounding rule. What a rounding can explain is measured by raising that decimal by half a unit."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy as sp

from thetatex.algebra.certified.balls import ball
from thetatex.algebra.polynomials.identity import sign
from thetatex.check.compare.comparison import Pair
from thetatex.reader.syntax.nodes import Node, Number
from thetatex.reader.syntax.tree_compare import is_literal

_MOST_DECIMALS = 400
_DOUBLE = 2.0**-50  # the relative error of a number that a program has printed
_INPUT_MARGIN = 1.5  # for what a first-order estimate of the effect of rounded inputs leaves out
Compare = Callable[[Sequence[Node]], Sequence[Pair]]


def decimals_in(side: Node) -> list[Number]:
    return [node for node in side.walk() if isinstance(node, Number) and node.places]


def may_be_rounded(number: Number) -> bool:
    """0.5 and 0.25 are meant exactly; 0.707 may not be."""
    return _figures(number) >= 3


def _figures(number: Number) -> int:
    return len(number.digits.replace(".", "").lstrip("0"))


def misrounded(
    sides: Sequence[Node], compare: Compare, is_approximate: bool = False, result: Node | None = None
) -> list[Pair] | None:
    """The pairs that no rounding explains. There are none if the stated result is right to the digits printed.

    None stands for the doubtful band between: a truncation, an error that rounded inputs can cause, or an
    approximation of unstated accuracy. `compare` gives the pairs of numbers for the sides, or for changed ones.
    `result` is the side whose digits count; by default, the plain number with the fewest.
    """
    pairs = compare(sides)
    stated = [side for side in sides[::-1] if is_literal(side) and decimals_in(side)]
    result = result or min(stated, key=lambda side: max(number.places for number in decimals_in(side)), default=None)
    rounded = decimals_in(result) if result else []
    others = (n for side in sides if side is not result for n in decimals_in(side))
    inputs = [n for n in others if may_be_rounded(n) or is_approximate or (not result and _figures(n) > 1)]
    if len(rounded) + len(inputs) > _MOST_DECIMALS:
        return None
    is_whole = not rounded and pairs[0].entry is None and isinstance(sides[-1], Number) and pairs[0].right != 0
    is_nearest = is_whole and all(_is_within(part, sp.S.Half) for part in _parts(pairs[0].difference))
    if is_approximate and not rounded:
        return [] if is_nearest else None
    if is_nearest and pairs[0].right > 9:
        return None  # it may be rounded to a whole number

    def effects(numbers: list[Number]) -> list[list[sp.Expr]]:
        moved = [
            compare(
                [
                    side.replaced(n, replace(n, digits=n.digits + ("9" if n.is_cut and n in inputs else "5")))
                    for side in sides
                ]
            )
            for n in numbers
        ]
        return [[sp.expand(each[k].difference - pair.difference) for each in moved] for k, pair in enumerate(pairs)]

    halves = [[sum((abs(_parts(x)[k]) for x in changes), sp.S.Zero) for k in (0, 1)] for changes in effects(rounded)]
    finest = min((float(half) for both in halves for half in both if half), default=0.0)
    is_cut, is_left = any(number.is_cut for number in rounded), result is sides[0]
    outcomes = []
    for pair, both, changes in zip(pairs, halves, effects(inputs)):
        shown, exact = (pair.left, pair.right) if is_left else (pair.right, pair.left)
        for part in zip(_parts(shown), _parts(exact), both):
            margin = float(part[2] or finest) * (1 + is_approximate) + _INPUT_MARGIN * sum(map(_size, changes))
            outcomes.append((pair, _is_right(*part, margin, is_cut)))
    wrong = list(dict.fromkeys(pair for pair, outcome in outcomes if outcome is False))
    return wrong if wrong or all(outcome for _, outcome in outcomes) else None


def _is_right(shown: sp.Expr, exact: sp.Expr, half: sp.Expr, margin: float, is_cut: bool) -> bool | None:
    is_truncated = _size(shown) <= _size(exact) and _size(shown - exact) < 2 * float(half)
    if _is_within(shown - exact, half) or (is_cut and is_truncated):
        return True
    return None if is_truncated or _size(shown - exact) <= max(margin, _DOUBLE * _size(exact)) else False


def _parts(number: sp.Expr) -> tuple[sp.Expr, ...]:
    return (number, sp.S.Zero) if number.is_Rational or ball(number).imag.is_zero() else tuple(number.as_real_imag())


def _size(number: sp.Expr) -> float:
    return abs(complex(ball(number)))


def _is_within(error: sp.Expr, limit: sp.Expr) -> bool:
    return sign(limit - error) in (0, 1) and sign(limit + error) in (0, 1)
