"""The equations between numbers that a statement gives, for later statements to be checked against."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef

from thetatex.algebra.memo import Memo
from thetatex.algebra.polynomials.signs import is_sign
from thetatex.check.compare import comparison, rounding
from thetatex.check.context.scope import Context
from thetatex.check.resolve.assumptions import risk_of
from thetatex.check.resolve.interpreter import Interpreter
from thetatex.check.resolve.meanings import Meanings
from thetatex.evaluate.assumptions import Assumption, Risk
from thetatex.evaluate.kinds import Quantity
from thetatex.reader.syntax.nodes import Matrix, Node
from thetatex.reader.syntax.tree_compare import size

_LARGEST = 80  # letters and numbers
_MOST_READINGS = 6


@dataclass(frozen=True, eq=False)
class Equation:
    context: Context
    nodes: tuple[Node, Node]
    left: sp.Expr
    right: sp.Expr
    assumptions: tuple[Assumption, ...]

    @property
    def line(self) -> int:
        return self.nodes[1].span.first.place[1]

    @cached_property
    def difference(self) -> sp.Expr:
        """The left side less the right, with the values of unknown functions as symbols."""
        return comparison.atomised(self.left - self.right)

    @cached_property
    def atoms(self) -> set[sp.Expr]:
        """Its letters, and the values of its unknown functions."""
        difference = self.left - self.right
        return {*difference.free_symbols, *difference.atoms(AppliedUndef)}

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        return {symbol for symbol in self.difference.free_symbols if not is_sign(symbol)}

    @cached_property
    def solutions(self) -> dict[sp.Symbol, sp.Expr]:
        """Its solutions for the letters that stand in it once, under nothing but sums, products and reciprocals."""
        ordered = sorted(self.symbols, key=lambda symbol: symbol.name)
        found = ((symbol, _isolated(self.difference, sp.S.Zero, symbol)) for symbol in ordered)
        return {symbol: value for symbol, value in found if value is not None and not value.has(sp.zoo, sp.nan)}


def _isolated(expression: sp.Expr, value: sp.Expr, symbol: sp.Symbol) -> sp.Expr | None:
    while expression != symbol:
        holders = [part for part in expression.args if part.has(symbol)]
        others = [part for part in expression.args if not part.has(symbol)]
        if len(holders) != 1 or (value == 0 and not expression.is_Add):
            return None  # a product that vanishes does not say which factor does
        if expression.is_Add or expression.is_Mul:
            value = value - sp.Add(*others) if expression.is_Add else value / sp.Mul(*others)
        elif expression.is_Pow and expression.exp.is_Rational and abs(expression.exp.p) == 1:
            value = value ** (1 / expression.exp)
        else:
            return None
        expression = holders[0]
    return value


class Equations:
    def __init__(self, meanings: Meanings):
        self.of: Memo[Context, list[Equation]] = Memo(lambda context: list(_found(meanings.interpreters[context])))


def _found(interpreter: Interpreter) -> Iterator[Equation]:
    """Yield the equations from the first side to each of the others, the last first."""
    context = interpreter.context
    first, *others = context.statement.sides
    if first is None or not {"=", ":=", r"\equiv"}.issuperset(context.statement.relations) or context.statement.modulus:
        return
    for other in (side for side in others[::-1][:2] if side is not None):
        if any(map(rounding.may_be_rounded, rounding.decimals_in(other))):
            continue
        if size(first) + size(other) > _LARGEST or any(side.contains(Matrix) for side in (first, other)):
            continue
        for _, sides in islice(interpreter.readings([first, other]), _MOST_READINGS):
            left, right = (side.value for side in sides)
            assumptions = tuple(dict.fromkeys(each for side in sides for each in side.assumptions))
            if isinstance(left, Quantity) and isinstance(right, Quantity) and risk_of(assumptions) < Risk.CONDITION:
                yield Equation(context, (first, other), left.scalar, right.scalar, assumptions)
                break
