"""Whether numbers that differ look like a slip. A misprint is a near miss, and a misreading is a far one."""

from collections.abc import Sequence
from math import gcd, log10

import sympy as sp

from thetatex.algebra.certified.balls import ball, sample_points
from thetatex.check.compare.comparison import Pair, atomised

_LOST_FACTORS = (-1, 2, 0.5, 2**0.5, 2**-0.5, 1j, -1j)
_WEIGHT_FOR_ONE = 2  # that the agreeing entries must have, for each one that differs


def is_near(pairs: Sequence[Pair], differing: Sequence[Pair]) -> bool:
    if _common_ratio(pairs) in _LOST_FACTORS:
        return True
    if len(pairs) == 1:
        return _differs_in_one_digit(pairs[0])
    wrong = {pair.entry for pair in differing}
    rights = {pair.entry: pair.right for pair in pairs}
    is_transposed = all(pair.entry and rights.get(pair.entry[::-1]) == pair.left for pair in pairs)
    return is_transposed or weight([p.left for p in pairs if p.entry not in wrong]) >= _WEIGHT_FOR_ONE * len(wrong)


def weight(agreeing: Sequence[sp.Expr]) -> float:
    """How much agreement shows. Zeros and ones agree by chance."""
    return sum(0.5 if value == 0 else 1 if value in (1, -1) else 2 for value in agreeing)


def _common_ratio(pairs: Sequence[Pair]) -> complex | None:
    ratios = [atomised(pair.left / pair.right) for pair in pairs if pair.left != 0 or pair.right != 0]
    values = {complex(round(z.real, 9), round(z.imag, 9)) for z in map(complex, map(ball, ratios))}
    return next((x for x in _LOST_FACTORS if len(values) == 1 and abs(x - min(values, key=abs)) < 1e-8), None)


def _differs_in_one_digit(pair: Pair) -> bool:
    """0 and 1 are what conditions ask for, as in det A = 0."""
    if pair.right in (0, 1) or not (pair.left.is_Rational and pair.right.is_Rational):
        return False
    one, other = str(pair.left), str(pair.right)
    return len(one) == len(other) and (sum(map(str.__ne__, one, other)) == 1 or sorted(one) == sorted(other))


def is_in_other_units(pair: Pair) -> bool:
    """Whether two decimals are so far apart that a conversion is likelier than a slip."""
    left, right = (abs(complex(ball(side))) for side in pair[1:])
    return bool(left and right) and abs(log10(left / right)) > 1.3


def is_rounded_to_a_whole_number(pair: Pair) -> bool:
    """Return whether the right side is the left one, rounded or cut to at least two figures."""
    if pair.left.is_Integer or not (pair.right.is_Integer and abs(pair.right) > 9):
        return False
    digits = str(abs(pair.right))
    unit = 10 ** (len(digits) - max(2, len(digits.rstrip("0"))))
    return bool(abs(ball(pair.difference)) < unit)


def is_same_magnitude(pair: Pair) -> bool:
    """A factor of ten is already a slip in the exponent."""
    return 0.101 < abs(complex(ball(pair.left / pair.right))) < 9.9


def modulus(pairs: Sequence[Pair], differing: Sequence[Pair]) -> int:
    """A number modulo which the sides agree, and by which one of them is reduced. 0 if there is none."""
    if not all(side.is_Integer or (side.is_Rational and len(pairs) == 1) for pair in pairs for side in pair[1:]):
        return 0
    common = gcd(*(pair.difference.p for pair in differing))
    largest = min(max(abs(pair.left) for pair in pairs), max(abs(pair.right) for pair in pairs))
    return common if common > max(1, largest) else 0


def is_proportional(one: sp.Expr, other: sp.Expr) -> bool:
    """Judged at a few points, which is enough to withhold blame."""
    points = sample_points(one.free_symbols | other.free_symbols)
    ratios = [ball(one, point) / ball(other, point) for point in points]
    return all(ratio.is_finite() and ratio.overlaps(ratios[0]) for ratio in ratios)
