"""The values of functions: those that the document defines, and the special functions of physics."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from thetatex.check.compare import rounding
from thetatex.check.context import cues
from thetatex.check.resolve import jets
from thetatex.check.resolve.assumptions import IsFunction, NewLetter
from thetatex.check.resolve.defined import kept
from thetatex.check.resolve.document_notation import DocumentNotation
from thetatex.errors import UnreadableError
from thetatex.evaluate import arithmetic
from thetatex.evaluate.assumptions import Assumption, Risk
from thetatex.evaluate.kinds import Array, Quantity, Value
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Name

_HIGHEST_DEGREE = 40


class Special(NamedTuple):
    title: str
    cue: cues.Cue
    function: Callable[..., sp.Expr]
    is_indexed: bool = True


_SPECIAL = {
    "Gamma": Special("the gamma function", cues.GAMMA, sp.gamma, is_indexed=False),
    "zeta": Special("Riemann's zeta function", cues.ZETA, sp.zeta, is_indexed=False),
    "J": Special("a Bessel function", cues.BESSEL, sp.besselj),
    "H": Special("a Hermite polynomial", cues.HERMITE, sp.hermite),
    "P": Special("a Legendre polynomial", cues.LEGENDRE, sp.legendre),
    "L": Special("a Laguerre polynomial", cues.LAGUERRE, sp.laguerre),
    "T": Special("a Chebyshev polynomial", cues.CHEBYSHEV, sp.chebyshevt),
}


def special(name: Name, topics: set[cues.Cue]) -> tuple[Special, list[sp.Expr]] | None:
    """Return the special function of this name, with its index. Only Γ and ζ need no word about them."""
    found, index = _SPECIAL.get(name.base), re.fullmatch(r"(ell|[a-z]|nu)?([+-]?\d\d?)?", name.subscript)
    if not found or not index or name.label or found.is_indexed != bool(name.subscript):
        return None
    order = (sp.Symbol(index[1]) if index[1] else sp.S.Zero) + int(index[2] or 0)
    is_meant = found.cue in topics or not found.is_indexed
    return (
        (found, [order] * found.is_indexed) if is_meant and not (order.is_Integer and order > _HIGHEST_DEGREE) else None
    )


class FunctionReading(DocumentNotation):
    def is_known_function(self, node: nodes.Applied) -> bool:
        return self._formula(node) is not None

    def function_value(self, node: nodes.Applied) -> Value:
        value, head = self._formula(node), node.children[0]
        if value is None:
            return super().function_value(node)
        if isinstance(head, nodes.Power):
            return arithmetic.power(value, self.scalar(head.exponent, "an exponent"))
        return arithmetic.conjugated(value) if isinstance(head, nodes.Transform) else value

    def _formula(self, node: nodes.Applied) -> Value | None:
        name, head = node.letter.head or Name(""), node.children[0]
        is_plain = head is node.letter or head.detail == nodes.Operation.STAR or head.children[-1].detail == "2"
        found = (self._defined(name, node) or self._special(name, node)) if is_plain else None
        if found is None:
            return None
        value, (first, *others) = found
        options: list[Assumption] = [first, NewLetter("", Risk.NONE)]
        if self.choose(("function", name.base), options[:: 1 if first.risk < Risk.HIGH else -1]) is not first:
            return None
        for assumption in others:
            self.assume(assumption)
        return value

    def _special(self, name: Name, node: nodes.Applied) -> tuple[Value, list[Assumption]] | None:
        topics = self.context.passage.section.topics
        if len(node.arguments) != 1 or not (found := special(name, self.context.scope.topics)):
            return None
        (title, cue, function, _), index = found
        x = sp.Dummy()
        value = function(*index, x).diff(x, name.primes) if name.primes else function(*index, x)
        argument = self.scalar(node.arguments[0], "an argument")
        if argument.is_Rational and abs(argument) > _HIGHEST_DEGREE:
            return None
        meant = IsFunction(f"{name.base} is {title}", Risk.SOME if cue in topics else Risk.HIGH)
        return Quantity(value.xreplace({x: argument})), [meant]

    def _defined(self, name: Name, node: nodes.Applied) -> tuple[Value, list[Assumption]] | None:
        candidates = (self.context.lookup(name._replace(primes=count)) for count in {name.primes, 0})
        known = max((k for k in candidates if k and k.trust), key=lambda k: k.binding.moment.time, default=None)
        if known is None:
            return None
        meaning, order = self.interpreter.meanings.of(known.binding), name.primes - known.binding.name.primes
        value = meaning.image or (meaning.value if isinstance(meaning.value, Quantity) else None)
        if value is None or not meaning.pattern or (order and len(meaning.parameters) != 1):
            return None
        try:
            values = _matched(meaning.pattern, list(map(self.value, node.arguments)))
        except UnreadableError:
            return None
        for _ in range(order):
            value = value.map(lambda entry: jets.partial(entry, meaning.parameters[0]))
        same = kept(known, self.interpreter)
        if any(map(rounding.decimals_in, self.usage.sides)):
            same = replace(same, risk=Risk.HIGH)  # the value may come from an approximate method
        elif meaning.image and known.trust:
            same = replace(same, risk=Risk.SOME)
        return value.map(lambda entry: entry.xreplace(values)), [same, *meaning.assumptions]


def _matched(pattern: tuple[Value, ...], arguments: list[Value]) -> dict[sp.Symbol, sp.Expr]:
    """What each letter of f(x, y), of T of a matrix of letters, or of T(a + bx) stands for."""
    formal, actual = ([entry for value in values for entry in value.entries] for values in (pattern, arguments))
    if len(formal) != len(actual) or not all(isinstance(value, Quantity | Array) for value in arguments):
        raise UnreadableError("its arguments are not those of its definition")
    if all(entry.is_Symbol for entry in formal):
        return dict(zip(formal, actual))
    x = next((s for name in "xtz" for s in formal[0].free_symbols if s.name == name), None)
    if len(formal) > 1 or x is None or not (formal[0].is_polynomial(x) and actual[0].is_polynomial(x)):
        raise UnreadableError("its definition has no plain parameters")
    letters, numbers = (sp.Poly(each[0], x).all_coeffs()[::-1] for each in (formal, actual))
    if len(numbers) > len(letters) or not all(letter.is_Symbol for letter in letters):
        raise UnreadableError("its argument is not of the form in its definition")
    return dict(zip(letters, [*numbers, *[sp.S.Zero] * len(letters)]))
