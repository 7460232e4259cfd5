"""Find the generators that turn a set of expressions into rational functions.

Every trigonometric and hyperbolic function is an exponential here, and exp(a + b) is exp(a) exp(b). So one generator,
or one (cos, sin) pair, serves all rational multiples of an argument.
"""

from collections.abc import Iterable, Iterator
from math import lcm

import sympy as sp

EXPONENTIALS = (sp.exp, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh)


def exponent_of(expression: sp.Expr) -> sp.Expr | None:
    """Return the z for which the expression is a rational function of exp(z), if it is one."""
    if expression is sp.E:
        return sp.S.One
    if isinstance(expression, EXPONENTIALS):
        return expression.args[0] * (sp.I if isinstance(expression, sp.sin | sp.cos | sp.tan) else 1)
    if expression.is_Pow and not expression.exp.is_Rational and expression.base != 0:
        return expression.exp * sp.log(expression.base)
    return None


def exponent_terms(exponent: sp.Expr) -> Iterator[tuple[sp.Rational, sp.Expr, bool]]:
    """Yield each term as (rational multiple, argument, whether it carries i)."""
    for term in sp.Add.make_args(sp.expand(exponent)):
        multiple, argument = term.as_coeff_Mul(rational=True)
        imaginary = sp.I in sp.Mul.make_args(argument)
        yield multiple, argument / sp.I if imaginary else argument, imaginary


def closed_exponential(multiple: sp.Rational, argument: sp.Expr, imaginary: bool) -> sp.Expr | None:
    """Return exp of one term where it is algebraic in known things, or else None.

    That is a power of b for log b, or a root of unity in radicals.
    """
    if isinstance(argument, sp.log) and not imaginary:
        return argument.args[0] ** multiple
    if argument is sp.pi and imaginary and 12 % multiple.q == 0:
        return sp.cos(multiple * sp.pi) + sp.I * sp.sin(multiple * sp.pi)
    return None


def radicands(base: sp.Expr) -> dict[sp.Expr, int]:
    """Return a positive rational as powers of primes, so that sqrt(6) is sqrt(2) sqrt(3).

    Any other base stays whole.
    """
    if base.is_Rational and base > 0 and max(base.p, base.q) < 10**18:
        return {sp.Integer(prime): power for prime, power in sp.factorrat(base).items()}
    return {base: 1}


def logarithms_of_primes(expression: sp.Expr) -> sp.Expr:
    """Return the logarithm of a fraction as a sum over its primes, and anything else as it is."""
    if not isinstance(expression, sp.log):
        return expression
    powers = radicands(expression.args[0])
    return expression if expression.args[0] in powers else sp.Add(*(n * sp.log(p) for p, n in powers.items()))


class Generators:
    """What a set of expressions is built from. Inner radicands come before the roots that contain them."""

    def __init__(self, expressions: Iterable[sp.Expr]):
        self.free: set[sp.Expr] = set()
        self.roots: dict[sp.Expr, int] = {}  # radicand: order of the root
        self.steps: dict[tuple[sp.Expr, bool], sp.Rational] = {}  # (argument, imaginary): gcd of its multiples
        self.hyperbolic: set[sp.Expr] = set()
        self.has_phases = False
        self._seen: set[sp.Expr] = set()
        for expression in expressions:
            self._visit(expression)

    def _visit(self, expression: sp.Expr) -> None:
        if expression.is_Rational or expression is sp.I or expression in self._seen:
            return
        self._seen.add(expression)
        if expression.is_Add or expression.is_Mul:
            for argument in expression.args:
                self._visit(argument)
        elif expression.is_Pow and expression.exp.is_Integer:
            self._visit(expression.base)
        elif (exponent := exponent_of(expression)) is not None:
            self._visit_exponential(expression, exponent)
        elif (apart := logarithms_of_primes(expression)) != expression:
            self._visit(apart)
        elif expression.is_Pow and expression.exp.is_Rational:
            for radicand in radicands(expression.base):
                self._visit(radicand)
                self.roots[radicand] = lcm(self.roots.get(radicand, 1), expression.exp.q)
        else:
            self.free.add(expression)

    def _visit_exponential(self, expression: sp.Expr, exponent: sp.Expr) -> None:
        for multiple, argument, imaginary in exponent_terms(exponent):
            self.has_phases |= imaginary and isinstance(expression, sp.exp)
            if (closed := closed_exponential(multiple, argument, imaginary)) is not None:
                self._visit(closed)
                if isinstance(expression, EXPONENTIALS[1:]):
                    self._visit(closed_exponential(-multiple, argument, imaginary))
            elif multiple:
                self.steps[argument, imaginary] = sp.gcd(self.steps.get((argument, imaginary), 0), abs(multiple))
                if isinstance(expression, sp.sinh | sp.cosh | sp.tanh):
                    self.hyperbolic.add(argument)
