"""The form of a result that a physicist would print. Each rewriting keeps the value, and is taken only if shorter."""

from collections.abc import Iterable
from functools import lru_cache

import flint
import sympy as sp
from sympy.simplify.fu import TR8

from thetatex.algebra.certified.balls import ball
from thetatex.algebra.polynomials.factoring import tidy

_LONGEST_REGROUPED = 16  # terms


@lru_cache(4096)
def _survey(expression: sp.Basic) -> tuple[int, bool]:
    """Return the number of its nodes, and whether it is surely free of functions.

    Each level of a large entry asks again.
    """
    if expression.is_Atom:
        return 1, True
    sizes, are_plain = zip((1, True), *map(_survey_of_part, expression.args))
    is_whole_power = expression.is_Pow and expression.exp.is_Integer and expression.exp.p > 0
    return sum(sizes), bool(expression.is_Add or expression.is_Mul or is_whole_power) and all(are_plain)


def _survey_of_part(part: sp.Basic) -> tuple[int, bool]:
    if part.is_Mul and _is_monomial(part):
        return 1 + sum([3 if factor.is_Pow else 1 for factor in part.args]), True
    return _survey(part)


def _is_monomial(term: sp.Expr) -> bool:
    for factor in term.args if term.is_Mul else (term,):
        if not (factor.is_Atom or (factor.is_Pow and factor.args[0].is_Symbol and factor.args[1].is_Integer)):
            return False
    return True


def size(expression: sp.Basic) -> int:
    return _survey(expression)[0]


def _length(expression: sp.Expr) -> int:
    """Return a measure of the expression's length. A further term weighs more than a minus sign."""
    return size(expression) + 2 * len(sp.Add.make_args(expression))


@lru_cache(4096)
def polished(expression: sp.Expr, regroups: bool = False) -> sp.Expr:
    """Return the expression in a shorter form, if one is found.

    With `regroups`, as under every root, a sum is searched for squares.

    >>> g, w = sp.symbols("g w", real=True)
    >>> polished(sp.exp(-g) * (1 + sp.exp(2 * g))), polished(sp.sqrt(g**2 - 2 * g * w + w**2 + 4))
    (2*cosh(g), sqrt((g - w)**2 + 4))
    """
    if isinstance(expression, sp.cos) and (turns := expression.args[0] / sp.pi).is_Rational:
        return sp.sin(sp.pi * (sp.S.Half - turns)) if (sp.S.Half - turns).q < turns.q else expression
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow):
        return expression
    if expression.is_Add and not regroups and all(map(_is_monomial, expression.args)):
        return _with_i_outside(expression)
    before, is_root = _length(expression), expression.is_Pow and not expression.exp.is_Integer
    parts = [polished(part, regroups or is_root) for part in expression.args]
    if parts != list(expression.args):
        expression = product(*parts) if expression.is_Mul else expression.func(*parts)
    expression = _with_signs_outside(expression)
    forms = [expression]
    has_functions = not _survey(expression)[1]
    if has_functions and any(not power.has(sp.I) for power in expression.atoms(sp.exp)):
        forms.append(_hyperbolic(expression))
    if expression.is_Add and has_functions and sum(term.has(sp.exp) and term.has(sp.I) for term in expression.args) > 1:
        forms.append(_circular(expression))
    if (
        expression.is_Mul
        and has_functions
        and expression.has(sp.cosh, sp.sinh)
        and len(expression.free_symbols) == 1
        and size(expression) < 30
    ):
        forms.append(_hyperbolic(sp.expand(expression.rewrite(sp.exp))))
    if expression.is_Add and has_functions and expression.has(sp.cos, sp.cosh):
        forms += [_in_sines(expression), *([_in_sines(sp.expand_trig(expression))] if regroups else [])]
    if expression.is_Add and expression.is_number and any(p.has(sp.cos, sp.sin) for p in expression.atoms(sp.Pow)):
        forms.append(sp.expand(TR8(expression)))  # powers of a sine or cosine as multiple angles
    if expression.is_Add and regroups and len(expression.args) <= _LONGEST_REGROUPED:
        forms.append(_regrouped(min(forms, key=size)))
    best = min(forms, key=_length)
    return polished(best, regroups) if _length(best) < before else _with_i_outside(best)


def _with_i_outside(total: sp.Expr) -> sp.Expr:
    if total.is_Add and all(sp.I in sp.Mul.make_args(term) for term in total.args):
        return sp.I * sp.Add(*(term / sp.I for term in total.args))
    return total


def product(*factors: sp.Expr) -> sp.Expr:
    """Return the product, with a number kept outside a sum. SymPy would multiply 2(a + b) out."""
    numbers, rests = zip(*(factor.as_coeff_Mul() for factor in factors))
    number, rest = sp.Mul(*numbers), sp.Mul(*rests)
    return sp.Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest


def _with_signs_outside(expression: sp.Expr) -> sp.Expr:
    """Return a product with the signs taken out of its sums: −(2 − g²)E, not (−2 + g²)E."""
    factors = []
    for factor in sp.Mul.make_args(expression) if not expression.is_Add else ():
        base, n = factor.as_base_exp()
        is_turned = base.is_Add and n.is_Integer and base.as_coeff_Add()[0].is_negative and base.free_symbols
        factors += [sp.S.NegativeOne**n, (-base) ** n] if is_turned else [factor]
    is_changed = len(factors) > len(sp.Mul.make_args(expression))
    return product(*factors) if is_changed else expression


