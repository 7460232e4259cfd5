r"""A formula of a model file, which has a value for each size and site.

Cases, floors and `mod(a, b)` are cut out first, and stand in the rest as letters whose values are found on demand.
"""

import operator
import re
from collections.abc import Callable, Collection, Iterator, Mapping

import sympy as sp

from thetatex.algebra.polynomials.identity import sign
from thetatex.errors import InputError, UnreadableError
from thetatex.evaluate import arithmetic
from thetatex.evaluate.kinds import Quantity, Value
from thetatex.models.calls.call import split_list
from thetatex.models.files.values import Declared, parse_typed
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Name

Symbols = Mapping[str, sp.Expr]
Piece = Callable[[Symbols], sp.Expr]
HINT = "add it to [parameters]"
_FIRST_PIECE = 90_000
_CASES = re.compile(r"\\begin\s*\{d?cases\}((?:(?!\\begin\s*\{d?cases\}).)*?)\\end\s*\{d?cases\}", re.DOTALL)
_ROUNDED = re.compile(
    r"(?:\\left)?\\l(floor|ceil)(?![a-z])((?:(?!\\l(?:floor|ceil)).)*?)(?:\\right)?\\r\1(?![a-z])", re.DOTALL
)
_BY_NAME = re.compile(r"(?:\\(?:operatorname|mathrm)\{|(?<![\\a-z]))(floor|ceil|mod(?=\}?\())\}?\s*(?:\\left)?\(")
_MOD = re.compile(r"\\(?:operatorname|mathrm|text)\{\s*mod\s*\}|\\mod(?![a-z])|(?<![\\a-z])mod(?![a-z])|(?<!\\)%")
_RELATIONS: dict[str, Callable[[int, int], bool]] = {
    **dict.fromkeys([r"\leq", r"\le", "<=", "≤"], operator.le),
    **dict.fromkeys([r"\geq", r"\ge", ">=", "≥"], operator.ge),
    **dict.fromkeys([r"\neq", r"\ne", "!=", "≠"], operator.ne),
    "==": operator.eq,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_RELATION = re.compile("(" + "|".join(re.escape(mark) + "(?![a-z])" * mark[-1].isalpha() for mark in _RELATIONS) + ")")


class Sited(Declared):
    r"""A subscript such as N-n is worked out, and \delta_{a,b} is Kronecker's."""

    def __init__(self, symbols: Symbols, pieces: Mapping[str, Piece]):
        super().__init__(symbols, HINT)
        self._pieces = pieces

    def visit_Letter(self, node: nodes.Letter) -> Value:
        name = node.name
        if str(name) in self._pieces:
            return Quantity(self._pieces[str(name)](self.symbols))
        if str(name) in self.symbols or not name.subscript or name.label or name.primes:
            return super().visit_Letter(node)
        if indices := _kronecker(name):
            return Quantity(sp.Integer(self.index(indices[0], False) == self.index(indices[1], False)))
        if not name.subscript.isdigit() and _is_indexed(name, self.symbols):
            name = Name(name.base, str(self.index(name.subscript)))
        return super().visit_Letter(nodes.Letter(node.span, (), name))

    def index(self, text: str, must_be_whole: bool = True) -> sp.Expr:
        node = parse_typed(text, ())
        value = arithmetic.as_scalar(Declared(self.symbols, "an index may use n and N").checked(node), "an index")
        if not (value.is_Integer if must_be_whole else value.is_number):
            raise UnreadableError(f"the index {text} is {value}, and not a whole number")
        return value


def _kronecker(name: Name) -> list[str] | None:
    indices = name.subscript.split(",") if "," in name.subscript else list(name.subscript)
    return indices if name.base == "delta" and len(indices) == 2 and not name.subscript.isdigit() else None


def _is_indexed(name: Name, declared: Collection[str]) -> bool:
    return any(re.fullmatch(rf"{re.escape(name.base)}_\d+", each) for each in declared)


class Formula:
    def __init__(self, text: str, declared: Collection[str], pieces: dict[str, Piece] | None = None):
        self._declared, self.pieces = declared, {} if pieces is None else pieces
        self._parts: list[Formula] = []
        self.node = parse_typed(_MOD.sub(r" \\bmod ", self._cut(text)), declared)

    def scalar(self, symbols: Symbols) -> sp.Expr:
        return arithmetic.as_scalar(self.value(symbols), "an entry")

    def value(self, symbols: Symbols) -> Value:
        return Sited(symbols, self.pieces).checked(self.node)

    def undeclared(self) -> Iterator[Name]:
        for part in self.node.walk():
            if isinstance(part, nodes.Unreadable):
                raise InputError(part.cause)
            is_known = not isinstance(part, nodes.Letter) or str(part.name) in {
                *self._declared,
                *self.pieces,
                "i",
                "e",
                "pi",
            }
            if isinstance(part, nodes.Letter) and not is_known and not _kronecker(part.name):
                is_indexed = (
                    not part.name.subscript.isdigit() and part.name.subscript and _is_indexed(part.name, self._declared)
                )
                yield from () if is_indexed else [part.name]
        for formula in self._parts:
            yield from formula.undeclared()

    def _part(self, text: str) -> "Formula":
        self._parts.append(Formula(text, self._declared, self.pieces))
        return self._parts[-1]

    def _standing_for(self, piece: Piece) -> str:
        number = _FIRST_PIECE + len(self.pieces)
        self.pieces[f"Xi_{number}"] = piece
        return rf"{{\Xi_{{{number}}}}}"

    def _cut(self, text: str) -> str:
        while (shorter := _CASES.sub(lambda match: self._standing_for(self._cases(match[1])), text)) != text:
            text = shorter
        while (shorter := _ROUNDED.sub(lambda match: self._standing_for(self._whole(*match.groups())), text)) != text:
            text = shorter
        while call := _BY_NAME.search(text):
            depths = enumerate(text[call.end() :], call.end())
            end = next(
                (k for k, c in depths if c == ")" and text.count("(", call.end(), k) == text.count(")", call.end(), k)),
                None,
            )
            if end is None:
                raise InputError(f"the bracket of {call[1]} is not closed")
            piece = self._whole(call[1], text[call.end() : end].rstrip().removesuffix(r"\right"))
            text = text[: call.start()] + self._standing_for(piece) + text[end + 1 :]
        return text

    def _whole(self, function: str, text: str) -> Piece:
        arguments = list(map(self._part, split_list(text)))
        if len(arguments) != 1 + (function == "mod"):
            raise InputError(f"{function} has the wrong number of arguments")
        operation = {"floor": sp.floor, "ceil": sp.ceiling, "mod": sp.Mod}[function]

        def piece(symbols: Symbols) -> sp.Expr:
            values = [_number(argument.scalar(symbols), function) for argument in arguments]
            return sp.zoo if values[1:] == [0] else operation(*values)

        return piece

    def _cases(self, body: str) -> Piece:
        rows = [row.partition("&") for row in re.split(r"\\\\(?:\[[^\]]*\])?", body) if row.strip()]
        cases = [(self._part(value.strip().rstrip(",")), self._condition(condition)) for value, _, condition in rows]

        def piece(symbols: Symbols) -> sp.Expr:
            chosen = next((value for value, holds in cases if holds(symbols)), None)
            if chosen is None:
                raise InputError("none of the cases applies")
            return chosen.scalar(symbols)

        return piece

    def _condition(self, text: str) -> Callable[[Symbols], bool]:
        text = re.sub(
            r"\\(?:text\w*|mbox|mathrm)\s*\{([^{}]*)\}|\\q?quad|\\[,;: ]|~|\$", lambda m: f" {m[1] or ''} ", text
        )
        text = re.sub(r"\b(?:if|for|when|is)\b", " ", text).strip().rstrip(".,;").strip()
        if text in ("otherwise", "else"):
            return lambda _: True
        for word, join in (("or", any), ("and", all)):
            if len(parts := re.split(rf"\b{word}\b", text)) > 1:
                conditions = list(map(self._condition, parts))
                return lambda symbols: join(holds(symbols) for holds in conditions)
        if parity := re.fullmatch(r"(.*)\b(odd|even)\b(.*)", text):
            text = f"mod({(parity[1] + parity[3]).strip() or 'n'}, 2) = {int(parity[2] == 'odd')}"
        if congruence := re.fullmatch(r"(.*)\\equiv(.*)\\pmod\s*\{?([^{}]+)\}?", text):
            text = f"mod({congruence[1]} - ({congruence[2]}), {congruence[3]}) = 0"
        return self._comparison(text)

    def _comparison(self, text: str) -> Callable[[Symbols], bool]:
        """A chain such as 1 < n ≤ N/2, or n = 1, N."""
        parts = _RELATION.split(text)
        sides, marks = [list(map(self._part, split_list(side))) for side in parts[::2]], parts[1::2]
        if not marks or not all(sides) or (any(side[1:] for side in sides) and (marks != ["="] or sides[0][1:])):
            raise InputError(f"the condition '{text}' is not understood; write one such as n < N/2, n odd or otherwise")

        def holds(symbols: Symbols) -> bool:
            values = [[_number(each.scalar(symbols), "a condition") for each in side] for side in sides]
            links = zip(values, marks, values[1:])
            return all(any(_RELATIONS[mark](sign(a[0] - x) or 0, 0) for x in b) for a, mark, b in links)

        return holds


def _number(value: sp.Expr, use: str) -> sp.Expr:
    if not (value.is_number and value.is_real):
        raise InputError(f"{use} may depend on n and N, but not on a parameter as in {value}")
    return value
