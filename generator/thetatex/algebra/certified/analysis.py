"""Whether an expression with integrals, sums, limits or special functions vanishes, by its values at several points."""

from functools import lru_cache

import flint
import sympy as sp

from thetatex.algebra.certified import second_route
from thetatex.algebra.certified.balls import BINDERS, LONGEST_SUM, ball, excludes_zero, positive_points
from thetatex.algebra.polynomials.ring import Ring

_SPECIAL = (
    sp.gamma,
    sp.factorial2,
    sp.zeta,
    sp.erf,
    sp.erfc,
    sp.besselj,
    sp.hermite,
    sp.legendre,
    sp.laguerre,
    sp.chebyshevt,
)
_AGREEMENT = 1e-30
_POINTS, _MOST_DIVERGENT = 3, 4


def is_analytic(expression: sp.Basic) -> bool:
    return bool(expression.has(*BINDERS, *_SPECIAL))


def written_out(expression: sp.Expr) -> sp.Expr:
    """Compute its finite sums and products of rational terms. In 30 digits of 2²⁰⁰ a missing 1 would not show.

    >>> k = sp.Symbol("k", integer=True)
    >>> written_out(sp.Sum(2**k, (k, 1, 200)) - 2**201)
    -2
    """
    found = () if expression.is_Atom else expression.atoms(sp.Sum, sp.Product)
    return expression.xreplace({each: _term_by_term(each) for each in found}) if found else expression


@lru_cache(maxsize=64)
def _term_by_term(total: sp.Expr) -> sp.Expr:
    (index, low, high), *others = total.limits
    if others or not (low.is_Integer and high.is_Integer and 0 <= high - low < LONGEST_SUM):
        return total
    terms = []
    for n in range(low, high + 1):
        term = total.function.xreplace({index: sp.Integer(n)})
        if not (term.is_Rational or (term.is_polynomial() and not term.has(sp.Function, *BINDERS))):
            return total
        terms.append(term)
    return sp.Add(*terms) if isinstance(total, sp.Sum) else sp.Mul(*terms)


def vanishes_formally(expression: sp.Expr) -> bool:
    """Whatever its integrals and special functions are."""
    try:
        return bool(Ring([expression]).fraction(expression)[0].is_zero())
    except ZeroDivisionError:
        return False


def agrees(expression: sp.Expr) -> bool | None:
    """True if it is zero to 30 digits wherever it converges, False if it is nowhere, and otherwise None.

    Symbols are positive, and whole if they are declared so.

    >>> x, a = sp.symbols("x a")
    >>> agrees(sp.Integral(sp.exp(-a * x), (x, 0, sp.oo)) - 1 / a), agrees(sp.Integral(1 / x, (x, 0, 1)) - 1)
    (True, None)
    """
    outcomes, needed = list[bool](), _POINTS if expression.free_symbols else 1
    for number, point in enumerate(positive_points(expression.free_symbols)):
        terms = [ball(term, point) for term in sp.Add.make_args(expression)]
        with flint.ctx.workprec(200):
            total = sum(terms[1:], terms[0])
        scale = max((float(abs(term).lower()) for term in terms if excludes_zero(term)), default=1.0)
        if excludes_zero(total) or (total.is_finite() and abs(total) < _AGREEMENT * scale):
            if not outcomes and second_route.contradicts(expression, point):
                return None
            outcomes.append(not excludes_zero(total))
        is_hopeless = number - len(outcomes) >= _MOST_DIVERGENT - 1
        if len(outcomes) == needed or outcomes.count(False) > 1 or is_hopeless or not expression.free_symbols:
            break
    return outcomes[0] if len(outcomes) >= min(needed, 2) and len(set(outcomes)) == 1 else None
