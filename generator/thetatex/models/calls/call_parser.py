"""The one parser for expressions of calls, such as `dyson(2)^-1 * H(2)`. It computes nothing."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from thetatex import limits
from thetatex.errors import InputError

# With the number of their arguments.
FUNCTIONS = {
    "det": 1, "trace": 1, "transpose": 1, "adjoint": 1, "conjugate": 1, "exp": 1, "sqrt": 1, "sin": 1, "cos": 1,
    "commutator": 2, "kron": 2, "diff": 2, "entry": 3, "series": 3,
}  # fmt: skip
CALL, NAME, NUMBER, NEGATIVE = "call", "name", "number", "negative"
_NUMBER = re.compile(r"(?:\d{1,99}\.?\d{0,99}|\.\d{1,99})(?:[eE][-+]?\d{1,3})?(?![\d.])")
_NAME = re.compile(r"\\?[^\W\d_]+\d*(?:_(?:\{[\w\\+,-]+\}|\w+))?'*")
_CLOSERS = {"(": ")", "{": "}"}


class Term(NamedTuple):
    operation: str  # an operator, a function, or one of the four kinds above
    operands: tuple["Term", ...] = ()
    text: str = ""

    def walk(self) -> Iterator["Term"]:
        yield self
        for operand in self.operands:
            yield from operand.walk()


def parse(text: str) -> Term:
    """
    >>> [term.operation for term in parse("-det(H(2))^2 + 1").walk()]
    ['+', 'negative', '^', 'det', 'call', 'number', 'number']
    """
    parser = _Parser(text)
    term = parser.sum()
    if parser.rest:
        raise parser.error("an operator")
    return term


class _Parser:
    def __init__(self, text: str):
        self._text, self.rest, self._depth, self._count = text, text.strip(), 0, 0

    def error(self, expected: str) -> InputError:
        where = f"at '{self.rest[:20]}'" if self.rest else "at its end"
        shown = " ".join(self._text.split())[:60]
        return InputError(
            f"'{shown}' is not a call such as Theta(4), or an expression of calls: {expected} is missing {where}"
        )

    def _accept(self, *marks: str) -> str:
        mark = next((mark for mark in marks if self.rest.startswith(mark)), "")
        self.rest = self.rest[len(mark) :].lstrip()
        return mark

    def _match(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self.rest)
        return self._accept(found[0]) if found else ""

    def sum(self) -> Term:
        term = self._product()
        while mark := self._accept("+", "-"):
            term = Term(mark, (term, self._product()))
        return term

    def _product(self) -> Term:
        """Factors may stand side by side, as in -i t H(2), but not after a /, since 1/2g has two readings."""
        term, has_divided = self._signed(), False
        while mark := self._accept("*", "/") or ("*" if self._starts_factor() and not has_divided else ""):
            term, has_divided = Term(mark, (term, self._signed())), mark == "/"
        return term

    def _starts_factor(self) -> bool:
        return bool(_NAME.match(self.rest)) or self.rest.startswith("(")

    def _signed(self) -> Term:
        self._depth, self._count = self._depth + 1, self._count + 1
        if self._depth > limits.NESTING or self._count > 4 * limits.NESTING:
            raise InputError("this expression is too long, or nested too deeply")
        if sign := self._accept("+", "-"):
            term = Term(NEGATIVE, (self._signed(),)) if sign == "-" else self._signed()
        else:
            term = self._atom()
            if self._accept(r"^\dagger", r"^{\dagger}"):
                term = Term("adjoint", (term,))
            elif self._accept("^", "**"):
                term = Term("^", (term, self._signed()))
        self._depth -= 1
        return term

    def _atom(self) -> Term:
        if number := self._match(_NUMBER):
            return Term(NUMBER, text=number)
        if opener := self._accept(*_CLOSERS):
            return self._closed([self.sum()], _CLOSERS[opener])[0]
        if not (name := self._match(_NAME)):
            raise self.error("a call, a name or a number")
        if not self._accept("("):
            return Term(NAME, text=name)
        if (function := name.lstrip("\\")) not in FUNCTIONS:
            return Term(CALL, text=f"{name}({self._raw()})")
        operands = [self.sum()]
        while self._accept(","):
            operands.append(self.sum())
        if len(operands) != FUNCTIONS[function]:
            raise InputError(
                f"{function} takes {FUNCTIONS[function]} argument{'s' * (FUNCTIONS[function] > 1)}, not {len(operands)}"
            )
        return Term(function, tuple(self._closed(operands, ")")))

    def _closed(self, terms: list[Term], closer: str) -> list[Term]:
        if not self._accept(closer):
            raise self.error(f"a closing {closer}")
        return terms

    def _raw(self) -> str:
        """The arguments of a call, whose keywords the model reads."""
        depth = 1
        for position, character in enumerate(self.rest):
            depth += (character == "(") - (character == ")")
            if not depth:
                text, self.rest = self.rest[:position], self.rest[position + 1 :].lstrip()
                return text
        self.rest = ""
        raise self.error("a closing )")