def _in_sines(total: sp.Expr) -> sp.Expr:
    def rewritten(power: sp.Expr) -> sp.Expr:
        (angle,), n = power.base.args, power.exp
        square = 1 - sp.sin(angle) ** 2 if isinstance(power.base, sp.cos) else 1 + sp.sinh(angle) ** 2
        return power.base ** (n % 2) * square ** (n // 2)

    powers = [p for p in total.atoms(sp.Pow) if isinstance(p.base, sp.cos | sp.cosh) and p.exp.is_Integer and p.exp > 1]
    return sp.expand_mul(sp.expand_multinomial(total.xreplace({p: rewritten(p) for p in powers})))


def _hyperbolic(expression: sp.Expr) -> sp.Expr:
    if not expression.is_Add:
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(expression)]
        return product(*(_hyperbolic(base) ** n if base.is_Add and n.is_Integer else base**n for base, n in powers))
    terms = []
    for term in expression.args:
        growing = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.exp) and not f.has(sp.I)]
        terms.append((term / sp.Mul(*growing), sp.Add(*(f.args[0] for f in growing))))
    exponents = {exponent for _, exponent in terms}
    centre = sp.expand(sp.Add(*exponents) / len(exponents))
    parts = (weight * f(sp.expand(exponent - centre)) for weight, exponent in terms for f in (sp.cosh, sp.sinh))
    return product(sp.exp(centre), *sp.Add(*parts).as_content_primitive())


def _circular(total: sp.Expr) -> sp.Expr:
    """Write the phases in a sum as cosines and sines about their mean."""
    terms = []
    for term in total.args:
        phases = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.exp) and f.args[0].as_coefficient(sp.I)]
        terms.append((term / sp.Mul(*phases), sp.Add(*(f.args[0] / sp.I for f in phases))))
    angles = {angle for _, angle in terms}
    forms = []
    for centre in {sp.S.Zero, sp.expand(sp.Add(*angles) / len(angles))}:
        turned = ((weight, sp.expand(angle - centre)) for weight, angle in terms)
        parts = (part for weight, angle in turned for part in (weight * sp.cos(angle), sp.I * weight * sp.sin(angle)))
        forms.append(product(sp.exp(sp.I * centre), *sp.expand_mul(sp.Add(*parts)).as_content_primitive()))
    return min(forms, key=lambda form: (size(form), str(form)))


def _regrouped(total: sp.Expr) -> sp.Expr:
    """Return the shortest form that regrouping the terms gives.

    The terms without some letter may be a square, and so may those with it.
    """
    total = sp.Add(*sp.Add.make_args(total))
    forms = [total, _square(total)]
    for symbol in sorted(total.free_symbols, key=str) if total.is_Add else ():
        near = sp.Add(*(term for term in total.args if term.has(symbol)))
        related = sp.Add(*(term for term in total.args if term.free_symbols & near.free_symbols))
        forms += [_square(part) + _square(total - part) for part in (near, related) if part != total]
    return min(forms, key=size)


def _square(total: sp.Expr) -> sp.Expr:
    if not (total.is_Add and len(total.args) > 2 and total.is_polynomial()):
        return total
    factors = sp.factor(total, gaussian=True) if total.has(sp.I) else tidy(total)
    is_power = any(part.is_Pow and part.base.is_Add for part in sp.Mul.make_args(factors))
    return min(total, factors, key=size) if is_power else total


def constant_sign(expression: sp.Expr) -> int:
    """Return 1 or -1 if the expression plainly has that sign for all real values, and otherwise 0.

    >>> x = sp.Symbol("x", real=True)
    >>> constant_sign(x**2 - x + 1), constant_sign(sp.cos(x) - 2), constant_sign(x**2)
    (1, -1, 0)
    """
    if expression.is_positive or expression.is_negative:
        return 1 if expression.is_positive else -1
    if not expression.is_Add or len(expression.args) > _LONGEST_REGROUPED or expression.has(sp.I, sp.Float):
        return 0
    polynomial = expression.as_poly(*expression.free_symbols) if len(expression.free_symbols) == 1 else None
    if polynomial is not None and (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
        return 0 if polynomial.count_roots() else int(sp.sign(polynomial.LC()))
    waves = {wave: flint.acb(flint.arb(0, 1)) for wave in expression.atoms(sp.sin, sp.cos) if wave.is_real}
    value = ball(expression, waves).real if waves else flint.arb(0)
    return int(value > 0) - int(value < 0)


def without_positive_factors(expression: sp.Expr) -> sp.Expr:
    """Shorten an expression of which only the sign counts. If that never changes, it becomes a number."""
    if sign := constant_sign(expression):
        return sp.Integer(sign)
    factors = sp.Mul.make_args(expression)
    kept = [f if f.is_number or len(factors) == 1 else sp.S(constant_sign(f) or f) for f in factors]
    return expression if kept == list(factors) else product(*kept)


def distinct_conditions(sides: Iterable[sp.Expr], are_equations: bool) -> list[sp.Expr]:
    """Drop each side that repeats an earlier one but for a positive number, or in an equation for any number."""
    found: dict[sp.Expr, sp.Expr] = {}
    for side in sides:
        key = side.as_content_primitive()[1]
        found.setdefault(-key if are_equations and -key in found else key, side)
    return list(found.values())
